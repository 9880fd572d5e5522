"""String removal, after Christiaens and Vanden Berghe's SISR: take short segments out of neighbouring routes."""

import numpy as np

from ....kernels.jit import inline_kernel, kernel
from ....kernels.random import below, uniform
from ..arcs import Arcs
from .solution import UNASSIGNED, Solution, mark_changed, node_of, unassign

_MEAN_REMOVED, _LONGEST = 8, 7  # Customers in all, and in one string.
_SPLIT_CHANCE, _MOST_SPARED = 0.5, 20  # A split string leaves up to so many customers in its middle.
_SAME_ROUTE = 0.7  # With several windows a route often passes one area twice, so it may lose several strings.


@kernel
def remove_strings(arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Remove a few strings of customers around `centre`. The routes need `update_route` afterwards."""
    longest = min(_LONGEST, (len(solution.routes) - 1) / max(1, solution.totals[0].vehicles))
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for customer in arcs.near[centre]:
        route = solution.stops[customer].route
        if route == UNASSIGNED or (solution.routes[route].changed and uniform(rng) >= _SAME_ROUTE):
            continue
        mark_changed(solution, route)
        length = int(1 + uniform(rng) * min(longest, solution.routes[route].size))
        spared = 0
        if length > 1 and uniform(rng) < _SPLIT_CHANCE:
            spared = 1 + below(rng, max(1, min(solution.routes[route].size - length, _MOST_SPARED)))
        _remove_string(solution, customer, length, spared, rng)
        strings -= 1
        if strings <= 0:
            break


@inline_kernel
def _remove_string(solution: Solution, customer: int, length: int, spared: int, rng: np.ndarray) -> None:
    """Take a segment of `length` + `spared` stops through `customer`, and remove all but `spared` in its middle."""
    first, last, span = customer, customer, 1
    for _ in range(below(rng, length + spared)):
        if node_of(solution, solution.stops[last].next):
            last, span = solution.stops[last].next, span + 1
    while span < length + spared and node_of(solution, solution.stops[first].previous):
        first, span = solution.stops[first].previous, span + 1
    gap = 1 + below(rng, length - 1) if spared else 0
    for offset in range(length + spared):
        if not node_of(solution, first):
            break
        if not gap <= offset < gap + spared:
            unassign(solution, first)
        first = solution.stops[first].next
