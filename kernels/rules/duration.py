"""The shortest duration of a route whose departure is free.

With one window for each customer, leaving as late as possible is best. With several it is not, since a later start
can push a stop into a later window. So the timing of a route's beginning is a list of pieces, one for each way of
choosing windows that no other beats. The list grows by at most one piece for each window that is passed.
"""

import numpy as np

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, Vehicle
from ..jit import as_index, inline_kernel, kernel
from .access import leg, node_at
from .cost import time_price
from .stretches import Prefix, Suffix, last_suffix
from .time import PIECE, Piece, clock_fits, duration_fits, first_piece, read_piece, served_in, write_piece

_SAME_DURATION = 1e-9


def room_for_pieces(problem: FleetProblem) -> np.ndarray:
    """Working space for `shortest_duration`. Each thread needs its own."""
    return np.empty((2, len(problem.places.windows) + 1), PIECE)


@inline_kernel
def last_piece(vehicle: Vehicle) -> Piece:
    """For the end of a route, a piece holds the arrivals at its first stop, and the duration to come."""
    return Piece(-np.inf, vehicle["deadline"], 0.0)


@inline_kernel
def advance(problem: FleetProblem, pieces: np.ndarray, origin: int, node: int, rest: Suffix, result: np.ndarray) -> int:
    """Write to `result` the pieces after a drive to `node` and its service. Returns how many.

    Those that are too late for the `rest` of the route are dropped.
    """
    minutes = problem.places.duration[origin, node]
    site = problem.places.sites[node]
    window = as_index(site["first"])
    kept = 0
    for record in pieces:  # Pieces and windows are both in order of time, so they are merged in one pass.
        piece = read_piece(record)
        while window <= site["last"]:
            closes = problem.places.windows[window]["closes"]
            if piece.earliest + minutes <= closes:
                served = served_in(problem, piece, minutes, node, window)
                if served.earliest > rest.latest:
                    return kept
                if kept == len(result) or (kept and result[kept - 1]["earliest"] >= served.earliest):
                    kept -= 1  # Unless room is short, both wait for one opening, and this one sets out later.
                write_piece(result[kept], served)
                kept += 1
                if piece.latest + minutes <= closes:
                    break
            window += 1
    return kept


@inline_kernel
def retreat(problem: FleetProblem, pieces: np.ndarray, before: Prefix, node: int, end: int, result: np.ndarray) -> int:
    """`advance` backwards in time: `node` is put between the stretch `before` it and the pieces from `end` on."""
    site = problem.places.sites[node]
    busy = site["service"] + leg(problem, node, end).minutes
    window = as_index(site["last"])
    kept = 0
    for record in pieces:
        piece = read_piece(record)
        while window >= site["first"]:
            opens = problem.places.windows[window]["opens"]
            closes = problem.places.windows[window]["closes"]
            if piece.latest - busy >= opens:
                last = min(piece.latest - busy, closes)
                if last < before.clock:
                    return kept
                if kept == len(result) or (kept and result[kept - 1]["latest"] <= last):
                    kept -= 1
                waiting = max(0.0, piece.earliest - busy - closes)
                first = min(last, max(piece.earliest - busy, opens))
                write_piece(result[kept], Piece(first, last, piece.duration + busy + waiting))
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
            if beginning["earliest"] + minutes <= end["latest"]:
                waiting = max(0.0, end["earliest"] - (beginning["latest"] + minutes))
                shortest = min(shortest, beginning["duration"] + minutes + waiting + end["duration"])
    return shortest


@kernel
def shortest_duration(problem: FleetProblem, kind: int, stops: np.ndarray, length: int, pieces: np.ndarray) -> float:
    """Of the route `stops[:length]` with a vehicle of this kind; infinite if it cannot keep windows and deadline."""
    vehicle = problem.vehicles[kind]
    row, count, minutes = _time_stops(problem, vehicle, stops[:length], pieces)
    write_piece(pieces[1 - row, 0], last_piece(vehicle))
    return joined_duration(pieces[row, :count], minutes, pieces[1 - row, :1])


@kernel
def best_departure(problem: FleetProblem, kind: int, stops: np.ndarray, pieces: np.ndarray) -> float:
    """The cheapest departure, and of equals the earliest. For an infeasible route, the earliest."""
    vehicle = problem.vehicles[kind]
    row, count, minutes = _time_stops(problem, vehicle, stops, pieces)
    departure = vehicle["earliest"]
    shortest = np.inf
    for record in pieces[row, :count]:
        piece = read_piece(record)
        if clock_fits(vehicle, piece.earliest + minutes) and piece.duration < shortest - _SAME_DURATION:
            if not time_price(problem, vehicle) and duration_fits(vehicle, piece.duration + minutes):
                return max(vehicle["earliest"], piece.earliest + minutes - (vehicle["max_duration"] - TOLERANCE))
            departure = piece.earliest - piece.duration
            shortest = piece.duration
    return max(vehicle["earliest"], departure)


@inline_kernel
def _time_stops(
    problem: FleetProblem, vehicle: Vehicle, stops: np.ndarray, pieces: np.ndarray
) -> tuple[int, int, float]:
    """The row of `pieces` that holds those of the last stop, their number, and the minutes from there to the end."""
    write_piece(pieces[0, 0], first_piece(vehicle))
    here = vehicle["start"]
    row = 0
    count = 1
    for stop in stops:
        node = node_at(vehicle, stop)
        count = advance(problem, pieces[row, :count], here, node, last_suffix(vehicle), pieces[1 - row])
        here = node
        row = 1 - row
    return row, count, leg(problem, here, vehicle["end"]).minutes
