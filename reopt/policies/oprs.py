"""The optimal point rescheduling strategy of section 2.2.2, as printed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, FuzzyDemand
from ...kernels.day.problem import DayProblem
from ...kernels.day.reordering import ROUNDING, reorder
from ...kernels.day.step import State, starting_state, step_as_planned
from ...kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ...kernels.memo import FORGOTTEN, Memo, memo_for, mixed, recall, remember, slot_of
from ...kernels.moves import copy_stops
from ...kernels.tours import RELOAD
from ..route_arrays import DEPOT
from .situation import Request, Situation, situation_on

_MEMO_SLOTS = 2**12


class _Space(NamedTuple):
    """The `high` demand of each visit, three `orders` to work in, and a memo of reordered routes."""

    high: np.ndarray
    orders: np.ndarray
    memo: Memo


class OptimalPointRescheduling:
    """`demands` are by visit."""

    def __init__(self, demands: Sequence[FuzzyDemand]) -> None:
        high = np.array([demand.high for demand in demands], float)
        self._space = _Space(high, np.zeros((3, len(demands)), np.int64), memo_for(_MEMO_SLOTS, len(demands)))

    def decide(self, request: Request) -> None:
        _decide(request, self._space)


@large_kernel
def _decide(request: Request, space: _Space) -> None:
    for day in request.asked:
        situation = situation_on(request, day)
        problem = situation.problem
        is_at_depot = situation.node == DEPOT
        order = space.orders[0, : len(situation.order)]
        copy_stops(situation.order, order, len(order))
        if (is_at_depot and situation.is_off_plan) or (situation.was_short and problem.places.hands_over):
            # After a reload or a failure, follow the order found for that case.
            _reschedule(problem, space, situation.node, situation.clock, order)
        if not is_at_depot and not _is_sure_to_fit(situation, space, order[0]):  # Steps 2 and 2.1.
            reload_now = _cost_of_reloading(situation, space, order)  # Eq. 25.
            go_on_and_fail = _cost_of_failing(situation, space, order)  # Eq. 26.
            if reload_now < go_on_and_fail * (1 - ROUNDING):  # Step 2.3.
                request.days.records[day].reloads_next = True
                continue
        copy_stops(order, situation.order, len(order))


@inline_kernel
def _is_sure_to_fit(situation: Situation, space: _Space, visit: int) -> bool:
    """Returns whether Cr{demand ≤ load} is 1."""
    most = space.high[visit] if np.isnan(situation.seen[visit]) else situation.seen[visit]
    return most <= situation.load + TOLERANCE


@inline_kernel
def _cost_of_reloading(situation: Situation, space: _Space, order: np.ndarray) -> float:
    at_depot = _step(situation.problem, _empty_vehicle(situation), as_index(RELOAD))
    return _cost_from(situation.problem, space, at_depot, order)


@inline_kernel
def _cost_of_failing(situation: Situation, space: _Space, order: np.ndarray) -> float:
    problem = situation.problem
    short = _step(problem, _empty_vehicle(situation), order[0])
    at_depot = _step(problem, short, as_index(RELOAD))
    if problem.places.hands_over:  # It must bring the rest at once.
        return _cost_from(problem, space, _step(problem, at_depot, order[0]), order[1:])
    return _cost_from(problem, space, at_depot, order)


@inline_kernel
def _empty_vehicle(situation: Situation) -> State:
    return starting_state(situation.node, situation.clock, 0.0, as_flag(False))


@large_kernel
def _step(problem: DayProblem, state: State, stop: int) -> State:
    """Returns the step to a stop whose demand an empty vehicle cannot meet, and a full one can."""
    return step_as_planned(problem, state, stop, problem.capacity, as_flag(False))


@inline_kernel
def _cost_from(problem: DayProblem, space: _Space, state: State, order: np.ndarray) -> float:
    stops = space.orders[1, : len(order)]
    copy_stops(order, stops, len(order))
    return state.cost + _reschedule(problem, space, state.node, state.clock, stops)


@large_kernel
def _reschedule(problem: DayProblem, space: _Space, node: int, clock: float, stops: np.ndarray) -> float:
    """Reorder the stops by the four within-route moves, and return their cost by Eqs. 27-30."""
    key = mixed(mixed(np.uint64(node), clock), problem.deadline)
    for stop in stops:
        key = mixed(key, stop)
    slot = slot_of(space.memo, key)
    if slot != FORGOTTEN:
        return recall(space.memo, slot, stops)
    cost = reorder(problem, node, clock, stops, space.orders[2], len(stops), as_flag(False))
    remember(space.memo, key, cost, stops)
    return cost
