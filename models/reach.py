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
    reach.earliest[0], reach.latest[0] = problem.opens, horizon(problem)
    _spread_earliest(problem, reach.earliest, np.zeros(size, np.bool_))
    _spread_latest(problem, reach.latest, np.zeros(size, np.bool_))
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
def _spread_earliest(problem: Problem, earliest: np.ndarray, settled: np.ndarray) -> None:
    """Dijkstra's algorithm, which holds since arriving later never means starting sooner."""
    here = 0
    while here >= 0:
        settled[here] = True
        departure = visit(problem, here, earliest[here]).departure
        nearest = -1
        for node in range(len(settled)):
            if not settled[node]:
                arrival = arrival_at(problem, node, here, departure)
                if arrival < earliest[node]:
                    earliest[node] = visit(problem, node, arrival).start
                if earliest[node] < (np.inf if nearest < 0 else earliest[nearest]):
                    nearest = node
        here = nearest


@kernel
def _spread_latest(problem: Problem, latest: np.ndarray, settled: np.ndarray) -> None:
    """The same backwards in time, from the return to the depot."""
    here = 0
    while here >= 0:
        settled[here] = True
        nearest = -1
        for node in range(len(settled)):
            if not settled[node]:
                start_by = latest_start(problem, node, here, latest[here])
                if start_by > latest[node]:
                    latest[node] = latest_arrival(problem, node, start_by)
                if latest[node] > (-np.inf if nearest < 0 else latest[nearest]):
                    nearest = node
        here = nearest
