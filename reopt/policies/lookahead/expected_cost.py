"""The expected cost of the rest of a route, in a given order.

An order is followed until the best moment to reload, or until a failure. From the depot the remaining customers
are reordered, and if they may again not fit, that second risk is priced the same way but in a fixed order.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.costing import leg_cost
from ....kernels.jit import as_index, kernel
from ....kernels.problem import Problem
from ....kernels.random import scramble
from ....kernels.soft_windows import return_cost, service_at
from ....kernels.timing import arrival_at
from ..reordering import reorder
from .reload_timing import STAGE, blank_grid, lay_out, stopping_value

LONGEST_REORDERED, REORDER_SPAN = 16, 6
"""In an estimate, a route is reordered after a reload only up to so many stops, by moves over so many positions."""

_LONGEST_WITH_SECOND_RISK = 60
_MEMO_ENTRIES = 2**17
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
    return Outlook(demands.copy(), np.zeros(size, np.bool_), *space, np.zeros(_MEMO_ENTRIES, _MEMO))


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
    stops = outlook.orders[0, : len(customers)]
    length = 0
    key = np.uint64(clock * 2**20)  # A hash of all that the value depends on: time, order and known demands.
    for customer in customers:
        outlook.marked[customer] = True
    for customer in base:
        if outlook.marked[customer]:
            outlook.marked[customer] = False
            stops[length] = customer
            length += 1
            amounts = np.uint64((outlook.demands[customer, 0] + outlook.demands[customer, 1]) * 2**30)
            key = scramble(key + np.uint64(customer)) + amounts
    entry = outlook.memo[scramble(key) % np.uint64(len(outlook.memo))]
    if entry.key != key:
        value = _fixed_order_value(problem, outlook, clock, stops)
        if length <= LONGEST_REORDERED:
            reorder(problem, as_index(0), clock, stops, outlook.orders[1], as_index(REORDER_SPAN))
            value = min(value, _fixed_order_value(problem, outlook, clock, stops))
        entry.key = key
        entry.value = value
    return entry.value


@kernel
def _fixed_order_value(problem: Problem, outlook: Outlook, clock: float, stops: np.ndarray) -> float:
    """The expected cost from the depot in this order, with one more reload at the best moment if it is needed."""
    most = 0.0
    for stop in stops:
        most += outlook.demands[stop, 2]
    if most <= problem.capacity or len(stops) > _LONGEST_WITH_SECOND_RISK:
        return _typical_cost(problem, outlook.demands, clock, stops)
    count, ending = lay_out(problem, outlook.demands, as_index(0), clock, problem.capacity, stops, outlook.stages[1])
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
    node = 0
    load = problem.capacity
    cost = 0.0
    for stop in stops:
        if demands[stop, 1] > load and node:
            cost += leg_cost(problem, node, 0)
            clock = arrival_at(problem, 0, node, clock)
            node = 0
            load = problem.capacity
        clock, charge, _ = service_at(problem, stop, arrival_at(problem, stop, node, clock))
        cost += leg_cost(problem, node, stop) + charge
        node = stop
        load -= demands[stop, 1]
    cost += return_cost(problem, node, clock)
    return cost if cost < np.inf else np.inf  # Not NaN, which a missing road times a zero rate gives.
