"""The shortest duration of a route whose departure is free.

With one window for each customer, leaving as late as possible is best. With several it is not, since a later start
can push a stop into a later window. So the timing of a route's beginning is a list of pieces, one for each way of
choosing windows that no other beats. The list grows by at most one piece for each window that is passed.

A route with a break is timed once for each way of dealing with that, and the best counts.
"""

import numpy as np

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, SideConstraints, VehicleRecord
from ..jit import as_index, inline_kernel, kernel, side_constraint_kernel
from .access import drive, leg, node_at
from .breaks import can_still_rest, departure_without_break, end_without_break, has_break, with_break
from .cost import time_price
from .time import PIECE, Piece, clock_after, duration_fits, read_piece, served_in, write_piece

_SAME_DURATION = 1e-9
_LEAVES_LATE, _ENDS_EARLY = -2, -1
"""The two ways in which a route owes no break. Any other way is the number of the leg on which it takes it."""


def room_for_pieces(problem: FleetProblem) -> np.ndarray:
    """Working space for `shortest_duration`. Each thread needs its own."""
    return np.empty((2, len(problem.places.windows) + 1), PIECE)


@inline_kernel
def last_piece(vehicle: VehicleRecord) -> Piece:
    """For the end of a route, a piece holds the arrivals at its first stop, and the duration to come."""
    return Piece(-np.inf, vehicle["deadline"], 0.0)


@inline_kernel
def advance(
    problem: FleetProblem, pieces: np.ndarray, minutes: float, node: int, leaving_by: float, result: np.ndarray
) -> int:
    """Write to `result` the pieces after a drive of `minutes` to `node` and its service. Returns how many.

    Those that cannot be `leaving_by` then are dropped.
    """
    site = problem.places.sites[node]
    window = as_index(site["first"])
    kept = 0
    for record in pieces:  # Pieces and windows are both in order of time, so they are merged in one pass.
        piece = read_piece(record)
        while window <= site["last"]:
            closes = problem.places.windows[window]["closes"]
            if piece.earliest + minutes <= closes:
                served = served_in(problem, piece, minutes, node, window)
                if served.earliest > leaving_by:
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
def retreat(
    problem: FleetProblem, pieces: np.ndarray, minutes: float, node: int, arriving_from: float, result: np.ndarray
) -> int:
    """`advance` backwards in time: `node`, and a drive of `minutes` from it, are put before the pieces."""
    site = problem.places.sites[node]
    busy = site["service"] + minutes
    window = as_index(site["last"])
    kept = 0
    for record in pieces:
        piece = read_piece(record)
        while window >= site["first"]:
            opens = problem.places.windows[window]["opens"]
            closes = problem.places.windows[window]["closes"]
            if piece.latest - busy >= opens:
                last = min(piece.latest - busy, closes)
                if last < arriving_from:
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
def shortest_duration(
    problem: FleetProblem, type_index: int, stops: np.ndarray, length: int, pieces: np.ndarray
) -> float:
    """Of the route `stops[:length]` with a vehicle of this type; infinite if it cannot keep windows and deadline."""
    vehicle = problem.vehicles[type_index]
    shortest = np.inf
    for way in range(_LEAVES_LATE, _end_of_ways(problem.side_constraints, problem, vehicle, stops[:length])):
        row, count, minutes = _time_stops(problem, vehicle, stops[:length], way, pieces)
        for record in pieces[row, :count]:
            if record["earliest"] + minutes <= _deadline(vehicle, way):
                shortest = min(shortest, record["duration"] + minutes)
    return shortest


@kernel
def best_departure(problem: FleetProblem, type_index: int, stops: np.ndarray, pieces: np.ndarray) -> float:
    """The cheapest departure, and of equals the earliest. For an infeasible route, the earliest."""
    vehicle = problem.vehicles[type_index]
    best = vehicle["earliest"]
    shortest = np.inf
    for way in range(_LEAVES_LATE, _end_of_ways(problem.side_constraints, problem, vehicle, stops)):
        row, count, minutes = _time_stops(problem, vehicle, stops, way, pieces)
        for record in pieces[row, :count]:
            end = record["earliest"] + minutes
            duration = record["duration"] + minutes
            departure = end - duration
            if not time_price(problem, vehicle) and duration_fits(vehicle, duration):  # All such cost the same.
                departure = end - (vehicle["max_duration"] - TOLERANCE)
                duration = 0.0
            departure = max(departure, _first_departure(vehicle, way))
            is_better = duration < shortest + (_SAME_DURATION if departure < best else -_SAME_DURATION)
            if is_better and end <= _deadline(vehicle, way):
                best = departure
                shortest = duration
    return best


@inline_kernel
def _time_stops(
    problem: FleetProblem, vehicle: VehicleRecord, stops: np.ndarray, way: int, pieces: np.ndarray
) -> tuple[int, int, float]:
    """The row of `pieces` that holds those of the last stop, their number, and the minutes from there to the end."""
    departure = _first_departure(vehicle, way)
    write_piece(pieces[0, 0], Piece(departure, vehicle["latest"], 0.0))
    here = vehicle["start"]
    row = 0
    count = 1 if departure < np.inf else 0
    position = 0
    while True:
        node = node_at(vehicle, stops[position]) if position < len(stops) else vehicle["end"]
        minutes = leg(problem, vehicle, here, node).minutes
        if position == way:
            count = _take_break(problem.side_constraints, vehicle, pieces[row, :count], minutes)
            minutes = 0.0
        if position == len(stops) or not count:
            return row, count, minutes
        count = advance(problem, pieces[row, :count], minutes, node, _deadline(vehicle, way), pieces[1 - row])
        here = node
        row = 1 - row
        position += 1


@inline_kernel
def _first_departure(vehicle: VehicleRecord, way: int) -> float:
    return departure_without_break(vehicle) if way == _LEAVES_LATE else vehicle["earliest"]


@inline_kernel
def _deadline(vehicle: VehicleRecord, way: int) -> float:
    return end_without_break(vehicle) if way == _ENDS_EARLY else vehicle["deadline"]


@side_constraint_kernel(otherwise=_ENDS_EARLY)
def _end_of_ways(
    side_constraints: SideConstraints | None, problem: FleetProblem, vehicle: VehicleRecord, stops: np.ndarray
) -> int:
    """The first way that is not worth trying. Without a break, every route counts as leaving late."""
    if not has_break(vehicle):
        return _ENDS_EARLY
    here = vehicle["start"]
    clock = vehicle["earliest"]
    for position in range(len(stops)):
        node = node_at(vehicle, stops[position])
        clock = clock_after(problem, node, clock + drive(problem, vehicle, here, node))
        if not can_still_rest(vehicle, clock):
            return position + 1
        here = node
    return len(stops) + 1


@side_constraint_kernel(otherwise=0)
def _take_break(
    side_constraints: SideConstraints | None, vehicle: VehicleRecord, pieces: np.ndarray, minutes: float
) -> int:
    """Replace the pieces by their arrivals after a drive of `minutes` with the break on it. Returns how many."""
    kept = 0
    for record in pieces:
        piece = read_piece(record)
        if can_still_rest(vehicle, piece.earliest):
            rested = with_break(vehicle, piece, minutes)
            if kept and pieces[kept - 1]["earliest"] >= rested.earliest:
                kept -= 1  # Both wait for the break, and this one sets out later.
            write_piece(pieces[kept], rested)
            kept += 1
    return kept
