"""The commonest change, a customer put on a leg, without writing the whole route again."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem, leg
from ....kernels.fleet.route import cost_for
from ....kernels.jit import as_index, inline_kernel
from ....kernels.timing import latest_arrival, visit
from .solution import Solution, is_customer, mark_changed, start_of


@inline_kernel
def splice(
    problem: FleetProblem, solution: Solution, customer: int, route: int, position: int, duration: float
) -> bool:
    """Windows and load must be known to allow it, and the route then to last `duration`. False if it gets too long."""
    summary, stops, path = solution.routes[route], solution.stops, solution.lists[0]
    path[0], trip_begins = start_of(solution, route), 0
    for index in range(1, position + 1):
        path[index] = stops[path[index - 1]].next
        trip_begins = trip_begins if is_customer(solution, path[index]) else index
    before, new, site = stops[path[position]], stops[customer], problem.places.sites[customer]
    there, onwards = leg(problem, before.node, customer), leg(problem, customer, before.following)
    direct = leg(problem, before.node, before.following)
    distance = summary.distance + there[0] + onwards[0] - direct[0]
    busy = summary.busy + there[1] + site.service + onwards[1] - direct[1]
    cost = cost_for(problem, summary.kind, distance, busy, duration)
    if cost == np.inf:
        return False

    stops[customer] = before
    new.node, new.kilometres, new.minutes = customer, onwards[0], onwards[1]
    before.next, before.following, before.kilometres, before.minutes = customer, customer, there[0], there[1]
    path[position + 1] = customer
    _add_load(solution, route, path[trip_begins], customer, site.weight)
    _push_forward(problem, solution, path[position])
    _pull_backward(problem, solution, path[: position + 2])
    summary.credit += problem.places.waiting_cost * site.service
    solution.totals[0].cost += cost + summary.credit - summary.cost
    solution.totals[0].stops += 1
    summary.cost, summary.distance, summary.busy, summary.duration = cost + summary.credit, distance, busy, duration
    summary.length += 1
    mark_changed(solution, route)
    return True


@inline_kernel
def _add_load(solution: Solution, route: int, stop: int, customer: int, weight: float) -> None:
    """To the trip that begins at `stop`. With several trips, `lightest` may then be too low, which costs only time."""
    summary, is_first, is_delivered = solution.routes[route], stop == start_of(solution, route), False
    while True:
        entry, is_delivered = solution.stops[stop], is_delivered or stop == customer
        entry.load += weight
        entry.delivered += weight if is_delivered else 0.0
        stop = as_index(entry.next)
        if not is_customer(solution, stop):
            summary.heaviest = max(summary.heaviest, entry.load)
            summary.lightest = entry.load if is_first and not stop else summary.lightest
            return


@inline_kernel
def _push_forward(problem: FleetProblem, solution: Solution, before: int) -> None:
    """Update the earliest departures after `before`, as far as they change."""
    entry, is_new = solution.stops[before], True
    while entry.next:
        arrival = entry.departure + problem.places.duration[entry.node, entry.following]
        entry = solution.stops[entry.next]
        departure = visit(problem.places, entry.node, arrival).departure
        if departure == entry.departure and not is_new:
            return
        entry.departure, is_new = departure, False


@inline_kernel
def _pull_backward(problem: FleetProblem, solution: Solution, path: np.ndarray) -> None:
    """Update the latest arrivals along `path`, which ends at the new customer, as far as they change."""
    for index in range(len(path) - 1, 0, -1):
        entry, before = solution.stops[path[index]], solution.stops[path[index - 1]]
        busy = problem.places.sites[entry.node].service + leg(problem, entry.node, entry.following)[1]
        latest = latest_arrival(problem.places, entry.node, entry.latest - busy)
        if latest == before.latest and index < len(path) - 1:
            return
        before.latest = latest
