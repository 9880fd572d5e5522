"""What a vehicle carries. A stretch never reaches past a reload, so a load belongs to one trip."""

from typing import NamedTuple

import numpy as np

from ..fleet.problem import FleetProblem, Vehicle
from ..jit import inline_kernel


class Load(NamedTuple):
    """For the customers of a stretch. `weight` is the crisp equivalent of their fuzzy demand at α, as in Eq. 8."""

    weight: float


NO_LOAD = Load(0.0)
LOAD = np.dtype([(field, "f8") for field in Load._fields], align=True)


@inline_kernel
def load_of(problem: FleetProblem, node: int) -> Load:
    return Load(problem.places.sites[node]["weight"])


@inline_kernel
def join_loads(first: Load, second: Load) -> Load:
    return Load(first.weight + second.weight)


@inline_kernel
def load_fits(vehicle: Vehicle, load: Load) -> bool:
    return load.weight <= vehicle["capacity"]


@inline_kernel
def load_dominates(one: Load, other: Load) -> bool:
    """Whether all that fits after the `other` stretch also fits after the first."""
    return one.weight <= other.weight


@inline_kernel
def lesser_load(one: Load, other: Load) -> Load:
    """The greatest load that dominates both."""
    return Load(min(one.weight, other.weight))


@inline_kernel
def greater_load(one: Load, other: Load) -> Load:
    """The least load that both dominate."""
    return Load(max(one.weight, other.weight))


@inline_kernel
def read_load(record: np.void) -> Load:
    return Load(record["weight"])


@inline_kernel
def write_load(record: np.void, load: Load) -> None:
    record["weight"] = load.weight
