"""What has happened to a vehicle and what follows, in words, and the entries that deserve a question."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from ...core import TOLERANCE, Customer, Id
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
from .pairs import amount_of, title_of
from .vehicle import CLOCK_ROUNDING, Logged, VehicleDay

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
    if (amount := _next_loading(vehicle, likely)) < _usual_loading(vehicle) - TOLERANCE:
        what = "pickups" if vehicle.route.arrays.has_pairs else "returns"
        parts.append(f"load only {_amount(amount)}, to leave room for the {what}")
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
        what = "its returns" if order.customer.pair is None else f"the pair {order.customer.pair}"
        news.append(f"{_amount(uncollected)} of {what} do not fit, and stay there")
    return tuple(news)


def change_news(
    before: VehicleDay | None, vehicle: VehicleDay, subject: DayOrder | None, is_new: bool
) -> tuple[str, ...]:
    """Returns what a new route means to its vehicle. The `subject` is an order that `is_new`, or else has changed."""
    had = _names_on(before) if before else {}
    has = _names_on(vehicle)
    news = [] if before and not before.is_idle else ["joins the day"] * bool(has)
    if subject and (label := _last_stop_of(subject)) in has:
        name = has.pop(label)
        had.pop(label, None)
        what = "order of" if subject.customer.pair is None else "order for"
        news.append(f"takes the new {what} {name}" if is_new else f"has the changed {what} {name}")
        if subject.overdue:
            window = span_text(subject.customer.windows[-1], vehicle.route.instance.date)
            news.append(f"its window, {window}, is over")
    if gained := [name for label, name in has.items() if label not in had]:
        news.append(f"takes over {listed(gained)}")
    if lost := [name for label, name in had.items() if label not in has]:
        news.append(f"gives up {listed(lost)}")
    return tuple(news) or ("has a new order of stops",)


def cancellation_news(stops: Sequence[Customer]) -> tuple[str, ...]:
    """Returns what it means to a vehicle that the order with these open stops is cancelled."""
    if stops[0].pair is None:
        return (f"{title_of(stops)} has cancelled",)
    outcome = "with both its stops" if stops[0].role == "pickup" else "and what is on board of it goes to the depot"
    return (f"{title_of(stops)} is cancelled, {outcome}",)


def breakdown_news(vehicle: VehicleDay, time: float, lost: Sequence[Customer]) -> tuple[str, ...]:
    """Returns what a breakdown means, in which the pairs for some deliveries are `lost`."""
    left = f", with {counted(len(vehicle.order), 'order')} open" if vehicle.order else ""
    remedy = "is now an order from the depot; cancel it if the depot cannot replace the goods"
    pairs = (f"{title_of([delivery])} was on board, and {remedy}" for delivery in lost)
    return (f"broke down at {clock_text(time, vehicle.route.instance.date)}{left}", *pairs)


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


def _usual_loading(vehicle: VehicleDay) -> float:
    """Returns what a driver would take on unless told otherwise."""
    needs_no_goods = vehicle.route.arrays.has_pairs and not vehicle.most_wanted()
    capacity = vehicle.route.vehicle.capacity
    return min(vehicle.most_wanted(), capacity) if vehicle.loads_only_orders or needs_no_goods else capacity


def _day_in_words(vehicle: VehicleDay, learnt: Learnt) -> Iterator[str]:
    level = learnt.busy.belief().rounded().mean
    if abs(level) >= _BUSY:
        yield f"today's orders run {'high' if level > 0 else 'low'}"
    slowness = slowness_of(vehicle.route.instance.noise, learnt.slow.belief())
    if abs(slowness - 1) >= _WORTH_SAYING:
        yield f"today's drives take {abs(slowness - 1):.0%} {'longer' if slowness > 1 else 'less'} than planned"


def _names_on(vehicle: VehicleDay) -> dict[str, str]:
    """Returns the vehicle's open orders in words, by the ids of their last stops."""
    names = {}
    for visit in vehicle.order:
        visits = [one for one in (vehicle.partner_of(visit), visit) if one in vehicle.order]
        stops = [place for one in visits if isinstance(place := vehicle.route.places[one], Customer)]
        if stops[-1].role != "pickup":
            names[str(stops[-1].id)] = title_of(stops)
    return names


def _last_stop_of(order: DayOrder) -> str:
    return str(order.partner if order.customer.role == "pickup" else order.customer.id)


def _closed(vehicle: VehicleDay, order: DayOrder) -> list[str]:
    news = [f"{name_of(order.customer)} is closed until {clock_text(order.not_before, vehicle.route.instance.date)}"]
    if order.overdue:
        news.append("no window is left by then, so cancel its order, or move it to a vehicle to have it served late")
    elif order.vehicle is None:
        news.append("this vehicle cannot come back, so the order has none until the next re-plan")
    if order.customer.role == "pickup":
        news.append(f"the delivery of the pair {order.customer.pair}, at customer {order.partner}, waits for it")
    elif order.customer.role == "delivery":
        news.append(f"the pair {order.customer.pair} stays on board")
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
        if order.customer.pair is not None:
            done = _pair_served(order.customer, last)
        elif first is not last:
            done = f"{words.fetch} first, to be back at {clock_text(last.state.arrival)}"
        elif last.delivered < entry.demand - TOLERANCE:
            done += f", which makes its {_amount(entry.demand)}"
        late = last.state.start - order.due
        news.append(f"{done}, {_minutes(late)} late" if TOLERANCE < late < math.inf else done)
    return news


def _pair_served(stop: Customer, visit: Logged) -> str:
    is_pickup = stop.role == "pickup"
    amount = visit.collected if is_pickup else visit.delivered
    part = _amount(amount) if amount > amount_of(stop) - TOLERANCE else f"{_amount(amount)} of {amount_of(stop):g}"
    done = f"picked up {part} at" if is_pickup else f"delivered {part} to"
    return f"{done} {name_of(stop)}, for the pair {stop.pair}"


def _amount(value: float) -> str:
    return f"{round(value, 2):g}"


def _minutes(value: float) -> str:
    return "1 minute" if round(value) <= 1 else f"{round(value)} minutes"
