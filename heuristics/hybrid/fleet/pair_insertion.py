"""The cheapest two legs for the pickup and the delivery of a pair.

A route of n legs has about n²/2 choices, but few are tried. One pass prices the detour to either stop on each leg, and
rules out the legs that have no time for it. A pass backwards notes the cheapest delivery from each leg on. With that
bound most pickups need no delivery tried at all, and the others stop early. What is left is checked by extending the
pickup's prefix to the delivery, and joining the suffix there.
"""

from typing import Any, NamedTuple

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, large_kernel, side_constraint_kernel
from ....kernels.random import uniform
from ....kernels.rules.access import (
    Usage,
    by_way_of,
    drive,
    ends_of,
    join_usage,
    leg_and_stop,
    may_serve,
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
from ....kernels.rules.load import Load, join_loads, read_load
from ....kernels.rules.pairs import opened_by, partner_of
from ....kernels.rules.replanning import has_surcharges, surcharge_at
from ....kernels.rules.route import can_join, extend, is_feasible, may_reload_first, measure, measures_of
from ....kernels.rules.screens import Newcomer, has_room_for, is_too_late_for, may_be_reached, newcomer_of
from ....kernels.rules.segments import Prefix, earliest_of, read_prefix, read_suffix
from ....kernels.rules.time import has_free_departure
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
from .solution import Solution, is_available, read_route, start_of, stop_of
from .timings import duration_after
from .writing import write_route


class _Pair(NamedTuple):
    """Its two stops by number and as newcomers, the `load` of both, and the `credit` for their services."""

    pickup: int
    delivery: int
    at_pickup: Newcomer
    at_delivery: Newcomer
    load: Load
    credit: float


class _Place(NamedTuple):
    """The legs of a route that the two stops go on, by position. They may be the same one.

    The route then has this `type_index`, and one that is new may begin with a reload.
    """

    route: int
    pickup: int
    delivery: int
    type_index: int
    reloads: int


class _Offer(NamedTuple):
    added: float
    place: _Place


@side_constraint_kernel(otherwise=False)
def insert_pair(
    pairs: Any,
    problem: FleetProblem,
    arcs: Arcs,
    solution: Solution,
    customer: int,
    most: float,
    fleet: int,
    rng: np.ndarray,
) -> bool:
    """Insert the customer and its partner where they add least, and less than `most`. False if there is no place."""
    return _insert_pair(problem, arcs, solution, customer, most, fleet, rng)


@large_kernel
def _insert_pair(
    problem: FleetProblem, arcs: Arcs, solution: Solution, customer: int, most: float, fleet: int, rng: np.ndarray
) -> bool:
    pair = _pair_of(problem, customer)
    totals = solution.totals[0]
    totals.scans += 1
    best = _Offer(most, _Place(NO_ROUTE, 0, 0, 0, 0))
    nearby = routes_to_scan_first(arcs, solution, pair.pickup, pair.delivery)
    for index in range(nearby + totals.slots):
        if scan_is_over(index, nearby, best.place.route != NO_ROUTE, most, rng):
            break
        route = route_to_scan(solution, index, nearby)
        if route == NO_ROUTE:
            continue
        summary = solution.routes[route]
        type_index = summary.type_index
        if not _may_take(problem, type_index, read_load(summary.lightest), pair):
            type_index = fitter_type(problem, solution, route, pair.pickup, pair.load, best.added)
        if _may_take(problem, type_index, read_load(summary.lightest), pair):
            best = _best_legs(problem, arcs, solution, pair, route, type_index, best, rng)
    if totals.vehicles < fleet:
        best = _best_alone(problem, arcs, solution, pair, best)
    place = best.place
    if place.route == NO_ROUTE:
        return False
    length = _list_with(solution, pair, place)
    return write_route(problem, solution, place.route, place.type_index, solution.lists[0], length)


@inline_kernel
def _pair_of(problem: FleetProblem, customer: int) -> _Pair:
    pickup = customer if opened_by(problem, customer) > 0 else partner_of(problem, customer)
    delivery = partner_of(problem, pickup)
    at_pickup = newcomer_of(problem, pickup)
    at_delivery = newcomer_of(problem, delivery)
    credit = service_credit(problem, pickup) + service_credit(problem, delivery)
    return _Pair(pickup, delivery, at_pickup, at_delivery, join_loads(at_pickup.load, at_delivery.load), credit)


@inline_kernel
def _may_take(problem: FleetProblem, type_index: int, trip: Load, pair: _Pair) -> bool:
    vehicle = problem.vehicles[type_index]
    is_allowed = may_serve(problem, vehicle, pair.pickup) and may_serve(problem, vehicle, pair.delivery)
    return is_allowed and has_room_for(vehicle, trip, pair.load)


@inline_kernel
def _best_legs(
    problem: FleetProblem,
    arcs: Arcs,
    solution: Solution,
    pair: _Pair,
    route: int,
    type_index: int,
    best: _Offer,
    rng: np.ndarray,
) -> _Offer:
    """Returns the better of `best` and the pair in this route, with a vehicle of this type."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[type_index]
    usage = read_usage(summary.usage)
    most_saved = max(0.0, cost_of_waiting(problem, usage, summary.duration) - pair.credit)
    least = exchange_cost(problem.vehicles[summary.type_index], vehicle, usage, summary.duration) - most_saved
    legs = solution.detours
    count = _price_legs(arcs, solution, pair, route, kilometre_price(vehicle, 0.0), best.added - least)
    for first in range(count):
        if not least + min(legs[first].both, legs[first].pickup + legs[first].later) < best.added:
            continue
        prefix = extend(problem, vehicle, read_prefix(solution.stops[legs[first].entry].prefix), pair.pickup)
        added = least + legs[first].both
        last = first
        while is_feasible(vehicle, prefix):
            if added < best.added:
                place = _Place(route, first, last, type_index, 0)
                best = _better_by_joining(problem, solution, pair, place, prefix, best, rng)
            if not least + legs[first].pickup + legs[last].later < best.added:
                break
            last += 1
            prefix = extend(problem, vehicle, prefix, stop_of(solution, legs[last].entry))
            added = least + legs[first].pickup + legs[last].delivery
    return best


@inline_kernel
def _price_legs(arcs: Arcs, solution: Solution, pair: _Pair, route: int, rate: float, most: float) -> int:
    """Fill `solution.detours`, from the first leg on. Returns how many legs there are to try, or 0 if none."""
    legs = solution.detours
    between = arcs.out[pair.pickup, pair.delivery]
    following = np.uint32(start_of(solution, route))
    count = as_index(0)
    may_pick_up = False
    for position in range(solution.routes[route].length + 1):
        stop = solution.stops[following]
        prefix = read_prefix(stop.prefix)
        if is_too_late_for(prefix, pair.at_delivery if may_pick_up else pair.at_pickup):
            break
        suffix = read_suffix(stop.suffix)
        own = legs[position]
        own.entry = following
        own.pickup = own.delivery = own.both = np.inf
        following = stop.next
        count += 1
        to_pickup = arcs.into[pair.pickup, prefix.node]
        from_pickup = arcs.out[pair.pickup, suffix.node]
        detour = rate * (to_pickup + from_pickup - stop.leg.kilometres)
        pace = arcs.least_pace
        if detour < most and may_be_reached(prefix, pace * to_pickup, pair.at_pickup, pace * from_pickup, suffix):
            own.pickup = detour
            may_pick_up = True
        if not may_pick_up:
            continue
        to_delivery = arcs.into[pair.delivery, prefix.node]
        from_delivery = arcs.out[pair.delivery, suffix.node]
        if may_be_reached(prefix, pace * to_delivery, pair.at_delivery, pace * from_delivery, suffix):
            own.delivery = rate * (to_delivery + from_delivery - stop.leg.kilometres)
            if own.pickup < np.inf:
                own.both = rate * (to_pickup + between + from_delivery - stop.leg.kilometres)
    if not may_pick_up:
        return as_index(0)
    later = np.inf
    for position in range(count - 1, -1, -1):
        legs[position].later = later
        later = min(later, legs[position].delivery)
    return count


@inline_kernel
def _better_by_joining(
    problem: FleetProblem, solution: Solution, pair: _Pair, place: _Place, prefix: Prefix, best: _Offer, rng: np.ndarray
) -> _Offer:
    """Returns the offer of a place if it beats the `best`. The `prefix` reaches up to the delivery."""
    summary = solution.routes[place.route]
    vehicle = problem.vehicles[place.type_index]
    entry = solution.detours[place.delivery].entry
    delivered = extend(problem, vehicle, prefix, pair.delivery)
    if not can_join(problem, vehicle, delivered, read_suffix(solution.stops[entry].suffix)):
        return best
    usage = _usage_with(problem, solution, pair, place)
    duration = max(summary.duration, usage.minutes)  # At best, waiting absorbs all the new minutes.
    added = _added(solution, pair, place, measures_of(problem, vehicle, usage, duration).cost)
    if added >= best.added or uniform(rng) < SCANS.blink_chance:
        return best
    if precedes_only_reload(problem, solution, place.route, place.pickup):
        return best
    if place.type_index != summary.type_index:  # The segments hold only for the route's own vehicle.
        return _better_by_measuring(problem, solution, pair, place, best)
    if has_surcharges(problem, vehicle):
        may_pay = added + _least_surcharge(problem, solution, pair, place, prefix) < best.added
        return _better_by_measuring(problem, solution, pair, place, best) if may_pay else best
    if duration_matters(problem, vehicle):
        if has_free_departure(vehicle) or has_break(vehicle):
            return _better_by_measuring(problem, solution, pair, place, best)
        duration = duration_after(problem, solution, entry, delivered)
        added = _added(solution, pair, place, measures_of(problem, vehicle, usage, duration).cost)
    return _Offer(added, place) if added < best.added else best


@inline_kernel
def _least_surcharge(problem: FleetProblem, solution: Solution, pair: _Pair, place: _Place, prefix: Prefix) -> float:
    """Returns the route's present surcharge, and the pair's own. The `prefix` reaches up to the delivery."""
    vehicle = problem.vehicles[place.type_index]
    before = read_prefix(solution.stops[solution.detours[place.pickup].entry].prefix)
    at_pickup = earliest_of(before) + drive(problem, vehicle, before.node, pair.pickup)
    at_delivery = earliest_of(prefix) + drive(problem, vehicle, prefix.node, pair.delivery)
    own = surcharge_at(problem, vehicle, pair.pickup, at_pickup)
    own += surcharge_at(problem, vehicle, pair.delivery, at_delivery)
    return surcharge_of(problem, solution, place.route) + own


@inline_kernel
def _usage_with(problem: FleetProblem, solution: Solution, pair: _Pair, place: _Place) -> Usage:
    """Returns the route's usage with the pair in this place."""
    vehicle = problem.vehicles[place.type_index]
    usage = read_usage(solution.routes[place.route].usage)
    first = solution.stops[solution.detours[place.pickup].entry]
    last = solution.stops[solution.detours[place.delivery].entry]
    if place.pickup == place.delivery:
        to_pickup = leg_and_stop(problem, vehicle, as_index(first.prefix.node), pair.pickup)
        onwards = by_way_of(problem, vehicle, pair.pickup, pair.delivery, as_index(first.suffix.node))
        return rerouted(usage, read_usage(first.leg), join_usage(to_pickup, onwards))
    by_pickup = by_way_of(problem, vehicle, as_index(first.prefix.node), pair.pickup, as_index(first.suffix.node))
    by_delivery = by_way_of(problem, vehicle, as_index(last.prefix.node), pair.delivery, as_index(last.suffix.node))
    return rerouted(rerouted(usage, read_usage(first.leg), by_pickup), read_usage(last.leg), by_delivery)


@inline_kernel
def _best_alone(problem: FleetProblem, arcs: Arcs, solution: Solution, pair: _Pair, best: _Offer) -> _Offer:
    """Returns the better of `best` and the pair on a new route. A vehicle that is out may first unload for it."""
    for type_index in range(len(problem.vehicles)):
        vehicle = problem.vehicles[type_index]
        start, end = ends_of(vehicle)
        kilometres = arcs.out[start, pair.pickup] + arcs.out[pair.pickup, pair.delivery] + arcs.out[pair.delivery, end]
        if cost_without_time(vehicle, float(kilometres)) < best.added and is_available(problem, solution, type_index):
            for reloads in range(2 if may_reload_first(vehicle) else 1):
                place = _Place(empty_route(solution), 0, 0, type_index, reloads)
                best = _better_by_measuring(problem, solution, pair, place, best)
    return best


@large_kernel
def _better_by_measuring(problem: FleetProblem, solution: Solution, pair: _Pair, place: _Place, best: _Offer) -> _Offer:
    length = _list_with(solution, pair, place)
    cost = measure(problem, place.type_index, solution.lists[0], length, solution.pieces).cost
    added = _added(solution, pair, place, cost)
    return _Offer(added, place) if added < best.added else best


@inline_kernel
def _added(solution: Solution, pair: _Pair, place: _Place, cost: float) -> float:
    """Returns what the solution costs more, if the route with the pair has this true cost."""
    summary = solution.routes[place.route]
    return cost + summary.credit + pair.credit - summary.cost


@inline_kernel
def _list_with(solution: Solution, pair: _Pair, place: _Place) -> int:
    """Write the route with the pair in its place to the first list. Returns the length."""
    solution.lists[0, 0] = RELOAD
    stops = solution.lists[0, place.reloads :]
    length = read_route(solution, place.route, stops)
    for position in range(length - 1, place.pickup - 1, -1):
        stops[position + (2 if position >= place.delivery else 1)] = stops[position]
    stops[place.pickup] = pair.pickup
    stops[place.delivery + 1] = pair.delivery
    return place.reloads + length + 2
