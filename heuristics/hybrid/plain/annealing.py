"""Simulated annealing over ruin and recreate."""

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel, lean_kernel
from ....kernels.problem import Problem
from ....kernels.random import below, scramble, uniform
from ..annealing.arcs import Arcs
from ..annealing.chain import LEAST_GAIN, POOL_PENALTY, Chain, adapt_penalties, penalties_of
from ..annealing.route_pool import LONGEST, RoutePool, claim_slot
from .recreate import recreate
from .ruin import remove_strings
from .scan import Scratch
from .segment_moves import move_segment
from .solution import Solution, synchronise, write_tour
from .updates import update_route

_SEGMENT_MOVE_CHANCE = 0.5
_SEGMENT_MOVE_ALLOWANCE = 1.2  # Short arcs that its new arcs may cost, on top of the temperature.
_AROUND_UNASSIGNED_CHANCE = 0.5  # That a ruin is centred on an unassigned customer, if there is one.


@lean_kernel
def anneal(
    problem: Problem,
    arcs: Arcs,
    chain: Chain,
    scratch: Scratch,
    pool: RoutePool,
    temperature: float,
    kept_heat: float,
    iterations: int,
) -> None:
    """An `Annealing`. The first iteration of a run only completes its starting solution."""
    candidate, rng = chain.candidate, chain.rng
    for _ in range(iterations):
        threshold = np.inf
        if candidate.totals[0].scans:
            # Drawn before the move, so that a recreate that cannot be accepted stops early.
            threshold = _penalised_cost(chain) - temperature * np.log(1 - uniform(rng))
            _perturb(problem, arcs, chain, temperature)
        for index in range(candidate.totals[0].changed):
            update_route(problem, arcs, candidate, as_index(candidate.changed[index]))
        candidate.totals[0].scans += 1
        cost = recreate(problem, arcs, candidate, scratch, chain.penalty, chain.fleet, threshold, rng)
        accepted = cost <= threshold
        if accepted:
            _record(chain, pool, cost)
        synchronise(candidate, chain.current, accepted, arcs.timed)
        adapt_penalties(chain, candidate.unassigned, candidate.totals[0].unassigned)
        temperature *= kept_heat


@lean_inline_kernel
def _penalised_cost(chain: Chain) -> float:
    totals = chain.candidate.totals[0]
    return totals.cost + penalties_of(chain.candidate.unassigned, totals.unassigned, chain.penalty)


@lean_inline_kernel
def _perturb(problem: Problem, arcs: Arcs, chain: Chain, temperature: float) -> None:
    solution, rng = chain.candidate, chain.rng
    allowance = _SEGMENT_MOVE_ALLOWANCE * chain.unit + temperature
    wants_segment = uniform(rng) < _SEGMENT_MOVE_CHANCE
    if wants_segment and move_segment(problem, arcs, solution, chain.current.cells, chain.fleet, allowance, rng):
        return
    centre = 1 + below(rng, len(solution.places) - 1)
    if solution.totals[0].unassigned and uniform(rng) < _AROUND_UNASSIGNED_CHANCE:
        centre = solution.unassigned[below(rng, solution.totals[0].unassigned)]
    remove_strings(arcs, solution, centre, rng)


@lean_inline_kernel
def _record(chain: Chain, pool: RoutePool, penalised_cost: float) -> None:
    """Note an accepted solution if it is the best so far, and add its new routes to the pool."""
    solution, record = chain.candidate, chain.record[0]
    totals = solution.totals[0]
    record.fewest_unassigned = min(record.fewest_unassigned, totals.unassigned)
    if not totals.unassigned and totals.cost < record.cost - LEAST_GAIN:
        record.cost = totals.cost
        record.length = write_tour(solution, chain.best_tour)
    if abs(totals.cost - chain.current.totals[0].cost) < LEAST_GAIN:  # Most often the very same solution.
        return
    rank = penalised_cost + POOL_PENALTY * chain.unit * totals.unassigned
    for index in range(totals.changed):
        _remember(pool, solution, solution.changed[index], rank)


@lean_inline_kernel
def _remember(pool: RoutePool, solution: Solution, route: int, solution_cost: float) -> None:
    summary, node = solution.routes[route], solution.cells.node
    if not 0 < summary.size <= LONGEST:
        return
    key, first = np.uint64(0), summary.start + 1
    for position in range(summary.size):
        key += scramble(np.uint64(pool.nodes[node[first + position]]))
    slot = claim_slot(pool, key, summary.cost, solution_cost)
    for position in range(LONGEST if slot >= 0 else 0):
        pool.stops[slot, position] = pool.nodes[node[first + position]] if position < summary.size else 0
