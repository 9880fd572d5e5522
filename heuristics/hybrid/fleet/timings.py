"""The duration of a route with a new stop, without timing the whole route again.

For each leg it keeps the pieces of the route up to it and from it on (see `kernels.fleet.duration`). They are worked
out when a route is first asked about after a change. Only so many are kept, so the answer can be too high.
"""

import numpy as np

from ....kernels.fleet.duration import Piece, advance, joined_duration, retreat, store
from ....kernels.fleet.problem import FleetProblem, leg
from ....kernels.jit import as_index, inline_kernel, kernel
from .solution import Solution, start_of

NO_STOP = -1
_UP_TO, _FROM = range(2)


@kernel
def duration_with(problem: FleetProblem, solution: Solution, stop: int, first: int, second: int) -> float:
    """With the node `first`, and then `second` unless it is `NO_STOP`, on the leg that leaves `stop`."""
    entry, counts, spare = solution.stops[stop], solution.piece_counts[stop], solution.pieces
    if not solution.routes[entry.route].is_timed:
        _time_route(problem, solution, as_index(entry.route))
    duration, before = problem.places.duration, solution.timings[stop, _UP_TO, : counts[_UP_TO]]
    count, row, last = advance(problem, before, duration[entry.node, first], first, entry.latest, spare[0]), 0, first
    if second != NO_STOP:
        count = advance(problem, spare[0, :count], duration[first, second], second, entry.latest, spare[1])
        row, last = 1, second
    after = solution.timings[stop, _FROM, : counts[_FROM]]
    return joined_duration(spare[row, :count], leg(problem, last, entry.following)[1], after)


@inline_kernel
def _time_route(problem: FleetProblem, solution: Solution, route: int) -> None:
    """Pieces that the rest of the route rules out are dropped, which keeps the lists short."""
    summary, timings, counts = solution.routes[route], solution.timings, solution.piece_counts
    vehicle, stops, in_order = problem.vehicles[summary.kind], solution.stops, solution.lists[1]
    stop = in_order[0] = start_of(solution, route)
    store(timings[stop, _UP_TO], 0, Piece(vehicle.earliest, vehicle.latest, 0.0))
    counts[stop, _UP_TO] = 1
    for position in range(1, summary.length + 1):
        before, stop = stop, as_index(stops[stop].next)
        in_order[position], node = stop, as_index(stops[stop].node)
        pieces, minutes = timings[before, _UP_TO, : counts[before, _UP_TO]], _minutes(problem, solution, before)
        counts[stop, _UP_TO] = advance(problem, pieces, minutes, node, stops[stop].latest, timings[stop, _UP_TO])
    store(timings[stop, _FROM], 0, Piece(-np.inf, vehicle.deadline, 0.0))
    counts[stop, _FROM] = 1
    for position in range(summary.length, 0, -1):
        stop, before = in_order[position], in_order[position - 1]
        pieces, minutes = timings[stop, _FROM, : counts[stop, _FROM]], _minutes(problem, solution, stop)
        node, earliest = as_index(stops[stop].node), stops[before].departure
        counts[before, _FROM] = retreat(problem, pieces, minutes, node, earliest, timings[before, _FROM])
    summary.is_timed = 1


@inline_kernel
def _minutes(problem: FleetProblem, solution: Solution, stop: int) -> float:
    return leg(problem, solution.stops[stop].node, solution.stops[stop].following)[1]
