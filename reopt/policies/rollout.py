"""`lookahead` for days with several loads, Poisson demand or partial delivery: `restock`, improved by new orders.

An order is changed at the depot, or once nothing can fail any more, and only if `restock` would then cost less. The
choice to reload counts on that change. So the expected cost is at most that of `restock`, with one exception: the
vehicle does not leave its plan in a way that is sure to miss a window which the plan might keep.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.day.problem import with_ending
from ...kernels.day.reordering import affordable_span, are_same_stops, reorder
from ...kernels.day.step import starting_state, step_as_planned
from ...kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ...kernels.memo import FORGOTTEN, Memo, recall, remember, slot_of
from ...kernels.moves import REVERSE, apply_move, copy_stops
from ...kernels.tours import RELOAD
from ...uncertainty.expectation.fixed_order import note_lateness, order_value
from ...uncertainty.expectation.grid import Grid
from ...uncertainty.expectation.reordered import GAIN
from ...uncertainty.expectation.trips import Table
from ..route_arrays import DEPOT, RouteArrays, is_reload_planned, with_planned_reloads
from .situation import Situation

_SURE = 0.99  # A chance of lateness from which it counts as planned.
_BEST, _OPTION, _TRIAL, _AFTER_RELOAD = range(4)  # The rows of `Space.orders`.
_IF_RELOADING, _IN_OPTION = range(2)  # The rows of `Space.sure_late`.


class Space(NamedTuple):
    """Working space for `restock`, which is this policy unless it `reorders`.

    Attributes:
        table, spare_table: For the present order, and for any other.
        known: By visit, the rounded demand of a failure, and else NaN.
        sure_late: By visit, who is sure to be late in two orders.
        memo, label: Where results are kept, and a number that tells this grid's from those of others in that memo.
    """

    grid: Grid
    table: Table
    spare_table: Table
    known: np.ndarray
    orders: np.ndarray
    sure_late: np.ndarray
    memo: Memo
    label: float
    reorders: bool


@inline_kernel
def reorder_at_depot(route: RouteArrays, situation: Situation, space: Space, key: np.uint64) -> None:
    """Put the order into the best that is found for a vehicle at its depot."""
    slot = slot_of(space.memo, key)
    if slot == FORGOTTEN:
        value = _best_from_depot(route, _at_depot(situation, situation.clock), space)
        slot = remember(space.memo, key, value, space.orders[_BEST, : len(situation.order)])
    recall(space.memo, slot, situation.order)


@large_kernel
def reorder_when_safe(route: RouteArrays, situation: Situation, space: Space, load: float, key: np.uint64) -> None:
    """Put the order into the best that is found for a vehicle whose `load` is sure to last."""
    length = len(situation.order)
    slot = slot_of(space.memo, key)
    if slot == FORGOTTEN:
        option = space.orders[_OPTION, :length]
        copy_stops(situation.order, option, length)
        copy_stops(situation.order, space.orders[_BEST], length)
        trial = space.orders[_TRIAL]
        span = affordable_span(length)
        reorder(situation.problem, situation.node, situation.clock, option, trial, span, as_flag(False))
        if not are_same_stops(option, situation.order):
            _keep_better(route, situation, space, load, _value(situation, space, load, situation.order))
        slot = remember(space.memo, key, 0.0, space.orders[_BEST, :length])
    recall(space.memo, slot, situation.order)


@large_kernel
def reloading_value(route: RouteArrays, situation: Situation, space: Space) -> float:
    """Returns the expected cost of reloading now and taking the best order. It notes who is then sure to be late."""
    problem = situation.problem
    here = starting_state(situation.node, situation.clock, situation.load, as_flag(False))
    reloaded = step_as_planned(problem, here, as_index(RELOAD), 0.0, as_flag(False))
    space.sure_late[_IF_RELOADING] = False
    if reloaded.clock == np.inf:
        return np.inf
    at_depot = _at_depot(situation, reloaded.clock)
    value = _best_from_depot(route, at_depot, space)
    best = space.orders[_AFTER_RELOAD, : len(situation.order)]
    copy_stops(space.orders[_BEST], best, len(best))
    _value(at_depot, space, problem.capacity, best)
    _mark_sure_late(at_depot, space, space.spare_table, problem.capacity, best, space.sure_late[_IF_RELOADING])
    return reloaded.cost + value


@inline_kernel
def goes_on_within_windows(
    route: RouteArrays, situation: Situation, space: Space, load: float, is_cheaper: bool
) -> bool:
    """Returns whether to go on, given whether that `is_cheaper`. The vehicle keeps to its plan to keep a window."""
    if is_cheaper != is_reload_planned(route, situation.node, situation.order[0]):
        return is_cheaper
    late = space.sure_late[_IN_OPTION if is_cheaper else _IF_RELOADING]
    if is_cheaper:
        _mark_sure_late(situation, space, space.table, load, situation.order, late)
    return is_cheaper == _is_no_later_than_plan(route, situation, space, load, late)


@large_kernel
def _best_from_depot(route: RouteArrays, situation: Situation, space: Space) -> float:
    """Try other orders for the customers that the next load is expected to serve. Returns the value of the `_BEST`."""
    problem = situation.problem
    order = situation.order
    count = _customers_on_one_load(situation, space)
    if count < len(order):
        problem = with_ending(problem, as_index(DEPOT), problem.deadline - problem.reload_minutes, problem.pace)
    best = _value(situation, space, situation.load, order)
    copy_stops(order, space.orders[_BEST], len(order))
    option = space.orders[_OPTION, : len(order)]
    for is_turned in (False, True):
        copy_stops(order, option, len(order))
        if is_turned:
            apply_move(option, REVERSE, 0, count - 1)
        trial = space.orders[_TRIAL]
        reorder(problem, situation.node, situation.clock, option[:count], trial, affordable_span(count), as_flag(False))
        if not (are_same_stops(option, order) or are_same_stops(option, space.orders[_BEST])):
            best = _keep_better(route, situation, space, situation.load, best)
    return best


@large_kernel
def _keep_better(route: RouteArrays, situation: Situation, space: Space, load: float, best: float) -> float:
    """Make the `_OPTION` the `_BEST` if it is cheaper and keeps the windows. Returns the value of the best."""
    option = space.orders[_OPTION, : len(situation.order)]
    value = _value(situation, space, load, option)
    if not value < best * (1 - GAIN):
        return best
    late = space.sure_late[_IN_OPTION]
    _mark_sure_late(situation, space, space.spare_table, load, option, late)
    if not _is_no_later_than_plan(route, situation, space, load, late):
        return best
    copy_stops(option, space.orders[_BEST], len(option))
    return value


@large_kernel
def _is_no_later_than_plan(
    route: RouteArrays, situation: Situation, space: Space, load: float, late: np.ndarray
) -> bool:
    """Returns whether all who are marked `late` are also sure to be so under the plan. A failure frees the vehicle."""
    is_anybody_late = False
    for visit in situation.order:
        is_anybody_late |= late[visit]
        if not np.isnan(space.known[visit]):
            return True
    if not is_anybody_late:
        return True
    problem = situation.problem
    as_planned = Grid(*space.grid[:-1], as_flag(False))
    stops = with_planned_reloads(route, situation.node, situation.order)
    table = space.spare_table
    order_value(problem, as_planned, table, situation.node, situation.clock, load, stops, space.known)
    reloads_first = stops[0] == RELOAD
    note_lateness(problem, as_planned, table, situation.node, situation.clock, load, stops, space.known, reloads_first)
    is_no_later = True
    for position, visit in enumerate(situation.order):
        is_no_later &= not late[visit] or table.late[position] > _SURE
    return is_no_later


@inline_kernel
def _value(situation: Situation, space: Space, load: float, order: np.ndarray) -> float:
    table = space.spare_table
    return order_value(situation.problem, space.grid, table, situation.node, situation.clock, load, order, space.known)


@inline_kernel
def _mark_sure_late(
    situation: Situation, space: Space, table: Table, load: float, order: np.ndarray, late: np.ndarray
) -> None:
    """Mark who is sure to be late in an order that has just been valued in this table."""
    problem = situation.problem
    note_lateness(problem, space.grid, table, situation.node, situation.clock, load, order, space.known, as_flag(False))
    for position, visit in enumerate(order):
        late[visit] = table.late[position] > _SURE


@inline_kernel
def _at_depot(situation: Situation, clock: float) -> Situation:
    return Situation(situation.problem, as_index(DEPOT), clock, situation.problem.capacity, *situation[4:])


@inline_kernel
def _customers_on_one_load(situation: Situation, space: Space) -> int:
    """Returns how many of the first customers a full load serves, if each takes its mean demand; at least one."""
    used = 0.0
    for position, visit in enumerate(situation.order):
        used += space.grid.demands[0, visit].mean if np.isnan(space.known[visit]) else space.known[visit]
        if used > situation.problem.capacity:
            return max(1, position)
    return len(situation.order)
