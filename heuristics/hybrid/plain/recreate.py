"""Greedy insertion of the unassigned customers, skipping a position now and then."""

import numpy as np

from ....kernels.costing import duration_cost, waiting_cost
from ....kernels.jit import inline_kernel, kernel
from ....kernels.loading import has_room_for, load_with
from ....kernels.problem import Problem
from ....kernels.random import below, uniform
from ....kernels.route import can_end, extend, leave_depot, return_time
from ....kernels.timing import arrival_at, last_chance, visit, visit_in, window_near
from ..arcs import Arcs
from ..insertion_order import order_for_insertion
from .solution import UNASSIGNED, Solution, depot_of, latest_at, mark_changed, node_of, update_route

_BLINK_CHANCE = 0.02  # That a position is skipped, which varies an otherwise greedy choice.
_MANY_ROUTES, _NEIGHBOURS_TRIED = 25, 40  # With more routes than this, only those of so many neighbours are tried.
_FULL_SCAN_ODDS = 8  # If none of them has room, all routes are tried: always before opening one, else once in so many.


@kernel
def recreate(
    problem: Problem, arcs: Arcs, solution: Solution, penalty: np.ndarray, fleet: int, threshold: float, rng: np.ndarray
) -> float:
    """Insert each unassigned customer where it is cheapest, or leave it out if it fits nowhere.

    Returns the cost plus the penalties of those left out, or infinity as soon as that passes `threshold`.
    """
    totals = solution.totals[0]
    order_for_insertion(problem, solution.unassigned[: totals.unassigned], penalty, rng)
    left_out, penalties = 0, 0.0
    for index in range(totals.unassigned):
        customer = solution.unassigned[index]
        affordable = threshold - totals.cost - penalties
        alone = _cost_alone(problem, arcs, customer) if totals.vehicles < fleet else np.inf
        after = _best_position(problem, arcs, solution, customer, min(alone, affordable), rng)
        if after:
            _insert(problem, arcs, solution, customer, after)
        elif alone < affordable:
            _open_route(problem, arcs, solution, customer)
        else:
            solution.unassigned[left_out] = customer
            left_out += 1
            penalties += penalty[customer]
            if totals.cost + penalties > threshold:
                return np.inf
    totals.unassigned = left_out
    return totals.cost + penalties


@inline_kernel
def _cost_alone(problem: Problem, arcs: Arcs, customer: int) -> float:
    route = extend(problem, leave_depot(problem), customer)
    if not can_end(problem, route):
        return np.inf
    price = arcs.out[0, customer] + arcs.out[customer, 0]
    return problem.vehicle_cost + price + duration_cost(problem, return_time(problem, route))


@inline_kernel
def _best_position(
    problem: Problem, arcs: Arcs, solution: Solution, customer: int, most: float, rng: np.ndarray
) -> int:
    """The stop after which `customer` adds least, and less than `most`; 0 if there is none.

    The loop runs over the routes of the customer's neighbours, and then over all routes.
    """
    totals, best = solution.totals[0], 0
    totals.scans += 1
    neighbours = min(_NEIGHBOURS_TRIED, arcs.near.shape[1]) if totals.slots > _MANY_ROUTES else 0
    for index in range(neighbours + totals.slots):
        neighbours_done = neighbours > 0 and index == neighbours
        if neighbours_done and (best or (most < problem.vehicle_cost and below(rng, _FULL_SCAN_ODDS))):
            break
        route = solution.stops[arcs.near[customer, index]].route if index < neighbours else index - neighbours
        if route == UNASSIGNED:
            continue
        summary = solution.routes[route]
        if summary.seen != totals.scans and summary.size and has_room_for(problem, summary.load, customer):
            summary.seen = totals.scans
            most, after = _best_in_route(problem, arcs, solution, customer, route, most, rng)
            best = after or best
    return best


@inline_kernel
def _best_in_route(
    problem: Problem, arcs: Arcs, solution: Solution, customer: int, route: int, most: float, rng: np.ndarray
) -> tuple[float, int]:
    """As `_best_position` for one route, with the cost added. The cheapest tests come first."""
    summary, service = solution.routes[route], problem.sites[customer].service
    out, into = arcs.out[customer], arcs.into[customer]
    least_delay_cost = waiting_cost(problem, max(0.0, service - summary.waiting))  # Waiting can absorb a delay.
    too_late = last_chance(problem, customer)
    best, before, here = 0, depot_of(solution, route), 0
    for _ in range(summary.size + 1):
        stop = solution.stops[before]
        if stop.departure > too_late:
            break
        following = node_of(solution, stop.next)
        added = into[here] + out[following] - arcs.out[here, following]
        if not arcs.timed:
            if added < most and uniform(rng) >= _BLINK_CHANCE:
                most, best = added, before
        elif added + least_delay_cost < most and stop.departure + service <= solution.stops[stop.next].latest:
            served = visit(problem, customer, arrival_at(problem, customer, here, stop.departure))
            arrival = arrival_at(problem, following, customer, served.departure)
            if arrival <= solution.stops[stop.next].latest:
                push = arrival - stop.departure - problem.duration[here, following]
                if added + waiting_cost(problem, push - summary.waiting) < most and uniform(rng) >= _BLINK_CHANCE:
                    if problem.waiting_cost:
                        added += waiting_cost(problem, _delay(problem, solution, stop.next, arrival, summary.back))
                    if added < most:
                        most, best = added, before
        before, here = stop.next, following
    return most, best


@inline_kernel
def _delay(problem: Problem, solution: Solution, stop: int, arrival: float, back: float) -> float:
    """How much later than `back` the vehicle returns if it reaches `stop` at `arrival`."""
    while node_of(solution, stop):
        old = solution.stops[stop]
        departure = visit_in(problem, stop, arrival, window_near(problem, old.window, arrival)).departure
        if departure == old.departure:
            return 0.0
        arrival = arrival_at(problem, node_of(solution, old.next), stop, departure)
        stop = old.next
    return arrival - back


@inline_kernel
def _link(solution: Solution, customer: int, after: int) -> None:
    stop = solution.stops[customer]
    stop.previous, stop.next, stop.route = after, solution.stops[after].next, solution.stops[after].route
    solution.stops[after].next = solution.stops[stop.next].previous = customer
    mark_changed(solution, stop.route)


@inline_kernel
def _insert(problem: Problem, arcs: Arcs, solution: Solution, customer: int, after: int) -> None:
    """Link the customer, and update the times on either side only as far as they change."""
    stops, duration = solution.stops, problem.duration
    summary = solution.routes[stops[after].route]
    here, following = node_of(solution, after), node_of(solution, stops[after].next)
    _link(solution, customer, after)
    added = np.float64(arcs.out[here, customer]) + arcs.out[customer, following] - arcs.out[here, following]
    if arcs.timed:
        back = _push_forward(problem, solution, customer, summary.back)
        _pull_backward(problem, solution, customer)
        detour = duration[here, customer] + duration[customer, following] - duration[here, following]
        added += waiting_cost(problem, back - summary.back)
        summary.waiting += back - summary.back - detour - problem.sites[customer].service
        summary.back = back
    summary.cost += added
    summary.size += 1
    summary.load = load_with(problem, summary.load, customer)
    solution.totals[0].cost += added


@inline_kernel
def _push_forward(problem: Problem, solution: Solution, customer: int, back: float) -> float:
    """Update the earliest departures from a new customer on. Returns the time of return, which was `back`."""
    stops, stop, before = solution.stops, customer, solution.stops[customer].previous
    arrival = arrival_at(problem, customer, node_of(solution, before), stops[before].departure)
    while node_of(solution, stop):
        # The insertion was found feasible, so only a rounding error can carry the arrival past the last window.
        window = min(window_near(problem, stops[stop].window, arrival), problem.sites[stop].last)
        stops[stop].window = window
        departure = visit_in(problem, stop, arrival, window).departure
        if departure == stops[stop].departure and stop != customer:
            return back
        stops[stop].departure = departure
        arrival = arrival_at(problem, node_of(solution, stops[stop].next), stop, departure)
        stop = stops[stop].next
    return arrival


@inline_kernel
def _pull_backward(problem: Problem, solution: Solution, customer: int) -> None:
    """Update the latest arrivals from a new customer back to the depot."""
    stops, stop = solution.stops, customer
    while node_of(solution, stop):
        latest = latest_at(problem, solution, stop)
        if latest == stops[stop].latest and stop != customer:
            return
        stops[stop].latest = latest
        stop = stops[stop].previous


@inline_kernel
def _open_route(problem: Problem, arcs: Arcs, solution: Solution, customer: int) -> None:
    route = 0
    while solution.routes[route].size:
        route += 1
    solution.totals[0].slots = max(solution.totals[0].slots, route + 1)
    _link(solution, customer, depot_of(solution, route))
    update_route(problem, arcs, solution, route)
