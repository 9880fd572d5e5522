"""A solution under change. A move reads a route into a list of stops, edits that, and writes it back.

So `kernels.fleet.route.measure` decides on every rule, and each route is feasible. Only `splicing` takes a short cut.
Costs here leave out the credit that a service gives against waiting, which is the same however a customer is served.
An insertion then hardly ever lowers the cost, so a recreate that is already too dear can stop.
"""

from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.fleet.duration import PIECE, room_for_pieces
from ....kernels.fleet.problem import FleetProblem, leg
from ....kernels.fleet.route import extend, is_feasible, measure, set_out
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.timing import latest_arrival
from ....kernels.tours import RELOAD, customers_in, kind_of, mark_of
from ..annealing.ejections import MOST_EJECTIONS

LEFT_OUT, PENDING = -1, -2
_MOST_PIECES = 8
_END = 0  # The `next` of a route's last stop.

_STOP = np.dtype(  # A stop with the leg that leaves it, which is where a customer can be inserted.
    [
        ("departure", "f8"),  # The earliest.
        ("latest", "f8"),  # The latest arrival at the end of the leg that keeps the rest of the route feasible.
        ("load", "f8"),  # Of its whole trip,
        ("delivered", "f8"),  # and of that, what has been delivered on leaving this stop.
        ("kilometres", "f4"),
        ("minutes", "f4"),
        ("node", "u4"),
        ("following", "i4"),  # The node at the end of the leg.
        ("next", "u4"),
        ("route", "i4"),
    ],
    align=True,
)
_ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("distance", "f8"),
        ("busy", "f8"),
        ("duration", "f8"),
        ("credit", "f8"),  # What `cost` has on top of the true cost.
        ("lightest", "f8"),  # The loads of its trips.
        ("heaviest", "f8"),
        ("kind", "i8"),
        ("length", "i8"),  # Stops, with reloads.
        ("changed", "i8"),
        ("is_timed", "i8"),  # Whether `timings` is up to date.
        ("seen", "i8"),  # The last scan for an insertion that looked at it.
    ],
    align=True,
)
_TOTALS = np.dtype(
    [
        ("cost", "f8"),  # Of the routes, and the penalties of optional customers that are left out.
        ("penalties", "f8"),  # Those penalties alone.
        ("vehicles", "i8"),
        ("stops", "i8"),
        ("slots", "i8"),  # The entries of `routes` that have ever been used.
        ("missing", "i8"),  # The lengths of the three lists.
        ("pending", "i8"),
        ("changed", "i8"),
        ("scans", "i8"),  # Counts the scans for an insertion. It is 0 before the first iteration.
    ],
    align=True,
)


class Solution(NamedTuple):
    """`stops` has the customers, then the reload after each customer, and then the start of each route.

    Attributes:
        used: The number of routes of each vehicle type.
        missing: The customers that must be served and are left out.
        pending: The customers that this iteration is to insert. An ejected one may be there twice.
        changed: The routes that have changed since the last `synchronise`.
        timings, piece_counts: By stop, the pieces of `timings.py` and their numbers.
        lists, pieces: Working space: three lists of stops, and the pieces of `shortest_duration`.
    """

    stops: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    used: np.ndarray
    missing: np.ndarray
    pending: np.ndarray
    changed: np.ndarray
    timings: np.ndarray
    piece_counts: np.ndarray
    lists: np.ndarray
    pieces: np.ndarray


def solution_of(problem: FleetProblem, routes: Routes, fleet: int) -> Solution:
    """What is feasible of these routes, in as many as there are vehicles for. All other customers are pending."""
    size = len(problem.penalty)
    records = np.zeros(3 * size, _STOP), np.zeros(size, _ROUTE), np.zeros(1, _TOTALS)
    missing, pending, changed = np.zeros((3, size + MOST_EJECTIONS), np.int64)
    used, lists = np.zeros(len(problem.vehicles), np.int64), np.zeros((3, 2 * size + 4), np.int64)
    timings = np.empty((3 * size, 2, _MOST_PIECES), PIECE), np.zeros((3 * size, 2), np.int32)
    solution = Solution(*records, used, missing, pending, changed, *timings, lists, room_for_pieces(problem))
    totals, loose = solution.totals[0], set(range(1, size))
    for route in routes:
        kind = kind_of(route)
        if used[kind] < problem.vehicles["count"][kind] and totals["vehicles"] < fleet:
            stops = np.array(route[1:] if problem.reloads else customers_in(route), np.int64)
            write_feasible_part(problem, solution, int(totals["vehicles"]), kind, stops, len(stops))
            loose.difference_update(route)
    pending[totals["pending"] :][: len(loose)] = sorted(loose)
    totals["pending"] += len(loose)
    solution.stops["route"][pending[: totals["pending"]]] = PENDING
    return solution


@inline_kernel
def start_of(solution: Solution, route: int) -> int:
    return 2 * len(solution.routes) + route


@inline_kernel
def is_customer(solution: Solution, stop: int) -> bool:
    return 0 < stop < len(solution.routes)


@inline_kernel
def price_of_leaving_out(problem: FleetProblem, customer: int) -> float:
    return problem.penalty[customer] + problem.places.waiting_cost * problem.places.sites[customer]["service"]


@inline_kernel
def is_available(problem: FleetProblem, solution: Solution, kind: int) -> bool:
    return solution.used[kind] < problem.vehicles[kind].count


@inline_kernel
def make_pending(solution: Solution, customer: int) -> None:
    totals = solution.totals[0]
    solution.stops[customer].route = PENDING
    solution.pending[totals.pending] = customer
    totals.pending += 1


@inline_kernel
def reconsider(problem: FleetProblem, solution: Solution, customer: int) -> None:
    """Give a customer that is left out another chance in this iteration."""
    totals = solution.totals[0]
    if problem.penalty[customer] < np.inf:
        totals.cost -= price_of_leaving_out(problem, customer)
        totals.penalties -= price_of_leaving_out(problem, customer)
    else:
        index = 0
        while solution.missing[index] != customer:
            index += 1
        totals.missing -= 1
        solution.missing[index] = solution.missing[totals.missing]
    make_pending(solution, customer)


@inline_kernel
def mark_changed(solution: Solution, route: int) -> None:
    summary, totals = solution.routes[route], solution.totals[0]
    summary.is_timed = 0
    if not summary.changed:
        summary.changed = 1
        solution.changed[totals.changed] = route
        totals.changed += 1


@inline_kernel
def free_slot(solution: Solution) -> int:
    route = 0
    while solution.routes[route].length:
        route += 1
    return route


@inline_kernel
def read_route(solution: Solution, route: int, stops: np.ndarray) -> int:
    """Write the route's stops to `stops`. Returns their number."""
    stop, length = np.uint32(start_of(solution, route)), solution.routes[route].length
    for position in range(length):
        stop = solution.stops[stop].next
        stops[position] = stop if stop < len(solution.routes) else RELOAD
    return length


@kernel
def write_route(
    problem: FleetProblem, solution: Solution, route: int, kind: int, stops: np.ndarray, length: int
) -> bool:
    """Make these stops the route, if they are feasible. Otherwise nothing changes."""
    measures = measure(problem, kind, stops, length, solution.pieces)
    if measures.cost == np.inf:
        return False
    summary, totals = solution.routes[route], solution.totals[0]
    solution.used[summary.kind] -= summary.length > 0
    solution.used[kind] += length > 0
    totals.vehicles += (length > 0) - (summary.length > 0)
    totals.stops += length - summary.length
    totals.slots = max(totals.slots, route + 1)
    totals.cost -= summary.cost
    summary.kind, summary.length = kind, length
    summary.distance, summary.busy, summary.duration = measures.distance, measures.busy, measures.duration
    _link_forwards(problem, solution, route, stops)
    _link_backwards(problem, solution, route, stops)
    summary.cost = measures.cost + summary.credit
    totals.cost += summary.cost
    mark_changed(solution, route)
    return True


@kernel
def write_feasible_part(
    problem: FleetProblem, solution: Solution, route: int, kind: int, stops: np.ndarray, length: int
) -> None:
    """Make these stops the route, less pending customers, needless reloads, and customers that break a rule."""
    prefix, kept = set_out(problem, kind), as_index(0)
    for position in range(length):
        stop = stops[position]
        is_wanted = kept > 0 and stops[kept - 1] != RELOAD if stop == RELOAD else solution.stops[stop].route != PENDING
        if is_wanted:
            longer = extend(problem, kind, prefix, stop)
            if is_feasible(problem, kind, longer):
                prefix, stops[kept] = longer, stop
                kept += 1
            elif stop != RELOAD:
                make_pending(solution, stop)
    while True:
        if kept and stops[kept - 1] == RELOAD:
            kept -= 1
        if write_route(problem, solution, route, kind, stops, kept):
            return
        kept -= 1
        make_pending(solution, stops[kept])


@inline_kernel
def _stop_at(solution: Solution, route: int, stops: np.ndarray, position: int) -> int:
    """The entry of `solution.stops` for a position of a route. Position −1 is its start."""
    if position < 0:
        return start_of(solution, route)
    return len(solution.routes) + stops[position - 1] if stops[position] == RELOAD else stops[position]


@inline_kernel
def _link_forwards(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray) -> None:
    summary = solution.routes[route]
    prefix, service = set_out(problem, summary.kind), 0.0
    for position in range(-1, summary.length):
        if position >= 0:
            prefix = extend(problem, summary.kind, prefix, stops[position])
            service += problem.places.sites[prefix.node].service if stops[position] != RELOAD else 0.0
        entry = solution.stops[_stop_at(solution, route, stops, position)]
        entry.node, entry.route, entry.departure, entry.delivered = prefix.node, route, prefix.clock, prefix.load
    summary.credit = problem.places.waiting_cost * service


@inline_kernel
def _link_backwards(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray) -> None:
    summary, places = solution.routes[route], problem.places
    vehicle = problem.vehicles[summary.kind]
    after, following, latest, load = _END, vehicle.end, vehicle.deadline, 0.0
    summary.lightest, summary.heaviest = np.inf, 0.0
    for position in range(summary.length - 1, -2, -1):
        stop = _stop_at(solution, route, stops, position)
        entry = solution.stops[stop]
        if not is_customer(solution, after):  # The last stop of a trip.
            load = entry.delivered
            summary.lightest, summary.heaviest = min(summary.lightest, load), max(summary.heaviest, load)
        kilometres, minutes = leg(problem, entry.node, following)
        entry.next, entry.following, entry.latest, entry.load = after, following, latest, load
        entry.kilometres, entry.minutes = kilometres, minutes
        if position >= 0:
            latest = latest_arrival(places, entry.node, latest - minutes - places.sites[entry.node].service)
        after, following = stop, as_index(entry.node)


@kernel
def synchronise(candidate: Solution, current: Solution, accepted: bool) -> None:
    """Make the solutions equal again, by keeping or by undoing the changes to `candidate`."""
    source, target = (candidate, current) if accepted else (current, candidate)
    totals = candidate.totals[0]
    for index in range(totals.pending):
        target.stops[candidate.pending[index]].route = source.stops[candidate.pending[index]].route
    for index in range(totals.changed):
        route = candidate.changed[index]
        candidate.routes[route].changed = 0
        candidate.routes[route].is_timed = 0
        target.routes[route] = source.routes[route]
        stop = as_index(start_of(source, route))
        for _ in range(source.routes[route].length + 1):
            target.stops[stop] = source.stops[stop]
            stop = as_index(source.stops[stop].next)
    for index in range(source.totals[0].missing):
        target.missing[index] = source.missing[index]
    for kind in range(len(source.used)):
        target.used[kind] = source.used[kind]
    totals.changed = totals.pending = 0
    current.totals[0].scans = totals.scans  # It must go on counting, even if the candidate is undone.
    target.totals[0] = source.totals[0]


@kernel
def write_tour(solution: Solution, tour: np.ndarray) -> int:
    """Write all routes to `tour`, each after the mark of its type. Returns the length."""
    length = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].length:
            tour[length] = mark_of(solution.routes[route].kind)
            length += 1 + read_route(solution, route, tour[length + 1 :])
    return length
