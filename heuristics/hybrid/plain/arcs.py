"""Arc prices.

The search costs routes by arc prices and return times (see `kernels.costing`), and leaves out the credit for service
times, which is the same for every complete solution. In these terms an insertion hardly ever lowers the cost, which
lets the search discard most positions on the arcs alone.
"""

import numpy as np

from ....kernels.costing import arc_price
from ....kernels.problem import NEVER, Problem
from ..annealing.arcs import BLOCK, Arcs, arcs_with

_ROUNDING_MARGIN = 1 - 1e-6  # Prices are in single precision.


def arcs_of(problem: Problem) -> Arcs:
    size = len(problem.sites)
    timed = not _is_timeless(problem)
    out = np.empty((size, size), np.float32)
    for first in range(0, size, BLOCK):
        rows = slice(first, first + BLOCK)
        out[rows] = arc_price(problem, problem.distance[rows], problem.duration[rows])
    arcs = arcs_with(out, problem.distance, size - 1)
    return arcs._replace(least_pace=_least_pace(problem, out)) if timed else arcs._replace(timed=False)


def _least_pace(problem: Problem, prices: np.ndarray) -> float:
    """The fewest minutes that an arc takes for each unit of its price."""
    pace = np.inf
    for first in range(0, len(prices), BLOCK):
        rows = slice(first, first + BLOCK)
        with np.errstate(divide="ignore", invalid="ignore"):
            paces = problem.duration[rows] / prices[rows]
        pace = paces.min(where=(prices[rows] > 0) & (prices[rows] < np.inf), initial=pace)
    return float(pace) * _ROUNDING_MARGIN if pace < np.inf else 0.0


def _is_timeless(problem: Problem) -> bool:
    """A missing road shows as an infinite time, so there must be none."""
    first = problem.windows[problem.sites["first"]]
    is_always_open = (first["opens"] <= problem.opens).all() and (first["closes"] == NEVER).all()
    return bool(is_always_open and not problem.waiting_cost and problem.duration.max() < np.inf)
