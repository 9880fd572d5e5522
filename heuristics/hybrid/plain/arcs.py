"""Arc prices.

The search costs routes by arc prices and return times (see `kernels.costing`), and leaves out the credit for service
times, which is the same for every complete solution. In these terms an insertion hardly ever lowers the cost, which
lets the search discard most positions on the arcs alone.
"""

import numpy as np

from ....kernels.costing import arc_price
from ....kernels.problem import Problem
from ..arcs import BLOCK, Arcs, arcs_with


def arcs_of(problem: Problem) -> Arcs:
    size = len(problem.sites)
    out = np.empty((size, size), np.float32)
    for first in range(0, size, BLOCK):
        rows = slice(first, first + BLOCK)
        out[rows] = arc_price(problem, problem.distance[rows], problem.duration[rows])
    return arcs_with(out, problem.distance, size - 1)
