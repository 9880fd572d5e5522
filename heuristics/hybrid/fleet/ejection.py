"""Putting a customer in the place of another, which is how full routes exchange customers.

Neither of the two is part of a pair.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ....kernels.moves import position_of
from ....kernels.random import uniform
from ....kernels.rules.access import by_way_of, may_serve, read_usage, rerouted
from ....kernels.rules.cost import cost_for, kilometre_price
from ....kernels.rules.load import join_loads
from ....kernels.rules.pairs import partner_of
from ....kernels.rules.route import can_join, extend
from ....kernels.rules.screens import is_too_late_for, may_be_reached, may_have_room, newcomer_of
from ....kernels.rules.segments import read_prefix, read_suffix
from ..annealing.arcs import Arcs
from ..annealing.parameters import RECREATE
from .parameters import SCANS
from .scanning import list_nearby_routes
from .solution import END, Solution, is_customer, make_pending, read_route, start_of
from .writing import write_route

NOBODY = 0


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
    newcomer = newcomer_of(problem, customer)
    ejected = as_index(NOBODY)
    least = np.inf
    into = arcs.into[customer]
    out = arcs.out[customer]
    for route in solution.nearby[: list_nearby_routes(arcs, solution, customer, customer)]:
        vehicle = problem.vehicles[solution.routes[route].type_index]
        if not may_serve(problem, vehicle, customer):
            continue
        rate = kilometre_price(vehicle, 0.0)
        stop = solution.stops[start_of(solution, route)]
        while stop.next != END and not is_too_late_for(read_prefix(stop.prefix), newcomer):
            before = stop
            other = as_index(before.next)
            stop = solution.stops[other]
            prefix = read_prefix(before.prefix)
            suffix = read_suffix(stop.suffix)
            there = into[prefix.node]
            onward = out[suffix.node]
            added = rate * (there + onward - before.leg.kilometres - stop.leg.kilometres)
            is_in_time = may_be_reached(prefix, arcs.least_pace * there, newcomer, arcs.least_pace * onward, suffix)
            is_candidate = (added < most) & is_in_time & is_customer(solution, other)
            if not is_candidate:
                continue
            score = added + RECREATE.penalty_weight * min(penalty[other], problem.penalty[other])
            may_go = score < least and other != spared and not partner_of(problem, other)
            may_fit = may_go and may_have_room(vehicle, join_loads(prefix.load, suffix.load), newcomer)
            is_better = may_fit and _may_replace(problem, solution, customer, before)
            if is_better and uniform(rng) >= SCANS.ejection_blink_chance:
                ejected = other
                least = score
    return ejected if ejected and _replace(problem, solution, ejected, customer) else as_index(NOBODY)


@inline_kernel
def _may_replace(problem: FleetProblem, solution: Solution, customer: int, before: np.record) -> bool:
    """The stop that follows `before`. Waiting may still make the route last too long."""
    other = as_index(before.next)
    summary = solution.routes[before.route]
    vehicle = problem.vehicles[summary.type_index]
    prefix = read_prefix(before.prefix)
    suffix = read_suffix(solution.stops[other].suffix)
    if not can_join(problem, vehicle, extend(problem, vehicle, prefix, customer), suffix):
        return False
    old = by_way_of(problem, vehicle, prefix.node, other, suffix.node)
    usage = rerouted(read_usage(summary.usage), old, by_way_of(problem, vehicle, prefix.node, customer, suffix.node))
    return cost_for(problem, vehicle, usage, usage.minutes) < np.inf


@kernel_part
def _replace(problem: FleetProblem, solution: Solution, ejected: int, customer: int) -> bool:
    """False if the route would break a rule."""
    route = as_index(solution.stops[ejected].route)
    stops = solution.lists[0]
    length = read_route(solution, route, stops)
    stops[position_of(stops, ejected)] = customer
    if not write_route(problem, solution, route, solution.routes[route].type_index, stops, length):
        return False
    make_pending(problem, solution, ejected)
    return True
