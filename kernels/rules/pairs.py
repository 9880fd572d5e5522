"""Pairs of a pickup and a delivery: both lie on one trip, the pickup first.

A pair's amount needs no rule of its own. It counts as returns at its pickup, and as negative returns at its delivery.
Further loads then no longer only fall along a trip, so they get a peak as the demand has.

A segment knows how many pairs are open, but not which. That each delivery `follows_its_pickup` is checked on the whole
route, or by a proof on its set of customers. All of this is compiled only for a problem with pairs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..fleet.problem import NO_PARTNER, FleetProblem, VehicleRecord
from ..jit import NOTHING, as_index, inline_kernel, side_constraint_kernel
from ..tours import RELOAD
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


class Carried(NamedTuple):
    """The part of a segment's load that only pairs have.

    Attributes:
        opened: Its pickups of pairs, less its deliveries of pairs.
        taken_on: By how much of each further load those leave the vehicle fuller.
        further_peak: The most of each further load on board at any point, if the segment is a trip by itself.
    """

    opened: float
    taken_on: Further
    further_peak: Further


_CARRIED = np.dtype([("opened", "f8"), ("taken_on", FURTHER), ("further_peak", FURTHER)], align=True)


def carried_record(problem: FleetProblem) -> np.dtype:
    return NOTHING if problem.pairs is None else _CARRIED


@inline_kernel
def partner_of(problem: FleetProblem, stop: int) -> int:
    """Returns the other stop of its pair, or `NO_PARTNER`."""
    return _partner(problem.pairs, stop)


@inline_kernel
def opened_by(problem: FleetProblem, stop: int) -> int:
    """Returns 1 for the pickup of a pair, −1 for its delivery, and else 0."""
    return _opened(problem.pairs, stop)


@inline_kernel
def follows_its_pickup(problem: FleetProblem, stops: np.ndarray, position: int) -> bool:
    """Returns whether the stop at this position, if it is a pair's delivery, has its pickup earlier on its trip."""
    return _has_partner_towards(problem.pairs, stops, position, -1)


@inline_kernel
def precedes_its_delivery(problem: FleetProblem, stops: np.ndarray, position: int) -> bool:
    """Returns the same for a pickup. The route ends where `stops` does."""
    return _has_partner_towards(problem.pairs, stops, position, 1)


@inline_kernel
def was_picked_up(problem: FleetProblem, stop: int) -> bool:
    """Returns whether it delivers a pair that is on board at the start. That must come before the first reload."""
    return _was_picked_up(problem.pairs, stop)


@side_constraint_kernel(otherwise=None)
def nothing_carried(pairs: Any) -> Carried:
    """`pairs` may also be any `Carried` of the problem."""
    return Carried(0.0, NO_FURTHER, NO_FURTHER)


@side_constraint_kernel(otherwise=None)
def first_carried(pairs: Any, vehicle: VehicleRecord) -> Carried:
    return Carried(0.0, read_further(vehicle["further_carried"]), read_further(vehicle["further_delivered"]))


@side_constraint_kernel(otherwise=None)
def carried_at(pairs: Any, customer: int, extras: Any) -> Carried:
    """`extras` are those of the customer's load."""
    taken_on = read_further(pairs[customer]["taken_on"])
    return Carried(float(pairs[customer]["opened"]), taken_on, each_load(max, extras.further, taken_on))


@side_constraint_kernel(otherwise=None)
def join_carried(first: Carried, second: Carried, second_extras: Any) -> Carried:
    """The second segment's goods ride along the first, and what the first takes on along the second."""
    along_first = add_further(first.further_peak, second_extras.further)
    along_second = add_further(second.further_peak, first.taken_on)
    taken_on = add_further(first.taken_on, second.taken_on)
    return Carried(first.opened + second.opened, taken_on, each_load(max, along_first, along_second))


@side_constraint_kernel(otherwise=None)
def least_carried(one: Carried, other: Carried) -> Carried:
    """Returns what dominates the two together in any order, if neither has half a pair."""
    peak = each_load(max, one.further_peak, other.further_peak)
    return Carried(one.opened + other.opened, add_further(one.taken_on, other.taken_on), peak)


@side_constraint_kernel(otherwise=None)
def lesser_carried(one: Carried, other: Carried) -> Carried:
    return _combined(min, one, other)


@side_constraint_kernel(otherwise=None)
def greater_carried(one: Carried, other: Carried) -> Carried:
    return _combined(max, one, other)


@side_constraint_kernel(otherwise=True)
def carried_fits(carried: Carried, vehicle: VehicleRecord) -> bool:
    return further_fits(vehicle, carried.further_peak)


@side_constraint_kernel(otherwise=0.0)
def opened_in(carried: Carried) -> float:
    return carried.opened


@side_constraint_kernel(otherwise=None)
def read_carried(record: np.void) -> Carried:
    return Carried(record["opened"], read_further(record["taken_on"]), read_further(record["further_peak"]))


@side_constraint_kernel(otherwise=None)
def write_carried(carried: Carried, record: np.void) -> None:
    record["opened"] = carried.opened
    write_further(record["taken_on"], carried.taken_on)
    write_further(record["further_peak"], carried.further_peak)


@side_constraint_kernel(otherwise=NO_PARTNER)
def _partner(pairs: Any, stop: int) -> int:
    return as_index(pairs[stop]["partner"])


@side_constraint_kernel(otherwise=0)
def _opened(pairs: Any, stop: int) -> int:
    return as_index(pairs[stop]["opened"])


@side_constraint_kernel(otherwise=False)
def _was_picked_up(pairs: Any, stop: int) -> bool:
    return pairs[stop]["was_picked_up"]


@side_constraint_kernel(otherwise=True)
def _has_partner_towards(pairs: Any, stops: np.ndarray, position: int, step: int) -> bool:
    """It is true of any stop that needs none in this direction."""
    own = pairs[stops[position]]
    if own["opened"] != step:
        return True
    other = position + step
    while 0 <= other < len(stops) and stops[other] != RELOAD:
        if stops[other] == own["partner"]:
            return True
        other += step
    return False


@inline_kernel
def _combined(choose: Callable[[float, float], float], one: Carried, other: Carried) -> Carried:
    return Carried(
        choose(one.opened, other.opened),
        each_load(choose, one.taken_on, other.taken_on),
        each_load(choose, one.further_peak, other.further_peak),
    )
