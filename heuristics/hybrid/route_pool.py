"""A bounded store of the routes that good solutions have used, one for each set of customers."""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import kernel
from ...kernels.random import scramble
from .solution import Solution, depot_of

SLOTS, LONGEST = 2**15, 32
_LEAST_GAIN = 1e-7
_ENTRY = np.dtype([("key", "u8"), ("cost", "f8"), ("solution_cost", "f8")], align=True)


class RoutePool(NamedTuple):
    """A hash table. `stops[i]` is the route of `entries[i]`, padded with zeros.

    An entry has a hash of the route's customers, its cost, and that of the best solution that has used them together.
    """

    entries: np.ndarray
    stops: np.ndarray


def empty_pool() -> RoutePool:
    entries = np.zeros(SLOTS, _ENTRY)
    entries["solution_cost"] = np.inf
    return RoutePool(entries, np.zeros((SLOTS, LONGEST), np.uint16))


@kernel
def remember(pool: RoutePool, solution: Solution, route: int, solution_cost: float) -> None:
    """Store a route. Where two sets share a slot, the one from the cheaper solution stays."""
    size, cost = solution.routes[route].size, solution.routes[route].cost
    if not 0 < size <= LONGEST:
        return
    key, stop = np.uint64(0), depot_of(solution, route)
    for _ in range(size):
        stop = solution.stops[stop].next
        key += scramble(np.uint64(stop))
    slot = key % np.uint64(SLOTS)
    entry = pool.entries[slot]
    same_set = entry.key == key
    better = cost < entry.cost - _LEAST_GAIN if same_set else solution_cost < entry.solution_cost
    if better or same_set:
        entry.solution_cost = min(entry.solution_cost, solution_cost)
    if better:
        entry.key, entry.cost = key, cost
        stop = depot_of(solution, route)
        for position in range(LONGEST):
            stop = solution.stops[stop].next
            pool.stops[slot, position] = stop if position < size else 0
