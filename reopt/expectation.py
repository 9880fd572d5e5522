"""The expected cost of the rest of a route, and the search for the order that makes it least.

An order is followed until the best moment to reload, or until a failure. From the depot the remaining customers
are reordered, and if they may again not fit, that second risk is priced the same way but in a fixed order.
"""

from typing import NamedTuple

import numpy as np

from ..core.compiled.jit import inline_kernel, kernel
from ..core.compiled.problem import Problem
from ..core.compiled.random import scramble
from ..heuristics.moves import copy_stops
from .punctuality import load_to_keep_windows
from .stopping import STAGE, blank_grid, lay_out, stopping_value
from .touring import MOVE_KINDS, leg_cost, reorder, return_cost, service_at, tour_cost, try_move

GAIN = 2e-4
"""The share of its cost that an order must save to be preferred, which is about the error of the grid."""

_LONGEST_REORDERED, _LONGEST_NESTED, _SPAN, _EFFORT = 16, 60, 6, 500_000
_MEMO = np.dtype([("key", "u8"), ("value", "f8")], align=True)


class Outlook(NamedTuple):
    """`demands` has the known ones filled in, and `kept` marks the windows that no new order may give up.

    The rest is working space, and a memo of `restart_value`.
    """

    demands: np.ndarray
    kept: np.ndarray
    stages: np.ndarray
    grid: np.ndarray
    orders: np.ndarray
    marked: np.ndarray
    memo: np.ndarray


def outlook_of(demands: np.ndarray) -> Outlook:
    size = len(demands)
    space = np.zeros((2, size), STAGE), blank_grid(size), np.zeros((4, size), np.int64), np.zeros(size, np.bool_)
    return Outlook(demands.copy(), np.zeros(size, np.bool_), *space, np.zeros(2**17, _MEMO))


@kernel
def going_on_value(
    problem: Problem, outlook: Outlook, node: int, clock: float, load: float, stops: np.ndarray, base: np.ndarray
) -> float:
    """The expected cost of driving to `stops[0]` next. `base` is the order from which restarts are searched."""
    count, ending = lay_out(problem, outlook.demands, node, clock, load, stops, outlook.stages[0])
    stages = outlook.stages[0, :count]
    for position in range(count):
        stage = stages[position]
        if position and stages[count - 1].most_used > load:
            stage.reload += restart_value(problem, outlook, stage.reload_time, stops[position:], base)
        else:
            stage.reload = np.inf
        if stage.most_used > load:
            stage.fail += restart_value(problem, outlook, stage.fail_time, stops[position:], base)
    return stopping_value(outlook.demands, load, stages, ending, outlook.grid)


@kernel
def restart_value(problem: Problem, outlook: Outlook, clock: float, customers: np.ndarray, base: np.ndarray) -> float:
    """The expected cost of serving `customers` from the depot with a full load.

    They are first put in the order of `base`, so that the many orders tried in a search share the memo.
    """
    if clock == np.inf:
        return np.inf
    stops, length, key = outlook.orders[0, : len(customers)], 0, np.uint64(clock * 2**20)
    for customer in customers:
        outlook.marked[customer] = True
    for customer in base:
        if outlook.marked[customer]:
            outlook.marked[customer], stops[length], length = False, customer, length + 1
            amounts = np.uint64((outlook.demands[customer, 0] + outlook.demands[customer, 1]) * 2**30)
            key = scramble(key + np.uint64(customer)) + amounts
    entry = outlook.memo[scramble(key) % np.uint64(len(outlook.memo))]
    if entry.key != key:
        value = _fixed_order_value(problem, outlook, clock, stops)
        if length <= _LONGEST_REORDERED:
            reorder(problem, 0, clock, stops, outlook.orders[1], _SPAN)
            value = min(value, _fixed_order_value(problem, outlook, clock, stops))
        entry.key, entry.value = key, value
    return entry.value


@kernel
def search_order(
    problem: Problem, outlook: Outlook, node: int, clock: float, load: float, stops: np.ndarray, base: np.ndarray
) -> None:
    """Improve `stops`, a copy of `base`, for expected cost. Effort is bounded, and spent on the nearest stops first."""
    length = len(stops)
    trial, best = outlook.orders[2, :length], going_on_value(problem, outlook, node, clock, load, stops, base)
    effort, improved = _EFFORT // (length**2 * min(length, _LONGEST_REORDERED)), True
    if node == 0 and length <= _LONGEST_REORDERED:
        copy_stops(stops, trial, length)
        reorder(problem, 0, clock, trial, outlook.orders[3], _SPAN)
        best = _keep_better(problem, outlook, node, clock, load, stops, base, best)
    while improved:
        before = best
        for i in range(length - 1 if effort > 0 else 0):
            for j in range(i + 1, min(length, i + _LONGEST_REORDERED)):
                for kind in range(MOVE_KINDS):
                    if effort <= 0 or not try_move(stops, trial, kind, i, j):
                        continue
                    # A new first stop may pay through a reload right after it, however bad the order is without one.
                    if (i == 0 and kind == 1) or tour_cost(problem, node, clock, trial, best) < best:
                        best, effort = _keep_better(problem, outlook, node, clock, load, stops, base, best), effort - 1
        improved = best < before


@inline_kernel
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
    trial = outlook.orders[2, : len(stops)]
    if load_to_keep_windows(problem, outlook.demands, outlook.kept, node, clock, trial) > load:
        return best
    value = going_on_value(problem, outlook, node, clock, load, trial, base)
    if not value < best * (1 - GAIN):
        return best
    copy_stops(trial, stops, len(stops))
    return value


@kernel
def _fixed_order_value(problem: Problem, outlook: Outlook, clock: float, stops: np.ndarray) -> float:
    most = 0.0
    for stop in stops:
        most += outlook.demands[stop, 2]
    if most <= problem.capacity or len(stops) > _LONGEST_NESTED:
        return _typical_cost(problem, outlook.demands, clock, stops)
    count, ending = lay_out(problem, outlook.demands, 0, clock, problem.capacity, stops, outlook.stages[1])
    stages = outlook.stages[1, :count]
    for position in range(count):
        stage = stages[position]
        stage.reload += _typical_cost(problem, outlook.demands, stage.reload_time, stops[position:])
        if stage.most_used > problem.capacity:
            stage.fail += _typical_cost(problem, outlook.demands, stage.fail_time, stops[position:])
    return stopping_value(outlook.demands, problem.capacity, stages, ending, outlook.grid)


@kernel
def _typical_cost(problem: Problem, demands: np.ndarray, clock: float, stops: np.ndarray) -> float:
    """The cost from the depot if every demand is its likely value, reloading just before each that would not fit."""
    node, load, cost = 0, problem.capacity, 0.0
    for stop in stops:
        if demands[stop, 1] > load and node:
            cost, clock = cost + leg_cost(problem, node, 0), clock + problem.duration[node, 0]
            node, load = 0, problem.capacity
        clock, charge, _ = service_at(problem, stop, clock + problem.duration[node, stop])
        cost += leg_cost(problem, node, stop) + charge
        node, load = stop, load - demands[stop, 1]
    cost += return_cost(problem, node, clock)
    return cost if cost < np.inf else np.inf  # Not NaN, which a missing road times a zero rate gives.
