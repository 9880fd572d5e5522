"""The quick estimate of a route's expected cost, and of its customers' chances of lateness, that steers the search."""

import math
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, Instance
from ...core.parameters import DEMAND_DEFAULTS
from ...core.real_demand import real_demands
from ...kernels.day.problem import BreakRule, DayProblem
from ...kernels.fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ...kernels.jit import as_flag, as_index, inline_kernel, kernel, kernel_part, side_constraint_kernel
from ...kernels.memo import memo_for, mixed
from ...kernels.rules.access import places_for
from ...kernels.rules.cost import time_price
from ...kernels.rules.duration import best_departure, room_for_pieces
from ...kernels.rules.load import no_load
from ...kernels.rules.route import load_after, measure
from ...kernels.rules.time import has_free_departure, latest_return, limits_duration
from ...uncertainty.expectation.course import as_cost, course_of
from ...uncertainty.expectation.grid import ROUGH, Grid, credible_loads, grid_of
from ...uncertainty.expectation.lateness import find_lateness
from ...uncertainty.expectation.reordered import GAIN, LONGEST_REORDERED, Reordering, going_on_value, reordering_for
from ...uncertainty.expectation.trips import Table, is_safe, start_with, table_for
from ...uncertainty.expectation.values import follow_back, value_trips
from ...uncertainty.samples import days_in
from .risk_prices import Lateness, Planned, Price, Timing, lateness_price, noise_price, timing_for

THRESHOLDS = {"dtd": 0.0, "pr": 0.5, "oprs": 1.0}
"""The credibility below which each rule of thumb reloads, as `oprs` nearly always does. The rest count as `restock`."""

PLANNED_WEIGHT = 1e-4
"""Some policies ignore planned reloads. So much of the planned cost still puts those in their best places."""

_MEMO_ENTRIES = 2**18
_MEMO = np.dtype([("key", "u8"), ("value", "f8"), ("is_complete", "?")], align=True)
_REORDERING_SLOTS = 2**16
_MOST_FOR_RETURNS = 0.9  # Of the capacity. With no room at all for goods, the estimate would not end.
_ROUNDING = 1e-9


class Estimator(NamedTuple):
    """Each thread needs its own. Unless it `counts_repairs`, a route's value is its planned cost."""

    problem: FleetProblem
    grid: Grid
    counts_repairs: bool
    table: Table
    nothing_known: np.ndarray
    pieces: np.ndarray
    memo: np.ndarray
    timing: Timing


def rough_grid(instance: Instance, problem: FleetProblem, policy: str) -> Grid:
    """Returns the demands of all customers on a coarse grid, with the policy's rule for reloading."""
    limits = credible_loads(instance.demands, THRESHOLDS[policy]) if policy in THRESHOLDS else None
    demands = dict(enumerate(real_demands(instance)))
    return grid_of(demands, ROUGH, _splits(instance, problem), correlation=instance.correlation, reload_below=limits)


def rough_timing(instance: Instance, policy: str, wanted_days: float) -> Timing:
    """Returns the sampled days. On those, a policy that weighs when to reload is taken to do as `pr` does."""
    reload_below = credible_loads(instance.demands, THRESHOLDS.get(policy, THRESHOLDS["pr"]))
    return timing_for(instance, wanted_days, reload_below)


def estimator_for(
    instance: Instance, problem: FleetProblem, grid: Grid, timing: Timing, counts_repairs: bool, longest: int
) -> Estimator:
    """Returns an estimator for routes of up to `longest` stops."""
    sample = timing.sample._replace(late=timing.sample.late.copy())
    return Estimator(
        problem=problem,
        grid=grid,
        counts_repairs=counts_repairs,
        table=table_for(grid, longest, float(problem.vehicles["capacity"].max()), _splits(instance, problem)),
        nothing_known=np.full(len(instance.places), np.nan),
        pieces=room_for_pieces(problem),
        memo=np.zeros(_MEMO_ENTRIES, _MEMO),
        timing=timing._replace(sample=sample, departure=timing.departure.copy()),
    )


def counts_on_reordering(instance: Instance, policy: str) -> bool:
    """Returns whether the policy is `lookahead`, and its own estimate holds for this instance."""
    is_plain = set(instance.fleet_rules) <= {"reloads", "penalties", "partial plans"}
    return policy == "lookahead" and is_plain and not instance.parameters.keys() & DEMAND_DEFAULTS


def reordering_of(instance: Instance, grid: Grid, longest: int) -> Reordering:
    """Returns working space for that estimate. Each thread needs its own."""
    return reordering_for(grid, longest, instance.capacity, memo_for(_REORDERING_SLOTS, LONGEST_REORDERED))


@kernel
def estimate(
    estimator: Estimator,
    lateness: Lateness | None,
    reordering: Reordering | None,
    type_index: int,
    stops: np.ndarray,
    planned: float,
    ceiling: float,
) -> float:
    """Returns the value of a feasible route with this planned cost. A value above the `ceiling` may be too low.

    With `reordering`, it counts on `lookahead` to reorder the rest after a reload. The code for that, and for
    `lateness`, is compiled only if they are given.
    """
    if not len(stops):
        return 0.0
    key = mixed(np.uint64(0), type_index)
    for stop in stops:
        key = mixed(key, stop)
    entry = estimator.memo[key % np.uint64(len(estimator.memo))]
    if entry.key != key or not (entry.is_complete or entry.value > ceiling):
        tie_break = PLANNED_WEIGHT * planned
        price = _value(estimator, lateness, reordering, type_index, stops, planned, ceiling - tie_break)
        entry.key = key
        entry.value = price.value + tie_break
        entry.is_complete = price.is_complete
    return entry.value


@kernel_part
def _value(
    estimator: Estimator,
    lateness: Lateness | None,
    reordering: Reordering | None,
    type_index: int,
    stops: np.ndarray,
    planned: float,
    ceiling: float,
) -> Price:
    """Under correlation, it is the mean over some levels of the day, at each of which the demands are independent."""
    problem = estimator.problem
    grid = estimator.grid
    table = estimator.table
    timing = estimator.timing
    vehicle = problem.vehicles[type_index]
    departure = vehicle.earliest
    if has_free_departure(vehicle):
        departure = best_departure(problem, type_index, stops, estimator.pieces)
    day = _day_problem(problem, vehicle, stops, departure, timing.overrun)
    late = table.late_on_any_day
    late[: len(stops)] = 0.0
    expected = 0.0
    has_one_trip = True
    may_run_short = False
    for level in range(len(grid.levels)):
        course = course_of(day, grid, level, day.depot, stops, estimator.nothing_known, table.stops)
        has_one_trip = len(course.stops) > len(stops)
        if has_one_trip and is_safe(course, 0, 0.0):
            expected += grid.levels[level] * planned
            continue
        may_run_short = True
        start = start_with(course, day.depot, departure, day.capacity)
        value_trips(course, table, start)
        expected += grid.levels[level] * (vehicle.vehicle_cost + follow_back(course, table, start)[0])
        if lateness is not None:
            find_lateness(course, table, start, as_flag(False))
            for position in range(len(course.stops) - 1):
                late[position] += grid.levels[level] * table.late[position]
    expected += _understated(problem.side_constraints, problem, vehicle, expected, planned)
    if reordering is not None and has_one_trip and expected > planned * (1 + GAIN):
        reordered = going_on_value(day, reordering, day.depot, departure, day.capacity, stops, stops, 0.0)
        expected = min(expected, max(planned, vehicle.vehicle_cost + reordered))
    value = expected if estimator.counts_repairs else planned
    if as_cost(expected) == math.inf:
        return Price(math.inf, as_flag(True))
    duration = 0.0
    if days_in(timing.sample) and limits_duration(vehicle):
        duration = measure(problem, type_index, stops, len(stops), estimator.pieces).duration
    certain = Planned(stops, planned, departure, duration, as_flag(may_run_short), late, estimator.counts_repairs)
    if not days_in(timing.sample):
        return Price(value + lateness_price(lateness, certain, timing.sample.late, as_index(0), 0.0), as_flag(True))
    added = noise_price(timing, lateness, day, vehicle, certain, ceiling - value)
    return Price(value + added.value, added.is_complete)


@inline_kernel
def _day_problem(
    problem: FleetProblem, vehicle: VehicleRecord, stops: np.ndarray, departure: float, overrun: float
) -> DayProblem:
    """Returns the day of one route. The room for returns and pairs is taken off its capacity."""
    for_returns = _room_for_returns(problem.side_constraints, problem, vehicle, stops)
    return DayProblem(
        places=places_for(problem, vehicle),
        depot=vehicle["depot"],
        capacity=vehicle["capacity"] - TOLERANCE - for_returns,
        distance_cost=vehicle["distance_cost"],
        minute_cost=vehicle["minute_cost"],
        driving_cost=vehicle["driving_cost"],
        reload_minutes=problem.places.sites[vehicle["depot"]]["service"],
        break_rule=BreakRule(vehicle["break_minutes"], vehicle["break_opens"], vehicle["break_closes"], overrun),
        end=vehicle["end"],
        deadline=latest_return(vehicle, departure),
        pace=vehicle["pace"],
    )


@side_constraint_kernel(otherwise=0.0)
def _room_for_returns(
    side_constraints: SideConstraints | None, problem: FleetProblem, vehicle: VehicleRecord, stops: np.ndarray
) -> float:
    """Returns the most that the vehicle leaves free at any of its loadings."""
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
    """Returns what the programme leaves out: a break, and planned reloads that only further loads need."""
    if abs(expected - planned) <= _ROUNDING * planned:  # It cannot run short, and has its true cost already.
        return 0.0
    return max(time_price(problem, vehicle) * vehicle["break_minutes"], planned - expected)


def _splits(instance: Instance, problem: FleetProblem) -> bool:
    most = max(demand.most for demand in real_demands(instance))
    return (
        problem.places.hands_over
        or not {"returns", "pairs"}.isdisjoint(instance.route_rules)
        or most > float(problem.vehicles["capacity"].min())
    )
