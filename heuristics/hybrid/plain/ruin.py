"""String removal, after Christiaens and Vanden Berghe's SISR: take short segments out of neighbouring routes."""

import numpy as np

from ....kernels.jit import lean_inline_kernel
from ....kernels.random import below, uniform
from ..annealing.arcs import Arcs
from .solution import NOWHERE, Solution, end_of, mark_changed, unassign

_MEAN_REMOVED, _LONGEST = 8, 7  # Customers in all, and in one string.
_SPLIT_CHANCE, _MOST_SPARED = 0.5, 20  # A split string leaves up to so many customers in its middle.
_SAME_ROUTE = 0.7  # With several windows a route often passes one area twice, so it may lose several strings.


@lean_inline_kernel
def remove_strings(arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Remove a few strings of customers around `centre`. The routes need `update_route` afterwards."""
    longest = min(_LONGEST, (len(solution.places) - 1) / max(1, solution.totals[0].vehicles))
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for customer in arcs.near[centre]:
        route, cell = solution.places[customer].route, solution.places[customer].cell
        if cell == NOWHERE or not solution.cells.node[cell]:
            continue
        if solution.routes[route].changed and uniform(rng) >= _SAME_ROUTE:
            continue
        mark_changed(solution, route)
        length = int(1 + uniform(rng) * min(longest, solution.routes[route].size))
        spared = 0
        if length > 1 and uniform(rng) < _SPLIT_CHANCE:
            spared = 1 + below(rng, max(1, min(solution.routes[route].size - length, _MOST_SPARED)))
        _remove_string(solution, route, cell, length, spared, rng)
        strings -= 1
        if strings <= 0:
            break


@lean_inline_kernel
def _remove_string(solution: Solution, route: int, through: int, length: int, spared: int, rng: np.ndarray) -> None:
    """Take a segment of `length` + `spared` cells `through` one, and remove all but `spared` in its middle."""
    span, end = length + spared, end_of(solution, route)
    first = max(solution.routes[route].start + 1, min(through + 1 + below(rng, span), end) - span)
    gap = 1 + below(rng, length - 1) if spared else 0
    for offset in range(length):
        cell = first + offset + (spared if offset >= gap else 0)
        if cell < end and solution.cells.node[cell]:
            unassign(solution, cell)
