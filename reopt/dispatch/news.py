"""What has happened to a vehicle and what follows, in words, and the entries that deserve a question."""

from collections.abc import Iterator

from ...core import TOLERANCE, Customer, Depot
from ...core.clock import clock_text
from ...core.errors import warn
from ...kernels.timing import last_chance
from ..policies.reordering import reordered
from ..vehicle_steps import Order, reload, trip_numbers, visit
from .vehicle import Latest, Vehicle

_UNDO = "It is entered, and --undo takes it back"


def name_of(place: Depot | Customer) -> str:
    return place.name or f"customer {place.id}"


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
    situation = state.situation
    problem = state.problem
    stops = min(courses, key=lambda own: reordered(problem, situation.node, situation.clock, own, 0)[0])
    delays = {}
    for node in stops:
        step = visit(problem, situation, (node,), 1) if node else reload(problem, situation)
        situation = step.situation
        if step.late:
            delays[node] = step.stops[-1][2] - float(last_chance(problem, node)) + TOLERANCE
    return delays


def message_of(state: Vehicle, delays: dict[int, float]) -> str:
    happened = _happened(state, state.latest) if state.latest else ()
    follows = (f"{name_of(state.journey.places[node])} will be {_minutes(late)} late" for node, late in delays.items())
    return "; ".join([*happened, *follows])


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


def _happened(state: Vehicle, latest: Latest) -> Iterator[str]:
    name = name_of(latest.place)
    step = latest.step
    if step is None:
        yield f"{name} has cancelled" if latest.entry.cancelled else f"takes the new order of {name}"
        return
    kind, node, arrival, _ = step.stops[-1]
    if len(step.stops) > 1:
        yield f"short by {_amount(latest.entry.demand - latest.load)} at {name}"
    if kind == "serve":
        delivered = f"delivered {_amount(latest.entry.demand)} to {name}"
        news = delivered if len(step.stops) == 1 else f"fetch the rest first, to be back at {clock_text(arrival)}"
        yield f"{news}, {_minutes(arrival - float(last_chance(state.problem, node)))} late" if step.late else news


def _amount(value: float) -> str:
    return f"{round(value, 2):g}"


def _minutes(value: float) -> str:
    return "1 minute" if round(value) <= 1 else f"{round(value)} minutes"
