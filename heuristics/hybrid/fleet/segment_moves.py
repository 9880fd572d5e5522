"""Moves of whole segments, which removing and inserting single customers cannot make.

A move is priced on its new arcs alone. Customers whose rules it breaks become pending, and are inserted like others.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.fleet.tours import RELOAD
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import below, uniform
from ....kernels.timing import last_chance
from ...moves import REVERSE, apply_move
from ..arcs import Arcs
from .solution import Solution, free_slot, is_available, read_route, write_feasible_part

_ATTEMPTS = 20
_NEAREST = 12  # v is one of so many neighbours of u.
_OWN_VEHICLE_CHANCE = 0.1  # That a trip goes to a new route.
_FIRST_TRIP_CHANCE = 0.3  # That it becomes the first of its route.


@kernel
def join_neighbours(problem: FleetProblem, arcs: Arcs, solution: Solution, allowance: float, rng: np.ndarray) -> bool:
    """Make a customer v follow a nearby u by 2-opt or 2-opt*, if that costs at most `allowance` more."""
    for _ in range(_ATTEMPTS):
        u = 1 + below(rng, len(solution.routes) - 1)
        v = as_index(arcs.near[u, below(rng, min(_NEAREST, arcs.near.shape[1]))])
        one, two = as_index(solution.stops[u].route), as_index(solution.stops[v].route)
        if one < 0 or two < 0 or u == v or solution.stops[u].next == v:
            continue
        if solution.stops[u].departure > last_chance(problem.places, v):
            continue
        rate, after = problem.vehicles[solution.routes[one].kind].distance_cost, solution.stops[u].following
        joined = arcs.out[u, v] - solution.stops[u].kilometres
        if one == two:
            change = joined + arcs.out[after, solution.stops[v].following] - solution.stops[v].kilometres
            if rate * change <= allowance and _reverse(problem, solution, u, v):
                return True
            continue
        second = solution.lists[1]
        read_route(solution, two, second)
        at = _position(second, v)
        is_first = at == 0 or second[at - 1] == RELOAD
        before = problem.vehicles[solution.routes[two].kind].start if is_first else second[at - 1]
        if rate * (joined + arcs.out[before, after] - arcs.out[before, v]) <= allowance:
            _swap_tails(problem, solution, u, two, at)
            return True
    return False


@kernel
def move_trip(problem: FleetProblem, solution: Solution, customer: int, fleet: int, rng: np.ndarray) -> None:
    """Put the customer's trip before or after another trip, of any route, or on a vehicle of its own."""
    source, target = as_index(solution.stops[customer].route), below(rng, solution.totals[0].slots)
    kind, target_kind = solution.routes[source].kind, solution.routes[target].kind
    if not solution.routes[target].length or uniform(rng) < _OWN_VEHICLE_CHANCE:
        if solution.totals[0].vehicles >= fleet or not is_available(problem, solution, kind):
            return
        target, target_kind = free_slot(solution), kind
    stops, trip, result = solution.lists[0], solution.lists[1], solution.lists[2]
    length = read_route(solution, source, stops)
    first = last = _position(stops, customer)
    while first and stops[first - 1] != RELOAD:
        first -= 1
    while last < length and stops[last] != RELOAD:
        last += 1
    size = _append(trip, 1, stops, first, last)
    trip[0] = trip[size] = RELOAD
    write_feasible_part(problem, solution, source, kind, stops, _append(stops, first, stops, last, length))
    length = read_route(solution, target, stops)
    at = 0 if uniform(rng) < _FIRST_TRIP_CHANCE else below(rng, length + 1)
    while 0 < at < length and stops[at] != RELOAD:
        at += 1
    size = _append(result, _append(result, 0, stops, 0, at), trip, 0, size + 1)
    write_feasible_part(problem, solution, target, target_kind, result, _append(result, size, stops, at, length))


@inline_kernel
def _reverse(problem: FleetProblem, solution: Solution, u: int, v: int) -> bool:
    route, stops = as_index(solution.stops[u].route), solution.lists[0]
    length = read_route(solution, route, stops)
    first, last = _position(stops, u) + 1, _position(stops, v)
    if first >= last:
        return False
    apply_move(stops, REVERSE, first, last)
    write_feasible_part(problem, solution, route, solution.routes[route].kind, stops, length)
    return True


@inline_kernel
def _swap_tails(problem: FleetProblem, solution: Solution, u: int, two: int, at: int) -> None:
    """Trade what follows u for the stops from position `at` of the route `two`, which is in the second list."""
    one, routes = as_index(solution.stops[u].route), solution.routes
    first, second, result = solution.lists[0], solution.lists[1], solution.lists[2]
    length = read_route(solution, one, first)
    cut = _position(first, u) + 1
    size = _append(result, _append(result, 0, first, 0, cut), second, at, routes[two].length)
    write_feasible_part(problem, solution, one, routes[one].kind, result, size)
    write_feasible_part(problem, solution, two, routes[two].kind, second, _append(second, at, first, cut, length))


@inline_kernel
def _position(stops: np.ndarray, customer: int) -> int:
    position = 0
    while stops[position] != customer:
        position += 1
    return position


@inline_kernel
def _append(target: np.ndarray, length: int, source: np.ndarray, first: int, last: int) -> int:
    """Put `source[first:last]` after `target[:length]`. Returns the new length."""
    for offset in range(last - first):
        target[length + offset] = source[first + offset]
    return length + last - first
