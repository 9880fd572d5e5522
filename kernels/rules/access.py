"""Where a vehicle can go: its depots, its customers, the roads at its speed, and its longest distance and driving."""

from typing import Any, NamedTuple

import numpy as np

from ..fleet.problem import NOWHERE, FleetProblem, VehicleRecord
from ..jit import inline_kernel, side_constraint_kernel
from ..problem import NEVER, Problem
from ..tours import RELOAD


class Usage(NamedTuple):
    """What a segment takes of a vehicle's range and of its day. The `minutes` are all but those of waiting."""

    kilometres: float
    minutes: float
    driving: float


UNUSED = Usage(0.0, 0.0, 0.0)
USAGE = np.dtype([(field, "f8") for field in Usage._fields], align=True)


def fastest_pace(problem: FleetProblem) -> float:
    """Returns the least factor that any vehicle type has on the driving times."""
    return float(problem.vehicles["pace"].min())


@inline_kernel
def node_at(vehicle: VehicleRecord, stop: int) -> int:
    """Returns the node of a stop, which for a reload is the vehicle's depot."""
    return vehicle["depot"] if stop == RELOAD else stop


@inline_kernel
def ends_of(vehicle: VehicleRecord) -> tuple[int, int]:
    """Returns the nodes at which its route starts and ends."""
    return vehicle["start"], vehicle["end"]


@inline_kernel
def share_depots(one: VehicleRecord, other: VehicleRecord) -> bool:
    """Returns whether both have yet to leave the same depot, and end at the same place."""
    return ends_of(one) == ends_of(other) and not (one["is_out"] or other["is_out"])


@inline_kernel
def may_serve(problem: FleetProblem, vehicle: VehicleRecord, node: int) -> bool:
    return _is_allowed(problem.side_constraints, vehicle, node)


@inline_kernel
def places_for(problem: FleetProblem, vehicle: VehicleRecord) -> Problem:
    """With the roads of the vehicle's profile."""
    return _on_own_roads(problem.side_constraints, problem.places, vehicle)


@inline_kernel
def drive(problem: FleetProblem, vehicle: VehicleRecord, origin: int, node: int) -> float:
    """Its minutes. They are infinite where there is no road."""
    return _minutes(problem.side_constraints, problem.places, vehicle, origin, node) * _pace_of(
        problem.side_constraints, vehicle
    )


@inline_kernel
def leg(problem: FleetProblem, vehicle: VehicleRecord, origin: int, end: int) -> Usage:
    """The drive alone. The `end` may be that of an open route."""
    if end == NOWHERE:
        return UNUSED
    minutes = drive(problem, vehicle, origin, end)
    return Usage(_kilometres(problem.side_constraints, problem.places, vehicle, origin, end), minutes, minutes)


@inline_kernel
def leg_and_stop(problem: FleetProblem, vehicle: VehicleRecord, origin: int, node: int) -> Usage:
    """The drive, and then the service or the reload."""
    minutes = drive(problem, vehicle, origin, node)
    kilometres = _kilometres(problem.side_constraints, problem.places, vehicle, origin, node)
    return Usage(kilometres, minutes + problem.places.sites[node]["service"], minutes)


@inline_kernel
def join_usage(first: Usage, second: Usage) -> Usage:
    return Usage(first.kilometres + second.kilometres, first.minutes + second.minutes, first.driving + second.driving)


@inline_kernel
def by_way_of(problem: FleetProblem, vehicle: VehicleRecord, origin: int, node: int, end: int) -> Usage:
    return join_usage(leg_and_stop(problem, vehicle, origin, node), leg(problem, vehicle, node, end))


@inline_kernel
def rerouted(route: Usage, old: Usage, new: Usage) -> Usage:
    """The `route` with a `new` segment in place of an `old` one."""
    change = Usage(new.kilometres - old.kilometres, new.minutes - old.minutes, new.driving - old.driving)
    return join_usage(route, change)


@inline_kernel
def usage_fits(vehicle: VehicleRecord, usage: Usage) -> bool:
    return (usage.kilometres <= vehicle["max_distance"]) & (usage.driving <= vehicle["max_driving"])


@inline_kernel
def usage_dominates(vehicle: VehicleRecord, one: Usage, other: Usage) -> bool:
    """Whether all that is in range after the `other` segment is also in range after the first."""
    by_distance = one.kilometres <= other.kilometres or vehicle["max_distance"] >= NEVER
    return by_distance and (one.driving <= other.driving or vehicle["max_driving"] >= NEVER)


@inline_kernel
def read_usage(record: np.void) -> Usage:
    return Usage(record["kilometres"], record["minutes"], record["driving"])


@inline_kernel
def write_usage(record: np.void, usage: Usage) -> None:
    record["kilometres"] = usage.kilometres
    record["minutes"] = usage.minutes
    record["driving"] = usage.driving


@side_constraint_kernel(otherwise=True)
def _is_allowed(side_constraints: Any, vehicle: VehicleRecord, node: int) -> bool:
    return side_constraints.allowed[vehicle["type_index"], node]


@side_constraint_kernel(otherwise=1.0)
def _pace_of(side_constraints: Any, vehicle: VehicleRecord) -> float:
    return vehicle["pace"]


@side_constraint_kernel(otherwise=lambda side_constraints, places, vehicle, origin, end: places.distance[origin, end])
def _kilometres(side_constraints: Any, places: Problem, vehicle: VehicleRecord, origin: int, end: int) -> float:
    return side_constraints.distances[vehicle["profile"], origin, end]


@side_constraint_kernel(otherwise=lambda side_constraints, places, vehicle, origin, end: places.duration[origin, end])
def _minutes(side_constraints: Any, places: Problem, vehicle: VehicleRecord, origin: int, end: int) -> float:
    return side_constraints.durations[vehicle["profile"], origin, end]


@side_constraint_kernel(otherwise=lambda side_constraints, places, vehicle: places)
def _on_own_roads(side_constraints: Any, places: Problem, vehicle: VehicleRecord) -> Problem:
    return Problem(
        side_constraints.distances[vehicle["profile"]], side_constraints.durations[vehicle["profile"]], *places[2:]
    )
