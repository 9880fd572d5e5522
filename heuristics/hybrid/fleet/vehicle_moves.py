"""Moves that change which vehicles are used."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ....kernels.random import below
from ....kernels.rules.access import ends_of, node_at
from ....kernels.rules.cost import cost_without_time
from ....kernels.rules.load import load_fits, read_load
from ....kernels.rules.pairs import opened_by, partner_of
from ....kernels.rules.route import may_reload_first, measure
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from ..annealing.parameters import LEAST_GAIN
from ..annealing.solution_state import empty_route
from .solution import Solution, is_available, make_pending, read_route, start_of
from .writing import write_feasible_part, write_route


@kernel
def take_cheapest_vehicles(problem: FleetProblem, arcs: Arcs, solution: Solution, apply: bool) -> float:
    """What the changed routes save, one by one, with the cheapest free type that can drive them."""
    stops = solution.lists[0]
    saved = 0.0
    for route in solution.changed[: solution.totals[0].changed]:
        summary = solution.routes[route]
        length = read_route(solution, route, stops)
        if not length:
            continue
        last = stops[length - 1]
        own_ends = solution.stops[start_of(solution, route)].leg.kilometres + solution.stops[last].leg.kilometres
        best = summary.type_index
        least = summary.cost - summary.credit
        for type_index in range(len(problem.vehicles)):
            vehicle = problem.vehicles[type_index]
            has_room = load_fits(vehicle, read_load(summary.heaviest))
            if type_index == summary.type_index or not has_room or not is_available(problem, solution, type_index):
                continue
            if stops[0] == RELOAD and not may_reload_first(vehicle):
                continue
            start, end = ends_of(vehicle)
            ends = arcs.out[start, node_at(vehicle, stops[0])] + arcs.out[last, end]
            if cost_without_time(vehicle, summary.usage.kilometres + ends - own_ends) < least:
                cost = measure(problem, type_index, stops, length, solution.pieces).cost
                if cost < least - LEAST_GAIN:
                    best = type_index
                    least = cost
        saved += summary.cost - summary.credit - least
        if apply and best != summary.type_index:
            write_route(problem, solution, route, best, stops, length)
    return saved


@kernel_part
def change_vehicle(problem: FleetProblem, solution: Solution, route: int, rng: np.ndarray) -> None:
    """Give the route a random type. If none of that type is free, a route that has one gets this route's in return."""
    own = solution.routes[route].type_index
    type_index = below(rng, len(problem.vehicles))
    stops = solution.lists[0]
    if type_index == own or not problem.vehicles[type_index].count:
        return
    if not is_available(problem, solution, type_index):
        other = below(rng, solution.totals[0].slots)
        while solution.routes[other].type_index != type_index or not solution.routes[other].length:
            other = (other + 1) % solution.totals[0].slots
        write_feasible_part(problem, solution, other, own, stops, read_route(solution, other, stops))
    write_feasible_part(problem, solution, route, type_index, stops, read_route(solution, route, stops))


@kernel_part
def close_route(problem: FleetProblem, solution: Solution, route: int) -> None:
    stops = solution.lists[0]
    for position in range(read_route(solution, route, stops)):
        if stops[position] != RELOAD:
            make_pending(problem, solution, stops[position])
    write_route(problem, solution, route, solution.routes[route].type_index, stops, as_index(0))


@kernel_part
def open_route(problem: FleetProblem, solution: Solution, rng: np.ndarray) -> None:
    """Start a route of a random type with a pending customer. Greedy insertion never would, if one does not pay."""
    type_index = below(rng, len(problem.vehicles))
    totals = solution.totals[0]
    if totals.pending and is_available(problem, solution, type_index):
        stops = solution.lists[0]
        stops[0] = RELOAD
        length = _list_order(problem, solution.pending[below(rng, totals.pending)], stops[1:])
        is_open = write_route(problem, solution, empty_route(solution), type_index, stops[1:], length)
        if not is_open and may_reload_first(problem.vehicles[type_index]):
            write_route(problem, solution, empty_route(solution), type_index, stops, 1 + length)


@inline_kernel
def _list_order(problem: FleetProblem, customer: int, stops: np.ndarray) -> int:
    """Write the customer to `stops`, or its pair with the pickup first. Returns their number."""
    partner = partner_of(problem, customer)
    stops[0] = partner if opened_by(problem, customer) < 0 else customer
    stops[1] = partner_of(problem, stops[0])
    return as_index(2 if partner else 1)
