"""What has happened to a vehicle and what follows, in words, and the entries that deserve a question."""

from collections.abc import Iterator

from ...core import TOLERANCE
from ...core.clock import clock_text
from ...core.errors import warn
from ...core.places import name_of
from ...core.wording import Words
from ...kernels.timing import last_chance
from ..policies.reordering import reordered
from ..vehicle_steps import Order, reload, trip_numbers, visit
from .vehicle import Latest, Vehicle

_LIKELY_ENOUGH = 0.1
_UNDO = "It is entered, and --undo takes it back"


def expected_delays(state: Vehicle, order: Order, reloads_first: bool, moves_reloads: bool) -> dict[int, float]:
    """The minutes by which customers will be late if each takes its likely demand.

    With `moves_reloads` the policy is one that weighs when to reload, and the cheapest of some ways is assumed.
    """
    state = state.after_reload() if reloads_first else state
    trip_of = trip_numbers(state.journey.trips)
    before = dict(zip(order, (state.situation.node or order[0], *order), strict=False))
    planned = {node for node in order if trip_of[before[node]] < trip_of[node]}
    options = [planned, *([set(), *({node} for node in order)] if moves_reloads else ())]
    courses = dict.fromkeys(_with_reloads(state, order, option) for option in options)
    situation = state.situation._replace(order=order)
    problem = state.problem
    stops = min(courses, key=lambda own: reordered(problem, situation.node, situation.clock, own, 0)[0])
    delays = {}
    for node in stops:
        resting = state.journey.resting
        step = (
            visit(problem, situation, situation.order, 1, None, resting)
            if node
            else reload(problem, situation, resting)
        )
        situation = step.situation
        if step.late:
            delays[node] = step.stops[-1][2] - float(last_chance(problem, node)) + TOLERANCE
    return delays


def next_break(state: Vehicle, order: Order, reloads_first: bool) -> float | None:
    """When it starts, if it lies on the way to the first of `order`."""
    resting = state.journey.resting
    situation = state.now.situation._replace(order=order)
    if resting is None:
        return None
    pause = None
    if reloads_first or state.failure:
        situation, *_, pause = reload(state.problem, situation, resting)
    pause = pause or visit(state.problem, situation, order, 1, None, resting).pause
    return pause.start if pause else None


def loading_for(state: Vehicle, order: Order, reloads_first: bool) -> float | None:
    """What to take on, if the vehicle is about to load and must leave room for returns."""
    cargo = state.journey.cargo
    if cargo is None or not (reloads_first or state.situation.node == 0):
        return None
    amount = float(cargo.loading(order, state.known.get(order[0], 0.0)))
    return amount if amount < state.journey.vehicle.capacity - TOLERANCE else None


def message_of(
    state: Vehicle, words: Words, delays: dict[int, float], break_at: float | None, loading: float | None = None
) -> str:
    parts = list(_happened(state, state.latest, words)) if state.latest else []
    if loading is not None:
        parts.append(f"load only {_amount(loading)}, to leave room for the returns")
    if break_at is not None:
        parts.append(f"take the break on the way, at {clock_text(break_at)}")
    parts += (f"{name_of(state.journey.places[node])} will be {_minutes(late)} late" for node, late in delays.items())
    return "; ".join(parts)


def risks_in_words(state: Vehicle, chances: dict[int, float], delays: dict[int, float]) -> Iterator[str]:
    """Of those who are on time if all goes as expected, but may well not be."""
    for node, chance in chances.items():
        if chance >= _LIKELY_ENOUGH and node not in delays:
            yield f"{name_of(state.journey.places[node])} may be late ({chance:.0%})"


def question_entry(state: Vehicle, node: int, demand: float, time: float | None) -> None:
    """Warn of what is more likely a slip than true."""
    place = state.journey.places[node]
    ((least, likely, most, _),) = state.journey.setting.real_demands((node,)).values()
    margin = max(most - least, likely / 2)
    if not least - margin <= demand <= most + margin and state.known.get(node) != demand:
        usual = f"{least:g} to {most:g}" if least < most else f"{likely:g}"
        warn(f"is {demand:g} right for {name_of(place)}, which usually takes {usual}? {_UNDO}")
    if time is not None and time < (opens := state.journey.vehicle.hours[0]):
        warn(f"is {clock_text(time)} right for {name_of(place)}, when the depot opens at {clock_text(opens)}? {_UNDO}")


def _with_reloads(state: Vehicle, order: Order, before: set[int]) -> Order:
    """The order with node 0 `before` these customers, and wherever the next would not fit."""
    stops = list[int]()
    load = state.load
    for node in order:
        demand = state.known.get(node, state.journey.setting.demands[node, 1])
        if (node in before or demand > load + TOLERANCE) and (stops or state.situation.node):
            stops = [*stops, 0]
            load = state.journey.vehicle.capacity
        stops.append(node)
        load -= demand
    return tuple(stops)


def _happened(state: Vehicle, latest: Latest, words: Words) -> Iterator[str]:
    name = name_of(latest.place)
    step = latest.step
    if step is None:
        yield f"{name} has cancelled" if latest.entry.cancelled else f"takes the new order of {name}"
        return
    kind, node, arrival, _ = step.stops[-1]
    resting = state.journey.resting
    if resting and step.pause and resting.is_late(step.pause):
        yield f"its break starts {_minutes(step.pause.start - resting.rule.closes)} after its window"
    elif step.pause and step.pause.delay and not step.pause.position and latest.entry.time is not None:
        yield f"takes its break there first, at {clock_text(step.pause.start)}"  # The time left no room on the way.
    if len(step.stops) > 1:
        yield f"{words.short_by} {_amount(latest.entry.demand - latest.load)} at {name}"
    if kind == "serve":
        delivered = f"{words.delivered} {_amount(latest.entry.demand)} {words.to} {name}"
        news = delivered if len(step.stops) == 1 else f"{words.fetch} first, to be back at {clock_text(arrival)}"
        yield f"{news}, {_minutes(arrival - float(last_chance(state.problem, node)))} late" if step.late else news
    if latest.left_behind:
        yield f"{_amount(latest.left_behind)} of its returns do not fit, and stay there"


def _amount(value: float) -> str:
    return f"{round(value, 2):g}"


def _minutes(value: float) -> str:
    return "1 minute" if round(value) <= 1 else f"{round(value)} minutes"
