"""A table in which a kernel keeps results that it may need again: a value and a list of stops for each key.

A key is a hash of all that the result depends on. A new result displaces any other in its slot, so a memo changes only
how fast an answer comes, and never which.
"""

from typing import NamedTuple

import numpy as np

from .jit import as_index, inline_kernel
from .random import scramble

FORGOTTEN = -1

_ENTRY = np.dtype([("key", "u8"), ("value", "f8")], align=True)
_MOST_STOPS = 2**20  # In all slots together.
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Memo(NamedTuple):
    """`entries[slot]` and `stops[slot]` belong together. The number of slots is a power of two."""

    entries: np.ndarray
    stops: np.ndarray


def memo_for(slots: int, longest: int) -> Memo:
    """Returns an empty memo for lists of up to `longest` stops. Long lists get fewer slots."""
    while slots > 1 and slots * longest > _MOST_STOPS:
        slots //= 2
    return Memo(np.zeros(slots, _ENTRY), np.empty((slots, longest), np.int32))


@inline_kernel
def mixed(key: np.uint64, number: float) -> np.uint64:
    """Returns a key that also depends on this number."""
    return scramble(key + _ODD + np.float64(number).view(np.uint64))


@inline_kernel
def slot_of(memo: Memo, key: np.uint64) -> int:
    """Returns the slot that has the result for this key, or `FORGOTTEN`."""
    slot = as_index(key & np.uint64(len(memo.entries) - 1))
    return slot if memo.entries[slot]["key"] == key else FORGOTTEN


@inline_kernel
def remember(memo: Memo, key: np.uint64, value: float, stops: np.ndarray) -> int:
    """Keep a result, and return its slot."""
    slot = as_index(key & np.uint64(len(memo.entries) - 1))
    memo.entries[slot]["key"] = key
    memo.entries[slot]["value"] = value
    for position in range(len(stops)):
        memo.stops[slot, position] = stops[position]
    return slot


@inline_kernel
def recall(memo: Memo, slot: int, stops: np.ndarray) -> float:
    """Fill `stops` with those of a slot, and return its value."""
    for position in range(len(stops)):
        stops[position] = memo.stops[slot, position]
    return memo.entries[slot]["value"]
