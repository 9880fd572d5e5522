"""What a vehicle carries: the demand, further loads and returns, and its most stops.

A segment never reaches past a reload, so a load belongs to one trip. Only its count of stops is the whole route's.

A vehicle that is out counts as having left full and delivered what it now lacks. Its route begins with that load.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...core.limits import TOLERANCE
from ...core.side_constraints import MOST_FURTHER_LOADS
from ..fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ..jit import NOTHING, inline_kernel, side_constraint_kernel

Further = tuple[float, float, float, float]


class Extras(NamedTuple):
    """The part of a load that only side constraints have.

    Attributes:
        returns: What is picked up.
        peak: The most on board at any point, if the segment is a trip by itself.
        mixed: 1 if something is delivered after something has been picked up, and else 0.
        stops: The number of customers.
        further: The sum of each further load.
    """

    returns: float
    peak: float
    mixed: float
    stops: float
    further: Further


class Load(NamedTuple):
    """For the customers of a segment. `weight` is the crisp equivalent of their fuzzy demand at α, as in Eq. 8.

    `extras` is None in a problem without side constraints.
    """

    weight: float
    extras: Extras


_NO_FURTHER = (0.0, 0.0, 0.0, 0.0)
_EXTRAS = np.dtype(
    [*((field, "f8") for field in Extras._fields[:-1]), ("further", "f8", (MOST_FURTHER_LOADS,))], align=True
)


def load_record(problem: FleetProblem) -> np.dtype:
    return np.dtype(
        [("weight", "f8"), ("extras", NOTHING if problem.side_constraints is None else _EXTRAS)], align=True
    )


@inline_kernel
def no_load(problem: FleetProblem) -> Load:
    return Load(0.0, _no_extras(problem.side_constraints))


@inline_kernel
def first_load(problem: FleetProblem, vehicle: VehicleRecord) -> Load:
    """Returns the load of the trip so far at the vehicle's start. At its depot that is `no_load`."""
    return Load(vehicle["delivered"], _first_extras(problem.side_constraints, vehicle))


@inline_kernel
def load_of(problem: FleetProblem, customer: int) -> Load:
    weight = problem.places.sites[customer]["weight"]
    return Load(weight, _extras_of(problem.side_constraints, customer, weight))


@inline_kernel
def unloaded(load: Load) -> Load:
    """What a reload leaves of it."""
    return Load(0.0, _stops_alone(load.extras))


@inline_kernel
def join_loads(first: Load, second: Load) -> Load:
    return Load(first.weight + second.weight, _joined(first.extras, second.extras, first.weight, second.weight))


@inline_kernel
def least_join(one: Load, other: Load) -> Load:
    """A load that dominates the two together, in whichever order and however their stops are interleaved."""
    return Load(one.weight + other.weight, _least_joined(one.extras, other.extras))


@inline_kernel
def load_fits(vehicle: VehicleRecord, load: Load) -> bool:
    return load.weight <= vehicle["capacity"] and _extras_fit(load.extras, vehicle)


@inline_kernel
def trip_fits(vehicle: VehicleRecord, load: Load, is_loaded: bool) -> bool:
    """As `load_fits`, for a segment with which a trip begins. It `is_loaded` if its goods are on board already."""
    return load_fits(vehicle, load) and _begins_rightly(load.extras, vehicle, load.weight, is_loaded)


@inline_kernel
def load_dominates(one: Load, other: Load) -> bool:
    """Whether all that fits after the `other` segment also fits after the first."""
    return lesser_load(one, other) == one


@inline_kernel
def lesser_load(one: Load, other: Load) -> Load:
    """The greatest load that dominates both."""
    return Load(min(one.weight, other.weight), _lesser(one.extras, other.extras))


@inline_kernel
def greater_load(one: Load, other: Load) -> Load:
    """The least load that both dominate."""
    return Load(max(one.weight, other.weight), _greater(one.extras, other.extras))


@inline_kernel
def read_load(record: np.void) -> Load:
    return Load(record["weight"], _read_extras(record["extras"]))


@inline_kernel
def write_load(record: np.void, load: Load) -> None:
    record["weight"] = load.weight
    _write_extras(load.extras, record["extras"])


@side_constraint_kernel(otherwise=None)
def _no_extras(side_constraints: SideConstraints | None) -> Extras:
    return Extras(0.0, 0.0, 0.0, 0.0, _NO_FURTHER)


@side_constraint_kernel(otherwise=None)
def _first_extras(side_constraints: SideConstraints | None, vehicle: VehicleRecord) -> Extras:
    return Extras(vehicle["returns"], vehicle["delivered"], 0.0, 0.0, _further_in(vehicle["further_delivered"]))


@side_constraint_kernel(otherwise=None)
def _extras_of(side_constraints: Any, customer: int, weight: float) -> Extras:
    order = side_constraints.orders[customer]
    return Extras(order["pickup"], max(weight, order["pickup"]), 0.0, 1.0, _further_in(order["further"]))


@side_constraint_kernel(otherwise=None)
def _stops_alone(extras: Extras) -> Extras:
    return Extras(0.0, 0.0, 0.0, extras.stops, _NO_FURTHER)


@side_constraint_kernel(otherwise=None)
def _joined(first: Extras, second: Extras, first_weight: float, second_weight: float) -> Extras:
    """The second segment's goods ride along the first, and the first one's returns along the second."""
    peak = max(first.peak + second_weight, second.peak + first.returns)
    mixed = 1.0 if first.returns > 0 and second_weight > 0 else max(first.mixed, second.mixed)
    further = _pairwise(operator.add, first.further, second.further)
    return Extras(first.returns + second.returns, peak, mixed, first.stops + second.stops, further)


@side_constraint_kernel(otherwise=None)
def _least_joined(one: Extras, other: Extras) -> Extras:
    returns = one.returns + other.returns
    further = _pairwise(operator.add, one.further, other.further)
    peak = max(one.peak, other.peak, returns)
    return Extras(returns, peak, max(one.mixed, other.mixed), one.stops + other.stops, further)


@side_constraint_kernel(otherwise=True)
def _extras_fit(extras: Extras, vehicle: VehicleRecord) -> bool:
    further = extras.further
    limits = vehicle["limits"]
    fits = (extras.peak <= vehicle["capacity"]) & (extras.mixed <= vehicle["most_mixed"])
    fits &= extras.stops <= vehicle["max_stops"]
    return (
        fits
        & (further[0] <= limits[0])
        & (further[1] <= limits[1])
        & (further[2] <= limits[2])
        & (further[3] <= limits[3])
    )


@side_constraint_kernel(otherwise=True)
def _begins_rightly(extras: Extras, vehicle: VehicleRecord, weight: float, is_loaded: bool) -> bool:
    """Returns whether the trip's pickups fit beside goods that are on board, or follow a delivery if they must."""
    if is_loaded:  # It left full, so it can only fill the room that its deliveries have made.
        return extras.peak <= weight + TOLERANCE
    return vehicle["most_mixed"] > 0 or weight > 0 or extras.returns == 0


@side_constraint_kernel(otherwise=None)
def _lesser(one: Extras, other: Extras) -> Extras:
    return _combined(min, one, other)


@side_constraint_kernel(otherwise=None)
def _greater(one: Extras, other: Extras) -> Extras:
    return _combined(max, one, other)


@side_constraint_kernel(otherwise=None)
def _read_extras(record: np.void) -> Extras:
    return Extras(record["returns"], record["peak"], record["mixed"], record["stops"], _further_in(record["further"]))


@side_constraint_kernel(otherwise=None)
def _write_extras(extras: Extras, record: np.void) -> None:
    record["returns"] = extras.returns
    record["peak"] = extras.peak
    record["mixed"] = extras.mixed
    record["stops"] = extras.stops
    for index in range(MOST_FURTHER_LOADS):
        record["further"][index] = extras.further[index]


@inline_kernel
def _combined(choose: Callable[[float, float], float], one: Extras, other: Extras) -> Extras:
    return Extras(
        choose(one.returns, other.returns),
        choose(one.peak, other.peak),
        choose(one.mixed, other.mixed),
        choose(one.stops, other.stops),
        _pairwise(choose, one.further, other.further),
    )


@inline_kernel
def _pairwise(combine: Callable[[float, float], float], one: Further, other: Further) -> Further:
    return combine(one[0], other[0]), combine(one[1], other[1]), combine(one[2], other[2]), combine(one[3], other[3])


@inline_kernel
def _further_in(amounts: np.ndarray) -> Further:
    return amounts[0], amounts[1], amounts[2], amounts[3]
