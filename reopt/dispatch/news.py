"""What has happened to a vehicle and what follows, in words, and the entries that deserve a question."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from ...core import TOLERANCE, Id
from ...core.activity import Activity
from ...core.clock import clock_text
from ...core.errors import warn
from ...core.places import name_of
from ...core.wording import Words
from ...kernels.day.step import NO_BREAK, SERVED
from ...kernels.timing import last_chance
from ...uncertainty.learning import slowness_of
from ..route_arrays import DEPOT
from .forecast import Learnt
from .vehicle import Latest, VehicleDay

_LIKELY_ENOUGH = 0.1
_WORTH_SAYING = 0.08  # The share by which drives must be off their plan.
_BUSY = 1.0  # A common factor that one day in six exceeds.
_UNDO = "It is entered, and --undo takes it back"


def delays_in(activities: Sequence[Activity]) -> dict[Id, float]:
    """Returns the customers who are served late, with the minutes."""
    delays = {stop.place: stop.start - stop.window[1] for stop in activities if stop.is_stop and stop.window}
    return {customer: minutes for customer, minutes in delays.items() if TOLERANCE < minutes < math.inf}


def break_ahead(activities: Sequence[Activity]) -> float | None:
    """Returns when the break starts, if it lies before the next customer."""
    return next((activity.start for activity in _before_next_stop(activities) if activity.type == "break"), None)


def message_of(
    vehicle: VehicleDay, words: Words, likely: Sequence[Activity], chances: Mapping[int, float], learnt: Learnt
) -> str:
    """Returns what has just happened, and what follows on the `likely` rest of the day and by the `chances`."""
    parts = list(_happened(vehicle, vehicle.latest, words)) if vehicle.latest else []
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


def question_entry(vehicle: VehicleDay, visit: int, demand: float, time: float | None) -> None:
    """Warn of what is more likely a slip than true."""
    place = vehicle.route.places[visit]
    least, likely, most, _ = vehicle.route.demands[visit]
    margin = max(most - least, likely / 2)
    if not least - margin <= demand <= most + margin and vehicle.known.get(visit) != demand:
        usual = f"{least:g} to {most:g}" if least < most else f"{likely:g}"
        warn(f"is {demand:g} right for {name_of(place)}, which usually takes {usual}? {_UNDO}")
    if time is not None and time < (opens := vehicle.route.vehicle.hours[0]):
        warn(f"is {clock_text(time)} right for {name_of(place)}, when the depot opens at {clock_text(opens)}? {_UNDO}")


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


def _happened(vehicle: VehicleDay, latest: Latest, words: Words) -> Iterator[str]:
    name = name_of(latest.place)
    entry = latest.entry
    if not latest.states:
        yield f"{name} has cancelled" if entry.cancelled else f"takes the new order of {name}"
        return
    problem = vehicle.route.problem
    first = latest.states[0]
    last = latest.states[-1]
    break_start = min(state.break_start for state in latest.states)
    if problem.break_rule.closes < break_start < NO_BREAK:
        yield f"its break starts {_minutes(break_start - problem.break_rule.closes)} after its window"
    elif entry.time is not None and first.arrival > entry.time:  # The time left no room for it on the way.
        yield f"takes its break there first, at {clock_text(break_start)}"
    if first.activity != SERVED:
        yield f"{words.short_by} {_amount(entry.demand - latest.load)} at {name}"
    if last.activity == SERVED:
        news = f"{words.delivered} {_amount(entry.demand)} {words.to} {name}"
        if first.activity != SERVED:
            news = f"{words.fetch} first, to be back at {clock_text(last.arrival)}"
        late = last.arrival - float(last_chance(problem.places, last.node))
        yield f"{news}, {_minutes(late)} late" if last.is_late else news
    if last.cargo.uncollected:
        yield f"{_amount(last.cargo.uncollected)} of its returns do not fit, and stay there"


def _amount(value: float) -> str:
    return f"{round(value, 2):g}"


def _minutes(value: float) -> str:
    return "1 minute" if round(value) <= 1 else f"{round(value)} minutes"
