"""The literature's standard: keep the order, and reload whenever that lowers the expected cost.

Planned reloads play no part. More on board is never worse, so the best rule is a least load for going on. With its
`rollout`, this is also `lookahead` for the routes that `lookahead/` does not cover.
"""

import math
from collections.abc import Mapping

import numpy as np

from ...core import TOLERANCE
from ...core.real_demand import RealDemand
from ...kernels.day.problem import DayProblem
from ...kernels.day.reordering import ROUNDING
from ...kernels.jit import as_index, inline_kernel, large_kernel
from ...kernels.memo import FORGOTTEN, Memo, mixed, recall, remember, slot_of
from ...uncertainty.expectation.course import Course, as_cost, course_of
from ...uncertainty.expectation.fixed_order import FixedOrder
from ...uncertainty.expectation.grid import MEDIUM
from ...uncertainty.expectation.trips import TripStart, is_safe, start_with
from ...uncertainty.expectation.values import follow_back, value_trips
from ..route_arrays import DEPOT, RouteArrays
from .rollout import Space, goes_on_within_windows, reloading_value, reorder_at_depot, reorder_when_safe
from .situation import Request, Situation, situation_on

_BANDS = 4  # A known demand is rounded up to one of so many steps across its range.
_HALVINGS = 10  # Of the range in which the least load for going on lies. A load that is left in it is tried by itself.
_SAFE_LOAD, _LEAST_LOAD = 1.0, 2.0  # They tell apart two results for one situation in the memo.


class Restock:
    """For the `demands` of a route's customers, by visit. Its `label` sets its results apart in a shared memo."""

    def __init__(
        self, problem: DayProblem, demands: Mapping[int, RealDemand], memo: Memo, label: float, rollout: bool = False
    ) -> None:
        programme = FixedOrder(problem, demands, MEDIUM)
        visits = len(problem.places.sites)
        self._space = Space(
            grid=programme.grid,
            table=programme.table,
            spare_table=programme.new_table(),
            known=np.full(visits, np.nan),
            orders=np.zeros((4, visits), np.int64),
            sure_late=np.zeros((2, visits), np.bool_),
            memo=memo,
            label=label,
            reorders=rollout,
        )

    def decide(self, request: Request) -> None:
        _decide(request, self._space)

    def costs(self, request: Request) -> tuple[float, float]:
        """Returns the expected costs of going on and of reloading first, for the one day of a request."""
        return _costs(request, self._space)


@large_kernel
def _decide(request: Request, space: Space) -> None:
    for day in request.asked:
        situation = situation_on(request, day)
        key = _note_known_demands(situation, space)
        if situation.node == DEPOT:
            if space.reorders:
                reorder_at_depot(request.route, situation, space, key)
            continue
        safe_load = _safe_load(situation, space, key)
        if situation.load < safe_load:
            request.days.records[day].reloads_next = not _goes_on(request.route, situation, space, key)
        elif space.reorders:
            reorder_when_safe(request.route, situation, space, safe_load, key)


@large_kernel
def _costs(request: Request, space: Space) -> tuple[float, float]:
    situation = situation_on(request, request.asked[0])
    _note_known_demands(situation, space)
    course = _valued_course(situation, space)
    start = start_with(course, situation.node, situation.clock, situation.load)
    going_on = as_cost(follow_back(course, space.table, start)[0])
    return going_on, reloading_value(request.route, situation, space)


@inline_kernel
def _note_known_demands(situation: Situation, space: Space) -> np.uint64:
    """Round the demands of failures up, so that alike days share a rule. Returns the key of the situation with them."""
    key = mixed(situation.key, space.label)
    for visit in situation.order:
        seen = situation.seen[visit]
        space.known[visit] = seen
        if not np.isnan(seen):
            demand = space.grid.demands[0, visit]
            space.known[visit] = min(rounded_up(seen, demand.least, demand.most), situation.problem.capacity)
            key = mixed(mixed(key, visit), space.known[visit])
    return key


@inline_kernel
def rounded_up(amount: float, least: float, most: float) -> float:
    """Returns the top of the band of a demand's range in which this amount lies."""
    if least == most or amount > most:
        return amount
    band = (most - least) / _BANDS
    return most + math.ceil((amount - most) / band) * band


@inline_kernel
def _course(situation: Situation, space: Space) -> Course:
    order = situation.order
    return course_of(situation.problem, space.grid, as_index(0), situation.node, order, space.known, space.table.stops)


@inline_kernel
def _valued_course(situation: Situation, space: Space) -> Course:
    """Returns the course with its trips valued for any load, so that no day's decision depends on another day."""
    course = _course(situation, space)
    is_at_depot = situation.node == DEPOT
    most_used = 0.0 if is_at_depot else course.capacity
    start = TripStart(as_index(0), situation.clock, 0.0, as_index(0), 0.0, most_used, is_at_depot)
    value_trips(course, space.table, start)
    return course


@inline_kernel
def _safe_load(situation: Situation, space: Space, key: np.uint64) -> float:
    """Returns the least load with which the vehicle drives straight through."""
    key = mixed(key, _SAFE_LOAD)
    slot = slot_of(space.memo, key)
    if slot == FORGOTTEN:
        course = _course(situation, space)
        load = course.stops[0].needed - TOLERANCE if is_safe(course, as_index(0), 0.0) else np.inf
        slot = remember(space.memo, key, load, situation.order[:0])
    return recall(space.memo, slot, situation.order[:0])


@large_kernel
def _goes_on(route: RouteArrays, situation: Situation, space: Space, key: np.uint64) -> bool:
    """Returns whether the load is at least the least for going on, which is found by bisection."""
    capacity = situation.problem.capacity + TOLERANCE
    key = mixed(key, _LEAST_LOAD)
    slot = slot_of(space.memo, key)
    low = np.nan if slot == FORGOTTEN else recall(space.memo, slot, situation.order[:0])
    if _is_clear_of(situation.load, low, capacity):
        return situation.load > low
    reloading = reloading_value(route, situation, space) if space.reorders else np.inf
    course = _valued_course(situation, space)
    low = 0.0
    for halving in range(1, _HALVINGS + 1):
        middle = low + capacity / 2**halving
        if not _goes_on_with(route, situation, space, course, middle, reloading):
            low = middle
    remember(space.memo, key, low, situation.order[:0])
    if _is_clear_of(situation.load, low, capacity):
        return situation.load > low
    return _goes_on_with(route, situation, space, course, situation.load, reloading)


@inline_kernel
def _is_clear_of(load: float, low: float, capacity: float) -> bool:
    """Returns whether a load lies outside the range from `low` that a bisection has left. It never tries 0."""
    return 0 < load <= low or load >= low + capacity / 2**_HALVINGS


@large_kernel
def _goes_on_with(
    route: RouteArrays, situation: Situation, space: Space, course: Course, load: float, reloading: float
) -> bool:
    """Returns whether going on is best with this load. Only a rollout is given the value of `reloading`."""
    start = start_with(course, situation.node, situation.clock, load)
    if is_safe(course, as_index(0), start.most):
        return True
    going_on, reloading_in_order = follow_back(course, space.table, start)
    if not space.reorders:
        return not as_cost(reloading_in_order) < as_cost(going_on) * (1 - ROUNDING)
    is_cheaper = not reloading < as_cost(going_on) * (1 - ROUNDING)
    return goes_on_within_windows(route, situation, space, load, is_cheaper)
