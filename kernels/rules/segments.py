"""The segments at either end of a route, its prefix and its suffix: as values, and as records for a search."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import as_index, inline_kernel
from .breaks import first_rested, last_owing, read_time, time_record, write_time
from .load import Load, first_load, load_record, no_load, read_load, write_load


class Prefix(NamedTuple):
    """A route up to its `node`, which it can leave from `clock` on. `load` is for its last trip.

    The `clock` takes no notice of a break. For `rested`, see `breaks`. The trip `is_loaded` if it was under way at the
    route's start, so that its goods cannot be chosen to suit its customers.
    """

    node: int
    clock: float
    load: Load
    rested: float
    is_loaded: bool


class Suffix(NamedTuple):
    """A route from its `node` on, which must be reached by `latest`. `load` is for the stops up to the next reload.

    For `owing`, see `breaks`.
    """

    node: int
    latest: float
    load: Load
    owing: float


def prefix_record(problem: FleetProblem) -> np.dtype:
    fields = [("clock", "f8"), ("load", load_record(problem)), ("rested", time_record(problem))]
    return np.dtype([*fields, ("node", "u4"), ("is_loaded", "?")], align=True)


def suffix_record(problem: FleetProblem) -> np.dtype:
    fields = [("latest", "f8"), ("load", load_record(problem)), ("owing", time_record(problem)), ("node", "i4")]
    return np.dtype(fields, align=True)


@inline_kernel
def first_prefix(problem: FleetProblem, vehicle: VehicleRecord) -> Prefix:
    """Returns the vehicle's `RouteStart` as a prefix without stops."""
    rested = first_rested(problem.side_constraints, vehicle)
    return Prefix(vehicle["start"], vehicle["earliest"], first_load(problem, vehicle), rested, vehicle["is_out"])


@inline_kernel
def last_suffix(problem: FleetProblem, vehicle: VehicleRecord) -> Suffix:
    return Suffix(vehicle["end"], vehicle["deadline"], no_load(problem), last_owing(problem.side_constraints, vehicle))


@inline_kernel
def earliest_of(prefix: Prefix) -> float:
    """Returns the earliest time of anything that follows the prefix."""
    return prefix.clock


@inline_kernel
def latest_of(suffix: Suffix) -> float:
    """Returns the latest time of anything that precedes the suffix."""
    return suffix.latest


@inline_kernel
def read_prefix(record: np.void) -> Prefix:
    load = read_load(record["load"])
    return Prefix(as_index(record["node"]), record["clock"], load, read_time(record["rested"]), record["is_loaded"])


@inline_kernel
def write_prefix(record: np.void, prefix: Prefix) -> None:
    record["node"] = prefix.node
    record["clock"] = prefix.clock
    record["is_loaded"] = prefix.is_loaded
    write_load(record["load"], prefix.load)
    write_time(prefix.rested, record["rested"])


@inline_kernel
def read_suffix(record: np.void) -> Suffix:
    return Suffix(as_index(record["node"]), record["latest"], read_load(record["load"]), read_time(record["owing"]))


@inline_kernel
def write_suffix(record: np.void, suffix: Suffix) -> None:
    record["node"] = suffix.node
    record["latest"] = suffix.latest
    write_load(record["load"], suffix.load)
    write_time(suffix.owing, record["owing"])
