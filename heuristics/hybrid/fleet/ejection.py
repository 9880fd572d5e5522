"""Putting a customer in the place of another, which is how full routes exchange customers."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem, leg
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import uniform
from ....kernels.timing import last_chance, visit
from ..annealing.arcs import Arcs
from ..annealing.ejections import PENALTY_WEIGHT
from .solution import Solution, is_customer, make_pending, read_route, start_of, write_route

NOBODY = 0
_NEIGHBOURS_TRIED = 30  # Only their routes are.
_BLINK_CHANCE = 0.05  # That a place is skipped.


@kernel
def eject_for(
    problem: FleetProblem,
    arcs: Arcs,
    solution: Solution,
    customer: int,
    spared: int,
    most: float,
    penalty: np.ndarray,
    rng: np.ndarray,
) -> int:
    """Returns who has made way and is now pending, which is never the one `spared`, or else `NOBODY`.

    The exchange may add less than `most` in kilometres' cost.
    """
    solution.totals[0].scans += 1
    ejected, least = as_index(NOBODY), np.inf
    for neighbour in arcs.near[customer, :_NEIGHBOURS_TRIED]:
        route = as_index(solution.stops[neighbour].route)
        if route < 0 or solution.routes[route].seen == solution.totals[0].scans:
            continue
        solution.routes[route].seen = solution.totals[0].scans
        rate = problem.vehicles[solution.routes[route].kind].distance_cost
        before = solution.stops[start_of(solution, route)]
        while before.next and before.departure <= last_chance(problem.places, customer):
            other, stop = as_index(before.next), solution.stops[before.next]
            if is_customer(solution, other) and other != spared:
                detour = arcs.into[customer, before.node] + arcs.out[customer, stop.following]
                detour -= before.kilometres + stop.kilometres
                score = rate * detour + PENALTY_WEIGHT * min(penalty[other], problem.penalty[other])
                is_better = score < least and rate * detour < most
                if (
                    is_better
                    and _may_fit(problem, solution, customer, before, detour)
                    and uniform(rng) >= _BLINK_CHANCE
                ):
                    ejected, least = other, score
            before = stop
    return ejected if ejected and _replace(problem, solution, ejected, customer) else as_index(NOBODY)


@inline_kernel
def _may_fit(problem: FleetProblem, solution: Solution, customer: int, before: np.void, detour: float) -> bool:
    """In place of the stop that follows `before`. Waiting may still make the route last too long."""
    places, stop = problem.places, solution.stops[before["next"]]
    summary, new, old = solution.routes[stop.route], places.sites[customer], places.sites[stop.node]
    vehicle = problem.vehicles[summary.kind]
    if stop.load - old.weight + new.weight > vehicle.capacity or summary.distance + detour > vehicle.max_distance:
        return False
    there, onwards = places.duration[before["node"], customer], leg(problem, customer, stop.following)[1]
    busier = there + new.service + onwards - (before["minutes"] + old.service + stop.minutes)
    leaves = visit(places, customer, before["departure"] + there).departure
    return leaves + onwards <= stop.latest and summary.busy + busier <= vehicle.max_duration


@inline_kernel
def _replace(problem: FleetProblem, solution: Solution, ejected: int, customer: int) -> bool:
    """False if the route would break a rule."""
    route, stops = as_index(solution.stops[ejected].route), solution.lists[0]
    length = read_route(solution, route, stops)
    for position in range(length):
        if stops[position] == ejected:
            stops[position] = customer
    if not write_route(problem, solution, route, solution.routes[route].kind, stops, length):
        return False
    make_pending(solution, ejected)
    return True
