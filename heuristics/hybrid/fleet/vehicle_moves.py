"""Moves that change which vehicles are used."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.fleet.route import measure
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import below
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from ..annealing.chain import LEAST_GAIN
from .solution import (
    Solution,
    free_slot,
    is_available,
    make_pending,
    read_route,
    start_of,
    write_feasible_part,
    write_route,
)


@kernel
def take_cheapest_vehicles(problem: FleetProblem, arcs: Arcs, solution: Solution, apply: bool) -> float:
    """What the changed routes save, one by one, with the cheapest free type that can drive them."""
    saved, stops = 0.0, solution.lists[0]
    for index in range(solution.totals[0].changed):
        route = solution.changed[index]
        summary = solution.routes[route]
        length, best, least = read_route(solution, route, stops), summary.kind, summary.cost - summary.credit
        for kind in range(len(problem.vehicles) if length else 0):
            vehicle, last = problem.vehicles[kind], stops[length - 1]
            if kind == summary.kind or vehicle.capacity < summary.heaviest or not is_available(problem, solution, kind):
                continue
            ends = arcs.out[vehicle.start, stops[0]] + arcs.out[last, vehicle.end]
            own_ends = solution.stops[start_of(solution, route)].kilometres + solution.stops[last].kilometres
            if vehicle.vehicle_cost + vehicle.distance_cost * (summary.distance + ends - own_ends) < least:
                cost = measure(problem, kind, stops, length, solution.pieces).cost
                if cost < least - LEAST_GAIN:
                    best, least = kind, cost
        saved += summary.cost - summary.credit - least
        if apply and best != summary.kind:
            write_route(problem, solution, route, best, stops, length)
    return saved


@inline_kernel
def change_vehicle(problem: FleetProblem, solution: Solution, route: int, rng: np.ndarray) -> None:
    """Give the route a random type. If none of that type is free, a route that has one gets this route's in return."""
    own, kind, stops = solution.routes[route].kind, below(rng, len(problem.vehicles)), solution.lists[0]
    if kind == own or not problem.vehicles[kind].count:
        return
    if not is_available(problem, solution, kind):
        other = below(rng, solution.totals[0].slots)
        while solution.routes[other].kind != kind or not solution.routes[other].length:
            other = (other + 1) % solution.totals[0].slots
        write_feasible_part(problem, solution, other, own, stops, read_route(solution, other, stops))
    write_feasible_part(problem, solution, route, kind, stops, read_route(solution, route, stops))


@inline_kernel
def close_route(problem: FleetProblem, solution: Solution, route: int) -> None:
    stops = solution.lists[0]
    for position in range(read_route(solution, route, stops)):
        if stops[position] != RELOAD:
            make_pending(solution, stops[position])
    write_route(problem, solution, route, solution.routes[route].kind, stops, as_index(0))


@inline_kernel
def open_route(problem: FleetProblem, solution: Solution, rng: np.ndarray) -> None:
    """Start a route of a random type with a pending customer. Greedy insertion never would, if one does not pay."""
    kind, totals = below(rng, len(problem.vehicles)), solution.totals[0]
    if totals.pending and is_available(problem, solution, kind):
        solution.lists[0, 0] = solution.pending[below(rng, totals.pending)]
        write_route(problem, solution, free_slot(solution), kind, solution.lists[0], as_index(1))
