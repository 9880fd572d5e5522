"""A small random generator (SplitMix64) whose state is an array, so that each search owns its own stream."""

import numpy as np

from .jit import inline_kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


def stream(source: np.random.Generator) -> np.ndarray:
    """A fresh state, drawn from `source`."""
    return source.integers(2**64, size=1, dtype=np.uint64)


@inline_kernel
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1)."""
    state[0] += _STEP
    return float(np.int64(scramble(state[0]) >> np.uint64(11))) * 2.0**-53


@inline_kernel
def below(state: np.ndarray, bound: int) -> int:
    """An integer from 0 to `bound` − 1."""
    return int(uniform(state) * bound)
