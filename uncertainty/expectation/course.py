"""The legs of one order of customers, with the ways to and from the depot that a reload would take."""

import math
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...kernels.day.problem import END, DayProblem, Stay, drive_cost, leg_to, service_at, stay_at, waiting_cost
from ...kernels.jit import inline_kernel, large_kernel
from ...kernels.problem import NEVER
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


class Course(NamedTuple):
    """One order of customers, laid out for the programme.

    Attributes:
        capacity: That of the vehicle, with the tolerance.
        stops: A record for each customer in order, and a last one for the drive to the end.
    """

    problem: DayProblem
    capacity: float
    grid: Grid
    stops: np.ndarray


@inline_kernel
def course_of(
    problem: DayProblem, grid: Grid, level: int, origin: int, order: np.ndarray, known: np.ndarray, room: np.ndarray
) -> Course:
    """Returns the course of an `order` that may hold planned reloads, with its stops written to `room`.

    `known[node]` is a demand that has been seen, or NaN. The others are those of a day at this `level`.
    """
    count = _write_stops(problem, grid, level, origin, order, known, room)
    return Course(problem, problem.capacity + TOLERANCE, grid, room[:count])


@inline_kernel
def serve(course: Course, position: int, arrival: float) -> Stay:
    """Returns the service at one stop of the course."""
    return service_at(course.problem, course.stops[position].node, arrival, 1.0)


@inline_kernel
def ending_cost(course: Course, clock: float) -> float:
    """Returns the cost of the drive from the last customer to the end, with any overtime."""
    last = course.stops[len(course.stops) - 1].direct
    return last.cost + stay_at(course.problem, END, clock + last.minutes).cost


@inline_kernel
def as_cost(value: float) -> float:
    """Returns the value, or infinity if a missing road has any part in it."""
    return value if value < math.sqrt(NO_ROAD) else math.inf


@inline_kernel
def spread_of(grid: Grid, variance: float) -> float:
    """Returns how far a sum of demands may lie from its mean. Small Poisson demands have a long upper tail."""
    return grid.tail * (math.sqrt(variance) + grid.step / 2)


@large_kernel
def _write_stops(
    problem: DayProblem, grid: Grid, level: int, origin: int, order: np.ndarray, known: np.ndarray, room: np.ndarray
) -> int:
    """Returns how many stops there are, with the end."""
    count = 0
    here = origin
    is_planned = False
    is_timeless = problem.deadline >= NEVER
    for node in order:
        if node == RELOAD:
            is_planned = True
            continue
        stop = room[count]
        stop.node = node
        stop.is_planned = is_planned
        room["demand"][count] = grid.demands[level, node]
        if not math.isnan(known[node]):
            _make_certain(stop.demand, known[node])
        _set_leg(problem, stop.direct, here, node)
        _set_leg(problem, stop.home, here, RELOAD)
        _set_leg(problem, stop.out, problem.depot, node)
        _set_leg(problem, stop.back, node, RELOAD)
        window = problem.places.windows[problem.places.sites[node].first]
        is_timeless &= window.opens <= 0 and window.closes >= NEVER
        count += 1
        here = node
        is_planned = False
    _set_leg(problem, room[count].direct, here, END)
    _look_back(problem, grid, room[: count + 1])
    if is_timeless:  # All trips from one stop then share a clock, and so a value.
        for stop in room[:count]:
            stop.direct.minutes = stop.home.minutes = stop.out.minutes = stop.back.minutes = 0.0
    return count + 1


@inline_kernel
def _make_certain(demand: np.void, amount: float) -> None:
    demand["origin"] = demand["least"] = demand["most"] = demand["mean"] = amount
    demand["first"] = demand["width"] = 0
    demand["variance"] = 0.0


@inline_kernel
def _set_leg(problem: DayProblem, record: np.void, origin: int, stop: int) -> None:
    leg = leg_to(problem, origin, stop)
    if leg.kilometres == np.inf:
        record["cost"] = NO_ROAD
        record["minutes"] = 0.0
        return
    record["cost"] = drive_cost(problem, leg.kilometres, leg.minutes)
    record["minutes"] = leg.minutes
    if stop == RELOAD:
        reload = stay_at(problem, stop, leg.minutes)
        record["cost"] += reload.cost
        record["minutes"] = reload.departure


@inline_kernel
def _look_back(problem: DayProblem, grid: Grid, stops: np.ndarray) -> None:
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
        stop.goes_by_depot = _is_shortcut(problem, stop) if grid.reloads_best else stop.is_planned
        later |= stop.goes_by_depot
        stop.goes_by_depot_later = later


@inline_kernel
def _is_shortcut(problem: DayProblem, stop: np.void) -> bool:
    """Returns whether the way by the depot is quicker than the road, or cheaper than the road and waiting as long."""
    direct = stop["direct"]
    home = stop["home"]
    out = stop["out"]
    delay = home["minutes"] + out["minutes"] - direct["minutes"]
    extra_cost = home["cost"] + out["cost"] - direct["cost"]
    return delay < -TOLERANCE or extra_cost - waiting_cost(problem, delay) < -1e-9 * direct["cost"]
