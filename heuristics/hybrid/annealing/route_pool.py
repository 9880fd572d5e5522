"""A bounded store of the routes that good solutions have used, one for each type and set of customers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.random import scramble
from ....kernels.tours import mark_of
from .parameters import LEAST_GAIN

SLOTS = 2**15
LONGEST = 32  # Stops.
_ENTRY = np.dtype([("key", "u8"), ("cost", "f8"), ("solution_cost", "f8")], align=True)


class RoutePool(NamedTuple):
    """A hash table. `stops[i]` is the route of `entries[i]`, padded with zeros.

    An entry has a hash of the route's type and customers, its cost, and that of the best solution with those.
    The pool is that of the whole instance, also while a region is searched.

    Attributes:
        nodes: For each node of what is being searched, its number in the pool.
        rest: What a solution of the whole costs on top of one of what is being searched.
    """

    entries: np.ndarray
    stops: np.ndarray
    nodes: np.ndarray
    rest: float


def empty_pool(customers: int) -> RoutePool:
    entries = np.zeros(SLOTS, _ENTRY)
    entries["solution_cost"] = np.inf
    return RoutePool(entries, np.zeros((SLOTS, 1 + LONGEST), np.int16), np.arange(customers + 1), 0.0)


@lean_inline_kernel
def remember(pool: RoutePool, type_index: int, stops: np.ndarray, cost: float, solution_cost: float) -> None:
    """Of two orders of one set the cheaper stays, and of two sets with one slot that of the cheaper solution."""
    if not 0 < len(stops) <= LONGEST:
        return
    key = scramble(np.uint64(-type_index))
    for stop in stops:
        key += scramble(np.uint64(pool.nodes[stop]))
    slot = as_index(key % np.uint64(SLOTS))
    entry = pool.entries[slot]
    solution_cost += pool.rest
    is_same_set = entry.key == key
    is_better = cost < entry.cost - LEAST_GAIN if is_same_set else solution_cost < entry.solution_cost
    if is_better or is_same_set:
        entry.solution_cost = min(entry.solution_cost, solution_cost)
    if is_better:
        entry.key = key
        entry.cost = cost
        pool.stops[slot, 0] = mark_of(type_index)
        for position in range(LONGEST):
            pool.stops[slot, 1 + position] = pool.nodes[stops[position]] if position < len(stops) else 0


def best_routes(pools: Sequence[RoutePool], most: int) -> tuple[np.ndarray, np.ndarray]:
    """The stops and costs of the routes from the best solutions, in the cheapest order of each set of customers."""
    best = [(pool, _best_slots(pool, most)) for pool in pools]
    entries = np.concatenate([pool.entries[slots] for pool, slots in best])
    chosen = np.argsort(entries["solution_cost"], kind="stable")[:most]
    chosen = chosen[np.argsort(entries["cost"][chosen], kind="stable")]
    _, cheapest_of_each_set = np.unique(entries["key"][chosen], return_index=True)
    chosen = chosen[cheapest_of_each_set]
    stops = np.concatenate([pool.stops[slots] for pool, slots in best])[chosen]
    longest = np.flatnonzero(stops.any(axis=0)).max(initial=0) + 1
    return stops[:, :longest], entries["cost"][chosen]


def _best_slots(pool: RoutePool, most: int) -> np.ndarray:
    """So many or, with ties, a few more."""
    ranks = pool.entries["solution_cost"]
    last = min(most, SLOTS) - 1
    return np.flatnonzero((ranks <= np.partition(ranks, last)[last]) & (ranks < np.inf))
