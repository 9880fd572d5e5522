"""Arc prices and neighbour lists.

The search costs routes by arc prices and return times (see `kernels.costing`), and leaves out the credit for service
times, which is the same for every complete solution. In these terms an insertion hardly ever lowers the cost, which
lets the search discard most positions on the arcs alone.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.costing import arc_price
from ...kernels.problem import Problem

NEIGHBOURS = 100
_SHORT_ARCS = 10  # For each customer.
_BLOCK = 64  # Rows at a time, which keeps the temporaries small.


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
    for first in range(0, size, _BLOCK):
        rows = slice(first, first + _BLOCK)
        distance = problem.distance[rows]
        out[rows] = arc_price(problem, distance, problem.duration[rows])
        closest = np.argpartition(distance[:, 1:], count - 1, axis=1)[:, :count]
        order = np.lexsort((closest, np.take_along_axis(distance[:, 1:], closest, axis=1)))
        near[rows] = np.take_along_axis(closest, order, axis=1) + 1
    into = np.ascontiguousarray(out.T)
    return Arcs(out, out if np.array_equal(out, into) else into, near)


def short_arc_cost(problem: Problem, arcs: Arcs) -> float:
    """The mean cost of an arc to a near neighbour: the unit of temperatures and penalties."""
    nodes = np.arange(1, len(problem.sites))[:, None]
    others = arcs.near[1:, :_SHORT_ARCS]
    distance, duration = problem.distance[nodes, others], problem.duration[nodes, others]
    roads = np.isfinite(distance)
    cost = problem.distance_cost * distance[roads].mean() or problem.waiting_cost * duration[roads].mean()
    return float(cost) or 1.0
