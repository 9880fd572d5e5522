"""The quick estimate of a route's expected cost, and of its customers' chances of lateness, that steers the search."""

import math
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...core.parameters import DEMAND_DEFAULTS
from ...core.real_demand import real_demands
from ...kernels.fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ...kernels.jit import as_flag, as_index, kernel, kernel_part, side_constraint_kernel
from ...kernels.random import scramble
from ...kernels.rules.access import places_for
from ...kernels.rules.cost import time_price
from ...kernels.rules.duration import best_departure, room_for_pieces
from ...kernels.rules.load import no_load
from ...kernels.rules.route import load_after, measure
from ...kernels.rules.time import has_free_departure, latest_return, limits_duration
from ..expectation.course import Course, Terms, as_cost, course_of
from ..expectation.grid import ROUGH, Grid, credible_loads, grid_of
from ..expectation.lateness import find_lateness
from ..expectation.trips import Start, Table, is_safe, table_for
from ..expectation.values import follow_back, value_trips
from ..policies.lookahead.expected_cost import Outlook, going_on_value, outlook_of
from ..policies.lookahead.order_search import GAIN
from ..policies.protocol import setting_of
from ..times.samples import for_another_thread
from .risk_prices import Lateness, Planned, Timing, is_noisy, lateness_price, noise_price, timing_for

THRESHOLDS = {"dtd": 0.0, "pr": 0.5, "oprs": 1.0}
"""The credibility below which each rule of thumb reloads, as `oprs` nearly always does. The rest count as `restock`."""

PLANNED_WEIGHT = 1e-4
"""Some policies ignore planned reloads. So much of the planned cost still puts those in their best places."""

_MEMO_ENTRIES = 2**18
_MEMO = np.dtype([("key", "u8"), ("value", "f8")], align=True)
_MOST_FOR_RETURNS = 0.9  # Of the capacity. With no room at all for goods, the estimate would not end.
_ROUNDING = 1e-9


class Estimator(NamedTuple):
    """Each thread needs its own. Unless it `counts_repairs`, a route's value is its planned cost."""

    problem: FleetProblem
    grid: Grid
    counts_repairs: bool
    table: Table
    pieces: np.ndarray
    memo: np.ndarray
    timing: Timing


def rough_grid(instance: Instance, problem: FleetProblem, policy: str) -> Grid:
    limits = credible_loads(instance.demands, THRESHOLDS[policy]) if policy in THRESHOLDS else None
    demands = dict(enumerate(real_demands(instance)))
    return grid_of(demands, ROUGH, _splits(instance, problem), correlation=instance.correlation, reload_below=limits)


def rough_timing(instance: Instance, policy: str, lateness: Lateness | None) -> Timing:
    """On the sampled days, a policy that weighs when to reload is taken to do as `pr` does."""
    return timing_for(instance, lateness, credible_loads(instance.demands, THRESHOLDS.get(policy, THRESHOLDS["pr"])))


def estimator_for(
    instance: Instance, problem: FleetProblem, grid: Grid, timing: Timing, counts_repairs: bool, longest: int
) -> Estimator:
    table = table_for(grid, longest, float(problem.vehicles["capacity"].max()), _splits(instance, problem))
    own = timing._replace(samples=for_another_thread(timing.samples), departure=timing.departure.copy())
    return Estimator(
        problem, grid, counts_repairs, table, room_for_pieces(problem), np.zeros(_MEMO_ENTRIES, _MEMO), own
    )


def has_outlook(instance: Instance, policy: str) -> bool:
    """Whether the policy is `lookahead`, and its own estimate holds for this instance."""
    is_plain = set(instance.fleet_rules) <= {"reloads", "penalties", "partial plans"}
    return policy == "lookahead" and is_plain and not instance.parameters.keys() & DEMAND_DEFAULTS


def outlook_for(instance: Instance, policy: str) -> Outlook | None:
    """Each thread needs its own."""
    return outlook_of(setting_of(instance).demands) if has_outlook(instance, policy) else None


@kernel
def estimate(
    estimator: Estimator,
    lateness: Lateness | None,
    outlook: Outlook | None,
    kind: int,
    stops: np.ndarray,
    planned: float,
) -> float:
    """The value of a feasible route with this planned cost.

    With an `outlook`, it counts on `lookahead` to reorder the rest after a reload. The code for that, and for
    `lateness`, is compiled only if they are given.
    """
    if not len(stops):
        return 0.0
    key = scramble(np.uint64(kind + 1))
    for stop in stops:
        key = scramble(key + np.uint64(stop + 1))
    entry = estimator.memo[key % np.uint64(len(estimator.memo))]
    if entry.key != key:
        entry.key = key
        entry.value = _value(estimator, lateness, outlook, kind, stops, planned) + PLANNED_WEIGHT * planned
    return entry.value


@kernel_part
def _value(
    estimator: Estimator,
    lateness: Lateness | None,
    outlook: Outlook | None,
    kind: int,
    stops: np.ndarray,
    planned: float,
) -> float:
    """Under correlation, the mean over some levels of the day, at each of which the demands are independent."""
    problem = estimator.problem
    grid = estimator.grid
    table = estimator.table
    vehicle = problem.vehicles[kind]
    departure = vehicle.earliest
    if has_free_departure(vehicle):
        departure = best_departure(problem, kind, stops, estimator.pieces)
    terms = Terms(
        vehicle.start,
        vehicle.end,
        vehicle.capacity - _room_for_returns(problem.side_constraints, problem, vehicle, stops),
        vehicle.distance_cost,
        vehicle.minute_cost,
        problem.places.sites[vehicle.start].service,
        latest_return(vehicle, departure),
        vehicle.pace,
        vehicle.driving_cost,
    )
    start = Start(as_index(0), departure, 0.0, as_index(0), 0.0, 0.0, as_flag(True))
    expected = 0.0
    count = 0
    late = table.late_on_any_day
    late[: len(stops)] = 0.0
    roads = places_for(problem, vehicle)
    may_run_short = False
    for level in range(len(grid.levels)):
        count = course_of(roads, terms, grid, level, vehicle.start, stops, table.stops)
        course = Course(roads, terms, grid, table.stops[:count])
        if count > len(stops) and is_safe(course, 0, 0.0):
            expected += grid.levels[level] * planned
            continue
        may_run_short = True
        value_trips(course, table, start)
        expected += grid.levels[level] * (vehicle.vehicle_cost + follow_back(course, table, start)[0])
        if lateness is not None:
            find_lateness(course, table, start, as_flag(False))
            for position in range(count - 1):
                late[position] += grid.levels[level] * table.late[position]
    expected += _understated(problem.side_constraints, problem, vehicle, expected, planned)
    if outlook is not None and count > len(stops) and expected > planned * (1 + GAIN):
        places = problem.places
        reordering = going_on_value(places, outlook, as_index(0), departure, places.capacity, stops, stops)
        expected = min(expected, max(planned, places.vehicle_cost + reordering))
    value = math.inf if as_cost(expected) == math.inf else expected if estimator.counts_repairs else planned
    timing = estimator.timing
    if not is_noisy(timing):
        return value + lateness_price(lateness, stops, late, timing.samples.late)
    duration = 0.0
    if limits_duration(vehicle):
        duration = measure(problem, kind, stops, len(stops), estimator.pieces).duration
    certain = Planned(planned, departure, duration, as_flag(may_run_short))
    return value + noise_price(timing, lateness, roads, vehicle, terms, stops, certain, late, estimator.counts_repairs)


@side_constraint_kernel(otherwise=0.0)
def _room_for_returns(
    side_constraints: SideConstraints | None, problem: FleetProblem, vehicle: VehicleRecord, stops: np.ndarray
) -> float:
    """The most that the vehicle leaves free at any of its loadings."""
    load = no_load(problem)
    most = 0.0
    for stop in stops:
        load = load_after(problem, load, stop)
        most = max(most, load.extras.peak - load.weight)
    return min(most, _MOST_FOR_RETURNS * vehicle["capacity"])


@side_constraint_kernel(otherwise=0.0)
def _understated(
    side_constraints: SideConstraints | None,
    problem: FleetProblem,
    vehicle: VehicleRecord,
    expected: float,
    planned: float,
) -> float:
    """The estimate knows nothing of a break, nor that other loads than the demand may need a planned reload."""
    if abs(expected - planned) <= _ROUNDING * planned:  # It cannot run short, and has its true cost already.
        return 0.0
    return max(time_price(problem, vehicle) * vehicle["break_minutes"], planned - expected)


def _splits(instance: Instance, problem: FleetProblem) -> bool:
    most = max(demand.most for demand in real_demands(instance))
    return (
        problem.places.hands_over
        or "returns" in instance.route_rules
        or most > float(problem.vehicles["capacity"].min())
    )
