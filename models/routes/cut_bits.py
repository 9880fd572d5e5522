"""Sets of subset-row cuts as bits in six words, and what the cuts charge a route.

A cut on some customers charges its price for every second visit to them. So a path needs one bit for each cut: whether
it has made an odd number of visits. The cut has a limited memory, and the bit is cleared on any arc outside that.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...kernels.jit import as_index, inline_kernel

WORDS = 6
MOST_CUTS = 64 * WORDS
NONE = (np.uint64(0),) * WORDS
Bits = tuple[np.uint64, ...]


class Charges(NamedTuple):
    """The cuts of which node i is a member are `members[i]`, and those that remember the arc i → j `keeps[i, j]`."""

    members: np.ndarray
    keeps: np.ndarray
    prices: np.ndarray


def no_charges(size: int) -> Charges:
    return Charges(np.zeros((size, WORDS), np.uint64), np.zeros((size, size, WORDS), np.uint64), np.zeros(MOST_CUTS))


def packed(flags: np.ndarray) -> np.ndarray:
    """Flags whose last axis runs over the cuts, as words."""
    words = np.zeros((*flags.shape[:-1], MOST_CUTS // 8), np.uint8)
    own = np.packbits(flags, axis=-1, bitorder="little")
    words[..., : own.shape[-1]] = own
    return words.view("<u8").astype(np.uint64)


@inline_kernel
def bits_in(words: np.ndarray) -> Bits:
    return words[0], words[1], words[2], words[3], words[4], words[5]


@inline_kernel
def both(one: Bits, two: Bits) -> Bits:
    return one[0] & two[0], one[1] & two[1], one[2] & two[2], one[3] & two[3], one[4] & two[4], one[5] & two[5]


@inline_kernel
def differing(one: Bits, two: Bits) -> Bits:
    return one[0] ^ two[0], one[1] ^ two[1], one[2] ^ two[2], one[3] ^ two[3], one[4] ^ two[4], one[5] ^ two[5]


@inline_kernel
def charge_for(prices: np.ndarray, cuts: Bits, enough: float) -> float:
    """The sum of these cuts' prices, or a part of it that is over `enough`."""
    total = 0.0
    for number, word in enumerate(cuts):
        while word:
            total += prices[64 * number + as_index(trailing_zeros(word))]
            if total > enough:
                return total
            word &= word - np.uint64(1)
    return total


@inline_kernel
def leave(charges: Charges, odd: Bits, node: int, following: int) -> tuple[float, Bits]:
    """For a path that came to `node` with the cuts `odd`: the charge for that visit, and its bits at `following`."""
    members = bits_in(charges.members[node])
    charge = charge_for(charges.prices, both(odd, members), np.inf)
    return charge, both(differing(odd, members), bits_in(charges.keeps[node, following]))


@inline_kernel
def charge_at_meeting(charges: Charges, node: int, one: Bits, two: Bits, enough: float) -> float:
    """For two paths that meet at `node`, of which neither has counted it: wherever two of the three are odd."""
    by_one_and_node = both(differing(one, two), bits_in(charges.members[node]))
    return charge_for(charges.prices, differing(both(one, two), by_one_and_node), enough)
