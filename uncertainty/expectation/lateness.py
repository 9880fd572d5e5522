"""Each customer's chance of being served late, by following the valued trips forward."""

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel_part, large_kernel
from .course import Course, serve
from .trips import (
    ARRIVED,
    BEFORE,
    SHORT,
    WHOLE,
    Table,
    TripStart,
    depot_cells,
    drive_typically,
    first_use_after,
    nearest_trip,
    start_of,
    typical_use,
)
from .values import follow_back, owed_at

_NEGLIGIBLE = 1e-9


@large_kernel
def find_lateness(course: Course, table: Table, start: TripStart, reloads_first: bool) -> None:
    """Fill in `table.late` after `value_trips`. `start` has one cell, and the first decision is given."""
    for position in range(len(course.stops)):
        table.late[position] = 0.0
        for first_use in range(2):
            group = table.groups[position, first_use]
            for trip in table.trips[position, first_use, : group.count]:
                table.chances[trip.first : trip.first + group.cells] = 0.0
    follow_back(course, table, start)
    table.vectors[BEFORE, 0] = 1.0
    table.stages[0].reload_from = 0.0 if reloads_first else np.inf
    _follow_forward(course, table, start)
    for position in range(1, len(course.stops)):
        for first_use in range(2):
            group = table.groups[position, first_use]
            for trip in table.trips[position, first_use, : group.count]:
                total = 0.0
                for cell in range(group.cells):
                    table.vectors[BEFORE, cell] = table.chances[trip.first + cell]
                    total += table.chances[trip.first + cell]
                if total > _NEGLIGIBLE:
                    own = start_of(course, table, position, first_use, trip.clock)
                    follow_back(course, table, own)
                    _follow_forward(course, table, own)


@large_kernel
def _follow_forward(course: Course, table: Table, start: TripStart) -> None:
    """Carry the chances of the cells through one trip's stages, and hand on those that end it early."""
    before = table.vectors[BEFORE]
    arrived = table.vectors[ARRIVED]
    short = table.vectors[SHORT]
    for position in range(start.position, len(course.stops) - 1):
        stop = course.stops[position]
        stage = table.stages[position]
        width = course.stops[position].demand.width
        chances = course.grid.chances[stop.demand.first :]
        last = stage.top + width
        reloads = 0.0
        for cell in range(stage.top + 1):
            leaving = before[cell] * max(0.0, min(1.0, cell + 1 - stage.reload_from))
            before[cell] -= leaving
            reloads += leaving
        if reloads > _NEGLIGIBLE:
            _reload(course, table, position, reloads)
        arrived[: last + 1] = 0.0
        for extra in range(width + 1):
            short[extra] = 0.0
            for cell in range(stage.top + 1):
                arrived[cell + extra] += chances[extra] * before[cell]
                short[extra] += chances[extra] * before[cell] * _beyond(stage.fitting, cell + extra)
        for cell in range(last + 1):
            before[cell] = arrived[cell] * (1 - _beyond(stage.fitting, cell))
            table.late[position] += before[cell] * stage.is_late
            if course.problem.places.hands_over:
                short[cell] = arrived[cell] - before[cell]
        if stage.most_short > 0:
            arrival = stage.clock + stop.direct.minutes
            cells = last if course.problem.places.hands_over else width
            _run_short(course, table, position, arrival, stage.origin, stage.most_short, cells)
        if stage.fitting <= 0:
            return


@inline_kernel
def _beyond(fitting: float, cell: int) -> float:
    return max(0.0, min(1.0, cell + 1 - fitting))


@kernel_part
def _reload(course: Course, table: Table, position: int, chance: float) -> None:
    stop = course.stops[position]
    demand = course.stops[position].demand
    short = table.vectors[SHORT]
    arrival = table.stages[position].clock + stop.home.minutes + stop.out.minutes
    fitting = depot_cells(course, position)
    served = 0.0
    first, cells = _trip_after(course, table, position, as_index(WHOLE), arrival)
    for cell in range(demand.width + 1):
        own = chance * course.grid.chances[demand.first + cell]
        short[cell] = own * _beyond(fitting, cell)
        served += own - short[cell]
        if cells:
            table.chances[first + cell] += own - short[cell]
    _note_service(course, table, position, as_index(WHOLE), arrival, served)
    if fitting < demand.width + 1:
        _run_short(course, table, position, arrival, demand.origin, demand.most - course.capacity, demand.width)


@large_kernel
def _run_short(
    course: Course, table: Table, position: int, arrival: float, origin: float, most_short: float, last: int
) -> None:
    """Hand on the chances of a shortage, which are by cell as in `owed_at`."""
    short = table.vectors[SHORT]
    minutes = course.stops[position].back.minutes + course.stops[position].out.minutes
    cell = 0
    while cell <= last:
        trips = owed_at(course, position, origin, most_short, cell)[0]
        total = 0.0
        first_use = first_use_after(course, trips)
        back = arrival + trips * minutes
        first, cells = _trip_after(course, table, position, first_use, back)
        while cell <= last:
            own_trips, at = owed_at(course, position, origin, most_short, cell)
            if own_trips != trips:
                break
            if cells:
                table.chances[first + min(int(at + 0.5), cells - 1)] += short[cell]
            total += short[cell]
            cell += 1
        _note_service(course, table, position, first_use, back, total)


@inline_kernel
def _trip_after(course: Course, table: Table, position: int, first_use: int, arrival: float) -> tuple[int, int]:
    """Returns where the chances of the trip after this service begin, and its number of cells: 0 if it is safe."""
    nearest = nearest_trip(table, position + 1, first_use, serve(course, position, arrival).departure)
    if nearest < 0:
        return 0, 0
    return table.trips[position + 1, first_use, nearest].first, table.groups[position + 1, first_use].cells


@large_kernel
def _note_service(course: Course, table: Table, position: int, first_use: int, arrival: float, chance: float) -> None:
    """Count the lateness of the first service from a new load, and of all later ones if the trip is safe.

    For a trip that has no clock of its own, count how its typical day differs from that of the nearest.
    """
    _, clock, _, is_late = serve(course, position, arrival)
    table.late[position] += chance * is_late
    nearest = nearest_trip(table, position + 1, first_use, clock)
    used = typical_use(course, table, position + 1, first_use)
    if nearest < 0 or table.trips[position + 1, first_use, nearest].clock != clock:
        drive_typically(course, table.late, position + 1, clock, used, chance)
        if nearest >= 0:
            drive_typically(
                course, table.late, position + 1, table.trips[position + 1, first_use, nearest].clock, used, -chance
            )
