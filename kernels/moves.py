"""Edits to a list of stops: the four moves of section 2.1.4, which IGWO and the OPRS rule share, and plainer ones."""

import numpy as np

from .jit import inline_kernel

SWAP_ADJACENT, SWAP_APART, INSERT, REVERSE = range(4)


@inline_kernel
def copy_stops(source: np.ndarray, target: np.ndarray, length: int) -> None:
    for position in range(length):
        target[position] = source[position]


@inline_kernel
def append_stops(target: np.ndarray, length: int, source: np.ndarray, first: int, end: int) -> int:
    """Put `source[first:end]` after `target[:length]`, or backwards if `end` is less. Returns the new length."""
    for offset in range(abs(end - first)):
        target[length + offset] = source[first + offset if first < end else first - 1 - offset]
    return length + abs(end - first)


@inline_kernel
def position_of(stops: np.ndarray, customer: int) -> int:
    """It must be there."""
    position = 0
    while stops[position] != customer:
        position += 1
    return position


@inline_kernel
def apply_move(stops: np.ndarray, move: int, i: int, j: int) -> None:
    """Swap the stops at i and j, take the one at j to position i, or reverse all from one to the other."""
    if move == INSERT:
        step = 1 if i > j else -1
        moved = stops[j]
        for position in range(j, i, step):
            stops[position] = stops[position + step]
        stops[i] = moved
    elif move == REVERSE:
        i, j = min(i, j), max(i, j)
        while i < j:
            stops[i], stops[j] = stops[j], stops[i]
            i += 1
            j -= 1
    else:
        stops[i], stops[j] = stops[j], stops[i]
