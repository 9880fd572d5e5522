"""Writing a route into a solution, with the prefix and the suffix of each stop: whole, or around a new customer."""

from typing import Any

import numpy as np

from ....core import Routes
from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, side_constraint_kernel
from ....kernels.rules.access import leg, write_usage
from ....kernels.rules.cost import service_credit
from ....kernels.rules.load import greater_load, join_loads, lesser_load, read_load, write_load
from ....kernels.rules.pairs import follows_its_pickup, precedes_its_delivery
from ....kernels.rules.route import (
    Measures,
    extend,
    extend_again,
    is_feasible,
    may_reload_first,
    measure,
    prepend,
    prepend_again,
)
from ....kernels.rules.segments import first_prefix, last_suffix, read_prefix, read_suffix, write_prefix, write_suffix
from ....kernels.tours import RELOAD, type_index_of
from ..annealing.solution_state import mark_changed
from .solution import END, PENDING, Solution, empty_solution, is_customer, make_pending, start_of, stop_of


def solution_of(problem: FleetProblem, routes: Routes, fleet: int) -> Solution:
    """What is feasible of these routes, in as many as there are vehicles for. All other customers are pending."""
    solution = empty_solution(problem)
    totals = solution.totals[0]
    loose = set(range(1, len(problem.penalty)))
    for route in routes:
        type_index = type_index_of(route)
        if solution.used[type_index] < problem.vehicles["count"][type_index] and totals["vehicles"] < fleet:
            stops = np.array(route[1:], np.int64)
            write_feasible_part(problem, solution, int(totals["vehicles"]), type_index, stops, len(stops))
            loose.difference_update(route)
    loose.difference_update(solution.pending[: totals["pending"]].tolist())
    solution.pending[totals["pending"] :][: len(loose)] = sorted(loose)
    totals["pending"] += len(loose)
    solution.stops["route"][list(loose)] = PENDING
    return solution


@kernel
def write_route(
    problem: FleetProblem, solution: Solution, route: int, type_index: int, stops: np.ndarray, length: int
) -> bool:
    """Make these stops the route, if they are feasible. Otherwise nothing changes."""
    measures = measure(problem, type_index, stops, length, solution.pieces)
    if measures.cost == np.inf:
        return False
    summary = solution.routes[route]
    solution.used[summary.type_index] -= summary.length > 0
    solution.used[type_index] += length > 0
    solution.totals[0].vehicles += (length > 0) - (summary.length > 0)
    summary.type_index = type_index
    _link_prefixes(problem, solution, route, stops[:length])
    _link_suffixes(problem, solution, route, stops[:length])
    _note_change(solution, route, length, measures)
    return True


@kernel
def write_feasible_part(
    problem: FleetProblem, solution: Solution, route: int, type_index: int, stops: np.ndarray, length: int
) -> None:
    """Make these stops the route, less pending customers, needless reloads, and customers that break a rule."""
    needs_sifting = True
    while True:
        if needs_sifting:
            length = _sift(problem, solution, type_index, stops, length)
        if length and stops[length - 1] == RELOAD:
            length -= 1
        if write_route(problem, solution, route, type_index, stops, length):
            return
        needs_sifting = _make_broken_pairs_pending(problem.pairs, problem, solution, stops[:length])
        if not needs_sifting:
            length -= 1
            make_pending(problem, solution, stops[length])


@inline_kernel
def splice(
    problem: FleetProblem, solution: Solution, customer: int, route: int, position: int, measures: Measures
) -> None:
    """Put the customer at a position, where the route is known to get these `measures`."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    path = solution.lists[0, : position + 1]  # The entries that lie before the customer.
    path[0] = start_of(solution, route)
    for index in range(position):
        path[index + 1] = solution.stops[path[index]].next
    before = solution.stops[path[position]]
    solution.stops[customer] = before  # It takes over the rest of the route.
    new = solution.stops[customer]
    before.next = customer
    write_usage(before.leg, leg(problem, vehicle, as_index(before.prefix.node), customer))
    write_usage(new.leg, leg(problem, vehicle, customer, as_index(new.suffix.node)))
    _push_prefixes(problem, solution, route, customer)
    _pull_suffixes(problem, solution, route, path)
    _note_trip(solution, route, customer, summary.trips == 1)
    summary.credit += service_credit(problem, customer)
    _note_change(solution, route, summary.length + 1, measures)


@inline_kernel
def _sift(problem: FleetProblem, solution: Solution, type_index: int, stops: np.ndarray, length: int) -> int:
    """Keep the stops that are wanted and can follow those before. Returns their number."""
    vehicle = problem.vehicles[type_index]
    prefix = first_prefix(problem, vehicle)
    kept = as_index(0)
    for position in range(length):
        stop = stops[position]
        if stop != RELOAD:
            is_wanted = solution.stops[stop].route != PENDING
        elif kept:
            is_wanted = problem.reloads and stops[kept - 1] != RELOAD
        else:
            is_wanted = may_reload_first(vehicle)
        if is_wanted:
            longer = extend(problem, vehicle, prefix, stop)
            if is_feasible(vehicle, longer):
                prefix = longer
                stops[kept] = stop
                kept += 1
            elif stop != RELOAD:
                make_pending(problem, solution, stop)
    return kept


@side_constraint_kernel(otherwise=False)
def _make_broken_pairs_pending(pairs: Any, problem: FleetProblem, solution: Solution, stops: np.ndarray) -> bool:
    """Those that are turned round, or have only one stop on a trip. Returns whether there are any."""
    is_any = False
    for position in range(len(stops)):
        if not (follows_its_pickup(problem, stops, position) and precedes_its_delivery(problem, stops, position)):
            make_pending(problem, solution, stops[position])
            is_any = True
    return is_any


@inline_kernel
def _note_change(solution: Solution, route: int, length: int, measures: Measures) -> None:
    summary = solution.routes[route]
    solution.totals[0].stops += length - summary.length
    solution.totals[0].cost += measures.cost + summary.credit - summary.cost
    summary.length = length
    summary.cost = measures.cost + summary.credit
    summary.duration = measures.duration
    summary.is_timed = 0
    write_usage(summary.usage, measures.usage)
    mark_changed(solution, route)


@inline_kernel
def _note_trip(solution: Solution, route: int, entry: int, is_alone: bool) -> None:
    """Let the bounds on the route's loads hold for the trip of this entry, and for the others unless it `is_alone`."""
    summary = solution.routes[route]
    trip = join_loads(read_load(solution.stops[entry].prefix.load), read_load(solution.stops[entry].suffix.load))
    write_load(summary.lightest, trip if is_alone else lesser_load(read_load(summary.lightest), trip))
    write_load(summary.heaviest, trip if is_alone else greater_load(read_load(summary.heaviest), trip))


@inline_kernel
def _entry_at(solution: Solution, route: int, stops: np.ndarray, position: int) -> int:
    """The entry of `solution.stops` for a position of a route. Position −1 is its start."""
    if position < 0:
        return start_of(solution, route)
    return len(solution.routes) + stops[position + 1] if stops[position] == RELOAD else stops[position]


@inline_kernel
def _link_prefixes(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray) -> None:
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    prefix = first_prefix(problem, vehicle)
    write_prefix(solution.stops[start_of(solution, route)].prefix, prefix)
    credit = 0.0
    for position in range(len(stops)):
        prefix = extend(problem, vehicle, prefix, stops[position])
        write_prefix(solution.stops[_entry_at(solution, route, stops, position)].prefix, prefix)
        credit += service_credit(problem, stops[position]) if stops[position] != RELOAD else 0.0
    summary.credit = credit


@inline_kernel
def _link_suffixes(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray) -> None:
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    suffix = last_suffix(problem, vehicle)
    following = END
    summary.trips = 0
    for position in range(len(stops) - 1, -2, -1):
        entry = _entry_at(solution, route, stops, position)
        stop = solution.stops[entry]
        stop.route = route
        stop.next = following
        write_suffix(stop.suffix, suffix)
        write_usage(stop.leg, leg(problem, vehicle, as_index(stop.prefix.node), suffix.node))
        if not is_customer(solution, following):  # A trip ends here.
            summary.trips += 1
            _note_trip(solution, route, entry, summary.trips == 1)
        if position >= 0:
            suffix = prepend(problem, vehicle, stops[position], suffix)
        following = entry


@inline_kernel
def _push_prefixes(problem: FleetProblem, solution: Solution, route: int, customer: int) -> None:
    """Update them from a new customer on, as far as they change. It still has that of the stop before it."""
    vehicle = problem.vehicles[solution.routes[route].type_index]
    stop = solution.stops[customer]
    old = read_prefix(stop.prefix)
    prefix = extend(problem, vehicle, old, customer)
    while prefix != old:
        write_prefix(stop.prefix, prefix)
        if stop.next == END:
            return
        following = stop_of(solution, as_index(stop.next))
        stop = solution.stops[stop.next]
        prefix = extend_again(problem, vehicle, prefix, following, old, read_prefix(stop.prefix))
        old = read_prefix(stop.prefix)


@inline_kernel
def _pull_suffixes(problem: FleetProblem, solution: Solution, route: int, path: np.ndarray) -> None:
    """Update them backwards along the `path`, which ends before a new customer, as far as they change."""
    vehicle = problem.vehicles[solution.routes[route].type_index]
    index = len(path) - 1
    stop = solution.stops[path[index]]
    old = read_suffix(stop.suffix)
    suffix = prepend(problem, vehicle, as_index(stop.next), old)
    while suffix != old:
        write_suffix(stop.suffix, suffix)
        if index == 0:
            return
        preceding = stop_of(solution, path[index])
        index -= 1
        stop = solution.stops[path[index]]
        suffix = prepend_again(problem, vehicle, preceding, suffix, old, read_suffix(stop.suffix))
        old = read_suffix(stop.suffix)
