"""The amounts of all further loads as one value. A load that a problem lacks is 0 there."""

import operator
from collections.abc import Callable

import numpy as np

from ...core.side_constraints import MOST_FURTHER_LOADS
from ..fleet.problem import VehicleRecord
from ..jit import inline_kernel

Further = tuple[float, float, float, float]
NO_FURTHER = (0.0, 0.0, 0.0, 0.0)
FURTHER = np.dtype(("f8", (MOST_FURTHER_LOADS,)))


@inline_kernel
def each_load(combine: Callable[[float, float], float], one: Further, other: Further) -> Further:
    """Returns the two combined, load by load."""
    return combine(one[0], other[0]), combine(one[1], other[1]), combine(one[2], other[2]), combine(one[3], other[3])


@inline_kernel
def add_further(one: Further, other: Further) -> Further:
    return each_load(operator.add, one, other)


@inline_kernel
def subtract_further(one: Further, other: Further) -> Further:
    return each_load(operator.sub, one, other)


@inline_kernel
def further_fits(vehicle: VehicleRecord, further: Further) -> bool:
    limits = vehicle["limits"]
    return (further[0] <= limits[0]) & (further[1] <= limits[1]) & (further[2] <= limits[2]) & (further[3] <= limits[3])


@inline_kernel
def read_further(amounts: np.ndarray) -> Further:
    return amounts[0], amounts[1], amounts[2], amounts[3]


@inline_kernel
def write_further(amounts: np.ndarray, further: Further) -> None:
    for index in range(MOST_FURTHER_LOADS):
        amounts[index] = further[index]
