"""Simulated annealing on the estimates of the routes."""

import math

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel
from ...kernels.random import below, uniform
from ...kernels.tours import RELOAD
from ...uncertainty.expectation.reordered import Reordering
from .estimate import Estimator, estimate
from .moves import NO_ROUTE, Move, propose
from .risk_prices import Lateness
from .solution import FIRST, SECOND, UNSERVED, Solution, copy, keep_as_best

_LEAST_GAIN = 1e-9  # As a share of the value.


@kernel
def anneal(
    estimator: Estimator,
    lateness: Lateness | None,
    reordering: Reordering | None,
    solution: Solution,
    focus: np.ndarray,
    near: np.ndarray,
    temperature: float,
    iterations: int,
    rng: np.ndarray,
) -> None:
    """Each move is around a customer u from `focus` and one of its neighbours, which `near[u]` lists.

    The planned cost is tried first, since it is far quicker and seldom too high.
    """
    routes = solution.routes
    totals = solution.totals[0]
    for _ in range(iterations):
        u = focus[below(rng, len(focus))]
        move = propose(
            estimator.problem, solution, u, as_index(near[u, below(rng, 1 + below(rng, near.shape[1]))]), rng
        )
        if move.one == NO_ROUTE or not _has_vehicles(solution, move):
            continue
        before = 0.0
        skipped_reloads = 0.0  # A policy that may skip planned reloads can cost less than the plan.
        for row in (move.one, move.two):
            if row != NO_ROUTE and routes[row].length:
                before += routes[row].value
                skipped_reloads += max(0.0, routes[row].planned - routes[row].value)
        allowed = before - move.penalties - temperature * math.log(1 - uniform(rng))
        after = routes[FIRST].planned + routes[SECOND].planned
        for draft in range(SECOND + 1):
            route = routes[draft]
            if after < allowed + skipped_reloads:
                stops = solution.stops[draft, : route.length]
                ceiling = allowed + skipped_reloads - (after - route.planned)
                route.value = estimate(estimator, lateness, reordering, route.type_index, stops, route.planned, ceiling)
                after += route.value - route.planned
            else:
                after = np.inf
        if after < allowed:
            _accept(solution, move)
            totals.value += after + move.penalties - before
            if totals.value < totals.best * (1 - _LEAST_GAIN):
                keep_as_best(solution)


@inline_kernel
def _has_vehicles(solution: Solution, move: Move) -> bool:
    """Whether the fleet has the vehicles for the drafts, once those of the routes that they replace are free."""
    _count_vehicles(solution, move, 1)
    enough = solution.totals[0].vehicles >= 0
    for draft in range(SECOND + 1):
        enough &= solution.left[solution.routes[draft].type_index] >= 0
    _count_vehicles(solution, move, -1)
    return enough


@inline_kernel
def _count_vehicles(solution: Solution, move: Move, sign: int) -> None:
    for draft, row in enumerate((move.one, move.two)):
        if row != NO_ROUTE:
            old, new = solution.routes[row], solution.routes[draft]
            solution.left[old.type_index] += sign * (old.length > 0)
            solution.left[new.type_index] -= sign * (new.length > 0)
            solution.totals[0].vehicles += sign * ((old.length > 0) - (new.length > 0))


@inline_kernel
def _accept(solution: Solution, move: Move) -> None:
    _count_vehicles(solution, move, 1)
    for row in (move.one, move.two):
        if row != NO_ROUTE:
            _assign(solution, row, UNSERVED)
    for draft, row in enumerate((move.one, move.two)):
        if row != NO_ROUTE:
            copy(solution, row, draft)
            solution.routes[row].planned = solution.routes[draft].planned
            solution.routes[row].value = solution.routes[draft].value
            _assign(solution, row, row)


@inline_kernel
def _assign(solution: Solution, row: int, owner: int) -> None:
    for stop in solution.stops[row, : solution.routes[row].length]:
        if stop != RELOAD:
            solution.route_of[stop] = owner
