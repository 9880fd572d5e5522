"""The shortest duration of a route whose departure is free.

With one window for each customer, leaving as late as possible is best. With several it is not, since a later start
can push a stop into a later window. So the timing of a route's beginning is a list of pieces, one for each way of
choosing windows that no other beats. The list grows by at most one piece for each window that is passed.
"""

from typing import NamedTuple

import numpy as np

from ...core.limits import TOLERANCE
from ..jit import as_index, inline_kernel, kernel
from ..tours import node_at
from .problem import FleetProblem, leg

_SAME_DURATION = 1e-9
PIECE = np.dtype([("earliest", "f8"), ("latest", "f8"), ("duration", "f8")], align=True)


class Piece(NamedTuple):
    """The vehicle can leave its present stop at any time from `earliest` to `latest`, `duration` after it set out."""

    earliest: float
    latest: float
    duration: float


def room_for_pieces(problem: FleetProblem) -> np.ndarray:
    """Working space for `shortest_duration`. Each thread needs its own."""
    return np.empty((2, len(problem.places.windows) + 1), PIECE)


@inline_kernel
def served_in(problem: FleetProblem, piece: Piece, minutes: float, node: int, window: int) -> Piece:
    """The piece after a drive of `minutes` and a service in this window, which its earliest arrival must keep."""
    opens, closes = problem.places.windows[window]["opens"], problem.places.windows[window]["closes"]
    service = problem.places.sites[node]["service"]
    first = max(piece.earliest + minutes, opens)
    last = max(first, min(piece.latest + minutes, closes - TOLERANCE))  # A departure is never planned to need it.
    waiting = max(0.0, opens - (piece.latest + minutes))
    return Piece(first + service, last + service, piece.duration + minutes + waiting + service)


@inline_kernel
def advance(
    problem: FleetProblem, pieces: np.ndarray, minutes: float, node: int, leave_by: float, result: np.ndarray
) -> int:
    """Write to `result` the pieces after a drive to `node` and its service, if over by `leave_by`. Returns how many."""
    windows, site = problem.places.windows, problem.places.sites[node]
    window, kept = as_index(site.first), 0
    for index in range(len(pieces)):  # Pieces and windows are both in order of time, so they are merged in one pass.
        piece = piece_at(pieces, index)
        while window <= site.last:
            if piece.earliest + minutes <= windows[window].closes:
                served = served_in(problem, piece, minutes, node, window)
                if served.earliest > leave_by:
                    return kept
                if kept == len(result) or (kept and result[kept - 1].earliest >= served.earliest):
                    kept -= 1  # Unless room is short, both wait for one opening, and this one sets out later.
                store(result, kept, served)
                kept += 1
                if piece.latest + minutes <= windows[window].closes:
                    break
            window += 1
    return kept


@inline_kernel
def retreat(
    problem: FleetProblem, pieces: np.ndarray, minutes: float, node: int, not_before: float, result: np.ndarray
) -> int:
    """`advance` backwards in time, for the end of a route. A piece then holds arrivals, and the duration to come."""
    windows, site = problem.places.windows, problem.places.sites[node]
    window, kept, busy = as_index(site.last), 0, site.service + minutes
    for index in range(len(pieces)):
        piece = piece_at(pieces, index)
        while window >= site.first:
            opens, closes = windows[window].opens, windows[window].closes
            if piece.latest - busy >= opens:
                last = min(piece.latest - busy, closes)
                if last < not_before:
                    return kept
                if kept == len(result) or (kept and result[kept - 1].latest <= last):
                    kept -= 1
                waiting = max(0.0, piece.earliest - busy - closes)
                first = min(last, max(piece.earliest - busy, opens))
                store(result, kept, Piece(first, last, piece.duration + busy + waiting))
                kept += 1
                if piece.earliest - busy >= opens:
                    break
            window -= 1
    return kept


@inline_kernel
def joined_duration(beginnings: np.ndarray, minutes: float, ends: np.ndarray) -> float:
    """The shortest duration of a route's beginning and its end, with a drive of `minutes` between them."""
    shortest = np.inf
    for beginning in beginnings:
        for end in ends:
            if beginning.earliest + minutes <= end.latest:
                waiting = max(0.0, end.earliest - (beginning.latest + minutes))
                shortest = min(shortest, beginning.duration + minutes + waiting + end.duration)
    return shortest


@kernel
def shortest_duration(problem: FleetProblem, kind: int, stops: np.ndarray, length: int, pieces: np.ndarray) -> float:
    """Of the route `stops[:length]` with a vehicle of this kind; infinite if it cannot keep windows and deadline."""
    row, count, minutes = _time_stops(problem, kind, stops[:length], pieces)
    store(pieces[1 - row], 0, Piece(-np.inf, problem.vehicles[kind].deadline, 0.0))
    return joined_duration(pieces[row, :count], minutes, pieces[1 - row, :1])


@kernel
def best_departure(problem: FleetProblem, kind: int, stops: np.ndarray, pieces: np.ndarray) -> float:
    """The cheapest departure, and of equals the earliest. For an infeasible route, the earliest."""
    vehicle = problem.vehicles[kind]
    row, count, minutes = _time_stops(problem, kind, stops, pieces)
    time_is_free = not (vehicle.minute_cost or problem.places.waiting_cost)
    departure, shortest = vehicle.earliest, np.inf
    for piece in pieces[row, :count]:
        if piece.earliest + minutes <= vehicle.deadline and piece.duration < shortest - _SAME_DURATION:
            if time_is_free and piece.duration + minutes <= vehicle.max_duration:
                return max(vehicle.earliest, piece.earliest + minutes - (vehicle.max_duration - TOLERANCE))
            departure, shortest = piece.earliest - piece.duration, piece.duration
    return max(vehicle.earliest, departure)


@inline_kernel
def _time_stops(problem: FleetProblem, kind: int, stops: np.ndarray, pieces: np.ndarray) -> tuple[int, int, float]:
    """The row of `pieces` that holds those of the last stop, their number, and the minutes from there to the end."""
    vehicle = problem.vehicles[kind]
    store(pieces[0], 0, Piece(vehicle.earliest, vehicle.latest, 0.0))
    here, count, row = vehicle.start, 1, 0
    for stop in stops:
        node = node_at(problem, kind, stop)
        minutes = problem.places.duration[here, node]
        count = advance(problem, pieces[row, :count], minutes, node, vehicle.deadline, pieces[1 - row])
        here, row = node, 1 - row
    return row, count, leg(problem, here, vehicle.end)[1]


@inline_kernel
def piece_at(pieces: np.ndarray, index: int) -> Piece:
    return Piece(pieces[index].earliest, pieces[index].latest, pieces[index].duration)


@inline_kernel
def store(pieces: np.ndarray, index: int, piece: Piece) -> None:
    entry = pieces[index]
    entry.earliest, entry.latest, entry.duration = piece.earliest, piece.latest, piece.duration
