"""The instance as flat arrays, and the solvers' rules for timing and costing a route. The audit has its own."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..demand import FuzzyDemand
from ..instance import Instance
from ..limits import TOLERANCE
from ..places import Customer, Depot
from ..plan import Routes
from .jit import inline_kernel, kernel

NEVER = 1e300
"""An open end. It is finite, so that the infinite time of a missing road still lies beyond it."""

_SITE = np.dtype([("service", "f8"), ("weight", "f8"), ("first", "u4"), ("last", "u4")], align=True)
_WINDOW = np.dtype([("opens", "f8"), ("closes", "f8")], align=True)


class Problem(NamedTuple):
    """Every closing time and the capacity already include the tolerance. Prices of time are for a minute.

    `sites[node]` points to its `first` and `last` entry in `windows`. Before the first stands a window at minus
    infinity and after the last one at infinity, so that a scan needs no bounds check.
    """

    distance: np.ndarray
    duration: np.ndarray
    sites: np.ndarray
    windows: np.ndarray
    capacity: float
    opens: float
    closes: float
    vehicle_cost: float
    distance_cost: float
    waiting_cost: float
    late_cost: float


def problem_of(instance: Instance) -> Problem:
    sites, windows = [], [(-math.inf, -math.inf)]
    times = [[(instance.depot.opens, instance.depot.closes)], *(c.windows for c in instance.customers)]
    services = [0.0, *(customer.service for customer in instance.customers)]
    for own, service, demand in zip(times, services, instance.demands, strict=True):
        sites.append((service, demand.weight(instance.alpha), len(windows), len(windows) + len(own) - 1))
        windows += [(start, min(end + TOLERANCE, NEVER)) for start, end in own]
        windows += [(math.inf, math.inf), (-math.inf, -math.inf)]
    for matrix in (instance.distance, instance.duration):
        matrix.flags.writeable = False  # Unpickling loses the flag, and Numba would compile everything again.
    costs = instance.costs
    return Problem(
        instance.distance,
        instance.duration,
        np.array(sites, _SITE),
        np.array(windows, _WINDOW),
        instance.capacity + TOLERANCE,
        instance.depot.opens,
        min(instance.depot.closes + TOLERANCE, NEVER),
        costs.vehicle,
        costs.distance,
        costs.waiting / 60,
        costs.late / 60,
    )


def toy_problem() -> Problem:
    """Two customers, to call kernels on when they are to be compiled or loaded ahead of the real work."""
    customers = [Customer(node, FuzzyDemand.around(1), x=node, y=0) for node in (1, 2)]
    return problem_of(Instance(Depot(x=0, y=0), customers, 2))


def horizon(problem: Problem) -> float:
    """A time by which every route is back: closing time, or a bound on any route if the depot hardly closes."""
    opens = problem.windows["opens"]
    longest = problem.duration.max(axis=1, where=np.isfinite(problem.duration), initial=0)
    last_opening = opens[opens <= problem.closes].max()
    return min(problem.closes, float(last_opening + longest.sum() + problem.sites["service"].sum()) + 1)


def cost_of(problem: Problem, routes: Routes) -> float:
    """The cost of the routes, infinite if one of them is infeasible."""
    return math.fsum(cost_of_route(problem, route) for route in routes)


def cost_of_route(problem: Problem, route: Sequence[int]) -> float:
    return route_cost(problem, np.array(route, np.int64), len(route))


@inline_kernel
def earliest_start(problem: Problem, node: int, arrival: float) -> float:
    """When service can start at the earliest; infinity once the last window has closed."""
    window = problem.sites[node].first
    while arrival > problem.windows[window].closes:
        window += 1
    return max(arrival, problem.windows[window].opens)


@inline_kernel
def latest_arrival(problem: Problem, node: int, deadline: float) -> float:
    """The latest arrival that lets service start by `deadline`; minus infinity if none does."""
    window = problem.sites[node].last
    while deadline < problem.windows[window].opens:
        window -= 1
    return min(deadline, problem.windows[window].closes)


@kernel
def route_cost(problem: Problem, stops: np.ndarray, length: int) -> float:
    """Eq. 2 for the route `stops[:length]`: zero if it is empty, infinite if it is infeasible."""
    if length == 0:
        return 0.0
    clock, load, distance, waiting, here = problem.opens, 0.0, 0.0, 0.0, 0
    for position in range(length):
        node = stops[position]
        arrival = clock + problem.duration[here, node]
        start = earliest_start(problem, node, arrival)
        load += problem.sites[node].weight
        if start > problem.closes or load > problem.capacity:
            return np.inf
        distance += problem.distance[here, node]
        waiting += start - arrival
        clock, here = start + problem.sites[node].service, node
    if clock + problem.duration[here, 0] > problem.closes:
        return np.inf
    distance += problem.distance[here, 0]
    return problem.vehicle_cost + problem.distance_cost * distance + problem.waiting_cost * waiting
