"""Section 2.1.4: random moves within and between routes, each kept only if it lowers the cost."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.costing import plain_cost
from ...kernels.jit import inline_kernel, kernel
from ...kernels.moves import INSERT, SWAP_ADJACENT, SWAP_APART, apply_move, copy_stops
from ...kernels.problem import Problem
from ...kernels.random import below
from .encoding import BROKEN_RULE, Wolf, fitness, penalised_cost, span_of
from .screening import path_distance, replacement_detour, within_route_detour

SWAP_ONE, SWAP_STRING, MOVE_ONE, MOVE_TWO = range(4)
_KEPT_SHARE = 1 - 1e-12
"""A move must bring the cost below this share of what it was, so that rounding errors do not count as a gain."""


class Trade(NamedTuple):
    """A move between routes: `gives` customers of the first, from position `i` on, for `takes` from `j` on."""

    i: int
    gives: int
    j: int
    takes: int


class Effort(NamedTuple):
    """The paper's θ for each of the two stages within routes, and its ρ and σ. A stage with 0 is left out."""

    first_theta: float
    rho: float
    sigma: float
    last_theta: float


@kernel
def local_search(
    problem: Problem, wolf: Wolf, fleet: int, effort: Effort, scratch: np.ndarray, rng: np.ndarray
) -> float:
    """One round of the three layers: within routes, between them, and within again. Returns the wolf's fitness."""
    search_within(problem, wolf, effort.first_theta, scratch, rng)
    search_between(problem, wolf, fleet, effort.rho, effort.sigma, scratch, rng)
    search_within(problem, wolf, effort.last_theta, scratch, rng)
    return fitness(wolf, fleet)


@kernel
def search_within(problem: Problem, wolf: Wolf, theta: float, scratch: np.ndarray, rng: np.ndarray) -> int:
    """Try θ moves for each customer of each route. Returns the number of moves tried."""
    tried = 0
    trial = scratch[0]
    for route in range(wolf.vehicles[0]):
        stops = wolf.order[span_of(wolf, route)]
        length = len(stops)
        waiting = _waiting_paid(problem, wolf, route)
        for _ in range(math.ceil(theta * length) if length > 1 else 0):
            move, i, j = _draw_within(length, rng)
            tried += 1
            if problem.distance_cost * within_route_detour(problem, stops, move, i, j) > waiting:
                continue
            copy_stops(stops, trial, length)
            apply_move(trial, move, i, j)
            cost = penalised_cost(problem, trial, length)
            if cost < wolf.costs[route] * _KEPT_SHARE:
                copy_stops(trial, stops, length)
                wolf.costs[route] = cost
                waiting = _waiting_paid(problem, wolf, route)
    return tried


@kernel
def search_between(
    problem: Problem, wolf: Wolf, fleet: int, rho: float, sigma: float, scratch: np.ndarray, rng: np.ndarray
) -> None:
    """For ρ random pairs of routes a vehicle, try σ moves for each customer of the longer route."""
    for _ in range(math.ceil(rho * wolf.vehicles[0])):
        if wolf.vehicles[0] < 2:
            break
        one, two = _two_of(wolf.vehicles[0], rng)
        _search_pair(problem, wolf, one, two, fleet, sigma, scratch, rng)


@inline_kernel
def _search_pair(
    problem: Problem, wolf: Wolf, one: int, two: int, fleet: int, sigma: float, scratch: np.ndarray, rng: np.ndarray
) -> None:
    tries = math.ceil(sigma * max(_length(wolf, one), _length(wolf, two)))
    waiting = _waiting_paid(problem, wolf, one) + _waiting_paid(problem, wolf, two)
    for _ in range(tries):
        if below(rng, 2):
            one, two = two, one
        first, second = wolf.order[span_of(wolf, one)], wolf.order[span_of(wolf, two)]
        i, gives, j, takes = _draw_between(len(first), len(second), rng)
        given, taken = first[i : i + gives], second[j : j + takes]
        empties = takes - gives == len(second)
        detour = replacement_detour(problem, first, i, gives, taken)
        detour += replacement_detour(problem, second, j, takes, given)
        if not empties and problem.distance_cost * detour > waiting:
            continue
        new_first = scratch[0, : _join(first[:i], taken, first[i + gives :], scratch[0])]
        new_second = scratch[1, : _join(second[:j], given, second[j + takes :], scratch[1])]
        cost_one = penalised_cost(problem, new_first, len(new_first))
        cost_two = penalised_cost(problem, new_second, len(new_second))
        relief = BROKEN_RULE if empties and wolf.vehicles[0] > fleet else 0.0
        if cost_one + cost_two - relief < (wolf.costs[one] + wolf.costs[two]) * _KEPT_SHARE:
            _exchange(wolf, one, two, new_first, new_second)
            wolf.costs[one] = cost_one
            wolf.costs[two] = cost_two
            if empties:
                _drop(wolf, two)
                return
            waiting = _waiting_paid(problem, wolf, one) + _waiting_paid(problem, wolf, two)


@inline_kernel
def _waiting_paid(problem: Problem, wolf: Wolf, route: int) -> float:
    """The most that a move can save on this route other than distance: all of its waiting, or its penalty."""
    if wolf.costs[route] >= BROKEN_RULE:
        return np.inf
    distance = path_distance(problem, 0, wolf.order[span_of(wolf, route)], 0)
    return wolf.costs[route] - plain_cost(problem, distance, 0.0)


@inline_kernel
def _two_of(count: int, rng: np.ndarray) -> tuple[int, int]:
    first = below(rng, count)
    second = below(rng, count - 1)
    return first, second + (second >= first)


@inline_kernel
def _length(wolf: Wolf, route: int) -> int:
    return wolf.starts[route + 1] - wolf.starts[route]


@inline_kernel
def _draw_within(length: int, rng: np.ndarray) -> tuple[int, int, int]:
    move = below(rng, 4)
    if move == SWAP_ADJACENT or length == 2:
        i = below(rng, length - 1)
        return SWAP_ADJACENT, i, i + 1
    i, j = _two_of(length, rng)
    while move == SWAP_APART and abs(i - j) == 1:
        i, j = _two_of(length, rng)
    return move, (i - 1 if move == INSERT and j < i else i), j  # An insertion puts j just before i.


@inline_kernel
def _draw_between(first: int, second: int, rng: np.ndarray) -> Trade:
    """One of the four moves, for routes of these lengths. Strings shrink to fit."""
    move = below(rng, 4)
    gives = 1
    takes = 1
    if move == SWAP_STRING:
        gives = takes = min(2 + below(rng, 3), first, second)
    elif move != SWAP_ONE:
        gives = 0
        takes = min(1 if move == MOVE_ONE else 2, second)
    return Trade(below(rng, first - max(gives, 1) + 1), gives, below(rng, second - takes + 1), takes)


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
    begin = wolf.starts[one + 1]
    end = wolf.starts[two]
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
        wolf.starts[route + 1] = wolf.starts[route + 2]
        wolf.costs[route] = wolf.costs[route + 1]
