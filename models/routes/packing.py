"""Further limits on a route, such as its volume and its stops, packed into the bits of one whole number.

Each has a field of its own with a guard bit above it. One addition then extends a label by all of them, and one
subtraction compares two labels, so labelling is as quick with them as without. Amounts are rounded down to fit, which
never rules out a feasible route. Whole numbers of an ordinary size stay exact.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline_kernel

_BITS = 63


class Packing(NamedTuple):
    """`amounts` are by node. `slack` lifts a field that is just over its limit into its bit among the `guards`."""

    amounts: np.ndarray
    slack: int
    guards: int


def no_packing(size: int) -> Packing:
    return Packing(np.zeros(size, np.int64), 0, 0)


def packing_of(resources: Sequence[tuple[np.ndarray, float]]) -> Packing:
    """Each resource has its amounts by node, and a limit that may be infinite."""
    packed, slack, guards = no_packing(len(resources[0][0]))
    binding = [(amounts, limit) for amounts, limit in resources if amounts.sum() > limit]
    width = min(_BITS // max(1, len(binding)), 50)  # More bits than a float resolves would gain nothing.
    guard = 2 ** (width - 1)
    for index, (amounts, limit) in enumerate(binding):
        scale = 2.0 ** math.floor(math.log2((guard - 1) / limit))  # A power of two changes no digit.
        most = math.floor(limit * scale)
        shift = index * width
        packed += np.minimum(np.floor(amounts * scale), most + 1).astype(np.int64) << shift
        slack += (guard - 1 - most) << shift
        guards += guard << shift
    return Packing(packed, slack, guards)


@inline_kernel
def is_within_limits(packing: Packing, total: int) -> bool:
    """For the sum of two that are within them, or of one and a node's amounts."""
    return (total + packing.slack) & packing.guards == 0


@inline_kernel
def is_nowhere_more(packing: Packing, one: int, other: int) -> bool:
    """A field of the first that is larger borrows the other's guard bit."""
    return ((other | packing.guards) - one) & packing.guards == packing.guards
