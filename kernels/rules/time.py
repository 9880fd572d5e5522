"""When a vehicle can be where: the windows, its hours, and its longest duration.

For windows and hours it is best to be early. So the beginning of a route needs only its earliest departure from its
last stop, and the end only its latest arrival at its first. The duration needs more: see `Piece`.
"""

from typing import NamedTuple

import numpy as np

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import inline_kernel
from ..problem import NEVER
from ..timing import latest_arrival, visit


class Piece(NamedTuple):
    """The timing of a route's beginning for one choice of windows.

    The vehicle can leave its present stop at any time from `earliest` to `latest`, `duration` after it set out.
    """

    earliest: float
    latest: float
    duration: float


PIECE = np.dtype([(field, "f8") for field in Piece._fields], align=True)


@inline_kernel
def clock_after(problem: FleetProblem, node: int, arrival: float) -> float:
    """The earliest departure from `node`; infinite if its windows are missed."""
    return visit(problem.places, node, arrival).departure


@inline_kernel
def latest_before(problem: FleetProblem, node: int, leaving_by: float) -> float:
    """The latest arrival at `node` after which the vehicle can leave it by this time."""
    return latest_arrival(problem.places, node, leaving_by - problem.places.sites[node]["service"])


@inline_kernel
def clock_fits(vehicle: VehicleRecord, clock: float) -> bool:
    return clock <= vehicle["deadline"]


@inline_kernel
def duration_fits(vehicle: VehicleRecord, duration: float) -> bool:
    return duration <= vehicle["max_duration"]


@inline_kernel
def limits_duration(vehicle: VehicleRecord) -> bool:
    """With a fixed departure it never does, since the longest duration is then part of the deadline."""
    return vehicle["max_duration"] < NEVER


@inline_kernel
def has_free_departure(vehicle: VehicleRecord) -> bool:
    return vehicle["latest"] > vehicle["earliest"]


@inline_kernel
def latest_return(vehicle: VehicleRecord, departure: float) -> float:
    return min(vehicle["deadline"], departure + vehicle["max_duration"], NEVER)


@inline_kernel
def first_piece(vehicle: VehicleRecord) -> Piece:
    return Piece(vehicle["earliest"], vehicle["latest"], 0.0)


@inline_kernel
def piece_at(vehicle: VehicleRecord, clock: float) -> Piece:
    """Returns the piece of a route that leaves as early as it may, and can go on at this time."""
    return Piece(clock, clock, clock - vehicle["earliest"])


@inline_kernel
def served_in(problem: FleetProblem, piece: Piece, minutes: float, node: int, window: int) -> Piece:
    """The piece after a drive of `minutes` and a service in this window, which its earliest arrival must keep."""
    span = problem.places.windows[window]
    return stayed(piece, minutes, span["opens"], span["closes"], problem.places.sites[node]["service"])


@inline_kernel
def stayed(piece: Piece, minutes: float, opens: float, closes: float, stay: float) -> Piece:
    """The piece after a drive of `minutes` and a `stay` that begins between these times."""
    first = max(piece.earliest + minutes, opens)
    # A departure is never planned to need the tolerance.
    last = max(first, min(piece.latest + minutes, closes - TOLERANCE))
    waiting = max(0.0, opens - (piece.latest + minutes))
    return Piece(first + stay, last + stay, piece.duration + minutes + waiting + stay)


@inline_kernel
def most_extra_duration(one: Piece, other: Piece) -> float:
    """By how much a route can last longer after the first than after the `other`, if it leaves when that does."""
    return one.duration + max(0.0, other.latest - one.latest) - other.duration


@inline_kernel
def piece_dominates(vehicle: VehicleRecord, one: Piece, other: Piece) -> bool:
    """Whether all that is in time after the `other` is also in time after the first."""
    return one.earliest <= other.earliest and (not limits_duration(vehicle) or most_extra_duration(one, other) <= 0)


@inline_kernel
def read_piece(record: np.void) -> Piece:
    return Piece(record["earliest"], record["latest"], record["duration"])


@inline_kernel
def write_piece(record: np.void, piece: Piece) -> None:
    record["earliest"] = piece.earliest
    record["latest"] = piece.latest
    record["duration"] = piece.duration
