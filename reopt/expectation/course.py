"""The legs of one order of customers, with the ways to and from the depot that a reload would take."""

import math
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...kernels.fleet.problem import NOWHERE
from ...kernels.jit import inline_kernel, kernel
from ...kernels.problem import NEVER, Problem
from ...kernels.soft_windows import Service, service_at
from ...kernels.tours import RELOAD
from .grid import DEMAND, Grid

NO_ROAD = 1e100
"""The cost of a missing road. It is finite, so that a chance of zero cancels it."""

_LEG = np.dtype([("cost", "f8"), ("minutes", "f8")], align=True)
STOP = np.dtype(
    [
        ("node", "i8"),
        ("demand", DEMAND),
        ("direct", _LEG),  # From the place before.
        ("home", _LEG),  # From the place before to the depot, with the reload.
        ("out", _LEG),  # From the depot.
        ("back", _LEG),  # To the depot, with the reload.
        ("needed", "f8"),  # The load that is sure to last from here to the end.
        ("is_planned", "?"),  # Whether the plan reloads before this stop.
        ("goes_by_depot", "?"),  # Whether the vehicle might do so however much it has on board,
        ("goes_by_depot_later", "?"),  # and whether that holds here or at any later stop.
    ],
    align=True,
)


class Terms(NamedTuple):
    """The vehicle's terms. `capacity` and `deadline` include the tolerance, and `end` is `NOWHERE` if it has none."""

    depot: int
    end: int
    capacity: float
    distance_cost: float
    minute_cost: float
    reload_minutes: float
    deadline: float
    pace: float
    driving_cost: float


class Course(NamedTuple):
    """`stops` has a record for each customer in order, and a last one for the drive to the end."""

    places: Problem
    terms: Terms
    grid: Grid
    stops: np.ndarray


@kernel
def course_of(
    places: Problem, terms: Terms, grid: Grid, level: int, origin: int, order: np.ndarray, room: np.ndarray
) -> int:
    """Write to `room` the stops for an `order` that may hold planned reloads. Returns how many, with the end."""
    count = 0
    here = origin
    is_planned = False
    is_timeless = terms.deadline >= NEVER
    for node in order:
        if node == RELOAD:
            is_planned = True
            continue
        stop = room[count]
        site = places.sites[node]
        stop.node = node
        stop.is_planned = is_planned
        room["demand"][count] = grid.demands[level, node]
        _set_leg(places, terms, stop.direct, here, node, 0.0)
        _set_leg(places, terms, stop.home, here, terms.depot, terms.reload_minutes)
        _set_leg(places, terms, stop.out, terms.depot, node, 0.0)
        _set_leg(places, terms, stop.back, node, terms.depot, terms.reload_minutes)
        is_timeless &= places.windows[site.first].opens <= 0 and places.windows[site.first].closes >= NEVER
        count += 1
        here = node
        is_planned = False
    _set_leg(places, terms, room[count].direct, here, terms.end, 0.0)
    _look_back(places, grid, room[: count + 1])
    for stop in room[: count if is_timeless else 0]:  # All trips from one stop then share a clock, and so a value.
        stop.direct.minutes = stop.home.minutes = stop.out.minutes = stop.back.minutes = 0.0
    return count + 1


@inline_kernel
def serve(course: Course, position: int, arrival: float) -> Service:
    service = service_at(course.places, course.stops[position].node, arrival)
    paid_time = course.terms.minute_cost * (service.departure - arrival)
    return Service(service.departure, service.cost + paid_time, service.late)


@inline_kernel
def ending_cost(course: Course, clock: float) -> float:
    last = course.stops[len(course.stops) - 1].direct
    overtime = clock + last.minutes - course.terms.deadline
    return last.cost + (course.places.late_cost * (overtime + TOLERANCE) if overtime > 0 else 0.0)


@inline_kernel
def as_cost(value: float) -> float:
    """Infinite if a missing road has any part in the value."""
    return value if value < math.sqrt(NO_ROAD) else math.inf


@inline_kernel
def spread_of(grid: Grid, variance: float) -> float:
    """How far a sum of demands may lie from its mean. Small Poisson demands have a long upper tail."""
    return grid.tail * (math.sqrt(variance) + grid.step / 2)


@inline_kernel
def _set_leg(places: Problem, terms: Terms, leg: np.void, origin: int, end: int, extra_minutes: float) -> None:
    if end == NOWHERE:
        leg["cost"] = leg["minutes"] = 0.0
    elif places.distance[origin, end] == np.inf:
        leg["cost"] = NO_ROAD
        leg["minutes"] = 0.0
    else:
        driving = places.duration[origin, end] * terms.pace
        leg["minutes"] = driving + extra_minutes
        leg["cost"] = terms.distance_cost * places.distance[origin, end] + terms.minute_cost * leg["minutes"]
        leg["cost"] += terms.driving_cost * driving


@inline_kernel
def _look_back(places: Problem, grid: Grid, stops: np.ndarray) -> None:
    """Fill in what depends on the later stops."""
    most = 0.0
    mean = 0.0
    variance = 0.0
    later = False
    stops[len(stops) - 1].needed = 0.0
    stops[len(stops) - 1].goes_by_depot_later = False
    for position in range(len(stops) - 2, -1, -1):
        stop = stops[position]
        most += stop.demand.most
        mean += stop.demand.mean
        variance += stop.demand.variance
        stop.needed = min(most, mean + spread_of(grid, variance))
        stop.goes_by_depot = _is_shortcut(places, stop) if grid.reloads_best else stop.is_planned
        later = stop.goes_by_depot_later = later or stop.goes_by_depot


@inline_kernel
def _is_shortcut(places: Problem, stop: np.void) -> bool:
    """Whether the way by the depot is quicker than the road, or cheaper than the road and waiting out the rest."""
    direct = stop["direct"]
    home = stop["home"]
    out = stop["out"]
    delay = home["minutes"] + out["minutes"] - direct["minutes"]
    extra_cost = home["cost"] + out["cost"] - direct["cost"]
    return delay < -TOLERANCE or extra_cost - places.waiting_cost * delay < -1e-9 * direct["cost"]
