"""A local search for the order with the least expected cost."""

from typing import NamedTuple

import numpy as np

from ....core import TOLERANCE
from ....kernels.day.reordering import MOVE_EARLIER, MOVES, affordable_span, cost_below, reorder, try_move
from ....kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ....kernels.moves import copy_stops
from ....uncertainty.expectation.reordered import GAIN, LONGEST_REORDERED, REORDER_SPAN, Reordering, going_on_value
from ...route_arrays import DEPOT
from ..situation import Situation
from .kept_windows import load_to_keep_windows, mark_kept_windows

_EFFORT = 500_000
"""Bounds the work of one search. Valuing one order takes about the square of its length times its reordered length."""


class Search(NamedTuple):
    """Working space for the search.

    Attributes:
        estimate: That for the expected cost.
        visits: Those of the route, which say what demands are possible.
        kept: By visit, the windows that no new order may give up.
        found: The result of a search.
        clock_step: How finely clocks are told apart.
    """

    estimate: Reordering
    visits: np.ndarray
    kept: np.ndarray
    found: np.ndarray
    trial: np.ndarray
    clock_step: float


@inline_kernel
def expected_cost(situation: Situation, search: Search, load: float, order: np.ndarray) -> float:
    """Returns the expected cost of going on in this order."""
    # The order with which a vehicle sets out shapes its day, and all days share the work. So it gets exact clocks.
    sets_out = situation.node == DEPOT and not situation.is_off_plan
    step = 0.0 if sets_out else search.clock_step
    base = situation.order
    return going_on_value(situation.problem, search.estimate, situation.node, situation.clock, load, order, base, step)


@large_kernel
def search_order(situation: Situation, search: Search, load: float) -> float:
    """Look for a better order for a vehicle that may run short. Returns the least load that the one found needs.

    The effort is spent on the nearest stops first.
    """
    problem = situation.problem
    length = len(situation.order)
    stops = search.found[:length]
    trial = search.trial[:length]
    mark_kept_windows(situation, search.kept)
    copy_stops(situation.order, stops, length)
    best = expected_cost(situation, search, load, stops)
    if situation.node == DEPOT and length <= LONGEST_REORDERED:
        copy_stops(stops, trial, length)
        scratch = search.estimate.trial
        reorder(problem, situation.node, situation.clock, trial, scratch, as_index(REORDER_SPAN), as_flag(False))
        best = _keep_better(situation, search, load, best)
    valuations_left = _EFFORT // (length**2 * min(length, LONGEST_REORDERED))
    improved = True
    while improved and valuations_left > 0:
        before = best
        for i in range(length - 1):
            for j in range(i + 1, min(length, i + LONGEST_REORDERED)):
                for move in range(MOVES):
                    if valuations_left <= 0 or not try_move(stops, trial, move, i, j):
                        continue
                    # A new first stop may pay through a reload right after it, however bad the order is without one.
                    has_new_first_stop = i == 0 and move == MOVE_EARLIER
                    planned = cost_below(problem, situation.node, situation.clock, trial, best, as_flag(False))
                    if has_new_first_stop or planned < best:
                        best = _keep_better(situation, search, load, best)
                        valuations_left -= 1
        improved = best < before
    return load_to_keep_windows(situation, search.visits, search.kept, stops)


@large_kernel
def search_safe_order(situation: Situation, search: Search) -> None:
    """Look for the cheapest order for a vehicle that cannot run short, or else the cheapest with nobody late."""
    length = len(situation.order)
    stops = search.found[:length]
    span = max(affordable_span(length), REORDER_SPAN)
    mark_kept_windows(situation, search.kept)
    for must_be_on_time in (False, True):
        copy_stops(situation.order, stops, length)
        reorder(situation.problem, situation.node, situation.clock, stops, search.trial, span, must_be_on_time)
        if load_to_keep_windows(situation, search.visits, search.kept, stops) < np.inf:
            return
    copy_stops(situation.order, stops, length)


@large_kernel
def _keep_better(situation: Situation, search: Search, load: float, best: float) -> float:
    """Make the trial order the one that is found, if it is allowed and cheaper. Returns the value of that."""
    trial = search.trial[: len(situation.order)]
    if load_to_keep_windows(situation, search.visits, search.kept, trial) > load + TOLERANCE:
        return best
    value = expected_cost(situation, search, load, trial)
    if not value < best * (1 - GAIN):
        return best
    copy_stops(trial, search.found, len(trial))
    return value
