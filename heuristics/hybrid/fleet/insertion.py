"""The cheapest place for one customer: on any leg, with a reload before or after it, or on another vehicle.

A place is first screened by its arcs and by `kernels.rules.screens`. One that passes is priced by joining the prefix of
its leg, the customer and the suffix, in constant time. The whole route is measured only for a change of vehicle, to
price a break, and to price the surcharges of a re-plan.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ....kernels.random import uniform
from ....kernels.rules.access import (
    Usage,
    by_way_of,
    drive,
    ends_of,
    join_usage,
    leg_and_stop,
    may_serve,
    node_at,
    read_usage,
    rerouted,
)
from ....kernels.rules.breaks import has_break
from ....kernels.rules.cost import (
    cost_of_waiting,
    cost_without_time,
    duration_matters,
    exchange_cost,
    kilometre_price,
    service_credit,
)
from ....kernels.rules.load import join_loads, read_load
from ....kernels.rules.replanning import has_surcharges, surcharge_at
from ....kernels.rules.route import (
    INFEASIBLE,
    Measures,
    can_join,
    extend,
    is_feasible,
    may_reload_first,
    measure,
    measures_of,
)
from ....kernels.rules.screens import is_too_late_for, may_be_reached, may_have_room, may_have_time, newcomer_of
from ....kernels.rules.segments import earliest_of, read_prefix, read_suffix
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from ..annealing.solution_state import empty_route
from .parameters import SCANS
from .scanning import (
    NO_ROUTE,
    fitter_type,
    precedes_only_reload,
    route_to_scan,
    routes_to_scan_first,
    scan_is_over,
    surcharge_of,
)
from .solution import Solution, is_available, is_customer, read_route, start_of
from .timings import duration_with
from .writing import splice, write_route

_DIRECT, _RELOAD_BEFORE, _RELOAD_AFTER = range(3)


class Place(NamedTuple):
    """The `position` that the customer takes in one `way`, after this `entry`. The route then has this `type_index`."""

    route: int
    position: int
    entry: int
    way: int
    type_index: int


class Offer(NamedTuple):
    """What an insertion adds to the cost, and the route's `measures` after it."""

    added: float
    place: Place
    measures: Measures


@kernel_part
def best_offer(
    problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, most: float, fleet: int, rng: np.ndarray
) -> Offer:
    """The one that adds least, and less than `most`. Its route is `NO_ROUTE` if there is none."""
    totals = solution.totals[0]
    totals.scans += 1
    best = Offer(most, Place(NO_ROUTE, 0, 0, _DIRECT, 0), INFEASIBLE)
    newcomer = newcomer_of(problem, customer)
    nearby = routes_to_scan_first(arcs, solution, customer, customer)
    tries_other_types = uniform(rng) < SCANS.other_type_chance
    for index in range(nearby + totals.slots):
        if scan_is_over(index, nearby, best.place.route != NO_ROUTE, most, rng):
            break
        route = route_to_scan(solution, index, nearby)
        if route == NO_ROUTE:
            continue
        summary = solution.routes[route]
        vehicle = problem.vehicles[summary.type_index]
        is_allowed = may_serve(problem, vehicle, customer)
        has_room = is_allowed and may_have_room(vehicle, read_load(summary.lightest), newcomer)
        type_index = summary.type_index
        if not has_room and len(problem.vehicles) > 1 and (is_allowed or tries_other_types):
            type_index = fitter_type(problem, solution, route, customer, newcomer.load, best.added)
        if has_room or type_index != summary.type_index:
            best = _best_leg(problem, arcs, solution, customer, route, type_index, best, rng)
        if is_allowed and (problem.reloads or (may_reload_first(vehicle) and summary.trips == 1)):
            has_full_trip = not may_have_room(vehicle, read_load(summary.heaviest), newcomer)
            if has_full_trip or uniform(rng) < SCANS.spare_reload_chance:
                best = _best_with_reload(problem, arcs, solution, customer, route, best, rng)
    if totals.vehicles < fleet:
        best = _best_alone(problem, arcs, solution, customer, best)
    return best


@kernel_part
def insert(problem: FleetProblem, solution: Solution, customer: int, offer: Offer) -> bool:
    """False if, by a rounding error, the route does not measure as it was priced."""
    place = offer.place
    summary = solution.routes[place.route]
    if place.way == _DIRECT and summary.length and place.type_index == summary.type_index:
        splice(problem, solution, customer, place.route, place.position, offer.measures)
        return True
    length = _list_with(solution, customer, place)
    return write_route(problem, solution, place.route, place.type_index, solution.lists[0], length)


@inline_kernel
def _best_leg(
    problem: FleetProblem,
    arcs: Arcs,
    solution: Solution,
    customer: int,
    route: int,
    type_index: int,
    best: Offer,
    rng: np.ndarray,
) -> Offer:
    """Returns the better of `best` and the customer on a leg of the route, with a vehicle of this type."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[type_index]
    usage = read_usage(summary.usage)
    newcomer = newcomer_of(problem, customer)
    most_saved = max(0.0, cost_of_waiting(problem, usage, summary.duration) - service_credit(problem, customer))
    least = exchange_cost(problem.vehicles[summary.type_index], vehicle, usage, summary.duration) - most_saved
    rate = kilometre_price(vehicle, 0.0)
    into = arcs.into[customer]
    out = arcs.out[customer]
    following = np.uint32(start_of(solution, route))
    for position in range(summary.length + 1):
        entry = as_index(following)
        stop = solution.stops[following]
        following = stop.next
        prefix = read_prefix(stop.prefix)
        if is_too_late_for(prefix, newcomer):
            break
        suffix = read_suffix(stop.suffix)
        there = into[prefix.node]
        onward = out[suffix.node]
        may_pay = least + rate * (there + onward - stop.leg.kilometres) < best.added
        is_in_time = may_be_reached(prefix, arcs.least_pace * there, newcomer, arcs.least_pace * onward, suffix)
        if not (may_pay & is_in_time):
            continue
        if not may_have_room(vehicle, join_loads(prefix.load, suffix.load), newcomer):
            continue
        if can_join(problem, vehicle, extend(problem, vehicle, prefix, customer), suffix):
            path = by_way_of(problem, vehicle, prefix.node, customer, suffix.node)
            best = _better_by_path(
                problem, solution, customer, Place(route, position, entry, _DIRECT, type_index), path, best, rng
            )
    return best


@inline_kernel
def _best_with_reload(
    problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, route: int, best: Offer, rng: np.ndarray
) -> Offer:
    """Returns the better of `best` and the customer beside a new reload, which splits a trip or begins one."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    newcomer = newcomer_of(problem, customer)
    most_saved = cost_of_waiting(problem, read_usage(summary.usage), summary.duration)
    following = np.uint32(start_of(solution, route))
    for position in range(summary.length + 1 if problem.reloads else 1):
        entry = as_index(following)
        stop = solution.stops[following]
        following = stop.next
        prefix = read_prefix(stop.prefix)
        if is_too_late_for(prefix, newcomer):
            break
        suffix = read_suffix(stop.suffix)
        if not may_have_time(prefix, newcomer, suffix):
            continue
        for way in range(_RELOAD_BEFORE, _RELOAD_AFTER + 1):
            beyond_reload = entry if way == _RELOAD_BEFORE else as_index(following)
            may_reload = problem.reloads and is_customer(solution, beyond_reload)
            if position == 0 and way == _RELOAD_BEFORE:
                may_reload = may_reload_first(vehicle)
            trip = suffix.load if way == _RELOAD_BEFORE else prefix.load
            if not (may_reload and may_have_room(vehicle, trip, newcomer)):
                continue
            first, last = _new_stops(customer, way)
            one = node_at(vehicle, first)
            two = node_at(vehicle, last)
            detour = arcs.into[one, prefix.node] + arcs.out[one, two] + arcs.out[two, suffix.node] - stop.leg.kilometres
            if not kilometre_price(vehicle, 0.0) * detour - most_saved < best.added:
                continue
            halfway = extend(problem, vehicle, prefix, first)
            if is_feasible(vehicle, halfway) and can_join(
                problem, vehicle, extend(problem, vehicle, halfway, last), suffix
            ):
                path = join_usage(
                    leg_and_stop(problem, vehicle, prefix.node, one), by_way_of(problem, vehicle, one, two, suffix.node)
                )
                place = Place(route, position, entry, way, summary.type_index)
                best = _better_by_path(problem, solution, customer, place, path, best, rng)
    return best


@kernel_part
def _best_alone(problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, best: Offer) -> Offer:
    """Returns the better of `best` and the customer on a new route, which a vehicle that is out may reload for."""
    for type_index in range(len(problem.vehicles)):
        vehicle = problem.vehicles[type_index]
        start, end = ends_of(vehicle)
        first_leg = min(arcs.into[customer, start], arcs.into[customer, node_at(vehicle, RELOAD)])
        least = cost_without_time(vehicle, float(first_leg + arcs.out[customer, end]))
        if least < best.added and is_available(problem, solution, type_index):
            last_way = _RELOAD_BEFORE if may_reload_first(vehicle) else _DIRECT
            for way in range(_DIRECT, last_way + 1):
                place = Place(empty_route(solution), 0, 0, way, type_index)
                best = _better_by_measuring(problem, solution, customer, place, best)
    return best


@inline_kernel
def _better_by_path(
    problem: FleetProblem, solution: Solution, customer: int, place: Place, path: Usage, best: Offer, rng: np.ndarray
) -> Offer:
    """The offer of a place that keeps loads and times, if it beats the `best`. The `path` replaces its leg."""
    summary = solution.routes[place.route]
    vehicle = problem.vehicles[place.type_index]
    usage = rerouted(read_usage(summary.usage), read_usage(solution.stops[place.entry].leg), path)
    duration = max(summary.duration, usage.minutes)  # At best, waiting absorbs all the new minutes.
    offer = _offer(problem, solution, customer, place, measures_of(problem, vehicle, usage, duration))
    if offer.added >= best.added or uniform(rng) < SCANS.blink_chance:
        return best
    if precedes_only_reload(problem, solution, place.route, place.position):
        return best
    if place.type_index != summary.type_index:  # The segments hold only for the route's own vehicle.
        return _better_by_measuring(problem, solution, customer, place, best)
    if has_surcharges(problem, vehicle):
        may_pay = offer.added + _least_surcharge(problem, solution, customer, place) < best.added
        return _better_by_measuring(problem, solution, customer, place, best) if may_pay else best
    if duration_matters(problem, vehicle):
        first, last = _new_stops(customer, place.way)
        duration = duration_with(problem, solution, place.entry, node_at(vehicle, first), node_at(vehicle, last))
        offer = _offer(problem, solution, customer, place, measures_of(problem, vehicle, usage, duration))
        if has_break(vehicle) and offer.added < best.added:
            return _better_by_measuring(problem, solution, customer, place, best)
    return offer if offer.added < best.added else best


@inline_kernel
def _least_surcharge(problem: FleetProblem, solution: Solution, customer: int, place: Place) -> float:
    """Returns the route's present surcharge, and the customer's own if the vehicle drives straight to it."""
    vehicle = problem.vehicles[place.type_index]
    prefix = read_prefix(solution.stops[place.entry].prefix)
    arrival = earliest_of(prefix) + drive(problem, vehicle, prefix.node, customer)
    return surcharge_of(problem, solution, place.route) + surcharge_at(problem, vehicle, customer, arrival)


@kernel
def _better_by_measuring(problem: FleetProblem, solution: Solution, customer: int, place: Place, best: Offer) -> Offer:
    length = _list_with(solution, customer, place)
    measures = measure(problem, place.type_index, solution.lists[0], length, solution.pieces)
    offer = _offer(problem, solution, customer, place, measures)
    return offer if offer.added < best.added else best


@inline_kernel
def _offer(problem: FleetProblem, solution: Solution, customer: int, place: Place, measures: Measures) -> Offer:
    summary = solution.routes[place.route]
    return Offer(measures.cost + summary.credit + service_credit(problem, customer) - summary.cost, place, measures)


@inline_kernel
def _new_stops(customer: int, way: int) -> tuple[int, int]:
    """The first and the last. Without a reload both are the customer."""
    return RELOAD if way == _RELOAD_BEFORE else customer, RELOAD if way == _RELOAD_AFTER else customer


@inline_kernel
def _list_with(solution: Solution, customer: int, place: Place) -> int:
    """Write the route with the customer in its place to the first list. Returns the length."""
    stops = solution.lists[0]
    length = read_route(solution, place.route, stops)
    new = 1 if place.way == _DIRECT else 2
    for position in range(length - 1, place.position - 1, -1):
        stops[position + new] = stops[position]
    stops[place.position], stops[place.position + new - 1] = _new_stops(customer, place.way)
    return length + new
