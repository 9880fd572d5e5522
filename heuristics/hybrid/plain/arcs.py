"""Arc prices.

The search costs routes by arc prices and return times (see `kernels.costing`), and leaves out the credit for service
times, which is the same for every complete solution. In these terms an insertion hardly ever lowers the cost, which
lets the search discard most positions on the arcs alone.
"""

import numpy as np

from ....kernels.costing import arc_price
from ....kernels.fleet.limits import NO_LIMITS
from ....kernels.problem import NEVER, Problem
from ..annealing.arcs import Arcs, arcs_with, is_large, least_pace_of
from ..annealing.neighbours import BLOCK
from ..annealing.parameters import HEAT


def arcs_of(problem: Problem, comes_last: np.ndarray = NO_LIMITS.comes_last) -> Arcs:
    """An arc that breaks the order of `comes_last`, as `Limits` has it, gets an infinite price."""
    size = len(problem.sites)
    timed = not _is_timeless(problem)
    out = np.empty((size, size), np.float32)
    for first in range(0, size, BLOCK):
        rows = slice(first, first + BLOCK)
        distance = problem.distance[rows]
        out[rows] = arc_price(problem, distance, problem.duration[rows]) if timed else problem.distance_cost * distance
    if len(comes_last):
        deliveries = 1 + np.flatnonzero(~comes_last[1:])
        out[np.ix_(comes_last, deliveries)] = np.inf
        out[0, comes_last] = np.inf
    arcs = arcs_with(out, problem, size - 1)
    if is_large(arcs):
        arcs = arcs._replace(heat=_heat_by_density(problem.distance, arcs.near))
    return arcs._replace(least_pace=least_pace_of(problem.duration, out)) if timed else arcs._replace(timed=False)


def _heat_by_density(distance: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Returns more where customers lie far apart. At one temperature, villages would settle long before their town."""
    legs = distance[np.arange(len(near))[:, None], near[:, : HEAT.legs]]
    mean_legs = np.where(np.isfinite(legs), legs, 0.0).mean(axis=1)
    spacing = mean_legs[near[:, : HEAT.neighbours]].mean(axis=1)
    heat = np.maximum(spacing / (spacing.mean() or 1.0), HEAT.least_spacing) ** HEAT.exponent
    return heat / heat.mean()


def _is_timeless(problem: Problem) -> bool:
    """A missing road shows as an infinite time, so there must be none."""
    first = problem.windows[problem.sites["first"]]
    is_always_open = (first["opens"] <= problem.opens).all() and (first["closes"] == NEVER).all()
    is_always_open = is_always_open and problem.closes == NEVER
    return bool(is_always_open and not problem.waiting_cost and problem.duration.max() < np.inf)
