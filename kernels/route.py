"""A route as it grows from the depot, one customer at a time, under all the rules together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .costing import plain_cost
from .jit import inline_kernel, kernel
from .loading import fits, load_with
from .problem import Problem
from .timing import arrival_at, visit, within_day


class Prefix(NamedTuple):
    """The beginning of a route: its last node, the time of leaving that, and the totals so far."""

    node: int
    clock: float
    load: float
    distance: float
    waiting: float


@inline_kernel
def leave_depot(problem: Problem) -> Prefix:
    return Prefix(0, problem.opens, 0.0, 0.0, 0.0)


@inline_kernel
def extend(problem: Problem, prefix: Prefix, node: int) -> Prefix:
    """The prefix with one more customer, whether or not that keeps it feasible."""
    served = visit(problem, node, arrival_at(problem, node, prefix.node, prefix.clock))
    return Prefix(
        node,
        served.departure,
        load_with(problem, prefix.load, node),
        prefix.distance + problem.distance[prefix.node, node],
        prefix.waiting + (served.start - served.arrival),
    )


@inline_kernel
def is_feasible(problem: Problem, prefix: Prefix) -> bool:
    """Whether the prefix has broken no rule so far. It may still need a detour to get home in time."""
    return fits(problem, prefix.load) and within_day(problem, prefix.clock)


@inline_kernel
def return_time(problem: Problem, prefix: Prefix) -> float:
    return arrival_at(problem, 0, prefix.node, prefix.clock)


@inline_kernel
def can_end(problem: Problem, prefix: Prefix) -> bool:
    """Whether driving straight home makes a feasible route."""
    return fits(problem, prefix.load) and within_day(problem, return_time(problem, prefix))


@kernel
def route_cost(problem: Problem, stops: np.ndarray, length: int) -> float:
    """Eq. 2 for the route `stops[:length]`: zero if it is empty, infinite if it is infeasible."""
    if length == 0:
        return 0.0
    prefix = leave_depot(problem)
    for position in range(length):
        prefix = extend(problem, prefix, stops[position])
        if not is_feasible(problem, prefix):
            return np.inf
    if not can_end(problem, prefix):
        return np.inf
    return plain_cost(problem, prefix.distance + problem.distance[prefix.node, 0], prefix.waiting)


def cost_of_route(problem: Problem, stops: Sequence[int]) -> float:
    return route_cost(problem, np.array(stops, np.int64), len(stops))
