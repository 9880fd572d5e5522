"""Moves of whole segments, which removing and inserting single customers cannot make.

A move is priced on its new arcs alone. Customers whose rules it breaks become pending, and are inserted like others.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import below, uniform
from ....kernels.timing import last_chance
from ....kernels.tours import RELOAD, node_at
from ...moves import REVERSE, apply_move
from ..annealing.arcs import Arcs
from ..annealing.segment_draws import ATTEMPTS, CUT_CHANCE, LONGEST_SEGMENT, NEAREST, RELOCATE_CHANCE, TIME_MARGIN
from .solution import Solution, free_slot, is_available, read_route, write_feasible_part

_OWN_VEHICLE_CHANCE = 0.1  # That a trip goes to a new route.
_FIRST_TRIP_CHANCE = 0.3  # That it becomes the first of its route.


@kernel
def join_neighbours(problem: FleetProblem, arcs: Arcs, solution: Solution, allowance: float, rng: np.ndarray) -> bool:
    """Make a customer v follow a nearby u by or-opt, 2-opt or 2-opt*, if that costs at most `allowance` more."""
    for _ in range(ATTEMPTS):
        u = 1 + below(rng, len(solution.routes) - 1)
        v = as_index(arcs.near[u, below(rng, min(NEAREST, arcs.near.shape[1]))])
        one, two = solution.stops[u].route, solution.stops[v].route
        if one < 0 or two < 0 or u == v or solution.stops[u].next == v:
            continue
        if solution.stops[u].departure > last_chance(problem.places, v):
            continue
        vehicle = problem.vehicles[solution.routes[one].kind]
        kilometres = allowance / (vehicle.distance_cost + vehicle.minute_cost * _pace(solution, u))
        if uniform(rng) < RELOCATE_CHANCE:
            moved = _relocate_segment(problem, arcs, solution, u, v, kilometres, rng)
        elif one == two:
            moved = _reverse(problem, arcs, solution, u, v, kilometres)
        else:
            moved = _swap_tails(problem, arcs, solution, u, v, kilometres)
        if moved:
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
def _pace(solution: Solution, stop: int) -> float:
    """Minutes a kilometre on the leg that leaves the stop."""
    entry = solution.stops[stop]
    return entry.minutes / entry.kilometres if entry.kilometres else 1.0


@inline_kernel
def _node_in(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray, position: int) -> int:
    """The node at a position of the route's list, or the depot before or after it."""
    summary = solution.routes[route]
    if position == summary.length:
        return problem.vehicles[summary.kind].end
    return node_at(problem, summary.kind, RELOAD if position < 0 else stops[position])


@inline_kernel
def _reverse(problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt: reverse the stops from the one after u to v."""
    a, b, stops = solution.stops[u], solution.stops[v], solution.lists[0]
    if not arcs.out[u, v] + arcs.out[a.following, b.following] - a.kilometres - b.kilometres <= allowance:
        return False
    route = as_index(a.route)
    length = read_route(solution, route, stops)
    first, last = _position(stops, u) + 1, _position(stops, v)
    if first >= last:
        return False
    apply_move(stops, REVERSE, first, last)
    write_feasible_part(problem, solution, route, solution.routes[route].kind, stops, length)
    return True


@inline_kernel
def _swap_tails(problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt*: trade what follows u for the stops from v on."""
    a, b, routes = solution.stops[u], solution.stops[v], solution.routes
    one, two = as_index(a.route), as_index(b.route)
    first, second, result = solution.lists[0], solution.lists[1], solution.lists[2]
    margin = TIME_MARGIN * routes[two].busy
    if a.departure > b.latest + margin or b.departure > a.latest + margin + problem.places.sites[v].service:
        return False
    read_route(solution, two, second)
    at = _position(second, v)
    before = _node_in(problem, solution, two, second, at - 1)
    if not arcs.out[u, v] + arcs.out[before, a.following] - a.kilometres - arcs.out[before, v] <= allowance:
        return False
    length = read_route(solution, one, first)
    cut = _position(first, u) + 1
    size = _append(result, _append(result, 0, first, 0, cut), second, at, routes[two].length)
    write_feasible_part(problem, solution, one, routes[one].kind, result, size)
    write_feasible_part(problem, solution, two, routes[two].kind, second, _append(second, at, first, cut, length))
    return True


@inline_kernel
def _relocate_segment(
    problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float, rng: np.ndarray
) -> bool:
    """Or-opt of any length: put the segment that starts or ends at v after u, where it is cheapest to cut."""
    a, one, two = solution.stops[u], as_index(solution.stops[u].route), as_index(solution.stops[v].route)
    source, segment, result = solution.lists[0], solution.lists[1], solution.lists[2]
    length = read_route(solution, two, source)
    at, step = _position(source, v), 1 if uniform(rng) < 0.5 else -1
    outside = _node_in(problem, solution, two, source, at - step)
    fixed = arcs.out[u, v] - a.kilometres - arcs.out[outside, v]
    room = problem.vehicles[solution.routes[one].kind].capacity - a.load if one != two else np.inf
    best, size = allowance, 0
    for count in range(1, min(LONGEST_SEGMENT, length - at if step > 0 else at + 1) + 1):
        end = segment[count - 1] = source[at + step * (count - 1)]
        room -= problem.places.sites[end].weight
        if end == RELOAD or end == u or end == a.following or room < 0:  # noqa: SIM109 (mixed types do not compile)
            break
        beyond = _node_in(problem, solution, two, source, at + step * count)
        change = fixed + arcs.out[end, a.following] + arcs.out[outside, beyond] - arcs.out[end, beyond]
        if count > 1 and change <= best and uniform(rng) < CUT_CHANCE:
            best, size = change, count
    if not size:
        return False
    first = min(at, at + step * (size - 1))
    length = _append(source, first, source, first + size, length)
    if one != two:
        write_feasible_part(problem, solution, two, solution.routes[two].kind, source, length)
        length = read_route(solution, one, source)
    cut = _position(source, u) + 1
    size = _append(result, _append(result, 0, source, 0, cut), segment, 0, size)
    write_feasible_part(
        problem, solution, one, solution.routes[one].kind, result, _append(result, size, source, cut, length)
    )
    return True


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
