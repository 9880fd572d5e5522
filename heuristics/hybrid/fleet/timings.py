"""The duration of a route with a new stop, without timing the whole route again.

For each leg it keeps the pieces of the route up to it and from it on (see `kernels.rules.duration`). They are worked
out when a route is first asked about after a change. Only so many are kept, so the answer can be too high.
It takes no notice of a break.
"""

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, large_kernel
from ....kernels.rules.access import drive, leg
from ....kernels.rules.duration import advance, joined_duration, last_piece, retreat
from ....kernels.rules.segments import Prefix, earliest_of, latest_of, read_prefix, read_suffix
from ....kernels.rules.time import first_piece, piece_at, write_piece
from .solution import Solution, start_of

_UP_TO, _FROM = range(2)


@kernel
def duration_with(problem: FleetProblem, solution: Solution, entry: int, first: int, last: int) -> float:
    """With the nodes `first` and `last`, which may be one and the same, on the leg that leaves this entry."""
    stop = solution.stops[entry]
    if not solution.routes[stop.route].is_timed:
        _time_route(problem, solution, as_index(stop.route))
    vehicle = problem.vehicles[solution.routes[stop.route].type_index]
    rest = read_suffix(stop.suffix)
    spare = solution.pieces
    before = solution.timings[entry, _UP_TO, : solution.piece_counts[entry, _UP_TO]]
    after = solution.timings[entry, _FROM, : solution.piece_counts[entry, _FROM]]
    minutes = drive(problem, vehicle, as_index(stop.prefix.node), first)
    beginnings = spare[0, : advance(problem, before, minutes, first, latest_of(rest), spare[0])]
    if last != first:
        minutes = drive(problem, vehicle, first, last)
        beginnings = spare[1, : advance(problem, beginnings, minutes, last, latest_of(rest), spare[1])]
    return joined_duration(beginnings, leg(problem, vehicle, last, rest.node).minutes, after)


@large_kernel
def duration_after(problem: FleetProblem, solution: Solution, entry: int, prefix: Prefix) -> float:
    """With a new `prefix` before what follows this entry, for a vehicle whose departure is fixed."""
    stop = solution.stops[entry]
    if not solution.routes[stop.route].is_timed:
        _time_route(problem, solution, as_index(stop.route))
    vehicle = problem.vehicles[solution.routes[stop.route].type_index]
    beginning = solution.pieces[0, :1]
    write_piece(beginning[0], piece_at(vehicle, earliest_of(prefix)))
    after = solution.timings[entry, _FROM, : solution.piece_counts[entry, _FROM]]
    return joined_duration(beginning, leg(problem, vehicle, prefix.node, as_index(stop.suffix.node)).minutes, after)


@inline_kernel
def _time_route(problem: FleetProblem, solution: Solution, route: int) -> None:
    """Pieces that the rest of the route rules out are dropped, which keeps the lists short."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    entries = solution.lists[1]
    entries[0] = entry = start_of(solution, route)
    write_piece(solution.timings[entry, _UP_TO, 0], first_piece(vehicle))
    solution.piece_counts[entry, _UP_TO] = 1
    for position in range(summary.length):
        pieces = solution.timings[entry, _UP_TO, : solution.piece_counts[entry, _UP_TO]]
        minutes = solution.stops[entry].leg.minutes
        entries[position + 1] = entry = as_index(solution.stops[entry].next)
        stop = solution.stops[entry]
        solution.piece_counts[entry, _UP_TO] = advance(
            problem,
            pieces,
            minutes,
            as_index(stop.prefix.node),
            latest_of(read_suffix(stop.suffix)),
            solution.timings[entry, _UP_TO],
        )
    write_piece(solution.timings[entry, _FROM, 0], last_piece(vehicle))
    solution.piece_counts[entry, _FROM] = 1
    for position in range(summary.length - 1, -1, -1):
        pieces = solution.timings[entry, _FROM, : solution.piece_counts[entry, _FROM]]
        minutes = solution.stops[entry].leg.minutes
        entry = entries[position]
        stop = solution.stops[entry]
        solution.piece_counts[entry, _FROM] = retreat(
            problem,
            pieces,
            minutes,
            as_index(stop.suffix.node),
            earliest_of(read_prefix(stop.prefix)),
            solution.timings[entry, _FROM],
        )
    summary.is_timed = 1
