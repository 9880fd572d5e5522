"""What a vehicle carries: the demand, further loads and returns, and its most stops.

A segment never reaches past a reload, so a load belongs to one trip. Only its count of stops is the whole route's.

A vehicle that is out counts as having left full and delivered what it now lacks. Its route begins with that load.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ..jit import NOTHING, inline_kernel, side_constraint_kernel
from .further_loads import (
    FURTHER,
    NO_FURTHER,
    Further,
    add_further,
    each_load,
    further_fits,
    read_further,
    write_further,
)
from .pairs import (
    Carried,
    carried_at,
    carried_fits,
    carried_record,
    first_carried,
    greater_carried,
    join_carried,
    least_carried,
    lesser_carried,
    nothing_carried,
    opened_in,
    read_carried,
    write_carried,
)


class Extras(NamedTuple):
    """The part of a load that only side constraints have.

    Attributes:
        returns: What is picked up, less the amounts of the pairs that are delivered.
        peak: The most on board at any point, if the segment is a trip by itself.
        mixed: 1 if something is delivered after something has been picked up, and else 0.
        stops: The number of customers.
        further: The sum of each further load that comes from the depot.
    """

    returns: float
    peak: float
    mixed: float
    stops: float
    further: Further


class Load(NamedTuple):
    """For the customers of a segment. `weight` is the crisp equivalent of their fuzzy demand at α, as in Eq. 8.

    `extras` is None in a problem without side constraints, and `carried` in one without pairs.
    """

    weight: float
    extras: Extras
    carried: Carried


_EXTRAS = np.dtype([*((field, "f8") for field in Extras._fields[:-1]), ("further", FURTHER)], align=True)


def load_record(problem: FleetProblem) -> np.dtype:
    extras = NOTHING if problem.side_constraints is None else _EXTRAS
    return np.dtype([("weight", "f8"), ("extras", extras), ("carried", carried_record(problem))], align=True)


@inline_kernel
def no_load(problem: FleetProblem) -> Load:
    return Load(0.0, _no_extras(problem.side_constraints), nothing_carried(problem.pairs))


@inline_kernel
def first_load(problem: FleetProblem, vehicle: VehicleRecord) -> Load:
    """Returns the load of the trip so far at the vehicle's start. At its depot that is `no_load`."""
    extras = _first_extras(problem.side_constraints, vehicle)
    return Load(vehicle["delivered"], extras, first_carried(problem.pairs, vehicle))


@inline_kernel
def load_of(problem: FleetProblem, customer: int) -> Load:
    weight = problem.places.sites[customer]["weight"]
    extras = _extras_of(problem.side_constraints, customer, weight)
    return Load(weight, extras, carried_at(problem.pairs, customer, extras))


@inline_kernel
def unloaded(load: Load) -> Load:
    """What a reload leaves of it."""
    return Load(0.0, _stops_alone(load.extras), nothing_carried(load.carried))


@inline_kernel
def join_loads(first: Load, second: Load) -> Load:
    extras = _joined(first.extras, second.extras, first.weight, second.weight)
    return Load(first.weight + second.weight, extras, join_carried(first.carried, second.carried, second.extras))


@inline_kernel
def least_join(one: Load, other: Load) -> Load:
    """A load that dominates the two together, in whichever order and however their stops are interleaved.

    Neither may have half a pair.
    """
    extras = _least_joined(one.extras, other.extras)
    return Load(one.weight + other.weight, extras, least_carried(one.carried, other.carried))


@inline_kernel
def load_fits(vehicle: VehicleRecord, load: Load) -> bool:
    fits = load.weight <= vehicle["capacity"] and _extras_fit(load.extras, vehicle)
    return fits and carried_fits(load.carried, vehicle)


@inline_kernel
def open_pairs(load: Load) -> float:
    """Returns how many more pairs the segment picks up than it delivers. A whole trip has none."""
    return opened_in(load.carried)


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
    carried = lesser_carried(one.carried, other.carried)
    return Load(min(one.weight, other.weight), _lesser(one.extras, other.extras), carried)


@inline_kernel
def greater_load(one: Load, other: Load) -> Load:
    """The least load that both dominate."""
    carried = greater_carried(one.carried, other.carried)
    return Load(max(one.weight, other.weight), _greater(one.extras, other.extras), carried)


@inline_kernel
def read_load(record: np.void) -> Load:
    return Load(record["weight"], _read_extras(record["extras"]), read_carried(record["carried"]))


@inline_kernel
def write_load(record: np.void, load: Load) -> None:
    record["weight"] = load.weight
    _write_extras(load.extras, record["extras"])
    write_carried(load.carried, record["carried"])


@side_constraint_kernel(otherwise=None)
def _no_extras(side_constraints: SideConstraints | None) -> Extras:
    return Extras(0.0, 0.0, 0.0, 0.0, NO_FURTHER)


@side_constraint_kernel(otherwise=None)
def _first_extras(side_constraints: SideConstraints | None, vehicle: VehicleRecord) -> Extras:
    return Extras(vehicle["returns"], vehicle["delivered"], 0.0, 0.0, read_further(vehicle["further_delivered"]))


@side_constraint_kernel(otherwise=None)
def _extras_of(side_constraints: Any, customer: int, weight: float) -> Extras:
    order = side_constraints.orders[customer]
    return Extras(order["pickup"], max(weight, order["pickup"]), 0.0, 1.0, read_further(order["further"]))


@side_constraint_kernel(otherwise=None)
def _stops_alone(extras: Extras) -> Extras:
    return Extras(0.0, 0.0, 0.0, extras.stops, NO_FURTHER)


@side_constraint_kernel(otherwise=None)
def _joined(first: Extras, second: Extras, first_weight: float, second_weight: float) -> Extras:
    """The second segment's goods ride along the first, and the first one's returns along the second."""
    peak = max(first.peak + second_weight, second.peak + first.returns)
    mixed = 1.0 if first.returns > 0 and second_weight > 0 else max(first.mixed, second.mixed)
    further = add_further(first.further, second.further)
    return Extras(first.returns + second.returns, peak, mixed, first.stops + second.stops, further)


@side_constraint_kernel(otherwise=None)
def _least_joined(one: Extras, other: Extras) -> Extras:
    returns = one.returns + other.returns
    further = add_further(one.further, other.further)
    peak = max(one.peak, other.peak, returns)
    return Extras(returns, peak, max(one.mixed, other.mixed), one.stops + other.stops, further)


@side_constraint_kernel(otherwise=True)
def _extras_fit(extras: Extras, vehicle: VehicleRecord) -> bool:
    fits = (extras.peak <= vehicle["capacity"]) & (extras.mixed <= vehicle["most_mixed"])
    return fits & (extras.stops <= vehicle["max_stops"]) & further_fits(vehicle, extras.further)


@side_constraint_kernel(otherwise=True)
def _begins_rightly(extras: Extras, vehicle: VehicleRecord, weight: float, is_loaded: bool) -> bool:
    """Returns whether the trip's pickups fit beside goods that are on board, or follow a delivery if they must."""
    if is_loaded and not vehicle["can_load"]:  # It left full, so it can only fill the room that deliveries have made.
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
    return Extras(record["returns"], record["peak"], record["mixed"], record["stops"], read_further(record["further"]))


@side_constraint_kernel(otherwise=None)
def _write_extras(extras: Extras, record: np.void) -> None:
    record["returns"] = extras.returns
    record["peak"] = extras.peak
    record["mixed"] = extras.mixed
    record["stops"] = extras.stops
    write_further(record["further"], extras.further)


@inline_kernel
def _combined(choose: Callable[[float, float], float], one: Extras, other: Extras) -> Extras:
    return Extras(
        choose(one.returns, other.returns),
        choose(one.peak, other.peak),
        choose(one.mixed, other.mixed),
        choose(one.stops, other.stops),
        each_load(choose, one.further, other.further),
    )
