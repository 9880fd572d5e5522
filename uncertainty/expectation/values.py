"""The expected cost of each trip, from the last stop back to the first."""

from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...kernels.jit import as_index, inline_kernel, kernel_part, large_kernel
from .course import Course, serve
from .trips import (
    AFTER,
    ARRIVED,
    SAME_TIME,
    SHORT,
    WHOLE,
    Table,
    TripStart,
    depot_cells,
    drive_typically,
    find_trips,
    first_use_after,
    lay_out,
    nearest_trip,
    round_trips,
    start_of,
    typical_use,
)

_GAIN = 1e-9  # The share of the cost that a reload must save.


class Onward(NamedTuple):
    """The value of a service and all that follows: `cost`, plus one of the `cells` values from `first` on."""

    cost: float
    first: int
    cells: int


@large_kernel
def value_trips(course: Course, table: Table, start: TripStart) -> None:
    """Find and value all trips that can follow from `start`."""
    find_trips(course, table, start)
    for position in range(len(course.stops) - 1, 0, -1):
        for first_use in range(2):
            group = table.groups[position, first_use]
            for trip in table.trips[position, first_use, : group.count]:
                follow_back(course, table, start_of(course, table, position, first_use, trip.clock))
                for cell in range(group.cells):
                    table.values[trip.first + cell] = table.vectors[AFTER, cell]


@inline_kernel
def follow_back(course: Course, table: Table, start: TripStart) -> tuple[float, float]:
    """Lay out one trip and value it. Returns what `value_stages` does."""
    end, ending = lay_out(course, table.stages, start)
    return value_stages(course, table, start, end, ending)


@large_kernel
def value_stages(course: Course, table: Table, start: TripStart, end: int, ending: float) -> tuple[float, float]:
    """Value a trip that is laid out into the vector `AFTER`, and note in each stage from which cell it reloads.

    Returns the values at cell 0 of going on to its first stop, and of reloading first.
    """
    value = table.vectors[AFTER]
    going_on = ending
    reloading = np.inf
    for cell in range(int(np.ceil(table.stages[end - 1].fitting)) if end > start.position else 0):
        value[cell] = ending
    for position in range(end - 1, start.position - 1, -1):
        stage = table.stages[position]
        _arrive(course, table, position, value)
        going_on = value[0]
        reloading = stage.reloading if stage.may_reload else np.inf
        if np.isnan(reloading):
            reloading = _reload_value(course, table, position, stage.clock)
        if course.grid.reloads_best:
            for cell in range(stage.top, -1, -1):
                if reloading < value[cell] * (1 - _GAIN):
                    value[cell] = reloading
                    stage.reload_from = cell
        elif stage.may_reload:
            for cell in range(int(stage.reload_from), stage.top + 1):
                share = min(1.0, cell + 1 - stage.reload_from)
                value[cell] = (1 - share) * value[cell] + share * reloading
    return going_on, reloading


@large_kernel
def _reload_value(course: Course, table: Table, position: int, clock: float) -> float:
    """Returns the expected cost of all the rest, if the vehicle leaves at `clock` to reload before this stop."""
    stop = course.stops[position]
    demand = course.stops[position].demand
    arrival = clock + stop.home.minutes + stop.out.minutes
    fitting = depot_cells(course, position)
    chances = course.grid.chances[demand.first :]
    short = table.vectors[SHORT]
    total = stop.home.cost + stop.out.cost
    if fitting > 0:
        onward = _onward(course, table, position, as_index(WHOLE), arrival)
        for cell in range(int(np.ceil(fitting))):
            total += chances[cell] * min(1.0, fitting - cell) * _value_at(table, onward, cell)
    if fitting < demand.width + 1:
        most_short = demand.most - course.capacity
        _value_shortages(course, table, position, arrival, demand.origin, most_short, int(fitting), demand.width)
        for cell in range(int(fitting), demand.width + 1):
            total += chances[cell] * min(1.0, cell + 1 - fitting) * short[cell]
    return total


@inline_kernel
def owed_at(course: Course, position: int, origin: float, most_short: float, cell: int) -> tuple[int, float]:
    """Returns the round trips that a shortage takes, and the cell of the last load at which the next trip starts.

    Under partial delivery `cell` is that of the used load, from `origin`, and otherwise that of the demand.
    """
    demand = course.stops[position].demand
    full = course.capacity - TOLERANCE
    size = course.grid.cell
    if course.problem.places.hands_over:
        owed = max(0.0, min(origin + size * cell - full, most_short + TOLERANCE))
    else:
        owed = min(demand.origin + size * cell, demand.most)
    trips = round_trips(course, owed)
    return trips, float(cell) if first_use_after(course, trips) == WHOLE else (owed - (trips - 1) * full) / size


@kernel_part
def _arrive(course: Course, table: Table, position: int, value: np.ndarray) -> None:
    """Turn `value`, which is that of all the rest after a stop, into that of driving there."""
    stop = course.stops[position]
    stage = table.stages[position]
    width = course.stops[position].demand.width
    chances = course.grid.chances[stop.demand.first :]
    arrived, short = table.vectors[ARRIVED], table.vectors[SHORT]
    last = stage.top + width
    edge = int(stage.fitting)  # Cells below it fit, and that at it may in part.
    part = stage.fitting - edge
    for cell in range(edge):
        arrived[cell] = stage.service + value[cell]
    for cell in range(edge, last + 1):
        arrived[cell] = part * (stage.service + value[cell]) if cell == edge and part else 0.0
    may_fail = stage.most_short > 0 and edge <= last
    arrival = stage.clock + stop.direct.minutes
    if may_fail and course.problem.places.hands_over:
        _value_shortages(course, table, position, arrival, stage.origin, stage.most_short, edge, last)
        for cell in range(edge, last + 1):
            arrived[cell] += short[cell] * (1 - part if cell == edge else 1.0)
    for cell in range(stage.top + 1):
        value[cell] = stop.direct.cost
    for extra in range(width + 1):
        chance = chances[extra]
        shifted = arrived[extra:]
        for cell in range(stage.top + 1):
            value[cell] += chance * shifted[cell]
    if may_fail and not course.problem.places.hands_over:
        if np.isnan(stage.failing):
            _value_shortages(course, table, position, arrival, stage.origin, stage.most_short, as_index(0), width)
        else:
            short[: width + 1] = stage.failing
        short[width + 1] = 0.0
        for extra in range(width, -1, -1):  # Now the expected cost over all demands from this one up.
            short[extra] = chances[extra] * short[extra] + short[extra + 1]
        for cell in range(max(0, edge - width), stage.top + 1):
            value[cell] += (1 - part) * short[max(0, edge - cell)] + part * short[max(0, edge - cell + 1)]


@large_kernel
def _value_shortages(
    course: Course, table: Table, position: int, arrival: float, origin: float, most_short: float, first: int, last: int
) -> None:
    """Write to the vector `SHORT`, from `first` to `last`, the cost of all the rest after running short."""
    stop = course.stops[position]
    short = table.vectors[SHORT]
    minutes = stop.back.minutes + stop.out.minutes
    cost = stop.back.cost + stop.out.cost
    valued = 0
    onward = Onward(0.0, 0, 0)
    for cell in range(first, last + 1):
        trips, at = owed_at(course, position, origin, most_short, cell)
        if trips != valued:
            valued = trips
            onward = _onward(course, table, position, first_use_after(course, trips), arrival + trips * minutes)
        below = int(at)
        lower = _value_at(table, onward, below)
        upper = _value_at(table, onward, below + 1)
        short[cell] = trips * cost + lower + (at - below) * (upper - lower)


@large_kernel
def _onward(course: Course, table: Table, position: int, first_use: int, arrival: float) -> Onward:
    """Returns the value of a service from a new load, and of the trip that follows it."""
    _, clock, cost, _ = serve(course, position, arrival)
    nearest = nearest_trip(table, position + 1, first_use, clock)
    used = typical_use(course, table, position + 1, first_use)
    if nearest < 0:
        return Onward(cost + drive_typically(course, table.late, position + 1, clock, used, 0.0), 0, 0)
    trip = table.trips[position + 1, first_use, nearest]
    if abs(trip.clock - clock) > SAME_TIME:
        cost += drive_typically(course, table.late, position + 1, clock, used, 0.0) - trip.typical
    return Onward(cost, trip.first, table.groups[position + 1, first_use].cells)


@inline_kernel
def _value_at(table: Table, onward: Onward, cell: int) -> float:
    return onward.cost + (table.values[onward.first + min(cell, onward.cells - 1)] if onward.cells else 0.0)
