"""Arc prices and neighbour lists.

A route's waiting is its return time less departure, driving and service. So, up to a constant for the whole
plan, a route costs its vehicle, the prices of its arcs, and the waiting rate times its length in time. In these
terms an insertion hardly ever lowers the cost, which lets the search discard most positions on the arcs alone.
"""

from typing import NamedTuple

import numpy as np

from ...core.compiled.problem import Problem

NEIGHBOURS = 100


class Arcs(NamedTuple):
    """`out[i, j]` and `into[j, i]` price the arc from i to j. `near[i]` lists customers by closeness to i.

    Single precision halves the memory traffic. It only steers the search: times and final costs are in double.
    """

    out: np.ndarray
    into: np.ndarray
    near: np.ndarray


def arcs_of(problem: Problem) -> Arcs:
    size = len(problem.sites)
    count = min(NEIGHBOURS, size - 1)
    out, near = np.empty((size, size), np.float32), np.empty((size, count), np.uint32)
    for first in range(0, size, 64):
        rows = slice(first, first + 64)
        distance = problem.distance[rows]
        with np.errstate(invalid="ignore"):
            price = problem.distance_cost * distance - problem.waiting_cost * problem.duration[rows]
        out[rows] = np.where(np.isinf(distance), np.inf, price)
        closest = np.argpartition(distance[:, 1:], count - 1, axis=1)[:, :count]
        order = np.lexsort((closest, np.take_along_axis(distance[:, 1:], closest, axis=1)))
        near[rows] = np.take_along_axis(closest, order, axis=1) + 1
    into = np.ascontiguousarray(out.T)
    return Arcs(out, out if np.array_equal(out, into) else into, near)


def typical_step(problem: Problem, arcs: Arcs) -> float:
    """The cost of a hop to a near neighbour: the unit of temperatures and penalties."""
    nodes = np.arange(1, len(problem.sites))[:, None]
    others = arcs.near[1:, :10]
    distance, duration = problem.distance[nodes, others], problem.duration[nodes, others]
    roads = np.isfinite(distance)
    step = problem.distance_cost * distance[roads].mean() or problem.waiting_cost * duration[roads].mean()
    return float(step) or 1.0
