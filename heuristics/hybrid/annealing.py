"""Simulated annealing over ruin and recreate.

The search may pass through solutions that leave customers unassigned. Each has a penalty that rises while it is out
and fades while the solution is complete. So one loop lowers the cost and, given a smaller fleet, eliminates a route.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline_kernel, kernel
from ...kernels.problem import Problem
from ...kernels.random import below, uniform
from .arcs import Arcs
from .recreate import recreate
from .route_pool import RoutePool, remember
from .ruin import remove_strings
from .segment_moves import move_segment
from .solution import Solution, synchronise, update_changed_routes, write_tour

# Amounts of money are in short arcs.
_PENALTY_RISE = 0.004  # In each iteration an unassigned customer's penalty rises by this much,
_PENALTY_GROWTH, _GROWTH_CAP = 0.0007, 100  # and by this share of itself, counted up to the cap.
_STRONGEST_DECAY = 0.5  # One decay keeps at least this share of a penalty.
_SEGMENT_MOVE_CHANCE = 0.5
_SEGMENT_MOVE_ALLOWANCE = 1.5  # What its new arcs may cost, on top of the temperature.
_AROUND_UNASSIGNED_CHANCE = 0.5  # That a ruin is centred on an unassigned customer, if there is one.
_POOL_PENALTY = 5  # For each unassigned customer, when a route is ranked by the solution that it came from.
_LEAST_GAIN = 1e-7

RECORD = np.dtype(
    [
        ("cost", "f8"),  # Of the best complete solution,
        ("length", "i8"),  # and the length of its giant tour: 0 while there is none.
        ("complete_iterations", "i8"),  # Since the penalties last decayed.
        ("fewest_unassigned", "i8"),
    ],
    align=True,
)


class Chain(NamedTuple):
    """The state of one annealing run. Each iteration changes `candidate`, which then replaces `current` or is undone.

    `best_tour` and `record[0]` hold the best complete solution. `unit` is the cost of a short arc.
    """

    candidate: Solution
    current: Solution
    penalty: np.ndarray
    best_tour: np.ndarray
    record: np.ndarray
    rng: np.ndarray
    fleet: int
    unit: float
    penalty_decay: float


@kernel
def anneal(problem: Problem, arcs: Arcs, chain: Chain, pool: RoutePool, temperature: float, iterations: int) -> None:
    """Iterate at one temperature. The first iteration of a run only completes its starting solution."""
    candidate, rng = chain.candidate, chain.rng
    for _ in range(iterations):
        threshold = np.inf
        if candidate.totals[0].scans:
            # Drawn before the move, so that a recreate that cannot be accepted stops early.
            threshold = _penalised_cost(chain) - temperature * np.log(1 - uniform(rng))
            _perturb(problem, arcs, chain, temperature)
        update_changed_routes(problem, arcs, candidate)
        candidate.totals[0].scans += 1
        cost = recreate(problem, arcs, candidate, chain.penalty, chain.fleet, threshold, rng)
        accepted = cost <= threshold
        if accepted:
            _record(chain, pool, cost)
        synchronise(candidate, chain.current, accepted)
        _adapt_penalties(chain)


@inline_kernel
def _penalised_cost(chain: Chain) -> float:
    solution = chain.candidate
    total = solution.totals[0].cost
    for index in range(solution.totals[0].unassigned):
        total += chain.penalty[solution.unassigned[index]]
    return total


@inline_kernel
def _perturb(problem: Problem, arcs: Arcs, chain: Chain, temperature: float) -> None:
    solution, rng = chain.candidate, chain.rng
    allowance = _SEGMENT_MOVE_ALLOWANCE * chain.unit + temperature
    if uniform(rng) < _SEGMENT_MOVE_CHANCE and move_segment(problem, arcs, solution, allowance, rng):
        return
    centre = 1 + below(rng, len(solution.routes) - 1)
    if solution.totals[0].unassigned and uniform(rng) < _AROUND_UNASSIGNED_CHANCE:
        centre = solution.unassigned[below(rng, solution.totals[0].unassigned)]
    remove_strings(arcs, solution, centre, rng)


@inline_kernel
def _record(chain: Chain, pool: RoutePool, penalised_cost: float) -> None:
    """Note an accepted solution if it is the best so far, and add its new routes to the pool."""
    solution, record = chain.candidate, chain.record[0]
    totals = solution.totals[0]
    record.fewest_unassigned = min(record.fewest_unassigned, totals.unassigned)
    if not totals.unassigned and totals.cost < record.cost - _LEAST_GAIN:
        record.cost = totals.cost
        record.length = write_tour(solution, chain.best_tour)
    rank = penalised_cost + _POOL_PENALTY * chain.unit * totals.unassigned
    for index in range(totals.changed):
        remember(pool, solution, solution.changed[index], rank)


@inline_kernel
def _adapt_penalties(chain: Chain) -> None:
    """Penalties rise one by one, but decay all at once, after as many complete iterations as there are customers."""
    solution, record, penalty = chain.candidate, chain.record[0], chain.penalty
    rise = _PENALTY_RISE * chain.unit
    for index in range(solution.totals[0].unassigned):
        customer = solution.unassigned[index]
        penalty[customer] += rise + _PENALTY_GROWTH * min(penalty[customer], _GROWTH_CAP * chain.unit)
    record.complete_iterations += not solution.totals[0].unassigned
    if record.complete_iterations < len(penalty):
        return
    record.complete_iterations = 0
    total = 0.0
    for value in penalty:
        total += value
    relative_rise = rise * len(penalty) / total + _PENALTY_GROWTH
    kept_share = max(_STRONGEST_DECAY, 1 - chain.penalty_decay * relative_rise)
    for customer in range(len(penalty)):
        penalty[customer] = max(chain.unit, penalty[customer] * kept_share)
