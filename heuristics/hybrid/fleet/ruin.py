"""String removal, and a new chance for customers that are left out."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.moves import position_of
from ....kernels.random import below, uniform
from ....kernels.rules.load import Load, first_load, join_loads, load_fits, load_of, no_load
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from ..annealing.draws import draw_string, draw_strings, position_in
from ..annealing.parameters import RUIN
from .parameters import MOVES, OMISSIONS
from .solution import LEFT_OUT, PENDING, Solution, make_pending, read_route, reconsider
from .writing import write_feasible_part


@kernel
def remove_strings(problem: FleetProblem, arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Make a few strings of customers around `centre` pending."""
    strings, longest = draw_strings(solution.totals[0].stops, solution.totals[0].vehicles, rng)
    stops = solution.lists[0]
    for customer in arcs.near[centre]:
        route = as_index(solution.stops[customer].route)
        if route < 0 or (solution.routes[route].changed and uniform(rng) >= RUIN.same_route):
            continue
        length = read_route(solution, route, stops)
        string = draw_string(as_index(0), position_of(stops, as_index(customer)), length, longest, rng)
        for index in range(string.removed):
            position = position_in(string, index)
            if position < length and stops[position] != RELOAD:
                make_pending(problem, solution, stops[position])
        if (problem.reloads or stops[0] == RELOAD) and uniform(rng) < MOVES.merge_chance:
            length = _merge_trips(problem, solution, route, stops[:length])
        write_feasible_part(problem, solution, route, solution.routes[route].type_index, stops, length)
        strings -= 1
        if strings <= 0:
            break


@inline_kernel
def reconsider_near(problem: FleetProblem, arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Make some of the customers around `centre` that are left out pending."""
    wanted = 1 + below(rng, OMISSIONS.most_reconsidered)
    for customer in arcs.near[centre]:
        if solution.stops[customer].route == LEFT_OUT:
            reconsider(problem, solution, as_index(customer))
            wanted -= 1
            if not wanted:
                break


@inline_kernel
def _merge_trips(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray) -> int:
    """Drop the reloads that the customers who stay do not need. Returns the new length of `stops`."""
    vehicle = problem.vehicles[solution.routes[route].type_index]
    load = join_loads(first_load(problem, vehicle), _load_of_trip(problem, solution, stops))
    kept = 0
    for position in range(len(stops)):
        if stops[position] == RELOAD:
            trip = _load_of_trip(problem, solution, stops[position + 1 :])
            if load_fits(vehicle, join_loads(load, trip)):
                load = join_loads(load, trip)
                continue
            load = trip
        stops[kept] = stops[position]
        kept += 1
    return kept


@inline_kernel
def _load_of_trip(problem: FleetProblem, solution: Solution, stops: np.ndarray) -> Load:
    """Returns the load of the customers up to the first reload, without those that are pending."""
    load = no_load(problem)
    for stop in stops:
        if stop == RELOAD:
            break
        if solution.stops[stop].route != PENDING:
            load = join_loads(load, load_of(problem, stop))
    return load
