"""A bounded store of the routes that good plans have used, one for each set of customers."""

from typing import NamedTuple

import numpy as np

from ...core.compiled.jit import kernel
from ...core.compiled.random import scramble
from .draft import Draft, depot_of

SLOTS, LONGEST = 2**15, 32
_ENTRY = np.dtype([("key", "u8"), ("cost", "f8"), ("plan_cost", "f8")], align=True)


class Pool(NamedTuple):
    """A hash table. `stops[i]` is the route of `entries[i]`, padded with zeros."""

    entries: np.ndarray
    stops: np.ndarray


def empty_pool() -> Pool:
    entries = np.zeros(SLOTS, _ENTRY)
    entries["plan_cost"] = np.inf
    return Pool(entries, np.zeros((SLOTS, LONGEST), np.uint16))


@kernel
def remember(pool: Pool, draft: Draft, route: int, plan_cost: float) -> None:
    """Store a route. Where two sets share a slot, the one from the cheaper plan stays."""
    size, cost = draft.routes[route].size, draft.routes[route].cost
    if not 0 < size <= LONGEST:
        return
    key, stop = np.uint64(0), depot_of(draft, route)
    for _ in range(size):
        stop = draft.stops[stop].next
        key += scramble(np.uint64(stop))
    slot = key % np.uint64(SLOTS)
    entry = pool.entries[slot]
    better = cost < entry.cost - 1e-7 if entry.key == key else plan_cost < entry.plan_cost
    if better or entry.key == key:
        entry.plan_cost = min(entry.plan_cost, plan_cost)
    if better:
        entry.key, entry.cost, stop = key, cost, depot_of(draft, route)
        for position in range(LONGEST):
            stop = draft.stops[stop].next
            pool.stops[slot, position] = stop if position < size else 0
