"""When each customer can be served at all, and which arcs a feasible route can use.

A detour may be quicker than the direct road, so the times come from shortest paths.
"""

from typing import NamedTuple

import numpy as np

from ..core.compiled.jit import kernel
from ..core.compiled.problem import Problem, earliest_start, horizon, latest_arrival

_ROUNDING = 1e-9


class Reach(NamedTuple):
    """The earliest and the latest start of service at each node. The depot's are its opening and the horizon."""

    earliest: np.ndarray
    latest: np.ndarray


def reach_of(problem: Problem) -> Reach:
    size = len(problem.sites)
    reach = Reach(np.full(size, np.inf), np.full(size, -np.inf))
    reach.earliest[0], reach.latest[0] = problem.opens, horizon(problem)
    _spread_earliest(problem, reach.earliest, np.zeros(size, np.bool_))
    _spread_latest(problem, reach.latest, np.zeros(size, np.bool_))
    reach.latest[:] += _ROUNDING  # Subtracting backwards can round differently from adding forwards.
    return reach


def usable_arcs(problem: Problem, reach: Reach) -> np.ndarray:
    """A Boolean matrix that is true for at least the arcs of all feasible routes."""
    weight = problem.sites["weight"]
    usable = (reach.earliest + problem.sites["service"])[:, None] + problem.duration <= reach.latest
    usable &= weight[:, None] + weight <= problem.capacity
    np.fill_diagonal(usable, False)
    return usable


@kernel
def _spread_earliest(problem: Problem, earliest: np.ndarray, settled: np.ndarray) -> None:
    """Dijkstra's algorithm, which holds since arriving later never means starting sooner."""
    here = 0
    while here >= 0:
        settled[here], leaves, nearest = True, earliest[here] + problem.sites[here].service, -1
        for node in range(len(settled)):
            if not settled[node]:
                if leaves + problem.duration[here, node] < earliest[node]:
                    earliest[node] = earliest_start(problem, node, leaves + problem.duration[here, node])
                if earliest[node] < (np.inf if nearest < 0 else earliest[nearest]):
                    nearest = node
        here = nearest


@kernel
def _spread_latest(problem: Problem, latest: np.ndarray, settled: np.ndarray) -> None:
    here = 0
    while here >= 0:
        settled[here], nearest = True, -1
        for node in range(len(settled)):
            if not settled[node]:
                deadline = latest[here] - problem.duration[node, here] - problem.sites[node].service
                if deadline > latest[node]:
                    latest[node] = latest_arrival(problem, node, deadline)
                if latest[node] > (-np.inf if nearest < 0 else latest[nearest]):
                    nearest = node
        here = nearest
