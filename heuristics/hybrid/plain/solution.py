"""A solution under change: linked routes with the times that make an insertion checkable at once.

Every route of a solution is feasible. Customers that fit nowhere wait in a list of unassigned ones.
"""

from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.costing import duration_cost
from ....kernels.jit import inline_kernel, kernel
from ....kernels.loading import has_room_for, load_with
from ....kernels.problem import Problem
from ....kernels.timing import arrival_at, latest_arrival_near, latest_start, visit_in, window_near, within_day
from ..arcs import Arcs

UNASSIGNED = -1

_STOP = np.dtype(
    [
        ("departure", "f8"),  # The earliest.
        ("latest", "f8"),  # The latest arrival that keeps the rest of the route feasible.
        ("next", "u4"),
        ("previous", "u4"),
        ("route", "i4"),
        ("window", "u4"),  # The one in use, where scans for a new time begin.
    ],
    align=True,
)
_ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("load", "f8"),
        ("back", "f8"),  # The time of its return.
        ("waiting", "f8"),
        ("size", "i4"),
        ("changed", "i4"),
        ("seen", "i8"),  # The last scan for an insertion that looked at it.
    ],
    align=True,
)
_TOTALS = np.dtype(
    [
        ("cost", "f8"),
        ("vehicles", "i8"),
        ("slots", "i8"),  # The entries of `routes` that have ever been used.
        ("unassigned", "i8"),  # The lengths of the two lists.
        ("changed", "i8"),
        ("scans", "i8"),  # Counts the scans for an insertion. It is 0 before the first iteration.
    ],
    align=True,
)


class Solution(NamedTuple):
    """`stops[c]` is customer c. After the customers comes one stop for each route: the depot, which closes its ring.

    `unassigned` lists customers, and `changed` the routes that have changed since the last `synchronise`.
    """

    stops: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    unassigned: np.ndarray
    changed: np.ndarray


def solution_of(problem: Problem, routes: Routes) -> Solution:
    """Link the routes. Their times and totals are valid only after `update_changed_routes`."""
    size = len(problem.sites)
    stops, lists = np.zeros(2 * size, _STOP), np.zeros((2, size), np.int64)
    solution = Solution(stops, np.zeros(size, _ROUTE), np.zeros(1, _TOTALS), lists[0], lists[1])
    stops["route"] = np.r_[np.full(size, UNASSIGNED), np.arange(size)]
    stops["next"] = stops["previous"] = np.arange(2 * size)
    stops["window"][:size] = problem.sites["first"]
    stops["departure"], stops["latest"] = problem.opens, problem.closes
    for route, nodes in enumerate(routes):
        stops["next"][[size + route, *nodes]] = [*nodes, size + route]
        stops["route"][list(nodes)] = route
    missing = np.flatnonzero(stops["route"][1:size] == UNASSIGNED) + 1
    solution.unassigned[: len(missing)] = missing
    solution.changed[: len(routes)] = np.arange(len(routes))
    solution.routes["changed"][: len(routes)] = 1
    solution.totals["unassigned"] = len(missing)
    solution.totals["changed"] = solution.totals["slots"] = len(routes)
    return solution


@inline_kernel
def depot_of(solution: Solution, route: int) -> int:
    return len(solution.routes) + route


@inline_kernel
def node_of(solution: Solution, stop: int) -> int:
    """The stop's row in the matrices: 0 for any route's depot."""
    return stop if stop < len(solution.routes) else 0


@inline_kernel
def mark_changed(solution: Solution, route: int) -> None:
    if not solution.routes[route].changed:
        solution.routes[route].changed = 1
        solution.changed[solution.totals[0].changed] = route
        solution.totals[0].changed += 1


@inline_kernel
def unassign(solution: Solution, customer: int) -> None:
    """Unlink a customer. Its route needs `update_route` afterwards."""
    stop = solution.stops[customer]
    solution.stops[stop.previous].next = stop.next
    solution.stops[stop.next].previous = stop.previous
    stop.route = UNASSIGNED
    solution.unassigned[solution.totals[0].unassigned] = customer
    solution.totals[0].unassigned += 1


@inline_kernel
def latest_at(problem: Problem, solution: Solution, customer: int) -> float:
    """The latest arrival at an assigned customer, given that of the stop after it."""
    stop = solution.stops[customer]
    start_by = latest_start(problem, customer, node_of(solution, stop.next), solution.stops[stop.next].latest)
    return latest_arrival_near(problem, stop.window, start_by)


@kernel
def update_route(problem: Problem, arcs: Arcs, solution: Solution, route: int) -> None:
    """Rebuild a route from its `next` links, up to any depot. Customers that no longer fit become unassigned."""
    stops, depot = solution.stops, depot_of(solution, route)
    last, clock = depot, problem.opens
    load, price, waiting, size = 0.0, 0.0, 0.0, 0
    customer = stops[depot].next
    while node_of(solution, customer):
        stop, here = stops[customer], node_of(solution, last)
        stop.previous, stop.route = last, route
        is_last, fits = not node_of(solution, stop.next), has_room_for(problem, load, customer)
        if arcs.timed and fits:
            arrival = arrival_at(problem, customer, here, clock)
            served = visit_in(problem, customer, arrival, window_near(problem, stop.window, arrival))
            done = arrival_at(problem, 0, customer, served.departure) if is_last else served.departure
            fits = within_day(problem, done)
            if fits:
                stop.departure, stop.window = served.departure, served.window
                clock, waiting = served.departure, waiting + served.start - arrival
        if fits:
            last, load, size = customer, load_with(problem, load, customer), size + 1
            price += arcs.out[here, customer]
        else:
            if is_last:
                stop.next = depot
            unassign(solution, customer)
        customer = stop.next
    stops[last].next, stops[depot].previous = depot, last
    back = arrival_at(problem, 0, node_of(solution, last), clock)
    while not within_day(problem, back):  # The stop before a dropped last one has no way home either.
        dropped, last = last, stops[last].previous
        unassign(solution, dropped)
        load -= problem.sites[dropped].weight
        price -= arcs.out[node_of(solution, last), dropped]
        size -= 1
        back = arrival_at(problem, 0, node_of(solution, last), stops[last].departure)
    price += arcs.out[node_of(solution, last), 0] + duration_cost(problem, back)
    cost = problem.vehicle_cost + price if size else 0.0

    summary, totals = solution.routes[route], solution.totals[0]
    totals.cost += cost - summary.cost
    totals.vehicles += (size > 0) - (summary.size > 0)
    summary.cost, summary.load, summary.size = cost, load, size
    summary.back, summary.waiting = back, waiting
    while arcs.timed and last != depot:
        stops[last].latest = latest_at(problem, solution, last)
        last = stops[last].previous


@inline_kernel
def update_changed_routes(problem: Problem, arcs: Arcs, solution: Solution) -> None:
    for index in range(solution.totals[0].changed):
        update_route(problem, arcs, solution, solution.changed[index])


@kernel
def synchronise(candidate: Solution, current: Solution, accepted: bool) -> None:
    """Make the solutions equal again, by keeping or by undoing the changes to `candidate`."""
    source, target = (candidate, current) if accepted else (current, candidate)
    for index in range(candidate.totals[0].changed):
        route = candidate.changed[index]
        candidate.routes[route].changed = 0
        target.routes[route] = source.routes[route]
        stop = depot_of(source, route)
        for _ in range(source.routes[route].size + 1):
            target.stops[stop] = source.stops[stop]
            stop = source.stops[stop].next
    for index in range(source.totals[0].unassigned):
        target.unassigned[index] = source.unassigned[index]
        target.stops[source.unassigned[index]].route = UNASSIGNED
    candidate.totals[0].changed = 0
    current.totals[0].scans = candidate.totals[0].scans  # It must go on counting, even if the candidate is undone.
    target.totals[0] = source.totals[0]


@kernel
def write_tour(solution: Solution, tour: np.ndarray) -> int:
    """Write all routes to `tour`, each followed by a 0. Returns the length."""
    length = 0
    for route in range(solution.totals[0].slots):
        stop, size = depot_of(solution, route), solution.routes[route].size
        for _ in range(size + 1 if size else 0):
            stop = solution.stops[stop].next
            tour[length] = node_of(solution, stop)
            length += 1
    return length
