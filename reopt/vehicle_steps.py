"""The rules of stage two: what each step of a vehicle costs and where it leaves it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE
from ..core.trace import EventKind
from ..kernels.costing import leg_cost
from ..kernels.problem import Problem
from ..kernels.soft_windows import return_cost, service_at
from ..kernels.timing import arrival_at

Order = tuple[int, ...]


class Situation(NamedTuple):
    """A vehicle about to leave `node`, without its load. Days that share a situation are decided together.

    Attributes:
        node: Where it is; 0 for the depot.
        clock: The time, in minutes.
        order: The customers that it has still to serve.
        failed: Those of them at which it has failed, so that their demand is known.
        reloaded: Whether it has been back to the depot.
        was_short: Whether it had to fetch more for the customer that it has just served.
    """

    node: int
    clock: float
    order: Order
    failed: Order = ()
    reloaded: bool = False
    was_short: bool = False


class Step(NamedTuple):
    """`stops` lists (kind, node, arrival, departure) for everything that happens on the way to `situation`."""

    situation: Situation
    cost: float
    stops: tuple[tuple[EventKind, int, float, float], ...]
    late: bool = False


def stops_of(trips: Sequence[Order]) -> Order:
    """The trips in a row, with node 0 between them."""
    return tuple(stop for trip in trips for stop in (0, *trip))[1:]


def trip_numbers(trips: Sequence[Order]) -> dict[int, int]:
    """For each node, in the order of the route, the index of its trip."""
    return {node: number for number, trip in enumerate(trips) for node in trip}


def loads_needed(
    problem: Problem, situation: Situation, node: int, loads: np.ndarray, demands: np.ndarray
) -> np.ndarray:
    """For each day, how many loads serving `node` takes; 0 where the vehicle fails.

    Under partial delivery it never fails, and what is on board counts as the first load. Otherwise only a full
    vehicle that knows of a demand above the capacity goes on to fetch more loads.
    """
    if problem.hands_over:
        return 1 + np.ceil(np.maximum(0, demands - loads - TOLERANCE) / full_load(problem)).astype(np.int64)
    needed = (demands <= loads + TOLERANCE).astype(np.int64)
    if node in situation.failed:
        shuttles = (needed == 0) & (loads >= full_load(problem) - TOLERANCE)
        needed[shuttles] = np.maximum(1, np.ceil((demands[shuttles] - TOLERANCE) / full_load(problem)))
    return needed


def full_load(problem: Problem) -> float:
    return problem.capacity - TOLERANCE


def reload(problem: Problem, situation: Situation) -> Step:
    clock = float(arrival_at(problem, 0, situation.node, situation.clock))
    cost = float(leg_cost(problem, situation.node, 0))
    return Step(situation._replace(node=0, clock=clock, reloaded=True), cost, (("reload", 0, clock, clock),))


def visit(problem: Problem, situation: Situation, order: Order, loads: int, arrival: float | None = None) -> Step:
    """Drive to the first of `order` and serve it with this many loads, or with 0 fail and go to the depot."""
    node = order[0]
    clock = float(arrival_at(problem, node, situation.node, situation.clock)) if arrival is None else arrival
    cost = float(leg_cost(problem, situation.node, node))
    failed = tuple(other for other in situation.failed if other != node)
    if not loads:
        back = reload(problem, Situation(node, clock, order, (*failed, node)))
        return Step(back.situation, cost + back.cost, (("fail", node, clock, clock), *back.stops))
    stops: list[tuple[EventKind, int, float, float]] = []
    for _ in range(loads - 1):
        back = reload(problem, Situation(node, clock, order))
        stops += [("unload", node, clock, clock), *back.stops]
        clock = float(arrival_at(problem, node, 0, back.situation.clock))
        cost += back.cost + float(leg_cost(problem, 0, node))
    service = service_at(problem, node, clock)
    departure = float(service.departure)
    after = Situation(node, departure, order[1:], failed, situation.reloaded or loads > 1, loads > 1)
    return Step(after, cost + float(service.cost), (*stops, ("serve", node, clock, departure)), service.late)


def finish(problem: Problem, situation: Situation) -> Step:
    clock = float(arrival_at(problem, problem.end, situation.node, situation.clock))
    cost = float(return_cost(problem, situation.node, situation.clock))
    return Step(situation._replace(node=problem.end, clock=clock), cost, (("return", problem.end, clock, clock),))


def load_after(problem: Problem, loads: np.ndarray, demands: np.ndarray, needed: int) -> np.ndarray:
    """What is on board after `visit`."""
    if not needed:
        return np.full(len(loads), full_load(problem))
    return np.maximum(0, loads + (needed - 1) * full_load(problem) - demands)
