"""Finding the few labels that are worth an exact test, sixteen at a time.

A block holds the numbers of sixteen labels in single precision. Rounding keeps their order, so a label that is within
some limits is also within them after both are rounded: the sieve may pass a label too many, but never one too few.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from ...kernels.jit import as_index, inline_kernel
from ...kernels.vectors import LANES, bits_of, load

BLOCK = np.dtype(
    [
        ("cost", "f4", (LANES,)),
        ("time", "f4", (LANES,)),
        ("load", "f4", (LANES,)),
        ("memory", "u4", (LANES,)),
        ("cost_with_time", "f4", (LANES,)),
    ],
    align=True,
)


class Limits(NamedTuple):
    """On the labels of one node from the index `first` on. `memory` is a set of a label's bits.

    `with_time`, the limit on the cost is on that with the time charged.
    """

    blocks: np.ndarray
    first: int
    cost: float
    time: float
    load: float
    memory: int
    with_time: bool


@inline_kernel
def enter(blocks: np.ndarray, index: int, label: Any, waiting_cost: float) -> None:
    block = blocks[np.uint64(index) // np.uint64(LANES)]
    lane = np.uint64(index) % np.uint64(LANES)
    block.cost[lane] = label.cost
    block.time[lane] = label.time
    block.load[lane] = label.load
    block.memory[lane] = label.memory
    block.cost_with_time[lane] = label.cost + waiting_cost * label.time


@inline_kernel
def last_within(limits: Limits, end: int) -> int:
    """The last index before `end` of a label that is at most at the limits, and has none of their bits.

    If there is none, it is less than `limits.first`.
    """
    while end > limits.first:
        start = (end - 1) & -LANES
        block = limits.blocks[np.uint64(start) // np.uint64(LANES)]
        cost = load(block.cost_with_time, 0) if limits.with_time else load(block.cost, 0)
        passes = (cost <= limits.cost) & (load(block.time, 0) <= limits.time) & (load(block.load, 0) <= limits.load)
        mask = bits_of(passes & (load(block.memory, 0) & limits.memory == 0)) & ((1 << (end - start)) - 1)
        if mask:
            return start + _highest_bit(mask)
        end = start
    return -1


@inline_kernel
def last_beyond(limits: Limits, end: int) -> int:
    """As `last_within`, for a label that is at least at the limits, and has all of their bits."""
    while end > limits.first:
        start = (end - 1) & -LANES
        block = limits.blocks[np.uint64(start) // np.uint64(LANES)]
        cost = load(block.cost, 0)
        has_all = load(block.memory, 0) & limits.memory == limits.memory
        passes = (cost >= limits.cost) & (load(block.time, 0) >= limits.time) & (load(block.load, 0) >= limits.load)
        mask = bits_of(passes & has_all) & ((1 << (end - start)) - 1)
        if mask:
            return start + _highest_bit(mask)
        end = start
    return -1


@inline_kernel
def _highest_bit(mask: int) -> int:
    return 63 - as_index(leading_zeros(mask))
