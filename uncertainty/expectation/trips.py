"""The trips that a day may bring, and the stages of each.

The expected cost of a fixed order follows from a recursion over stops and loads, as in Yang, Mathur and Ballou (2000),
"Stochastic vehicle routing problem with restocking". With windows the clock matters too. But it depends only on where
the vehicle has gone back to the depot, so the day falls into trips, each with one clock and a range of loads.

Trips are grouped by the position of their next stop, and by the first use of their load. After a reload or a failure
the new load has met one `WHOLE` demand. After a partial delivery, or a demand above the capacity, it has met the
`REMAINDER` of one.

Where more trips start at a stop than the grid has clocks for, those with the cheapest past are kept. Any other takes
the value of the nearest in time, corrected by the difference between their typical days.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...kernels.jit import as_index, inline_kernel, large_kernel
from .course import STOP, Course, ending_cost, serve, spread_of
from .grid import Grid

WHOLE = 0
REMAINDER = 1
SAME_TIME = 1e-9
BEFORE, ARRIVED, SHORT, AFTER = range(4)  # The rows of `Table.vectors`, each by cell at one stop.

_GROUP = np.dtype(
    [
        ("count", "i8"),
        ("most", "f8"),  # Of the load that its trips have used at their start,
        ("cells", "i8"),  # which lies on so many cells.
        ("is_crowded", "?"),
    ],
    align=True,
)
_TRIP = np.dtype([("clock", "f8"), ("past", "f8"), ("typical", "f8"), ("first", "i8")], align=True)
_STAGE = np.dtype(
    [
        ("clock", "f8"),  # On leaving the place before,
        ("past", "f8"),  # with this cost so far,
        ("top", "i8"),  # and with the used load on one of the cells from 0 to this.
        ("may_reload", "?"),
        ("reload_from", "f8"),  # The cell from which the vehicle reloads first.
        ("service", "f8"),  # The cost of waiting or lateness.
        ("is_late", "?"),
        ("origin", "f8"),  # The used load at cell 0 after this stop.
        ("fitting", "f8"),  # The number of those cells that lie within the capacity.
        ("most_short", "f8"),  # Above 0 if it may run short.
        ("reloading", "f8"),  # Where the caller knows them, the cost of all the rest after a reload before this stop,
        ("failing", "f8"),  # and after a failure at it. They are NaN where the table of trips is to give them.
    ],
    align=True,
)


class Table(NamedTuple):
    """Working space. `trips[position, first_use]` has `groups[position, first_use].count` entries.

    A trip's values by cell begin at `values[trip.first]`, and its chances at the same place in `chances`. `late` is for
    each position's chance of lateness at one level of the day, and `late_on_any_day` for the mean over the levels.
    `is_exact[0]` says whether every trip had a clock of its own.
    """

    stops: np.ndarray
    groups: np.ndarray
    trips: np.ndarray
    stages: np.ndarray
    values: np.ndarray
    chances: np.ndarray
    vectors: np.ndarray
    late: np.ndarray
    late_on_any_day: np.ndarray
    is_exact: np.ndarray


class TripStart(NamedTuple):
    """Where a trip begins. Its used load lies between `least` and `most`, on the cells 0 to `top` from `origin`."""

    position: int
    clock: float
    origin: float
    top: int
    least: float
    most: float
    is_at_depot: bool


def table_for(grid: Grid, longest: int, capacity: float, splits: bool) -> Table:
    """Returns a table for orders of up to `longest` customers. Each thread needs its own.

    Until trips have been found in it, every later trip counts with the cost of its typical day.
    """
    widths = np.sort(grid.demands["width"].max(axis=0))[::-1]
    rest = int(min(capacity, grid.demands["most"].max()) / grid.cell) if splits else 0
    cells = int(widths[0]) + rest + 4
    size = longest + 1
    stored = (longest + 1) * grid.clocks * cells
    groups = np.zeros((size, 2), _GROUP)
    groups["most"] = np.inf
    return Table(
        np.zeros(size, STOP),
        groups,
        np.zeros((size, 2, grid.clocks), _TRIP),
        np.zeros(size, _STAGE),
        np.empty(stored),
        np.empty(stored),
        np.zeros((4, cells + int(widths[:longest].sum()) + 2)),
        np.zeros(size),
        np.zeros(size),
        np.ones(1, np.bool_),
    )


@large_kernel
def find_trips(course: Course, table: Table, start: TripStart) -> None:
    """Add to the table every trip that can follow from `start`, except those on which nothing can go wrong."""
    table.is_exact[0] = True
    stored = 0
    for position in range(len(course.stops)):
        for first_use in range(2):
            group = table.groups[position, first_use]
            group.count = 0
            group.most = 0.0
            group.is_crowded = False
    _add_successors(course, table, start, 0.0)
    for position in range(1, len(course.stops)):
        for first_use in range(2):
            group = table.groups[position, first_use]
            if is_safe(course, position, group.most):
                group.count = 0
            elif group.is_crowded:
                table.is_exact[0] = False
            whole = course.stops[position - 1].demand.width + 1
            group.cells = whole if first_use == WHOLE else int(group.most / course.grid.cell) + 2
            for trip in table.trips[position, first_use, : group.count]:
                trip.first = stored
                stored += group.cells
                used = typical_use(course, table, position, first_use)
                trip.typical = drive_typically(course, table.late, position, trip.clock, used, 0.0)
                _add_successors(course, table, start_of(course, table, position, first_use, trip.clock), trip.past)


@inline_kernel
def is_safe(course: Course, position: int, used: float) -> bool:
    """Returns whether a vehicle that has `used` so much of its load drives straight through from here."""
    stop = course.stops[position]
    return used + stop["needed"] <= course.capacity and not stop["goes_by_depot_later"]


@inline_kernel
def start_with(course: Course, node: int, clock: float, load: float) -> TripStart:
    """Returns the start of the first trip, for a vehicle that leaves `node` with this load."""
    used = max(0.0, course.problem.capacity - load)
    if course.grid.step and abs(used - np.rint(used)) < TOLERANCE:
        used = np.rint(used)
    return TripStart(as_index(0), clock, used, as_index(0), used, used, node == course.problem.depot)


@inline_kernel
def start_of(course: Course, table: Table, position: int, first_use: int, clock: float) -> TripStart:
    """Returns the start of a later trip."""
    group = table.groups[position, first_use]
    demand = course.stops[position - 1].demand
    origin, least = (demand.origin, demand.least) if first_use == WHOLE else (0.0, 0.0)
    return TripStart(as_index(position), clock, origin, group.cells - 1, least, group.most, False)


@large_kernel
def lay_out(course: Course, stages: np.ndarray, start: TripStart) -> tuple[int, float]:
    """Fill in the trip's stages. Returns the position after its last, and the day's last cost if it gets there."""
    grid = course.grid
    capacity = course.capacity
    clock = start.clock
    origin = start.origin
    top = start.top
    least = start.least
    most = start.most
    past = 0.0
    mean = 0.0
    variance = 0.0
    sure_least = 0.0
    sure_most = 0.0
    for position in range(start.position, len(course.stops) - 1):
        stop = course.stops[position]
        stage = stages[position]
        demand = course.stops[position].demand
        stage.clock = clock
        stage.past = past
        stage.top = top
        stage.reloading = stage.failing = np.nan
        stage.may_reload = False
        stage.reload_from = np.inf
        if grid.reloads_best:
            stage.may_reload = stop.goes_by_depot or most + stop.needed > capacity
        else:
            going_on = _cells_within(grid, capacity - demand.reload_below, origin, least, min(most, capacity))
            stage.reload_from = 0.0 if stop.is_planned else going_on
            stage.may_reload = stage.reload_from < top + 1
        if start.is_at_depot and position == start.position:
            stage.may_reload = False
            stage.reload_from = np.inf
        _, clock, stage.service, stage.is_late = serve(course, position, clock + stop.direct.minutes)
        past += stop.direct.cost + stage.service
        mean += demand.mean
        variance += demand.variance
        sure_least += demand.least
        sure_most += demand.most
        least = start.least + max(sure_least, mean - spread_of(grid, variance))
        most = start.most + min(sure_most, mean + spread_of(grid, variance))
        origin += demand.origin
        top += demand.width
        stage.origin = origin
        stage.most_short = min(most - capacity, demand.most)
        stage.fitting = min(top + 1, _cells_within(grid, capacity, origin, least, most))
        if stage.reload_from <= 0:
            stage.fitting = stage.most_short = 0.0
        if stage.fitting <= 0:
            return position + 1, 0.0
        top = min(top, math.ceil(stage.fitting) - 1)
    return len(course.stops) - 1, ending_cost(course, clock)


@inline_kernel
def depot_cells(course: Course, position: int) -> float:
    """Returns how many cells of a demand fit into a vehicle that comes straight from the depot."""
    demand = course.stops[position].demand
    within = _cells_within(course.grid, course.capacity, demand.origin, demand.least, demand.most)
    return min(demand.width + 1, within)


@inline_kernel
def round_trips(course: Course, owed: float) -> int:
    """Returns the drives to the depot and back that it takes to bring this much."""
    return max(1, math.ceil((owed - TOLERANCE) / (course.capacity - TOLERANCE)))


@inline_kernel
def first_use_after(course: Course, trips: int) -> int:
    """Returns the first use of the load that comes with the last of so many round trips."""
    return as_index(REMAINDER if course.problem.places.hands_over or trips > 1 else WHOLE)


@large_kernel
def drive_typically(course: Course, late: np.ndarray, position: int, clock: float, used: float, chance: float) -> float:
    """Returns the cost of the rest if each demand is its mean, which for a safe trip is its value.

    It adds `chance` to `late` at each position that is then served late.
    """
    cost = 0.0
    for index in range(position, len(course.stops) - 1):
        stop = course.stops[index]
        used += stop.demand.mean
        if (stop.goes_by_depot and stop.is_planned) or used > course.capacity:
            cost = cost + stop.home.cost + stop.out.cost
            clock = clock + stop.home.minutes + stop.out.minutes
            used = stop.demand.mean
        else:
            cost += stop.direct.cost
            clock += stop.direct.minutes
        _, clock, charge, is_late = serve(course, index, clock)
        cost += charge
        if is_late:
            late[index] += chance
    return cost + ending_cost(course, clock)


@inline_kernel
def typical_use(course: Course, table: Table, position: int, first_use: int) -> float:
    """Returns how much of its load a trip has used at its start, on a typical day."""
    return min(course.stops[position - 1].demand.mean, table.groups[position, first_use].most)


@inline_kernel
def nearest_trip(table: Table, position: int, first_use: int, clock: float) -> int:
    """Returns the index of the trip in a group whose clock is nearest to this one, or −1 if it has none."""
    nearest = -1
    gap = np.inf
    for index in range(table.groups[position, first_use].count):
        if abs(table.trips[position, first_use, index].clock - clock) < gap:
            nearest = index
            gap = abs(table.trips[position, first_use, index].clock - clock)
    return nearest


@inline_kernel
def _cells_within(grid: Grid, room: float, origin: float, least: float, most: float) -> float:
    """Returns how many cells from `origin` lie within `room`. Each stands for a range, so one may do so in part."""
    if most <= room or least > room:
        return np.inf if most <= room else 0.0
    edge = math.floor(room) + grid.step / 2 if grid.step else room
    return max(0.0, (edge - origin) / grid.cell + 0.5)


@large_kernel
def _add_successors(course: Course, table: Table, start: TripStart, past: float) -> None:
    """Add the trips that follow if this one ends early, by a reload or a shortage."""
    capacity = course.capacity
    for position in range(start.position, lay_out(course, table.stages, start)[0]):
        stop = course.stops[position]
        stage = table.stages[position]
        if stage.may_reload:
            arrival = stage.clock + stop.home.minutes + stop.out.minutes
            spent = past + stage.past + stop.home.cost + stop.out.cost
            if stop.demand.least <= capacity:
                _add_trip(course, table, position, as_index(WHOLE), arrival, spent, min(stop.demand.most, capacity))
            _add_shortages(course, table, position, arrival, spent, stop.demand.most - capacity)
        arrival = stage.clock + stop.direct.minutes
        spent = past + stage.past + stop.direct.cost
        _add_shortages(course, table, position, arrival, spent, stage.most_short)


@large_kernel
def _add_shortages(course: Course, table: Table, position: int, arrival: float, past: float, most_short: float) -> None:
    if most_short <= 0:
        return
    stop = course.stops[position]
    full = course.capacity - TOLERANCE
    most_owed = most_short if course.problem.places.hands_over else stop.demand.most
    least_owed = stop.demand.least - full if course.problem.places.hands_over else stop.demand.least
    minutes = stop.back.minutes + stop.out.minutes
    cost = stop.back.cost + stop.out.cost
    for trips in range(round_trips(course, least_owed), round_trips(course, most_owed) + 1):
        used = min(full, most_owed - (trips - 1) * full)
        _add_trip(
            course,
            table,
            position,
            first_use_after(course, trips),
            arrival + trips * minutes,
            past + trips * cost,
            used,
        )


@large_kernel
def _add_trip(
    course: Course, table: Table, position: int, first_use: int, arrival: float, past: float, used: float
) -> None:
    """Add the trip that follows the service at `position`, for which at most `used` of a new load is needed."""
    _, clock, charge, _ = serve(course, position, arrival)
    group = table.groups[position + 1, first_use]
    trips = table.trips[position + 1, first_use]
    group.most = max(group.most, used)
    past += charge
    dearest = 0
    for index in range(group.count):
        if abs(trips[index].clock - clock) <= SAME_TIME:
            trips[index].past = min(trips[index].past, past)
            return
        if trips[index].past > trips[dearest].past:
            dearest = index
    if group.count < len(trips):
        trips[group.count].clock = clock
        trips[group.count].past = past
        group.count += 1
        return
    group.is_crowded = True
    if past < trips[dearest].past:
        trips[dearest].clock = clock
        trips[dearest].past = past
