"""A route under all the rules together: how it grows at either end, whether two ends join, and what it costs."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, Vehicle
from ..jit import inline_kernel, kernel
from ..tours import RELOAD
from .access import UNUSED, Usage, join_usage, leg, leg_and_stop, node_at
from .cost import cost_for, time_price
from .duration import shortest_duration
from .load import NO_LOAD, Load, join_loads, load_fits, load_of
from .stretches import Prefix, Suffix, first_prefix, last_suffix
from .time import clock_after, clock_fits, duration_fits, has_free_departure, is_in_time, latest_before


class Measures(NamedTuple):
    """A whole route. The cost is infinite if it breaks a rule. The duration is the least only where that matters."""

    cost: float
    usage: Usage
    duration: float


INFEASIBLE = Measures(np.inf, UNUSED, 0.0)


@inline_kernel
def load_after(problem: FleetProblem, load: Load, stop: int) -> Load:
    return NO_LOAD if stop == RELOAD else join_loads(load, load_of(problem, stop))


@inline_kernel
def load_before(problem: FleetProblem, stop: int, load: Load) -> Load:
    return NO_LOAD if stop == RELOAD else join_loads(load_of(problem, stop), load)


@inline_kernel
def extend(problem: FleetProblem, vehicle: Vehicle, prefix: Prefix, stop: int) -> Prefix:
    """The prefix with one more stop, whether or not that keeps it feasible."""
    node = node_at(vehicle, stop)
    return Prefix(node, clock_after(problem, prefix.node, prefix.clock, node), load_after(problem, prefix.load, stop))


@inline_kernel
def prepend(problem: FleetProblem, vehicle: Vehicle, stop: int, suffix: Suffix) -> Suffix:
    node = node_at(vehicle, stop)
    return Suffix(
        node, latest_before(problem, node, suffix.node, suffix.latest), load_before(problem, stop, suffix.load)
    )


@inline_kernel
def extend_again(
    problem: FleetProblem, vehicle: Vehicle, prefix: Prefix, stop: int, old: Prefix, old_result: Prefix
) -> Prefix:
    """As `extend`, which gave the `old_result` for an `old` prefix. Once waiting absorbs a delay, times stay."""
    if prefix.node == old.node and prefix.clock == old.clock:
        return Prefix(old_result.node, old_result.clock, load_after(problem, prefix.load, stop))
    return extend(problem, vehicle, prefix, stop)


@inline_kernel
def prepend_again(
    problem: FleetProblem, vehicle: Vehicle, stop: int, suffix: Suffix, old: Suffix, old_result: Suffix
) -> Suffix:
    if suffix.node == old.node and suffix.latest == old.latest:
        return Suffix(old_result.node, old_result.latest, load_before(problem, stop, suffix.load))
    return prepend(problem, vehicle, stop, suffix)


@inline_kernel
def is_feasible(vehicle: Vehicle, prefix: Prefix) -> bool:
    """Whether a prefix that was feasible before its last stop still is."""
    return load_fits(vehicle, prefix.load) and clock_fits(vehicle, prefix.clock)


@inline_kernel
def can_join(problem: FleetProblem, vehicle: Vehicle, prefix: Prefix, suffix: Suffix) -> bool:
    """Whether the two keep loads and times. The limits on a whole route are for `cost_for`."""
    fits = load_fits(vehicle, join_loads(prefix.load, suffix.load))
    return fits and is_in_time(problem, prefix.node, prefix.clock, suffix.node, suffix.latest)


@kernel
def measure(problem: FleetProblem, kind: int, stops: np.ndarray, length: int, pieces: np.ndarray) -> Measures:
    """Of the route `stops[:length]` with a vehicle of this kind. An empty route costs nothing."""
    if length == 0:
        return Measures(0.0, UNUSED, 0.0)
    vehicle = problem.vehicles[kind]
    prefix = first_prefix(vehicle)
    usage = UNUSED
    for position in range(length):
        usage = join_usage(usage, leg_and_stop(problem, prefix.node, node_at(vehicle, stops[position])))
        prefix = extend(problem, vehicle, prefix, stops[position])
        if not is_feasible(vehicle, prefix):
            return INFEASIBLE
    if not can_join(problem, vehicle, prefix, last_suffix(vehicle)):
        return INFEASIBLE
    last_leg = leg(problem, prefix.node, vehicle["end"])
    usage = join_usage(usage, last_leg)
    duration = prefix.clock + last_leg.minutes - vehicle["earliest"]
    may_gain = has_free_departure(vehicle) and duration > usage.minutes
    if may_gain and (time_price(problem, vehicle) > 0 or not duration_fits(vehicle, duration)):
        duration = shortest_duration(problem, kind, stops, length, pieces)
    return Measures(cost_for(problem, vehicle, usage, duration), usage, duration)
