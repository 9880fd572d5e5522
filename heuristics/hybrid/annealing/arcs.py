"""Arc prices in the form that scans for an insertion read fastest."""

from typing import NamedTuple

import numpy as np

from ....kernels.jit import lean_inline_kernel
from ....kernels.problem import Problem
from .neighbours import BLOCK, neighbours_in_time
from .parameters import LARGE_ABOVE

NEIGHBOURS = 100
_SHORT_ARCS = 10  # For each customer.
_ROUNDING_MARGIN = 1 - 1e-6  # Prices are in single precision.


class Arcs(NamedTuple):
    """`out[i, j]` and `into[j, i]` price the arc from i to j. `near[i]` lists customers by closeness to i.

    A move around customer i is judged at `heat[i]` times the temperature.

    Single precision halves the memory traffic. It only steers the search: times and final costs are in double.
    Unless they are `timed`, no route can wait or be late, and the search keeps no times. No arc takes fewer minutes
    than `least_pace` times its price, so that a scan can bound the times without looking them up.
    """

    out: np.ndarray
    into: np.ndarray
    near: np.ndarray
    heat: np.ndarray
    symmetric: bool
    timed: bool = True
    least_pace: float = 0.0


def arcs_with(prices: np.ndarray, problem: Problem, customers: int) -> Arcs:
    into = np.empty_like(prices)
    for first in range(0, len(prices), BLOCK):  # In strips, it is several times as quick as one transposition.
        into[:, first : first + BLOCK] = prices[first : first + BLOCK].T
    symmetric = np.array_equal(prices, into)
    near = neighbours_in_time(problem, customers, NEIGHBOURS)
    return Arcs(prices, prices if symmetric else into, near, np.ones(len(near)), symmetric)


@lean_inline_kernel
def is_large(arcs: Arcs) -> bool:
    return len(arcs.near) - 1 > LARGE_ABOVE


def least_pace_of(duration: np.ndarray, prices: np.ndarray) -> float:
    """The fewest minutes that an arc takes for each unit of its price."""
    pace = np.inf
    for first in range(0, len(prices), BLOCK):
        rows = slice(first, first + BLOCK)
        with np.errstate(divide="ignore", invalid="ignore"):
            paces = duration[rows] / prices[rows]
        pace = paces.min(where=(prices[rows] > 0) & (prices[rows] < np.inf), initial=pace)
    return float(pace) * _ROUNDING_MARGIN if pace < np.inf else 0.0


def short_arc_cost(problem: Problem, arcs: Arcs, kilometre_cost: float, minute_cost: float = 0.0) -> float:
    """The mean cost of an arc to a near neighbour: the unit of temperatures and penalties."""
    kilometres, minutes = (mean_short_arc(matrix, arcs) for matrix in (problem.distance, problem.duration))
    return float(kilometre_cost * kilometres + minute_cost * minutes or problem.waiting_cost * minutes) or 1.0


def mean_short_arc(matrix: np.ndarray, arcs: Arcs) -> float:
    """Of its entries from each customer to the nearest ones that a road leads to."""
    entries = matrix[np.arange(1, len(arcs.near))[:, None], arcs.near[1:, :_SHORT_ARCS]]
    return float(entries[np.isfinite(entries)].mean())
