"""A local search for the order with the least expected cost."""

import numpy as np

from ....kernels.jit import as_index, kernel, kernel_part
from ....kernels.moves import copy_stops
from ....kernels.problem import Problem
from ..reordering import MOVE_EARLIER, MOVE_KINDS, reorder, tour_cost, try_move
from .expected_cost import LONGEST_REORDERED, REORDER_SPAN, Outlook, going_on_value
from .kept_windows import load_to_keep_windows

GAIN = 2e-4
"""The share of its cost that an order must save to be preferred, which is about the error of the grid of loads."""

_EFFORT = 500_000
"""Bounds the work of one search. Valuing one order takes about the square of its length times its reordered length."""


@kernel
def search_order(
    problem: Problem, outlook: Outlook, node: int, clock: float, load: float, stops: np.ndarray, base: np.ndarray
) -> None:
    """Improve `stops`, a copy of `base`, for expected cost. The effort is spent on the nearest stops first."""
    length = len(stops)
    trial = outlook.orders[2, :length]
    best = going_on_value(problem, outlook, node, clock, load, stops, base)
    valuations_left = _EFFORT // (length**2 * min(length, LONGEST_REORDERED))
    if node == 0 and length <= LONGEST_REORDERED:
        copy_stops(stops, trial, length)
        reorder(problem, as_index(0), clock, trial, outlook.orders[3], as_index(REORDER_SPAN))
        best = _keep_better(problem, outlook, node, clock, load, stops, base, best)
    improved = True
    while improved and valuations_left > 0:
        before = best
        for i in range(length - 1):
            for j in range(i + 1, min(length, i + LONGEST_REORDERED)):
                for kind in range(MOVE_KINDS):
                    if valuations_left <= 0 or not try_move(stops, trial, kind, i, j):
                        continue
                    # A new first stop may pay through a reload right after it, however bad the order is without one.
                    new_first_stop = i == 0 and kind == MOVE_EARLIER
                    if new_first_stop or tour_cost(problem, node, clock, trial, best) < best:
                        best = _keep_better(problem, outlook, node, clock, load, stops, base, best)
                        valuations_left -= 1
        improved = best < before


@kernel_part
def _keep_better(
    problem: Problem,
    outlook: Outlook,
    node: int,
    clock: float,
    load: float,
    stops: np.ndarray,
    base: np.ndarray,
    best: float,
) -> float:
    """Copy the trial order to `stops` if it is allowed and cheaper than `best`. Returns the value of `stops`."""
    trial = outlook.orders[2, : len(stops)]
    if load_to_keep_windows(problem, outlook.demands, outlook.kept, node, clock, trial) > load:
        return best
    value = going_on_value(problem, outlook, node, clock, load, trial, base)
    if not value < best * (1 - GAIN):
        return best
    copy_stops(trial, stops, len(stops))
    return value
