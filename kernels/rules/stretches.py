"""The beginning and the end of a route as values, and as records for a search to keep."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import Vehicle
from ..jit import as_index, inline_kernel
from .load import LOAD, NO_LOAD, Load, read_load, write_load


class Prefix(NamedTuple):
    """A route up to its `node`, which it can leave from `clock` on. `load` is for its last trip."""

    node: int
    clock: float
    load: Load


class Suffix(NamedTuple):
    """A route from its `node` on, which must be reached by `latest`. `load` is for the stops up to the next reload."""

    node: int
    latest: float
    load: Load


PREFIX = np.dtype([("clock", "f8"), ("load", LOAD), ("node", "u4")], align=True)
SUFFIX = np.dtype([("latest", "f8"), ("load", LOAD), ("node", "i4")], align=True)


@inline_kernel
def first_prefix(vehicle: Vehicle) -> Prefix:
    return Prefix(vehicle["start"], vehicle["earliest"], NO_LOAD)


@inline_kernel
def last_suffix(vehicle: Vehicle) -> Suffix:
    return Suffix(vehicle["end"], vehicle["deadline"], NO_LOAD)


@inline_kernel
def read_prefix(record: np.void) -> Prefix:
    return Prefix(as_index(record["node"]), record["clock"], read_load(record["load"]))


@inline_kernel
def write_prefix(record: np.void, prefix: Prefix) -> None:
    record["node"] = prefix.node
    record["clock"] = prefix.clock
    write_load(record["load"], prefix.load)


@inline_kernel
def read_suffix(record: np.void) -> Suffix:
    return Suffix(as_index(record["node"]), record["latest"], read_load(record["load"]))


@inline_kernel
def write_suffix(record: np.void, suffix: Suffix) -> None:
    record["node"] = suffix.node
    record["latest"] = suffix.latest
    write_load(record["load"], suffix.load)
