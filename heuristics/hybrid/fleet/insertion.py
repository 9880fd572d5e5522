"""The cheapest place for one customer: on any leg, with a reload before or after it, or on a larger vehicle.

A place is first screened in constant time, by windows, loads and a lower bound on what it adds. Where that bound is
not the whole truth, the places that pass are timed.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.fleet.problem import FleetProblem, leg
from ....kernels.fleet.route import cost_for, measure, time_price
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.problem import NEVER
from ....kernels.random import below, uniform
from ....kernels.timing import last_chance, visit
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from .solution import Solution, free_slot, is_available, is_customer, read_route, start_of, write_route
from .splicing import splice
from .timings import NO_STOP, duration_with

NO_ROUTE = -1
_DIRECT, _RELOAD_BEFORE, _RELOAD_AFTER = range(3)
_BLINK_CHANCE = 0.02  # That a place is skipped, which varies an otherwise greedy choice.
_MANY_ROUTES, _NEIGHBOURS_TRIED = 25, 40  # With more routes than this, only those of so many neighbours are tried.
_FULL_SCAN_ODDS = 8  # If none of them has room, all routes are tried once in so many times.
_SPARE_RELOAD_CHANCE = 0.05  # That a reload is tried although the trip has room.
_SINGLE_PRECISION = 1.0001  # A screen allows this much of a limit. The limit itself is kept by `measure`.


class Place(NamedTuple):
    """What an insertion has `added` to the cost, and where it goes. The route then has this `kind` and `duration`.

    The duration is known only where it matters.
    """

    added: float
    route: int
    position: int
    kind: int
    way: int
    duration: float


@inline_kernel
def best_place(
    problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, most: float, fleet: int, rng: np.ndarray
) -> Place:
    """The place that adds least, and less than `most`. Its route is `NO_ROUTE` if there is none."""
    totals, best = solution.totals[0], Place(most, NO_ROUTE, 0, 0, _DIRECT, 0.0)
    weight = problem.places.sites[customer].weight
    totals.scans += 1
    neighbours = min(_NEIGHBOURS_TRIED, arcs.near.shape[1]) if totals.slots > _MANY_ROUTES else 0
    for index in range(neighbours + totals.slots):  # The routes of its neighbours, and then all routes.
        if index == neighbours > 0 and (best.route != NO_ROUTE or (most < np.inf and below(rng, _FULL_SCAN_ODDS))):
            break
        route = as_index(solution.stops[arcs.near[customer, index]].route) if index < neighbours else index - neighbours
        if route < 0:
            continue
        summary = solution.routes[route]
        if summary.seen == totals.scans or not summary.length:
            continue
        summary.seen, kind = totals.scans, summary.kind
        room = problem.vehicles[kind].capacity - weight
        if summary.lightest > room and len(problem.vehicles) > 1:
            kind = _larger_kind(problem, solution, route, weight, best.added)
        if summary.lightest <= room or kind != summary.kind:
            best = _best_leg(problem, arcs, solution, customer, route, kind, best, rng)
        if problem.reloads and (summary.heaviest > room or uniform(rng) < _SPARE_RELOAD_CHANCE):
            best = _best_with_reload(problem, arcs, solution, customer, route, best, rng)
    if totals.vehicles < fleet:
        best = _best_alone(problem, arcs, solution, customer, best)
    return best


@inline_kernel
def insert(problem: FleetProblem, solution: Solution, customer: int, place: Place) -> bool:
    """False if a rounding error has let an infeasible place through the screens."""
    summary = solution.routes[place.route]
    if place.way == _DIRECT and summary.length and place.kind == summary.kind:
        return splice(problem, solution, customer, place.route, place.position, place.duration)
    length = _list_with(solution, customer, place)
    return write_route(problem, solution, place.route, place.kind, solution.lists[0], length)


@inline_kernel
def _list_with(solution: Solution, customer: int, place: Place) -> int:
    """Write the route with the customer in its place to the first list. Returns the length."""
    stops, new = solution.lists[0], 1 if place.way == _DIRECT else 2
    length = read_route(solution, place.route, stops)
    for position in range(length - 1, place.position - 1, -1):
        stops[position + new] = stops[position]
    stops[place.position] = stops[place.position + new - 1] = RELOAD
    stops[place.position + (place.way == _RELOAD_BEFORE)] = customer
    return length + new


@kernel
def _better_of(problem: FleetProblem, solution: Solution, customer: int, place: Place, best: Place) -> Place:
    """`place` with what it truly adds, if that beats `best`."""
    cost = measure(problem, place.kind, solution.lists[0], _list_with(solution, customer, place), solution.pieces).cost
    return _at_cost(problem, solution, customer, place, cost, best)


@inline_kernel
def _at_cost(problem: FleetProblem, solution: Solution, customer: int, place: Place, cost: float, best: Place) -> Place:
    """`place`, if its route then costs `cost` and that beats `best`."""
    summary = solution.routes[place.route]
    credit = summary.credit + problem.places.waiting_cost * problem.places.sites[customer].service
    added = cost + credit - summary.cost
    costed = Place(added, place.route, place.position, place.kind, place.way, place.duration)
    return costed if added < best.added else best


@inline_kernel
def _least_time_cost(problem: FleetProblem, solution: Solution, route: int, busier: float, service: float) -> float:
    """A bound on what so many more busy minutes cost. Waiting may absorb them."""
    summary = solution.routes[route]
    longer = max(0.0, busier - (summary.duration - summary.busy))
    return time_price(problem, summary.kind) * longer - problem.places.waiting_cost * (busier - service)


@inline_kernel
def _best_leg(
    problem: FleetProblem,
    arcs: Arcs,
    solution: Solution,
    customer: int,
    route: int,
    kind: int,
    best: Place,
    rng: np.ndarray,
) -> Place:
    """The customer on one of the route's legs, with a vehicle of this kind. The cheapest tests come first."""
    places, summary, vehicle = problem.places, solution.routes[route], problem.vehicles[kind]
    service, out, into = places.sites[customer].service, arcs.out[customer], arcs.into[customer]
    exchange, rate = _exchange_cost(problem, solution, route, kind), vehicle.distance_cost
    least = exchange - places.waiting_cost * max(0.0, summary.duration - summary.busy - service)
    spare_minutes = _SINGLE_PRECISION * vehicle.max_duration - summary.busy
    spare_kilometres = _SINGLE_PRECISION * vehicle.max_distance - summary.distance
    too_late, room = last_chance(places, customer), vehicle.capacity - places.sites[customer].weight
    following = np.uint32(start_of(solution, route))
    for position in range(summary.length + 1):
        stop, origin = solution.stops[following], as_index(following)
        following = stop.next
        if stop.departure > too_late:
            break
        detour = into[stop.node] + out[stop.following] - stop.kilometres
        if not (least + rate * detour < best.added and stop.departure + service <= stop.latest and stop.load <= room):
            continue
        there, onwards = places.duration[stop.node, customer], leg(problem, customer, stop.following)[1]
        if visit(places, customer, stop.departure + there).departure + onwards > stop.latest:
            continue
        busier = there + service + onwards - stop.minutes
        added = exchange + rate * detour + _least_time_cost(problem, solution, route, busier, service)
        if added < best.added and busier <= spare_minutes and detour <= spare_kilometres:
            if uniform(rng) < _BLINK_CHANCE:
                continue
            place = Place(added, route, position, kind, _DIRECT, summary.busy + busier)
            if kind != summary.kind:
                best = _better_of(problem, solution, customer, place, best)
            elif time_price(problem, kind) > 0 or vehicle.max_duration < NEVER:
                duration = duration_with(problem, solution, origin, customer, as_index(NO_STOP))
                cost = _cost_with(problem, solution, route, detour, busier, duration)
                place = Place(added, route, position, kind, _DIRECT, duration)
                best = _at_cost(problem, solution, customer, place, cost, best)
            else:
                best = place
    return best


@inline_kernel
def _cost_with(
    problem: FleetProblem, solution: Solution, route: int, detour: float, busier: float, duration: float
) -> float:
    summary = solution.routes[route]
    limit, distance = problem.vehicles[summary.kind].max_distance, summary.distance + detour
    distance = min(distance, limit) if distance <= _SINGLE_PRECISION * limit else distance
    return cost_for(problem, summary.kind, distance, summary.busy + busier, duration)


@inline_kernel
def _exchange_cost(problem: FleetProblem, solution: Solution, route: int, kind: int) -> float:
    """What the route as it stands would cost more at the rates of another type."""
    summary = solution.routes[route]
    old, new = problem.vehicles[summary.kind], problem.vehicles[kind]
    by_distance = (new.distance_cost - old.distance_cost) * summary.distance
    return new.vehicle_cost - old.vehicle_cost + by_distance + (new.minute_cost - old.minute_cost) * summary.duration


@inline_kernel
def _larger_kind(problem: FleetProblem, solution: Solution, route: int, weight: float, most: float) -> int:
    """The cheapest free type from the same depots that has room for `weight` more, or else the route's own."""
    summary = solution.routes[route]
    own, best = problem.vehicles[summary.kind], summary.kind
    for kind in range(len(problem.vehicles)):
        other = problem.vehicles[kind]
        suits = other.capacity >= summary.lightest + weight and other.start == own.start and other.end == own.end
        if suits and is_available(problem, solution, kind):
            exchange = _exchange_cost(problem, solution, route, kind)
            if exchange < most:
                most, best = exchange, kind
    return best


@kernel
def _best_with_reload(
    problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, route: int, best: Place, rng: np.ndarray
) -> Place:
    """The customer on one of the route's legs with a new reload next to it, which splits a trip or begins one."""
    places, summary = problem.places, solution.routes[route]
    vehicle, site = problem.vehicles[summary.kind], places.sites[customer]
    depot, room = vehicle.start, vehicle.capacity - site.weight
    most_credit = places.waiting_cost * (summary.duration - summary.busy)
    following = as_index(start_of(solution, route))
    for position in range(summary.length + 1):
        stop, origin, leaves_customer = solution.stops[following], following, is_customer(solution, following)
        following = as_index(stop.next)
        if stop.departure > last_chance(places, customer):
            break
        for way in range(_RELOAD_BEFORE, _RELOAD_AFTER + 1):
            if way == _RELOAD_BEFORE:
                first, second, possible = depot, customer, leaves_customer and stop.load - stop.delivered <= room
            else:
                first, second, possible = customer, depot, is_customer(solution, following) and stop.delivered <= room
            path = arcs.into[first, stop.node] + arcs.out[first, second] + arcs.out[second, stop.following]
            added = vehicle.distance_cost * (path - stop.kilometres)
            if not (possible and added - most_credit < best.added):
                continue
            there, between = places.duration[stop.node, first], places.duration[first, second]
            onwards = leg(problem, second, stop.following)[1]
            leaves = visit(places, second, visit(places, first, stop.departure + there).departure + between).departure
            busier = there + between + onwards + site.service + places.sites[depot].service - stop.minutes
            added += _least_time_cost(problem, solution, route, busier, site.service)
            if leaves + onwards <= stop.latest and added < best.added and uniform(rng) >= _BLINK_CHANCE:
                duration = duration_with(problem, solution, origin, first, second)
                cost = _cost_with(problem, solution, route, path - stop.kilometres, busier, duration)
                place = Place(added, route, position, summary.kind, way, duration)
                best = _at_cost(problem, solution, customer, place, cost, best)
    return best


@inline_kernel
def _best_alone(problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, best: Place) -> Place:
    """The customer on a new route."""
    for kind in range(len(problem.vehicles)):
        vehicle = problem.vehicles[kind]
        distance = arcs.into[customer, vehicle.start] + arcs.out[customer, vehicle.end]
        added = vehicle.vehicle_cost + vehicle.distance_cost * distance
        if added < best.added and is_available(problem, solution, kind):
            place = Place(added, free_slot(solution), 0, kind, _DIRECT, 0.0)
            best = _better_of(problem, solution, customer, place, best)
    return best
