"""Moves of whole segments, which removing and inserting single customers cannot make.

A move is priced on its new arcs alone. Customers whose rules it breaks become pending, and are inserted like others.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ....kernels.moves import REVERSE, append_stops, apply_move, position_of
from ....kernels.random import below, uniform
from ....kernels.rules.access import ends_of, node_at
from ....kernels.rules.cost import kilometre_price
from ....kernels.rules.load import join_loads, load_fits, load_of, read_load
from ....kernels.rules.screens import is_too_late_for, may_nearly_join, newcomer_of
from ....kernels.rules.segments import read_prefix, read_suffix
from ....kernels.tours import RELOAD
from ..annealing.arcs import Arcs
from ..annealing.parameters import SEGMENTS
from ..annealing.solution_state import empty_route
from .parameters import MOVES
from .solution import Solution, is_available, read_route
from .writing import write_feasible_part


@kernel
def join_neighbours(problem: FleetProblem, arcs: Arcs, solution: Solution, allowance: float, rng: np.ndarray) -> bool:
    """Make a customer v follow a nearby u by or-opt, 2-opt or 2-opt*, if that costs at most `allowance` more."""
    for _ in range(SEGMENTS.attempts):
        u = 1 + below(rng, len(solution.routes) - 1)
        v = as_index(arcs.near[u, below(rng, min(SEGMENTS.nearest, arcs.near.shape[1]))])
        one, two = solution.stops[u].route, solution.stops[v].route
        if one < 0 or two < 0 or u == v or solution.stops[u].next == v:
            continue
        if is_too_late_for(read_prefix(solution.stops[u].prefix), newcomer_of(problem, v)):
            continue
        leg = solution.stops[u].leg
        pace = leg.minutes / leg.kilometres if leg.kilometres else 1.0
        kilometres = allowance / kilometre_price(problem.vehicles[solution.routes[one].type_index], pace)
        if uniform(rng) < SEGMENTS.relocate_chance:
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
    source = as_index(solution.stops[customer].route)
    target = below(rng, solution.totals[0].slots)
    type_index, target_type = solution.routes[source].type_index, solution.routes[target].type_index
    if not solution.routes[target].length or uniform(rng) < MOVES.own_vehicle_chance:
        if solution.totals[0].vehicles >= fleet or not is_available(problem, solution, type_index):
            return
        target = empty_route(solution)
        target_type = type_index
    stops = solution.lists[0]
    trip = solution.lists[1]
    result = solution.lists[2]
    length = read_route(solution, source, stops)
    first = last = position_of(stops, customer)
    while first and stops[first - 1] != RELOAD:
        first -= 1
    while last < length and stops[last] != RELOAD:
        last += 1
    size = append_stops(trip, 1, stops, first, last)
    trip[0] = trip[size] = RELOAD
    write_feasible_part(problem, solution, source, type_index, stops, append_stops(stops, first, stops, last, length))
    length = read_route(solution, target, stops)
    at = 0 if uniform(rng) < MOVES.first_trip_chance else below(rng, length + 1)
    while 0 < at < length and stops[at] != RELOAD:
        at += 1
    size = append_stops(result, append_stops(result, 0, stops, 0, at), trip, 0, size + 1)
    write_feasible_part(problem, solution, target, target_type, result, append_stops(result, size, stops, at, length))


@inline_kernel
def _node_in(problem: FleetProblem, solution: Solution, route: int, stops: np.ndarray, position: int) -> int:
    """Returns the node at a position of the route's list, or the start before it, or the end after it."""
    vehicle = problem.vehicles[solution.routes[route].type_index]
    start, end = ends_of(vehicle)
    if position == solution.routes[route].length:
        return end
    return start if position < 0 else node_at(vehicle, stops[position])


@kernel_part
def _reverse(problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt: reverse the stops from the one after u to v."""
    a = solution.stops[u]
    b = solution.stops[v]
    stops = solution.lists[0]
    if not arcs.out[u, v] + arcs.out[a.suffix.node, b.suffix.node] - a.leg.kilometres - b.leg.kilometres <= allowance:
        return False
    route = as_index(a.route)
    length = read_route(solution, route, stops)
    first = position_of(stops, u) + 1
    last = position_of(stops, v)
    if first >= last:
        return False
    apply_move(stops, REVERSE, first, last)
    write_feasible_part(problem, solution, route, solution.routes[route].type_index, stops, length)
    return True


@kernel_part
def _swap_tails(problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt*: trade what follows u for the stops from v on."""
    a = solution.stops[u]
    b = solution.stops[v]
    routes = solution.routes
    one, two = as_index(a.route), as_index(b.route)
    first = solution.lists[0]
    second = solution.lists[1]
    result = solution.lists[2]
    margin = SEGMENTS.time_margin * routes[two].usage.minutes
    if not may_nearly_join(read_prefix(a.prefix), read_suffix(b.suffix), margin):
        return False
    if not may_nearly_join(read_prefix(b.prefix), read_suffix(a.suffix), margin + newcomer_of(problem, v).minutes):
        return False
    read_route(solution, two, second)
    at = position_of(second, v)
    before = _node_in(problem, solution, two, second, at - 1)
    if not arcs.out[u, v] + arcs.out[before, a.suffix.node] - a.leg.kilometres - arcs.out[before, v] <= allowance:
        return False
    length = read_route(solution, one, first)
    cut = position_of(first, u) + 1
    size = append_stops(result, append_stops(result, 0, first, 0, cut), second, at, as_index(routes[two].length))
    write_feasible_part(problem, solution, one, routes[one].type_index, result, size)
    write_feasible_part(
        problem, solution, two, routes[two].type_index, second, append_stops(second, at, first, cut, length)
    )
    return True


@kernel_part
def _relocate_segment(
    problem: FleetProblem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float, rng: np.ndarray
) -> bool:
    """Or-opt of any length: put the segment that starts or ends at v after u, where it is cheapest to cut."""
    a = solution.stops[u]
    one = as_index(solution.stops[u].route)
    two = as_index(solution.stops[v].route)
    source = solution.lists[0]
    segment = solution.lists[1]
    result = solution.lists[2]
    length = read_route(solution, two, source)
    at = position_of(source, v)
    step = 1 if uniform(rng) < 0.5 else -1
    outside = _node_in(problem, solution, two, source, at - step)
    fixed = arcs.out[u, v] - a.leg.kilometres - arcs.out[outside, v]
    vehicle = problem.vehicles[solution.routes[one].type_index]
    load = read_load(a.prefix.load)
    best = allowance
    size = 0
    for count in range(1, min(SEGMENTS.longest, length - at if step > 0 else at + 1) + 1):
        end = segment[count - 1] = source[at + step * (count - 1)]
        load = join_loads(load, load_of(problem, end))
        is_too_heavy = one != two and not load_fits(vehicle, join_loads(load, read_load(a.suffix.load)))
        if end == RELOAD or end == u or end == a.suffix.node or is_too_heavy:  # noqa: SIM109 (mixed types do not compile)
            break
        beyond = _node_in(problem, solution, two, source, at + step * count)
        change = fixed + arcs.out[end, a.suffix.node] + arcs.out[outside, beyond] - arcs.out[end, beyond]
        if count > 1 and change <= best and uniform(rng) < SEGMENTS.cut_chance:
            best = change
            size = count
    if not size:
        return False
    first = min(at, at + step * (size - 1))
    length = append_stops(source, first, source, first + size, length)
    if one != two:
        write_feasible_part(problem, solution, two, solution.routes[two].type_index, source, length)
        length = read_route(solution, one, source)
    cut = position_of(source, u) + 1
    size = append_stops(result, append_stops(result, 0, source, 0, cut), segment, 0, size)
    write_feasible_part(
        problem, solution, one, solution.routes[one].type_index, result, append_stops(result, size, source, cut, length)
    )
    return True
