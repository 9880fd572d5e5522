"""What has happened to a vehicle and what follows, in words, and the entries that deserve a question."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from ...core import TOLERANCE, Id
from ...core.activity import Activity
from ...core.clock import clock_text, span_text
from ...core.errors import counted, listed, warn
from ...core.places import name_of
from ...core.wording import words_for
from ...kernels.day.step import NO_BREAK
from ...uncertainty.learning import slowness_of
from ..route_arrays import DEPOT
from .entries import Entry
from .forecast import Learnt
from .orders import DayOrder
from .vehicle import CLOCK_ROUNDING, VehicleDay

_LIKELY_ENOUGH = 0.1
_WORTH_SAYING = 0.08  # The share by which drives must be off their plan.
_BUSY = 1.0  # A common factor that one day in six exceeds.

HOW_TO_UNDO = "It is entered, and --undo takes it back"
"""The end of a warning about an entry."""


def delays_in(activities: Sequence[Activity]) -> dict[Id, float]:
    """Returns the customers who are served late, with the minutes."""
    delays = {stop.place: stop.start - stop.window[1] for stop in activities if stop.is_stop and stop.window}
    return {customer: minutes for customer, minutes in delays.items() if TOLERANCE < minutes < math.inf}


def break_ahead(activities: Sequence[Activity]) -> float | None:
    """Returns when the break starts, if it lies before the next customer."""
    return next((activity.start for activity in _before_next_stop(activities) if activity.type == "break"), None)


def message_of(
    vehicle: VehicleDay, behind: float, likely: Sequence[Activity], chances: Mapping[int, float], learnt: Learnt
) -> str:
    """Returns what has just happened, and what follows on the `likely` rest of the day and by the `chances`."""
    parts = list(vehicle.news)
    if behind >= CLOCK_ROUNDING:
        parts.append(f"the next arrival has not been reported, and is at least {_minutes(behind)} behind")
    if (amount := _next_loading(vehicle, likely)) < vehicle.route.vehicle.capacity - TOLERANCE:
        parts.append(f"load only {_amount(amount)}, to leave room for the returns")
    if (break_at := break_ahead(likely)) is not None:
        parts.append(f"take the break on the way, at {clock_text(break_at)}")
    if likely and likely[-1].arrival == math.inf:
        parts.append("a road that it needs is missing, so the rest of its day cannot be timed")
    delays = delays_in(likely)
    names = {place.id: name_of(place) for place in vehicle.route.places}
    parts += (f"{names[customer]} will be {_minutes(late)} late" for customer, late in delays.items())
    for visit, chance in chances.items():
        customer = vehicle.label(visit)
        if chance >= _LIKELY_ENOUGH and customer not in delays:
            parts.append(f"{names[customer]} may be late ({chance:.0%})")
    if vehicle.order:
        parts += _day_in_words(vehicle, learnt)
    return "; ".join(parts)


def visit_news(leaving: VehicleDay, vehicle: VehicleDay, entry: Entry, order: DayOrder) -> tuple[str, ...]:
    """Returns what has happened on a visit, given the vehicle as it was `leaving` for that and as it is now."""
    steps = vehicle.log[len(leaving.log) :]
    news = []
    rule = vehicle.route.problem.break_rule
    break_start = min(one.state.break_start for one in steps)
    if rule.closes < break_start < NO_BREAK:
        news.append(f"its break starts {_minutes(break_start - rule.closes)} after its window")
    elif entry.time is not None and steps[0].state.arrival > entry.time:  # The time left no room for it on the way.
        news.append(f"takes its break there first, at {clock_text(break_start)}")
    news += _closed(vehicle, order) if entry.kind == "closed" else _served(leaving, vehicle, entry, order)
    if uncollected := vehicle.state.cargo.uncollected:
        news.append(f"{_amount(uncollected)} of its returns do not fit, and stay there")
    return tuple(news)


def change_news(
    before: VehicleDay | None, vehicle: VehicleDay, subject: DayOrder | None, is_new: bool
) -> tuple[str, ...]:
    """Returns what a new route means to its vehicle. The `subject` is an order that `is_new`, or else has changed."""
    had = _names_on(before) if before else {}
    has = _names_on(vehicle)
    news = [] if before and not before.is_idle else ["joins the day"] * bool(has)
    if subject and str(subject.customer.id) in has:
        name = has.pop(str(subject.customer.id))
        had.pop(str(subject.customer.id), None)
        news.append(f"takes the new order of {name}" if is_new else f"has the changed order of {name}")
        if subject.overdue:
            window = span_text(subject.customer.windows[-1], vehicle.route.instance.date)
            news.append(f"its window, {window}, is over")
    if gained := [name for label, name in has.items() if label not in had]:
        news.append(f"takes over {listed(gained)}")
    if lost := [name for label, name in had.items() if label not in has]:
        news.append(f"gives up {listed(lost)}")
    return tuple(news) or ("has a new order of stops",)


def breakdown_news(vehicle: VehicleDay, time: float) -> tuple[str, ...]:
    left = f", with {counted(len(vehicle.order), 'order')} open" if vehicle.order else ""
    return (f"broke down at {clock_text(time, vehicle.route.instance.date)}{left}",)


def question_demand(vehicle: VehicleDay, visit: int, order: DayOrder, demand: float) -> None:
    """Warn of a demand that is more likely a slip than true."""
    name = name_of(order.customer)
    if order.wanted is not None:
        if abs(demand - order.wanted) > TOLERANCE:
            had = _amount(order.handed_over) if order.handed_over else "nothing"
            warn(f"is {demand:g} all that {name} wants? It wanted {order.wanted:g}, and has had {had}. {HOW_TO_UNDO}")
        return
    least, likely, most, _ = vehicle.route.demands[visit]
    margin = max(most - least, likely / 2)
    if not least - margin <= demand <= most + margin:
        usual = f"{least:g} to {most:g}" if least < most else f"{likely:g}"
        warn(f"is {demand:g} right for {name}, which usually takes {usual}? {HOW_TO_UNDO}")


def question_time(vehicle: VehicleDay, order: DayOrder, time: float | None) -> None:
    """Warn of an arrival before the depot opens."""
    if time is not None and time < (opens := vehicle.route.vehicle.hours[0]):
        name = name_of(order.customer)
        warn(f"is {clock_text(time)} right for {name}, when the depot opens at {clock_text(opens)}? {HOW_TO_UNDO}")


def _before_next_stop(activities: Sequence[Activity]) -> Iterator[Activity]:
    return takewhile(lambda activity: not activity.is_stop, activities)


def _next_loading(vehicle: VehicleDay, likely: Sequence[Activity]) -> float:
    """Returns what the vehicle takes on before its next customer, or its capacity if it does not load before that."""
    types = ("start", "reload") if vehicle.state.node == DEPOT and vehicle.order else ("reload",)
    loads = (activity.load for activity in _before_next_stop(likely) if activity.type in types)
    return next(loads, vehicle.route.vehicle.capacity)


def _day_in_words(vehicle: VehicleDay, learnt: Learnt) -> Iterator[str]:
    level = learnt.busy.belief().rounded().mean
    if abs(level) >= _BUSY:
        yield f"today's orders run {'high' if level > 0 else 'low'}"
    slowness = slowness_of(vehicle.route.instance.noise, learnt.slow.belief())
    if abs(slowness - 1) >= _WORTH_SAYING:
        yield f"today's drives take {abs(slowness - 1):.0%} {'longer' if slowness > 1 else 'less'} than planned"


def _names_on(vehicle: VehicleDay) -> dict[str, str]:
    return {str(vehicle.label(visit)): name_of(vehicle.route.places[visit]) for visit in vehicle.order}


def _closed(vehicle: VehicleDay, order: DayOrder) -> list[str]:
    news = [f"{name_of(order.customer)} is closed until {clock_text(order.not_before, vehicle.route.instance.date)}"]
    if order.overdue:
        news.append("no window is left by then, so cancel its order, or move it to a vehicle to have it served late")
    elif order.vehicle is None:
        news.append("this vehicle cannot come back, so the order has none until the next re-plan")
    return news


def _served(leaving: VehicleDay, vehicle: VehicleDay, entry: Entry, order: DayOrder) -> list[str]:
    words = words_for(vehicle.route.instance)
    name = name_of(order.customer)
    first = vehicle.log[len(leaving.log)]
    last = vehicle.log[-1]
    if last.outcome == "short" and last.delivered:
        return [f"{words.delivered} {_amount(last.delivered)} {words.to} {name}, with {_amount(order.owed or 0)} to go"]
    news = []
    if first.outcome == "short":
        needed = order.owed or entry.demand
        news.append(f"{words.short_by} {_amount(needed - leaving.state.cargo.load)} at {name}")
    if last.outcome == "served":
        done = f"{words.delivered} {_amount(last.delivered)} {words.to} {name}"
        if first is not last:
            done = f"{words.fetch} first, to be back at {clock_text(last.state.arrival)}"
        elif last.delivered < entry.demand - TOLERANCE:
            done += f", which makes its {_amount(entry.demand)}"
        late = last.state.start - order.due
        news.append(f"{done}, {_minutes(late)} late" if TOLERANCE < late < math.inf else done)
    return news


def _amount(value: float) -> str:
    return f"{round(value, 2):g}"


def _minutes(value: float) -> str:
    return "1 minute" if round(value) <= 1 else f"{round(value)} minutes"
