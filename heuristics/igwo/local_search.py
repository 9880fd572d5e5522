"""Section 2.1.4: random moves within and between routes, each kept only if it lowers the cost."""

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem
from ...core.compiled.random import below
from ..moves import INSERT, SWAP_ADJACENT, SWAP_APART, apply_move, copy_stops
from .encoding import BROKEN_RULE, Wolf, penalised_cost

THETA, RHO, SIGMA = 2, 3, 2
SWAP_ONE, SWAP_STRING, MOVE_ONE, MOVE_TWO = range(4)
_GAIN = 1e-9


@kernel
def search_within(problem: Problem, wolf: Wolf, scratch: np.ndarray, rng: np.ndarray) -> int:
    """Try θ moves for each customer of each route. Returns the number of moves evaluated."""
    evaluated, trial = 0, scratch[0]
    for route in range(wolf.vehicles[0]):
        stops = wolf.order[wolf.starts[route] : wolf.starts[route + 1]]
        length = len(stops)
        for _ in range(THETA * length if length > 1 else 0):
            move, i, j = _draw_within(length, rng)
            copy_stops(stops, trial, length)
            apply_move(trial, move, i, j)
            cost = penalised_cost(problem, trial, length)
            evaluated += 1
            if cost < wolf.costs[route] - _GAIN:
                copy_stops(trial, stops, length)
                wolf.costs[route] = cost
    return evaluated


@kernel
def search_between(problem: Problem, wolf: Wolf, fleet: int, scratch: np.ndarray, rng: np.ndarray) -> int:
    """For ρ random pairs of routes a vehicle, try σ moves for each customer of the longer route."""
    evaluated = 0
    for _ in range(RHO * wolf.vehicles[0]):
        if wolf.vehicles[0] < 2:
            break
        one, two = _two_of(wolf.vehicles[0], rng)
        for _ in range(SIGMA * max(_length(wolf, one), _length(wolf, two))):
            if below(rng, 2):
                one, two = two, one
            order, starts = wolf.order, wolf.starts
            first, second = _draw_between(
                order[starts[one] : starts[one + 1]], order[starts[two] : starts[two + 1]], scratch, rng
            )
            cost_one = penalised_cost(problem, scratch[0], first)
            cost_two = penalised_cost(problem, scratch[1], second)
            relief = BROKEN_RULE if second == 0 and wolf.vehicles[0] > fleet else 0.0
            evaluated += 1
            if cost_one + cost_two - relief < wolf.costs[one] + wolf.costs[two] - _GAIN:
                _exchange(wolf, one, two, scratch[0, :first], scratch[1, :second])
                wolf.costs[one], wolf.costs[two] = cost_one, cost_two
                if second == 0:
                    _drop(wolf, two)
                    break
    return evaluated


@inline_kernel
def _two_of(count: int, rng: np.ndarray) -> tuple[int, int]:
    first = below(rng, count)
    return first, (first + 1 + below(rng, count - 1)) % count


@inline_kernel
def _length(wolf: Wolf, route: int) -> int:
    return wolf.starts[route + 1] - wolf.starts[route]


@kernel
def _draw_within(length: int, rng: np.ndarray) -> tuple[int, int, int]:
    move = below(rng, 4)
    if move == SWAP_ADJACENT or length == 2:
        i = below(rng, length - 1)
        return SWAP_ADJACENT, i, i + 1
    i, j = _two_of(length, rng)
    while move == SWAP_APART and abs(i - j) == 1:
        i, j = _two_of(length, rng)
    return move, (i - 1 if move == INSERT and j < i else i), j  # An insertion puts j just before i.


@kernel
def _draw_between(one: np.ndarray, two: np.ndarray, scratch: np.ndarray, rng: np.ndarray) -> tuple[int, int]:
    """Write the two routes after a random move to `scratch`, and return their lengths.

    Every move trades `gives` customers of the first route for `takes` of the second. Strings shrink to fit.
    """
    move = below(rng, 4)
    gives, takes = 1, 1
    if move == SWAP_STRING:
        gives = takes = min(2 + below(rng, 3), len(one), len(two))
    elif move != SWAP_ONE:
        gives, takes = 0, min(1 if move == MOVE_ONE else 2, len(two))
    i, j = below(rng, len(one) - max(gives, 1) + 1), below(rng, len(two) - takes + 1)
    return (
        _join(one[:i], two[j : j + takes], one[i + gives :], scratch[0]),
        _join(two[:j], one[i : i + gives], two[j + takes :], scratch[1]),
    )


@inline_kernel
def _join(head: np.ndarray, middle: np.ndarray, tail: np.ndarray, target: np.ndarray) -> int:
    copy_stops(head, target, len(head))
    copy_stops(middle, target[len(head) :], len(middle))
    copy_stops(tail, target[len(head) + len(middle) :], len(tail))
    return len(head) + len(middle) + len(tail)


@kernel
def _exchange(wolf: Wolf, one: int, two: int, first: np.ndarray, second: np.ndarray) -> None:
    """Store new stops for two routes, sliding the routes between them to make room."""
    if one > two:
        one, two, first, second = two, one, second, first
    shift = len(first) - _length(wolf, one)
    begin, end = wolf.starts[one + 1], wolf.starts[two]
    for step in range(end - begin):
        position = end - 1 - step if shift > 0 else begin + step
        wolf.order[position + shift] = wolf.order[position]
    for route in range(one + 1, two + 1):
        wolf.starts[route] += shift
    copy_stops(first, wolf.order[wolf.starts[one] :], len(first))
    copy_stops(second, wolf.order[wolf.starts[two] :], len(second))


@kernel
def _drop(wolf: Wolf, empty: int) -> None:
    wolf.vehicles[0] -= 1
    for route in range(empty, wolf.vehicles[0]):
        wolf.starts[route + 1], wolf.costs[route] = wolf.starts[route + 2], wolf.costs[route + 1]
