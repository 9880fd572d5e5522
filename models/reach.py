"""When each customer can be served at all, and which arcs a feasible route can use.

A detour may be quicker than the direct road, so the times come from shortest paths.
"""

from typing import NamedTuple

import numpy as np

from ..kernels.jit import kernel
from ..kernels.loading import fits
from ..kernels.problem import Problem, horizon
from ..kernels.timing import arrival_at, latest_arrival, latest_start, visit

_ROUNDING = 1e-9


class Reach(NamedTuple):
    """The earliest and the latest start of service at each node. The depot's are its opening and the horizon."""

    earliest: np.ndarray
    latest: np.ndarray


def reach_of(problem: Problem) -> Reach:
    size = len(problem.sites)
    reach = Reach(np.full(size, np.inf), np.full(size, -np.inf))
    reach.earliest[0] = problem.opens
    reach.latest[0] = horizon(problem)
    _spread(problem, reach.earliest, 1, np.zeros(size, np.bool_))
    _spread(problem, reach.latest, -1, np.zeros(size, np.bool_))
    reach.latest[:] += _ROUNDING  # Subtracting backwards can round differently from adding forwards.
    return reach


def usable_arcs(problem: Problem, reach: Reach) -> np.ndarray:
    """A Boolean matrix that is true for at least the arcs of all feasible routes."""
    weight = problem.sites["weight"]
    usable = (reach.earliest + problem.sites["service"])[:, None] + problem.duration <= reach.latest
    usable &= fits(problem, weight[:, None] + weight)
    np.fill_diagonal(usable, False)
    return usable


@kernel
def _spread(problem: Problem, starts: np.ndarray, direction: int, settled: np.ndarray) -> None:
    """Dijkstra's algorithm from the depot, forwards or backwards in time. A later arrival never starts sooner."""
    here = 0
    while here >= 0:
        settled[here] = True
        nearest = -1
        for node in range(len(settled)):
            if settled[node]:
                continue
            if direction > 0:
                arrival = arrival_at(problem, node, here, starts[here] + problem.sites[here].service)
                starts[node] = min(starts[node], visit(problem, node, arrival).start)
            else:
                start_by = latest_start(problem, node, here, starts[here])
                starts[node] = max(starts[node], latest_arrival(problem, node, start_by))
            if direction * starts[node] < (np.inf if nearest < 0 else direction * starts[nearest]):
                nearest = node
        here = nearest
