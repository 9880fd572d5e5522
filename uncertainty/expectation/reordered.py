"""The expected cost of an order that the vehicle changes once it has been back to the depot.

The order is followed until the best moment to reload, or until a failure. From the depot the remaining customers are
reordered. If they may again not fit, that second risk is priced too, but in a fixed order.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.day.problem import DayProblem
from ...kernels.day.reordering import reorder, route_cost
from ...kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ...kernels.memo import FORGOTTEN, Memo, mixed, recall, remember, slot_of
from ...kernels.moves import copy_stops
from .course import NO_ROAD, as_cost, course_of
from .grid import Grid
from .trips import Table, drive_typically, lay_out, start_with, table_for
from .values import follow_back, value_stages

GAIN = 2e-4
"""The share of its cost that an order must save to be preferred, which is about the error of the grid of loads."""

LONGEST_REORDERED, REORDER_SPAN = 16, 6
"""In an estimate, a route is reordered after a reload only up to so many stops, by moves over so many positions."""

_LONGEST_WITH_SECOND_RISK = 60


class Reordering(NamedTuple):
    """Working space for this estimate. Each thread needs its own.

    Attributes:
        grid: The demands. No stop may be served from two loads.
        known: By node, a demand that has been seen, or NaN.
        first_trip, later_trips: Tables for the time before the vehicle is back at the depot, and after.
        memo, label: Where values are kept, and a number that tells this grid's from those of others in that memo.
    """

    grid: Grid
    known: np.ndarray
    first_trip: Table
    later_trips: Table
    rest: np.ndarray
    other: np.ndarray
    trial: np.ndarray
    is_left: np.ndarray
    memo: Memo
    label: float


def reordering_for(grid: Grid, longest: int, capacity: float, memo: Memo, label: float = 0.0) -> Reordering:
    """Returns working space for orders of up to `longest` customers."""
    nodes = grid.demands.shape[1]
    first_trip, later_trips = (table_for(grid, longest, capacity, splits=False) for _ in range(2))
    rest, other, trial = np.zeros((3, longest), np.int64)
    return Reordering(
        grid,
        np.full(nodes, np.nan),
        first_trip,
        later_trips,
        rest,
        other,
        trial,
        np.zeros(nodes, np.bool_),
        memo,
        label,
    )


@large_kernel
def going_on_value(
    problem: DayProblem,
    space: Reordering,
    node: int,
    clock: float,
    load: float,
    stops: np.ndarray,
    base: np.ndarray,
    clock_step: float,
) -> float:
    """Returns the expected cost of driving to `stops[0]` next. For `base` and `clock_step`, see `restart_value`."""
    table = space.first_trip
    course = course_of(problem, space.grid, as_index(0), node, stops, space.known, table.stops)
    start = start_with(course, node, clock, load)
    end, ending = lay_out(course, table.stages, start)
    table.stages[0].may_reload = False
    for position in range(end):
        stop = course.stops[position]
        stage = table.stages[position]
        if stage.may_reload:
            at_depot = stage.clock + stop.home.minutes
            rest = restart_value(problem, space, at_depot, stops[position:], base, clock_step)
            stage.reloading = stop.home.cost + min(rest, NO_ROAD)
        if stage.most_short > 0:
            at_depot = stage.clock + stop.direct.minutes + stop.back.minutes
            rest = restart_value(problem, space, at_depot, stops[position:], base, clock_step)
            stage.failing = stop.back.cost + min(rest, NO_ROAD)
    return as_cost(value_stages(course, table, start, end, ending)[0])


@large_kernel
def restart_value(
    problem: DayProblem, space: Reordering, clock: float, customers: np.ndarray, base: np.ndarray, clock_step: float
) -> float:
    """Returns the expected cost of serving these customers from the depot, with a full load.

    They are first put in the order of `base`, so that the many orders that a search tries share the memo. Where times
    are uncertain, clocks within one `clock_step` share the new order, and what a second risk adds to its cost.
    """
    if clock == np.inf:
        return np.inf
    stops = space.rest[: len(customers)]
    rounded = np.rint(clock / clock_step) * clock_step if clock_step else clock
    key = _in_order_of(base, customers, space, stops)
    key = mixed(mixed(mixed(mixed(key, problem.deadline), problem.pace), space.label), rounded)
    for stop in stops:
        if not np.isnan(space.known[stop]):
            key = mixed(mixed(key, stop), space.known[stop])
    reordered = stops if len(stops) <= LONGEST_REORDERED else stops[:0]
    slot = slot_of(space.memo, key)
    if slot == FORGOTTEN:
        slot = remember(space.memo, key, _reorder_for_risk(problem, space, rounded, stops), reordered)
    for_risk = recall(space.memo, slot, reordered)
    return for_risk + route_cost(problem, problem.depot, clock, stops)


@inline_kernel
def _reorder_for_risk(problem: DayProblem, space: Reordering, clock: float, stops: np.ndarray) -> float:
    """Reorder a few stops if that lowers their expected cost. Returns by how much that exceeds their planned cost."""
    value = _fixed_order_value(problem, space, clock, stops)
    if 1 < len(stops) <= LONGEST_REORDERED:
        other = space.other[: len(stops)]
        copy_stops(stops, other, len(stops))
        reorder(problem, problem.depot, clock, other, space.trial, as_index(REORDER_SPAN), as_flag(False))
        other_value = _fixed_order_value(problem, space, clock, other)
        if other_value < value:
            copy_stops(other, stops, len(stops))
            value = other_value
    planned = route_cost(problem, problem.depot, clock, stops)
    return value - planned if planned < np.inf else np.inf


@inline_kernel
def _in_order_of(base: np.ndarray, customers: np.ndarray, space: Reordering, stops: np.ndarray) -> np.uint64:
    """Write the customers to `stops` in the order of `base`. Returns a key for that order."""
    for customer in customers:
        space.is_left[customer] = True
    key = np.uint64(0)
    length = 0
    for customer in base:
        if space.is_left[customer]:
            space.is_left[customer] = False
            stops[length] = customer
            length += 1
            key = mixed(key, customer)
    return key


@large_kernel
def _fixed_order_value(problem: DayProblem, space: Reordering, clock: float, stops: np.ndarray) -> float:
    """Returns the expected cost from the depot in this order, with one more reload at the best moment if need be."""
    most = 0.0
    for stop in stops:
        most += space.grid.demands[0, stop].most if np.isnan(space.known[stop]) else space.known[stop]
    if most <= problem.capacity:
        return route_cost(problem, problem.depot, clock, stops)
    table = space.later_trips
    course = course_of(problem, space.grid, as_index(0), problem.depot, stops, space.known, table.stops)
    if len(stops) > _LONGEST_WITH_SECOND_RISK:
        return as_cost(drive_typically(course, table.late, as_index(0), clock, 0.0, 0.0))
    return as_cost(follow_back(course, table, start_with(course, problem.depot, clock, problem.capacity))[0])
