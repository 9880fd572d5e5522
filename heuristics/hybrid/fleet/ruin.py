"""String removal, after Christiaens and Vanden Berghe's SISR, and a new chance for customers that are left out."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import below, uniform
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from .solution import LEFT_OUT, Solution, make_pending, read_route, reconsider, write_feasible_part

_MEAN_REMOVED, _LONGEST = 8, 7  # Customers in all, and in one string.
_SPLIT_CHANCE, _MOST_SPARED = 0.5, 20  # A split string leaves up to so many stops in its middle.
_SAME_ROUTE = 0.7  # With several windows or trips a route passes one area twice, so it may lose several strings.
_MOST_RECONSIDERED = 16
_MERGE_CHANCE = 0.7  # That a reload goes if the trips on either side now fit into one.


@kernel
def remove_strings(problem: FleetProblem, arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Make a few strings of customers around `centre` pending."""
    totals = solution.totals[0]
    longest = min(_LONGEST, max(1.0, totals.stops / max(1, totals.vehicles)))
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for customer in arcs.near[centre]:
        route = as_index(solution.stops[customer].route)
        if route < 0 or (solution.routes[route].changed and uniform(rng) >= _SAME_ROUTE):
            continue
        _remove_string(problem, solution, route, as_index(customer), longest, rng)
        strings -= 1
        if strings <= 0:
            break


@inline_kernel
def reconsider_near(problem: FleetProblem, arcs: Arcs, solution: Solution, centre: int, rng: np.ndarray) -> None:
    """Make some of the customers around `centre` that are left out pending."""
    wanted = 1 + below(rng, _MOST_RECONSIDERED)
    for customer in arcs.near[centre]:
        if solution.stops[customer].route == LEFT_OUT:
            reconsider(problem, solution, as_index(customer))
            wanted -= 1
            if not wanted:
                break


@inline_kernel
def _remove_string(
    problem: FleetProblem, solution: Solution, route: int, customer: int, longest: float, rng: np.ndarray
) -> None:
    """Take a segment through `customer`, and remove all its stops but some that are spared in its middle."""
    stops = solution.lists[0]
    length, at = read_route(solution, route, stops), 0
    while stops[at] != customer:
        at += 1
    removed, spared = int(1 + uniform(rng) * min(longest, length)), 0
    if 1 < removed < length and uniform(rng) < _SPLIT_CHANCE:
        spared = 1 + below(rng, min(length - removed, _MOST_SPARED))
    span = min(length, removed + spared)
    first = min(max(0, at - below(rng, span)), length - span)
    gap = 1 + below(rng, removed - 1) if spared else 0
    for offset in range(span):
        if stops[first + offset] != RELOAD and not gap <= offset < gap + spared:
            make_pending(solution, stops[first + offset])
    if problem.reloads and uniform(rng) < _MERGE_CHANCE:
        length = _merge_trips(problem, solution, route, length)
    write_feasible_part(problem, solution, route, solution.routes[route].kind, stops, length)


@inline_kernel
def _merge_trips(problem: FleetProblem, solution: Solution, route: int, length: int) -> int:
    """Drop the reloads of the first list that the customers who stay do not need. Returns its new length."""
    stops, capacity = solution.lists[0], problem.vehicles[solution.routes[route].kind].capacity
    kept, load = 0, 0.0
    for position in range(length):
        if position == 0 or stops[position] == RELOAD:
            ahead, trip = position + (stops[position] == RELOAD), 0.0
            while ahead < length and stops[ahead] != RELOAD:
                stays = solution.stops[stops[ahead]].route >= 0
                trip += problem.places.sites[stops[ahead]].weight if stays else 0.0
                ahead += 1
            is_needless = position > 0 and load + trip <= capacity
            load = load + trip if is_needless else trip
            if is_needless:
                continue
        stops[kept] = stops[position]
        kept += 1
    return kept
