"""Random moves for the annealing on expected costs. Each writes new versions of one or two routes to the drafts.

A route's expected cost is dear to work out, so a move changes little and is judged whole. The moves are the classic
ones around a customer and one of its neighbours: or-opt and 2-opt within a route, and between routes 2-opt* and the
CROSS exchange of Taillard et al. (1997), "A tabu search heuristic for the vehicle routing problem with soft time
windows". Direction matters on the day, since it moves the place where a vehicle runs short, so routes are also turned.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.fleet.problem import FleetProblem
from ...kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ...kernels.moves import position_of
from ...kernels.random import below, uniform
from ...kernels.rules.load import load_fits, no_load
from ...kernels.rules.route import load_after
from ...kernels.tours import RELOAD
from .solution import (
    DRAFTS,
    FIRST,
    SECOND,
    STRING,
    TRIAL,
    UNSERVED,
    Solution,
    append,
    begin,
    copy,
    planned_cost,
    put,
    tidy,
    unused_row,
)

NO_ROUTE = as_index(UNSERVED)


class _Chances(NamedTuple):
    """Of the moves, each where the rules allow it.

    Attributes:
        omission, reload, other_type, new_route: The rarer moves.
        tails, joined_heads: That two routes trade their tails, and that one then gets both heads instead.
        best_place, reach: That a string goes to its cheapest place within so many positions to either side.
        blink: That it overlooks one, since the cheapest as planned need not be the best on the day.
        turn: That a changed route is also turned round.
        reverse, first_to_end, last_to_front, two_parts: Within a route, each up to this value of one draw. Above the
            last, the part that moves to the end is also reversed.
    """

    omission: float = 0.15
    reload: float = 0.08
    other_type: float = 0.04
    new_route: float = 0.02
    tails: float = 0.2
    joined_heads: float = 0.3
    best_place: float = 0.5
    reach: int = 12
    blink: float = 0.15
    turn: float = 0.1
    reverse: float = 0.3
    first_to_end: float = 0.55
    last_to_front: float = 0.8
    two_parts: float = 0.9


_CHANCES = _Chances()
_LONGEST_STRING = 3


class Move(NamedTuple):
    """The rows that the drafts `FIRST` and `SECOND` are to replace, and the change in penalties."""

    one: int
    two: int
    penalties: float


@kernel
def propose(problem: FleetProblem, solution: Solution, u: int, v: int, rng: np.ndarray) -> Move:
    """A move around the customer u and its neighbour v. The drafts get their planned costs, which may be infinite."""
    move = _draft(problem, solution, u, v, rng)
    for draft in range(SECOND + 1):
        route = solution.routes[draft]
        route.planned = 0.0
        if (move.one if draft == FIRST else move.two) == NO_ROUTE:
            route.length = 0
        elif solution.routes[FIRST].planned < np.inf:
            _finish(problem, solution, draft, rng)
    return move


@kernel_part
def _draft(problem: FleetProblem, solution: Solution, u: int, v: int, rng: np.ndarray) -> Move:
    one = solution.route_of[u]
    two = solution.route_of[v]
    type_indices = len(solution.left)
    if one == UNSERVED:
        return _take_in(problem, solution, u, v, rng)
    i = position_of(solution.stops[one], u)
    if solution.penalty[u] < np.inf and uniform(rng) < _CHANCES.omission:
        _cut_out(solution, FIRST, one, i, 1)
        return Move(one, NO_ROUTE, solution.penalty[u])
    if problem.reloads and uniform(rng) < _CHANCES.reload:
        _change_reloads(solution, one, i, rng)
    elif type_indices > 1 and uniform(rng) < _CHANCES.other_type:
        return _change_types(solution, one, two, rng)
    elif two == UNSERVED or uniform(rng) < _CHANCES.new_route:
        return _open_route(solution, one, i, rng)
    elif one == two:
        j = position_of(solution.stops[two], v)
        _reorder(solution, one, min(i, j), max(i, j), rng)
    else:
        _exchange(problem, solution, one, two, i, position_of(solution.stops[two], v), rng)
        return Move(one, two, 0.0)
    return Move(one, NO_ROUTE, 0.0)


@inline_kernel
def _reorder(solution: Solution, route: int, i: int, j: int, rng: np.ndarray) -> None:
    """Reverse the segment from i to j, or let its two parts change places. For i = j the segment is the whole route."""
    length = solution.routes[route].length
    draw = uniform(rng)
    if draw < _CHANCES.first_to_end:
        cut = i + 1
    elif draw < _CHANCES.last_to_front:
        cut = j
    else:
        cut = i + 1 + below(rng, j - i)
    if i == j:
        cut = i
        i, j = 0, length - 1
    begin(solution, FIRST, solution.routes[route].type_index)
    append(solution, FIRST, route, 0, i)
    if draw < _CHANCES.reverse:
        append(solution, FIRST, route, j + 1, i)
    else:
        append(solution, FIRST, route, cut, j + 1)
        first, end = (cut, i) if draw > _CHANCES.two_parts else (i, cut)
        append(solution, FIRST, route, first, end)
    append(solution, FIRST, route, j + 1, length)


@kernel_part
def _exchange(problem: FleetProblem, solution: Solution, one: int, two: int, i: int, j: int, rng: np.ndarray) -> None:
    """The routes trade their tails, or short strings from positions i and j, of which the second may be empty."""
    length, other_length = solution.routes[one].length, solution.routes[two].length
    if uniform(rng) < _CHANCES.tails:
        _cut_out(solution, FIRST, one, i + 1, length - i - 1)
        if uniform(rng) < 1 - _CHANCES.joined_heads:
            _cut_out(solution, SECOND, two, j, other_length - j)
            append(solution, FIRST, two, j, other_length)
            append(solution, SECOND, one, i + 1, length)
        else:  # The heads are joined, and so are the tails.
            begin(solution, SECOND, solution.routes[two].type_index)
            append(solution, FIRST, two, j + 1, 0)
            append(solution, SECOND, one, length, i + 1)
            append(solution, SECOND, two, j + 1, other_length)
        return
    given = min(length - i, 1 + below(rng, 1 + below(rng, _LONGEST_STRING)))
    taken = min(other_length - j, below(rng, 2 + below(rng, _LONGEST_STRING)))
    reach = as_index(_CHANCES.reach if uniform(rng) < _CHANCES.best_place else 0)
    _cut_out(solution, SECOND, two, j, taken)
    _cut_out(solution, FIRST, one, i, given)
    is_reversed = uniform(rng) < 0.5
    _pick_up(solution, one, i + given if is_reversed else i, i if is_reversed else i + given)
    _insert_string(problem, solution, as_index(SECOND), j + (not taken and uniform(rng) < 0.5), reach, rng)
    if taken:
        _pick_up(solution, two, j, j + taken)
        _insert_string(problem, solution, as_index(FIRST), i, reach, rng)


@inline_kernel
def _open_route(solution: Solution, route: int, i: int, rng: np.ndarray) -> Move:
    """A new vehicle takes the stops from position i on, or some of them."""
    tail = solution.routes[route].length - i
    row = unused_row(solution)
    count = tail if uniform(rng) < 0.5 else 1 + below(rng, tail)
    _cut_out(solution, FIRST, route, i, count)
    begin(solution, SECOND, below(rng, len(solution.left)))
    append(solution, SECOND, route, i, i + count)
    return Move(NO_ROUTE if row == NO_ROUTE else route, row, 0.0)


@kernel_part
def _take_in(problem: FleetProblem, solution: Solution, u: int, v: int, rng: np.ndarray) -> Move:
    """Serve u on v's route, perhaps in v's place, or on a route of its own."""
    route = solution.route_of[v]
    position = 0
    penalties = -solution.penalty[u]
    if route == UNSERVED:
        route = unused_row(solution)
        begin(solution, FIRST, below(rng, len(solution.left)))
    else:
        position = position_of(solution.stops[route], v)
        replaces = solution.penalty[v] < np.inf and uniform(rng) < 0.5
        _cut_out(solution, FIRST, route, position, as_index(replaces))
        penalties += solution.penalty[v] if replaces else 0.0
    begin(solution, STRING, 0)
    put(solution, STRING, u)
    _insert_string(problem, solution, as_index(FIRST), position, as_index(_CHANCES.reach), rng)
    return Move(route, NO_ROUTE, penalties)


@inline_kernel
def _change_reloads(solution: Solution, route: int, i: int, rng: np.ndarray) -> None:
    """Drop the first reload after position i, add one before it, or both."""
    length = solution.routes[route].length
    draw = uniform(rng)
    next_reload = i
    while next_reload < length and solution.stops[route, next_reload] != RELOAD:
        next_reload += 1
    begin(solution, FIRST, solution.routes[route].type_index)
    append(solution, FIRST, route, 0, i)
    if draw < 2 / 3:
        put(solution, FIRST, RELOAD)
    append(solution, FIRST, route, i, next_reload)
    append(solution, FIRST, route, min(length, next_reload + (draw > 1 / 3)), length)


@inline_kernel
def _change_types(solution: Solution, one: int, two: int, rng: np.ndarray) -> Move:
    copy(solution, FIRST, one)
    if two < DRAFTS or two == one or uniform(rng) < 0.5:
        solution.routes[FIRST].type_index = below(rng, len(solution.left))
        return Move(one, NO_ROUTE, 0.0)
    copy(solution, SECOND, two)
    solution.routes[FIRST].type_index, solution.routes[SECOND].type_index = (
        solution.routes[two].type_index,
        solution.routes[one].type_index,
    )
    return Move(one, two, 0.0)


@kernel_part
def _finish(problem: FleetProblem, solution: Solution, draft: int, rng: np.ndarray) -> None:
    """Cost the draft. If it is overloaded and may reload, it gets one more reload."""
    route = solution.routes[draft]
    tidy(solution, draft)
    if uniform(rng) < _CHANCES.turn:
        copy(solution, TRIAL, draft)
        route.length = 0
        append(solution, draft, TRIAL, solution.routes[TRIAL].length, 0)
    overloaded_from = _first_overload(problem, solution, draft)
    if overloaded_from < route.length and problem.reloads and route.length < solution.longest:
        begin(solution, STRING, 0)
        put(solution, STRING, RELOAD)
        _insert_string(problem, solution, draft, overloaded_from, as_index(_CHANCES.reach), rng)
        tidy(solution, draft)
    is_too_long = route.length > solution.longest
    route.planned = np.inf if is_too_long else planned_cost(problem, solution, draft)


@kernel
def _insert_string(
    problem: FleetProblem, solution: Solution, draft: int, near: int, reach: int, rng: np.ndarray
) -> None:
    """Put `STRING` where it is cheapest as planned within `reach` of the position `near`, or else just there."""
    length = solution.routes[draft].length
    chosen = min(near, solution.routes[draft].length)
    least = np.inf
    for position in range(max(0, near - reach), min(length, near + reach) + 1 if reach else 0):
        if uniform(rng) > _CHANCES.blink:
            _with_string_at(solution, draft, position)
            trial = solution.routes[TRIAL]
            cost = planned_cost(problem, solution, TRIAL)
            if cost < least:
                chosen = position
                least = cost
            elif not problem.reloads and _first_overload(problem, solution, TRIAL) < trial.length:
                break
    _with_string_at(solution, draft, chosen)
    copy(solution, draft, TRIAL)


@inline_kernel
def _with_string_at(solution: Solution, draft: int, position: int) -> None:
    begin(solution, TRIAL, solution.routes[draft].type_index)
    append(solution, TRIAL, draft, 0, position)
    append(solution, TRIAL, STRING, 0, solution.routes[STRING].length)
    append(solution, TRIAL, draft, position, solution.routes[draft].length)


@inline_kernel
def _first_overload(problem: FleetProblem, solution: Solution, draft: int) -> int:
    """The position of the first customer who does not fit at α, or the route's length."""
    route = solution.routes[draft]
    load = no_load(problem)
    for position in range(route.length):
        load = load_after(problem, load, solution.stops[draft, position])
        if not load_fits(problem.vehicles[route.type_index], load):
            return position
    return route.length


@inline_kernel
def _pick_up(solution: Solution, route: int, first: int, end: int) -> None:
    """`STRING` becomes these stops of the route."""
    begin(solution, STRING, 0)
    append(solution, STRING, route, first, end)


@inline_kernel
def _cut_out(solution: Solution, draft: int, route: int, first: int, count: int) -> None:
    begin(solution, draft, solution.routes[route].type_index)
    append(solution, draft, route, 0, first)
    append(solution, draft, route, first + count, solution.routes[route].length)
