"""The one step of a day: a vehicle drives a leg, perhaps with its break, and then serves, fails, unloads or reloads.

Simulation, dispatch, hindsight and the sampled days of the search all move their vehicles by `step`. They differ only
in who chooses the next stop, and in where demands and times come from.
"""

import math
from typing import NamedTuple

from ...core.limits import TOLERANCE
from ..jit import inline_kernel
from ..tours import RELOAD
from .problem import END, DayProblem, Stay, drive_cost, leg_to, service_at, stay_at, waiting_cost

STARTED, SERVED, FAILED, UNLOADED, RELOADED, ENDED = range(6)
"""What a vehicle has just done. It has `UNLOADED` if it left all that it had with a customer who wants more."""

NO_BREAK = math.inf
"""As the start of a break: it is not taken on this leg."""

_FILLED = 0.999  # Of the capacity. Beside pairs that take more, a demand would need loads without end.


class Cargo(NamedTuple):
    """What a vehicle has on board.

    Attributes:
        load: The goods, or in a collection the room that is left.
        returns: Those picked up since it was last at the depot, with the pairs that are on board.
        carried: The part of that which is pairs. They stay on board through a reload.
        handed_over: What it has brought so far to a customer who needs several loads.
        uncollected: The returns that did not fit at its latest stop.
    """

    load: float
    returns: float
    carried: float
    handed_over: float
    uncollected: float


class State(NamedTuple):
    """A vehicle that is ready to leave a place, and how it got there.

    Attributes:
        node: Where it is.
        activity: What it did there, from `STARTED` to `ENDED`.
        arrival, start, clock: When it got there, began its work and was done.
        is_late: Whether it served after the last window, or ended after its deadline.
        break_start: That of a break on the way there, or `NO_BREAK`.
        owes_break: Whether it has still to take its break, unless its day ends first.
        distance, driving, cost: The kilometres, the minutes of driving and the money of its day so far.
    """

    node: int
    activity: int
    arrival: float
    start: float
    clock: float
    is_late: bool
    break_start: float
    owes_break: bool
    cargo: Cargo
    distance: float
    driving: float
    cost: float


class Call(NamedTuple):
    """The next `stop`, and what the vehicle finds on this day.

    Attributes:
        demand, pickup: What a customer there wants delivered and taken on. A pair's delivery is a negative pickup.
        is_known: Whether the driver knew that demand on setting out.
        drive: The real minutes of the leg.
        service_factor: By which the service takes longer than planned.
        break_start: When the vehicle starts its break on this leg, or `NO_BREAK`.
    """

    stop: int
    demand: float
    pickup: float
    is_known: bool
    drive: float
    service_factor: float
    break_start: float


@inline_kernel
def starting_state(node: int, clock: float, load: float, owes_break: bool) -> State:
    """Returns a vehicle that has not driven yet."""
    cargo = Cargo(load, 0.0, 0.0, 0.0, 0.0)
    return State(node, STARTED, clock, clock, clock, False, NO_BREAK, owes_break, cargo, 0.0, 0.0, 0.0)


@inline_kernel
def step(problem: DayProblem, state: State, call: Call) -> State:
    """Returns the vehicle after its next leg and stop. A reload fills it up."""
    leg = leg_to(problem, state.node, call.stop)
    delay = break_delay(problem, state.clock + call.drive, call.break_start)
    arrival = state.clock + call.drive + delay
    activity = _activity_at(problem, state.cargo, call)
    if activity == SERVED:
        stay = service_at(problem, call.stop, arrival, call.service_factor)
    elif activity in (RELOADED, ENDED):
        stay = stay_at(problem, call.stop, arrival)
    else:  # A shortage shows on arrival, before any waiting.
        stay = Stay(arrival, arrival, 0.0, False)
    cost = drive_cost(problem, leg.kilometres, call.drive) + waiting_cost(problem, delay) + stay.cost
    return State(
        node=leg.node,
        activity=activity,
        arrival=arrival,
        start=stay.start,
        clock=stay.departure,
        is_late=stay.is_late,
        break_start=call.break_start,
        owes_break=state.owes_break and call.break_start == NO_BREAK,
        cargo=_cargo_after(problem, state.cargo, call, activity),
        distance=state.distance + leg.kilometres,
        driving=state.driving + call.drive,
        cost=state.cost + cost,
    )


@inline_kernel
def step_as_planned(problem: DayProblem, state: State, stop: int, demand: float, is_known: bool) -> State:
    """Returns the vehicle after a step in the planned times, without returns or a break."""
    drive = leg_to(problem, state.node, stop).minutes
    return step(problem, state, Call(stop, demand, 0.0, is_known, drive, 1.0, NO_BREAK))


@inline_kernel
def is_short(state: State) -> bool:
    """Returns whether the vehicle could not serve the customer where it is, and so has to reload next."""
    return state.activity in (FAILED, UNLOADED)


@inline_kernel
def with_load(state: State, load: float) -> State:
    """Returns a vehicle at its depot that takes on just so much, as it does to leave room for returns."""
    return _with_cargo(state, _loaded(state.cargo, load))


@inline_kernel
def with_pair_carried(before: State, after: State) -> State:
    """Returns the vehicle `after` a step to the stop of a pair, so that what it took on or handed over is that pair."""
    cargo = after.cargo
    carried = max(0.0, cargo.carried + cargo.returns - before.cargo.returns)
    return _with_cargo(after, Cargo(cargo.load, cargo.returns, carried, cargo.handed_over, cargo.uncollected))


@inline_kernel
def is_filled_by_pairs(problem: DayProblem, cargo: Cargo) -> bool:
    """Returns whether the pairs on board leave no room for goods, so that one must be delivered first."""
    return cargo.carried > _FILLED * problem.capacity


@inline_kernel
def break_delay(problem: DayProblem, reached: float, break_start: float) -> float:
    """Returns by how much a break puts off the arrival of a vehicle whose drive alone would end at `reached`."""
    if break_start == NO_BREAK:
        return 0.0
    return max(0.0, break_start - reached) + problem.break_rule.minutes


@inline_kernel
def _activity_at(problem: DayProblem, cargo: Cargo, call: Call) -> int:
    if call.stop == RELOAD:
        return RELOADED
    if call.stop == END:
        return ENDED
    if call.demand - cargo.handed_over <= cargo.load + TOLERANCE:
        return SERVED
    if is_filled_by_pairs(problem, cargo):
        return FAILED
    # A known demand that even a full vehicle cannot meet takes several loads.
    needs_several_loads = call.is_known and cargo.load + cargo.carried >= problem.capacity - TOLERANCE
    return UNLOADED if problem.places.hands_over or needs_several_loads else FAILED


@inline_kernel
def _cargo_after(problem: DayProblem, cargo: Cargo, call: Call, activity: int) -> Cargo:
    if activity == RELOADED:
        return _loaded(cargo, problem.capacity - cargo.carried)
    if activity == UNLOADED:
        return Cargo(0.0, cargo.returns, cargo.carried, cargo.handed_over + cargo.load, 0.0)
    if activity != SERVED:
        return Cargo(cargo.load, cargo.returns, cargo.carried, cargo.handed_over, 0.0)
    load = max(0.0, cargo.load - (call.demand - cargo.handed_over))
    excess = load + cargo.returns + call.pickup - problem.capacity
    uncollected = min(excess, call.pickup) if excess > TOLERANCE else 0.0
    return Cargo(load, cargo.returns + call.pickup - uncollected, cargo.carried, 0.0, uncollected)


@inline_kernel
def _loaded(cargo: Cargo, load: float) -> Cargo:
    return Cargo(load, cargo.carried, cargo.carried, cargo.handed_over, 0.0)


@inline_kernel
def _with_cargo(state: State, cargo: Cargo) -> State:
    return State(*state[:8], cargo, state.distance, state.driving, state.cost)
