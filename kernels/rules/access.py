"""Where a vehicle can go: its depots, the roads, and its longest distance."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import NOWHERE, FleetProblem, Vehicle
from ..jit import inline_kernel
from ..problem import NEVER
from ..tours import RELOAD


class Usage(NamedTuple):
    """What a stretch takes of a vehicle's range and of its day. The `minutes` are all but those of waiting."""

    kilometres: float
    minutes: float


UNUSED = Usage(0.0, 0.0)
USAGE = np.dtype([(field, "f8") for field in Usage._fields], align=True)


@inline_kernel
def node_at(vehicle: Vehicle, stop: int) -> int:
    """A vehicle reloads where it started."""
    return vehicle["start"] if stop == RELOAD else stop


@inline_kernel
def has_same_depots(one: Vehicle, other: Vehicle) -> bool:
    return one["start"] == other["start"] and one["end"] == other["end"]


@inline_kernel
def leg(problem: FleetProblem, origin: int, end: int) -> Usage:
    """The drive alone. It is infinite where there is no road."""
    if end == NOWHERE:
        return UNUSED
    return Usage(problem.places.distance[origin, end], problem.places.duration[origin, end])


@inline_kernel
def leg_and_stop(problem: FleetProblem, origin: int, node: int) -> Usage:
    """The drive, and then the service or the reload."""
    minutes = problem.places.duration[origin, node] + problem.places.sites[node]["service"]
    return Usage(problem.places.distance[origin, node], minutes)


@inline_kernel
def join_usage(first: Usage, second: Usage) -> Usage:
    return Usage(first.kilometres + second.kilometres, first.minutes + second.minutes)


@inline_kernel
def by_way_of(problem: FleetProblem, origin: int, node: int, end: int) -> Usage:
    return join_usage(leg_and_stop(problem, origin, node), leg(problem, node, end))


@inline_kernel
def rerouted(route: Usage, old: Usage, new: Usage) -> Usage:
    """The `route` with a `new` stretch in place of an `old` one."""
    return Usage(route.kilometres + (new.kilometres - old.kilometres), route.minutes + (new.minutes - old.minutes))


@inline_kernel
def usage_fits(vehicle: Vehicle, usage: Usage) -> bool:
    return usage.kilometres <= vehicle["max_distance"]


@inline_kernel
def usage_dominates(vehicle: Vehicle, one: Usage, other: Usage) -> bool:
    """Whether all that is in range after the `other` stretch is also in range after the first."""
    return one.kilometres <= other.kilometres or vehicle["max_distance"] >= NEVER


@inline_kernel
def read_usage(record: np.void) -> Usage:
    return Usage(record["kilometres"], record["minutes"])


@inline_kernel
def write_usage(record: np.void, usage: Usage) -> None:
    record["kilometres"] = usage.kilometres
    record["minutes"] = usage.minutes
