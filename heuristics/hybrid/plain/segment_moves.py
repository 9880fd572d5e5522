"""Moves of whole segments, which removing and inserting single customers cannot make.

Each makes a customer v follow a nearby stop u; here both are cells. A move is priced on its new arcs alone.
`update_route` then drops the customers whose windows it broke, and they are inserted again like any others.
"""

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.loading import room_left
from ....kernels.problem import Problem
from ....kernels.random import below, uniform
from ....kernels.timing import last_chance
from ..annealing.arcs import Arcs, is_large
from ..annealing.chain import Chain
from ..annealing.draws import draw_customer
from ..annealing.parameters import PLAIN, SEGMENTS
from ..annealing.solution_state import empty_route, mark_changed
from .solution import NOWHERE, Cells, Solution, end_of


@lean_inline_kernel
def move_segment(problem: Problem, arcs: Arcs, chain: Chain, most: float) -> int:
    """Try to make one random move whose arcs cost at most `most` more. Returns its customer v, or else 0."""
    solution = chain.candidate
    old = chain.current.cells  # They stay as they are while the candidate's are written.
    rng = chain.rng
    for _ in range(SEGMENTS.attempts):
        origin = 0 if uniform(rng) < PLAIN.depot_chance else draw_customer(chain)
        customer = arcs.near[origin, below(rng, min(SEGMENTS.nearest, arcs.near.shape[1]))]
        one = as_index(solution.places[origin].route)
        u = as_index(solution.places[origin].cell)
        two = as_index(solution.places[customer].route)
        v = as_index(solution.places[customer].cell)
        if not origin:
            may_open = solution.totals[0].vehicles < min(chain.fleet, len(solution.routes))
            opens = may_open and uniform(rng) < PLAIN.new_route_chance
            one = empty_route(solution) if opens else below(rng, solution.totals[0].slots)
            u = as_index(solution.routes[one].start)
            if not opens and not solution.routes[one].length:
                continue
        if (origin and u == NOWHERE) or v == NOWHERE or u <= v <= u + 1:
            continue
        if arcs.timed and origin and old.departure[u] > last_chance(problem, customer):
            continue
        allowance = most if solution.routes[one].length else most - problem.vehicle_cost
        if uniform(rng) < SEGMENTS.relocate_chance:
            moved = _relocate_segment(problem, arcs, solution, old, one, u, two, v, allowance, rng)
        elif one == two:
            moved = _reverse(arcs, solution, old, u, v, allowance)
        else:
            moved = _exchange_segments(problem, arcs, solution, old, one, u, two, v, allowance, rng)
        if moved:
            mark_changed(solution, one)
            mark_changed(solution, two)
            return as_index(customer)
    return 0


@lean_inline_kernel
def _arc(arcs: Arcs, cells: Cells, origin: int, end: int) -> float:
    return arcs.out[cells.node[origin], cells.node[end]]


@lean_inline_kernel
def _write(solution: Solution, cell: int, old: Cells, first: int, beyond: int, step: int) -> int:
    """Put the stops of `range(first, beyond, step)` from `cell` on. Returns the cell after them."""
    for origin in range(first, beyond, step):
        solution.cells.node[cell] = old.node[origin]
        solution.cells.window[cell] = old.window[origin]
        cell += 1
    return cell


@lean_inline_kernel
def _tail_fits_in_time(problem: Problem, solution: Solution, origin: int, route: int, tail: int) -> bool:
    """Whether a tail of the route can follow `origin` without losing more than a few customers."""
    margin = SEGMENTS.time_margin * (solution.routes[route].back - problem.opens)
    cells = solution.cells
    return not (cells.node[origin] and cells.node[tail]) or cells.departure[origin] <= cells.latest[tail] + margin


@lean_inline_kernel
def _exchange_segments(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    old: Cells,
    one: int,
    u: int,
    two: int,
    v: int,
    allowance: float,
    rng: np.ndarray,
) -> bool:
    """Between the routes `one` of u and `two` of v: whole tails (2-opt*), or the parts until they meet again.

    The second is the CROSS exchange of Taillard, Badeau, Gendreau, Guertin and Potvin (1997), "A tabu search heuristic
    for the vehicle routing problem with soft time windows". Long routes that are full can seldom swap whole tails.
    """
    change = _crossing_cost(arcs, old, u, v)
    if not change <= allowance:
        return False
    if arcs.timed and not (
        _tail_fits_in_time(problem, solution, u, two, v) and _tail_fits_in_time(problem, solution, v - 1, one, u + 1)
    ):
        return False
    end_of_one = as_index(end_of(solution, one))
    end_of_two = as_index(end_of(solution, two))
    rest_of_one, rest_of_two = end_of_one, end_of_two
    if is_large(arcs) and uniform(rng) < PLAIN.exchange_chance:
        most = allowance - change
        rest_of_one, rest_of_two = _second_crossing(arcs, solution, old, u, end_of_one, v, end_of_two, most, rng)
    if not _hand_over(solution, two, one, (rest_of_two - v) - (rest_of_one - u - 1)):
        return False
    cell = _write(solution, u + 1, old, v, rest_of_two, 1)
    _write(solution, cell, old, rest_of_one, end_of_one, 1)
    cell = _write(solution, v, old, u + 1, rest_of_one, 1)
    _write(solution, cell, old, rest_of_two, end_of_two, 1)
    return True


@lean_inline_kernel
def _crossing_cost(arcs: Arcs, cells: Cells, u: int, v: int) -> float:
    """Returns what the arcs cost more if v follows u, and the stop after u follows the one before v."""
    return _arc(arcs, cells, u, v) + _arc(arcs, cells, v - 1, u + 1) - cells.price[u] - cells.price[v - 1]


@lean_inline_kernel
def _second_crossing(
    arcs: Arcs,
    solution: Solution,
    cells: Cells,
    u: int,
    end_of_one: int,
    v: int,
    end_of_two: int,
    most: float,
    rng: np.ndarray,
) -> tuple[int, int]:
    """Returns where the rest of either route begins. That is its end if crossing back costs more than `most`."""
    rest_of_one, rest_of_two = end_of_one, end_of_two
    for last in range(v + 1, min(end_of_two, v + SEGMENTS.longest)):
        for neighbour in arcs.near[cells.node[last], 1 : 1 + PLAIN.exchange_neighbours]:
            following = as_index(solution.places[neighbour].cell)
            if u + 2 < following < end_of_one:  # Each route gives two stops or more.
                change = _crossing_cost(arcs, cells, last, following)
                if change <= most and uniform(rng) < SEGMENTS.cut_chance:
                    most = change
                    rest_of_one, rest_of_two = following, last + 1
    return rest_of_one, rest_of_two


@lean_inline_kernel
def _hand_over(solution: Solution, giver: int, taker: int, count: int) -> bool:
    """Change the sizes of two routes, unless one would outgrow its row."""
    if max(solution.routes[giver].length - count, solution.routes[taker].length + count) > solution.longest:
        return False
    solution.routes[giver].length -= count
    solution.routes[taker].length += count
    return True


@lean_inline_kernel
def _reverse(arcs: Arcs, solution: Solution, old: Cells, u: int, v: int, allowance: float) -> bool:
    """2-opt: reverse the stops from the one after u to v."""
    if v < u or not _arc(arcs, old, u, v) + _arc(arcs, old, u + 1, v + 1) - old.price[u] - old.price[v] <= allowance:
        return False
    _write(solution, u + 1, old, v, u, -1)
    return True


@lean_inline_kernel
def _relocate_segment(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    old: Cells,
    one: int,
    u: int,
    two: int,
    v: int,
    allowance: float,
    rng: np.ndarray,
) -> bool:
    """Or-opt of any length: put the segment that starts or ends at v after u."""
    step = 1 if uniform(rng) < 0.5 else -1
    room = room_left(problem, solution.loads[one]) if one != two else np.inf
    far = _cheapest_cut(problem, arcs, old, u, v, step, room, allowance, rng)
    first = min(v, far)
    beyond = max(v, far) + 1
    end_of_one, end_of_two = end_of(solution, one), end_of(solution, two)
    if far == NOWHERE or (one != two and not _hand_over(solution, two, one, beyond - first)):
        return False
    if one == two and u > v:
        _write(solution, _write(solution, first, old, beyond, u + 1, 1), old, v, far + step, step)
        return True
    cell = _write(solution, u + 1, old, v, far + step, step)
    _write(solution, cell, old, u + 1, first if one == two else end_of_one, 1)
    if one != two:
        _write(solution, first, old, beyond, end_of_two, 1)
    return True


@lean_inline_kernel
def _cheapest_cut(
    problem: Problem, arcs: Arcs, cells: Cells, u: int, v: int, step: int, room: float, most: float, rng: np.ndarray
) -> int:
    """The other end of a segment from v in the direction `step`, or `NOWHERE` if each would cost more than `most`."""
    outside = v - step
    end = v
    far = NOWHERE
    fixed = _arc(arcs, cells, u, v) - cells.price[u] - _arc(arcs, cells, outside, v)
    for _ in range(SEGMENTS.longest):
        beyond = end + step
        room -= problem.sites[cells.node[end]].weight
        if u <= end <= u + 1 or room < 0:
            break
        change = (
            fixed + _arc(arcs, cells, end, u + 1) + _arc(arcs, cells, outside, beyond) - _arc(arcs, cells, end, beyond)
        )
        if end != v and change <= most and uniform(rng) < SEGMENTS.cut_chance:
            most = change
            far = end
        if not cells.node[beyond]:
            break
        end = beyond
    return far
