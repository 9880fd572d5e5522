"""A route under all the rules together: how it grows at either end, whether two ends join, and what it costs."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import inline_kernel, kernel
from ..tours import RELOAD
from .access import UNUSED, Usage, drive, join_usage, leg, leg_and_stop, may_serve, node_at
from .breaks import delay_by_break, has_time_to_rest, is_not_overdue, owing_before, rested_after
from .cost import cost_for, cost_without_limits, time_price
from .duration import shortest_duration
from .load import Load, join_loads, load_of, open_pairs, trip_fits, unloaded
from .pairs import follows_its_pickup, was_picked_up
from .replanning import has_goods_for, has_surcharges, overtime_cost, surcharge_at
from .segments import Prefix, Suffix, first_prefix, last_suffix
from .time import clock_after, clock_fits, duration_fits, has_free_departure, latest_before


class Measures(NamedTuple):
    """A whole route. The cost is infinite if it breaks a rule. The duration is the least only where that matters."""

    cost: float
    usage: Usage
    duration: float


INFEASIBLE = Measures(np.inf, UNUSED, 0.0)


@inline_kernel
def may_reload_first(vehicle: VehicleRecord) -> bool:
    """Returns whether its route may begin with a reload. That of a vehicle that is out may, even if none is planned.

    Where deliveries come first, one that has picked something up has no more use for goods.
    """
    return vehicle["is_out"] and (vehicle["most_mixed"] > 0 or vehicle["returns"] == 0)


@inline_kernel
def load_after(problem: FleetProblem, load: Load, stop: int) -> Load:
    return unloaded(load) if stop == RELOAD else join_loads(load, load_of(problem, stop))


@inline_kernel
def load_before(problem: FleetProblem, stop: int, load: Load) -> Load:
    return unloaded(load) if stop == RELOAD else join_loads(load_of(problem, stop), load)


@inline_kernel
def may_come_next(problem: FleetProblem, vehicle: VehicleRecord, load: Load, is_loaded: bool, stop: int) -> bool:
    """Returns whether a stop may follow a trip so far, by what is on board. For `is_loaded`, see `Prefix`."""
    if stop == RELOAD:
        return not open_pairs(load)
    return has_goods_for(problem, vehicle, stop) if is_loaded else not was_picked_up(problem, stop)


@inline_kernel
def extend(problem: FleetProblem, vehicle: VehicleRecord, prefix: Prefix, stop: int) -> Prefix:
    """The prefix with one more stop, whether or not that keeps it feasible."""
    node = node_at(vehicle, stop)
    is_allowed = may_serve(problem, vehicle, node)
    is_allowed = is_allowed and may_come_next(problem, vehicle, prefix.load, prefix.is_loaded, stop)
    minutes = drive(problem, vehicle, prefix.node, node) if is_allowed else np.inf
    clock = clock_after(problem, node, prefix.clock + minutes)
    rested = rested_after(prefix.rested, problem, vehicle, prefix.clock, minutes, node, clock)
    return _with_stop(problem, prefix, stop, node, clock, rested)


@inline_kernel
def prepend(problem: FleetProblem, vehicle: VehicleRecord, stop: int, suffix: Suffix) -> Suffix:
    """The suffix with one more stop, which the vehicle must be allowed to serve."""
    node = node_at(vehicle, stop)
    minutes = leg(problem, vehicle, node, suffix.node).minutes
    latest = latest_before(problem, node, suffix.latest - minutes)
    owing = owing_before(suffix.owing, problem, vehicle, suffix.latest, minutes, node, latest)
    return Suffix(node, latest, load_before(problem, stop, suffix.load), owing)


@inline_kernel
def extend_again(
    problem: FleetProblem, vehicle: VehicleRecord, prefix: Prefix, stop: int, old: Prefix, old_result: Prefix
) -> Prefix:
    """As `extend`, which gave the `old_result` for an `old` prefix. Once waiting absorbs a delay, times stay."""
    if prefix.node == old.node and prefix.clock == old.clock and prefix.rested == old.rested:
        return _with_stop(problem, prefix, stop, old_result.node, old_result.clock, old_result.rested)
    return extend(problem, vehicle, prefix, stop)


@inline_kernel
def prepend_again(
    problem: FleetProblem, vehicle: VehicleRecord, stop: int, suffix: Suffix, old: Suffix, old_result: Suffix
) -> Suffix:
    if suffix.node == old.node and suffix.latest == old.latest and suffix.owing == old.owing:
        return Suffix(old_result.node, old_result.latest, load_before(problem, stop, suffix.load), old_result.owing)
    return prepend(problem, vehicle, stop, suffix)


@inline_kernel
def is_feasible(vehicle: VehicleRecord, prefix: Prefix) -> bool:
    """Whether a prefix that was feasible before its last stop still is."""
    is_in_time = clock_fits(vehicle, prefix.clock) and is_not_overdue(prefix.rested, vehicle, prefix.clock)
    return is_in_time and trip_fits(vehicle, prefix.load, prefix.is_loaded)


@inline_kernel
def can_join(problem: FleetProblem, vehicle: VehicleRecord, prefix: Prefix, suffix: Suffix) -> bool:
    """Whether the two keep loads and times. The limits on a whole route are for `cost_for`."""
    trip = join_loads(prefix.load, suffix.load)
    if open_pairs(trip) or not trip_fits(vehicle, trip, prefix.is_loaded):
        return False
    minutes = leg(problem, vehicle, prefix.node, suffix.node).minutes
    is_in_time = prefix.clock + minutes <= suffix.latest
    return is_in_time and has_time_to_rest(prefix.rested, vehicle, prefix.clock, minutes, suffix.latest, suffix.owing)


@kernel
def measure(problem: FleetProblem, type_index: int, stops: np.ndarray, length: int, pieces: np.ndarray) -> Measures:
    """Of the route `stops[:length]` with a vehicle of this type. An empty route costs nothing."""
    if length == 0:
        return Measures(0.0, UNUSED, 0.0)
    vehicle = problem.vehicles[type_index]
    prefix = first_prefix(problem, vehicle)
    usage = UNUSED
    surcharge = 0.0
    for position in range(length):
        usage = join_usage(usage, leg_and_stop(problem, vehicle, prefix.node, node_at(vehicle, stops[position])))
        prefix = extend(problem, vehicle, prefix, stops[position])
        if not (is_feasible(vehicle, prefix) and follows_its_pickup(problem, stops, position)):
            return INFEASIBLE
        if has_surcharges(problem, vehicle):
            start = prefix.clock - problem.places.sites[prefix.node]["service"]
            surcharge += surcharge_at(problem, vehicle, stops[position], start)
    if not can_join(problem, vehicle, prefix, last_suffix(problem, vehicle)):
        return INFEASIBLE
    last_leg = leg(problem, vehicle, prefix.node, vehicle["end"])
    usage = join_usage(usage, last_leg)
    duration = prefix.clock + last_leg.minutes - vehicle["earliest"]
    duration += delay_by_break(prefix.rested, vehicle, prefix.clock, last_leg.minutes)
    may_gain = has_free_departure(vehicle) and duration > usage.minutes
    if may_gain and (time_price(problem, vehicle) > 0 or not duration_fits(vehicle, duration)):
        duration = shortest_duration(problem, type_index, stops, length, pieces)
    if has_surcharges(problem, vehicle):
        surcharge += overtime_cost(problem, vehicle, vehicle["earliest"] + duration)
    return Measures(cost_for(problem, vehicle, usage, duration) + surcharge, usage, duration)


@inline_kernel
def measures_of(problem: FleetProblem, vehicle: VehicleRecord, usage: Usage, duration: float) -> Measures:
    return Measures(cost_for(problem, vehicle, usage, duration), usage, duration)


def cost_of_going_home(problem: FleetProblem, vehicle: VehicleRecord) -> float:
    """Returns the cost of driving straight to its end, with a break that is owed. It must, whatever its limits."""
    start = first_prefix(problem, vehicle)
    usage = leg(problem, vehicle, start.node, vehicle["end"])
    if usage.minutes == np.inf:
        return np.inf
    duration = usage.minutes + delay_by_break(start.rested, vehicle, start.clock, usage.minutes)
    overtime = overtime_cost(problem, vehicle, start.clock + duration)
    return cost_without_limits(problem, vehicle, usage, duration) + overtime


@inline_kernel
def _with_stop(problem: FleetProblem, prefix: Prefix, stop: int, node: int, clock: float, rested: float) -> Prefix:
    return Prefix(node, clock, load_after(problem, prefix.load, stop), rested, prefix.is_loaded & (stop != RELOAD))
