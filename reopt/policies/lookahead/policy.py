"""Ours: the choice of reload and order with the least expected cost.

Until a vehicle has been back to the depot, it takes no order that is sure to miss a window which its present order
keeps. A vehicle that has fallen behind is thus free of the windows that it can no longer keep.
"""

from collections.abc import Mapping

import numpy as np

from ....core import TOLERANCE
from ....core.real_demand import RealDemand
from ....kernels.day.reordering import are_same_stops
from ....kernels.day.step import starting_state, step_as_planned
from ....kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ....kernels.memo import FORGOTTEN, Memo, mixed, recall, remember, slot_of
from ....kernels.moves import copy_stops
from ....kernels.tours import RELOAD
from ....uncertainty.expectation.course import spread_of
from ....uncertainty.expectation.grid import QUICK, ROUGH, grid_of
from ....uncertainty.expectation.reordered import GAIN, reordering_for, restart_value
from ...route_arrays import DEPOT, RouteArrays
from ..situation import Request, Situation, situation_on
from .order_search import Search, expected_cost, search_order, search_safe_order

_BANDS = 4
"""Orders are searched once for each band of load, this many to the mean width of a demand on the route."""

_MOST_CELLS = 240  # Across all the demands of a route.


class Lookahead:
    """For the `demands` of a route's customers, by visit. Its `label` sets its results apart in a shared memo."""

    def __init__(self, route: RouteArrays, demands: Mapping[int, RealDemand], memo: Memo, label: float) -> None:
        cells = min(QUICK.cells, max(ROUGH.cells, _MOST_CELLS // len(demands)))
        grid = grid_of(demands, QUICK._replace(cells=cells), splits=False)
        estimate = reordering_for(grid, len(demands), route.problem.capacity, memo, label)
        found, trial = np.zeros((2, len(demands)), np.int64)
        self._search = Search(estimate, route.visits, np.zeros(len(route.visits), np.bool_), found, trial, 0.0)

    def decide(self, request: Request) -> None:
        _decide(request, self._search._replace(clock_step=request.days.clock_step))

    def costs(self, request: Request) -> tuple[float, float]:
        """Returns the expected costs of going on and of reloading first, for the one day of a request."""
        return _costs(request, self._search)


@large_kernel
def _decide(request: Request, search: Search) -> None:
    for day in request.asked:
        situation = situation_on(request, day)
        if _cannot_run_short(situation, search):
            _take_safe_order(situation, search)
        else:
            request.days.records[day].reloads_next = _take_cheapest_option(situation, search)


@large_kernel
def _costs(request: Request, search: Search) -> tuple[float, float]:
    situation = situation_on(request, request.asked[0])
    _note_known_demands(situation, search, 0.0)
    return expected_cost(situation, search, situation.load, situation.order), _reloading_cost(situation, search)


@inline_kernel
def _cannot_run_short(situation: Situation, search: Search) -> bool:
    """Returns whether the load is sure to last, or all but sure."""
    grid = search.estimate.grid
    most = 0.0
    mean = 0.0
    variance = 0.0
    for visit in situation.order:
        demand = grid.demands[0, visit]
        if np.isnan(situation.seen[visit]):
            most += demand.most
            mean += demand.mean
            variance += demand.variance
        else:
            most += situation.seen[visit]
            mean += situation.seen[visit]
    return min(most, mean + spread_of(grid, variance)) <= situation.load + TOLERANCE


@inline_kernel
def _take_safe_order(situation: Situation, search: Search) -> None:
    memo = search.estimate.memo
    slot = slot_of(memo, situation.key)
    if slot == FORGOTTEN:
        search_safe_order(situation, search)
        slot = remember(memo, situation.key, 0.0, search.found[: len(situation.order)])
    recall(memo, slot, situation.order)


@inline_kernel
def _take_cheapest_option(situation: Situation, search: Search) -> bool:
    """Choose among the present order, the one that a search finds, and a reload. Returns whether it is the reload."""
    needed = _search_in_band(situation, search)
    found = search.found[: len(situation.order)]
    # It was found for the band's load, and this day may have less.
    may_change = needed <= situation.load + TOLERANCE and not are_same_stops(found, situation.order)
    if situation.node == DEPOT and not may_change:
        return False
    _note_known_demands(situation, search, 0.0)
    # A change must gain more than the error of the estimates.
    keeping = expected_cost(situation, search, situation.load, situation.order) * (1 - GAIN / 2)
    changing = expected_cost(situation, search, situation.load, found) if may_change else np.inf
    if situation.node != DEPOT and _reloading_cost(situation, search) < min(keeping, changing):
        return True
    if changing < keeping:
        copy_stops(found, situation.order, len(found))
    return False


@inline_kernel
def _search_in_band(situation: Situation, search: Search) -> float:
    """Find an order for the load and the known demands, rounded to a band. Returns the least load that it needs."""
    width = 0.0
    for visit in situation.order:
        demand = search.estimate.grid.demands[0, visit]
        width += (demand.most - demand.least) / len(situation.order)
    band = width / _BANDS or TOLERANCE
    load = situation.load
    if situation.node != DEPOT:
        load = min(np.rint(load / band) * band, situation.problem.capacity)
    key = mixed(_note_known_demands(situation, search, band), load)
    memo = search.estimate.memo
    found = search.found[: len(situation.order)]
    slot = slot_of(memo, key)
    if slot == FORGOTTEN:
        needed = search_order(situation, search, load)
        slot = remember(memo, key, needed, found)
    return recall(memo, slot, found)


@inline_kernel
def _note_known_demands(situation: Situation, search: Search, band: float) -> np.uint64:
    """Tell the estimate the demands of failures, rounded to any `band`. Returns the key of the situation with them."""
    known = search.estimate.known
    key = mixed(mixed(situation.key, search.estimate.label), search.clock_step)
    for visit in situation.order:
        seen = situation.seen[visit]
        known[visit] = seen
        if not np.isnan(seen):
            known[visit] = min(np.rint(seen / band) * band if band else seen, situation.problem.capacity)
            key = mixed(mixed(key, visit), known[visit])
    return key


@inline_kernel
def _reloading_cost(situation: Situation, search: Search) -> float:
    problem = situation.problem
    here = starting_state(situation.node, situation.clock, situation.load, as_flag(False))
    reloaded = step_as_planned(problem, here, as_index(RELOAD), 0.0, as_flag(False))
    order = situation.order
    return reloaded.cost + restart_value(problem, search.estimate, reloaded.clock, order, order, search.clock_step)
