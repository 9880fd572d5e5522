"""A break, which lies on one leg and starts inside its window.

A route that leaves after the window opens, or ends before it closes, owes none. A break never makes a route earlier or
cheaper, so solvers need not ask whether it is owed: a route is in order if it does one of those two things or takes it.

The beginning of a route has the time at which it can leave its last stop `rested`, with the break behind it or not
needed. The end of a route has the latest arrival at its first stop for a vehicle that is still `owing` the break. Both
are None in a problem without side constraints.
"""

import numpy as np

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ..jit import NOTHING, inline_kernel, side_constraint_kernel
from .time import Piece, clock_after, latest_before, stayed

_TIME = np.dtype([("minutes", "f8")], align=True)


def time_record(problem: FleetProblem) -> np.dtype:
    """For `rested` and `owing`."""
    return NOTHING if problem.side_constraints is None else _TIME


@inline_kernel
def has_break(vehicle: VehicleRecord) -> bool:
    return vehicle["break_minutes"] > 0


@inline_kernel
def departure_without_break(vehicle: VehicleRecord) -> float:
    """Returns the earliest departure that owes no break; infinite if the vehicle cannot leave so late, or has left."""
    if vehicle["latest"] < vehicle["break_opens"] - TOLERANCE or (vehicle["is_out"] and has_break(vehicle)):
        return np.inf
    return max(vehicle["earliest"], min(vehicle["break_opens"], vehicle["latest"]))


@inline_kernel
def end_without_break(vehicle: VehicleRecord) -> float:
    """The latest that owes none."""
    return min(vehicle["deadline"], vehicle["break_closes"])


@inline_kernel
def can_still_rest(vehicle: VehicleRecord, clock: float) -> bool:
    """On a leg that begins at this time."""
    return clock <= vehicle["break_closes"]


@inline_kernel
def with_break(vehicle: VehicleRecord, piece: Piece, minutes: float) -> Piece:
    """The arrivals after a drive of `minutes` and the break, for which the piece `can_still_rest`."""
    return stayed(piece, minutes, vehicle["break_opens"], vehicle["break_closes"] + minutes, vehicle["break_minutes"])


@side_constraint_kernel(otherwise=None)
def first_rested(side_constraints: SideConstraints | None, vehicle: VehicleRecord) -> float:
    return departure_without_break(vehicle)


@side_constraint_kernel(otherwise=None)
def last_owing(side_constraints: SideConstraints | None, vehicle: VehicleRecord) -> float:
    return end_without_break(vehicle)


@side_constraint_kernel(otherwise=None)
def rested_after(
    rested: float,
    problem: FleetProblem,
    vehicle: VehicleRecord,
    clock: float,
    minutes: float,
    node: int,
    next_clock: float,
) -> float:
    """After a drive of `minutes` and the stop at `node`, which take the time without a break to the `next_clock`."""
    if rested == clock:
        return next_clock
    return clock_after(problem, node, _rested_arrival(rested, vehicle, clock, minutes))


@side_constraint_kernel(otherwise=None)
def owing_before(
    owing: float,
    problem: FleetProblem,
    vehicle: VehicleRecord,
    latest: float,
    minutes: float,
    node: int,
    next_latest: float,
) -> float:
    """The same backwards in time, for a stop at `node` with a drive of `minutes` after it."""
    if not has_break(vehicle):
        return next_latest
    leaving_by = owing - minutes
    if vehicle["break_opens"] + vehicle["break_minutes"] <= latest:
        leaving_by = max(leaving_by, min(vehicle["break_closes"], latest - vehicle["break_minutes"] - minutes))
    return latest_before(problem, node, leaving_by)


@side_constraint_kernel(otherwise=True)
def is_not_overdue(rested: float, vehicle: VehicleRecord, clock: float) -> bool:
    return can_still_rest(vehicle, clock) or rested <= vehicle["deadline"]


@side_constraint_kernel(otherwise=True)
def has_time_to_rest(
    rested: float, vehicle: VehicleRecord, clock: float, minutes: float, latest: float, owing: float
) -> bool:
    """Before a drive of `minutes` between two segments, on it, or after it."""
    return _rested_arrival(rested, vehicle, clock, minutes) <= latest or clock + minutes <= owing


@side_constraint_kernel(otherwise=0.0)
def delay_by_break(rested: float, vehicle: VehicleRecord, clock: float, minutes: float) -> float:
    """Of the route's end, which a last drive of `minutes` leads to."""
    end = clock + minutes
    return 0.0 if end <= vehicle["break_closes"] else _rested_arrival(rested, vehicle, clock, minutes) - end


@side_constraint_kernel(otherwise=None)
def read_time(record: np.void) -> float:
    return record["minutes"]


@side_constraint_kernel(otherwise=None)
def write_time(time: float, record: np.void) -> None:
    record["minutes"] = time


@inline_kernel
def _rested_arrival(rested: float, vehicle: VehicleRecord, clock: float, minutes: float) -> float:
    """The earliest, with the break on an earlier leg or on this one."""
    if not can_still_rest(vehicle, clock):
        return rested + minutes
    return min(rested + minutes, max(clock + minutes, vehicle["break_opens"]) + vehicle["break_minutes"])
