"""Simulated annealing over ruin and recreate."""

import numpy as np

from ....kernels.jit import as_index, lean_inline_kernel, lean_kernel
from ....kernels.problem import Problem
from ....kernels.random import uniform
from ..annealing.arcs import Arcs, is_large
from ..annealing.chain import Chain, end_iteration, move_may_pay, rank_in_pool, sets_record
from ..annealing.draws import draw_centre, draw_threshold
from ..annealing.parameters import LEAST_GAIN, PLAIN
from ..annealing.route_pool import RoutePool, remember
from ..annealing.solution_state import penalties_of
from .recreate import recreate
from .ruin import reconsider_near, remove_strings
from .scan import Scratch
from .segment_moves import move_segment
from .solution import end_of, synchronise, write_tour
from .updates import update_route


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
    candidate = chain.candidate
    for _ in range(iterations):
        threshold = np.inf
        resting = 0
        is_move = False
        if candidate.totals[0].scans:
            cost = candidate.totals[0].cost + penalties_of(candidate, chain.penalty)
            centre, resting, is_move = _perturb(problem, arcs, chain, temperature)
            threshold = draw_threshold(cost, temperature * arcs.heat[centre], chain.rng)
        unassigned = candidate.totals[0].unassigned
        for index in range(candidate.totals[0].changed):
            update_route(problem, arcs, candidate, as_index(candidate.changed[index]))
        candidate.totals[0].scans += 1
        cost = np.inf
        if not is_move or move_may_pay(chain, candidate.totals[0].unassigned - unassigned):
            cost = recreate(problem, arcs, chain, scratch, resting, threshold)
        accepted = cost <= threshold
        if accepted:
            _record(chain, pool, cost)
        synchronise(candidate, chain.current, accepted, arcs.timed)
        end_iteration(chain)
        temperature *= kept_heat


@lean_inline_kernel
def _perturb(problem: Problem, arcs: Arcs, chain: Chain, temperature: float) -> tuple[int, int, bool]:
    """Returns the centre, how many unassigned are too far from it to be tried again, and whether a segment moved."""
    solution = chain.candidate
    resting = solution.totals[0].unassigned if is_large(arcs) else 0
    allowance = PLAIN.segment_allowance * chain.unit + temperature
    centre = move_segment(problem, arcs, chain, allowance) if uniform(chain.rng) < PLAIN.segment_chance else 0
    if centre:
        return centre, resting, True
    centre = draw_centre(chain)
    if resting:
        resting = reconsider_near(arcs, solution, centre)
    remove_strings(arcs, solution, centre, chain.rng)
    return centre, resting, False


@lean_inline_kernel
def _record(chain: Chain, pool: RoutePool, penalised_cost: float) -> None:
    """Note an accepted solution if it is the best so far, and add its new routes to the pool."""
    solution = chain.candidate
    if sets_record(chain):
        chain.record[0].length = write_tour(solution, chain.best_tour)
    if abs(solution.totals[0].cost - chain.current.totals[0].cost) < LEAST_GAIN:  # Most often the very same solution.
        return
    for route in solution.changed[: solution.totals[0].changed]:
        stops = solution.cells.node[solution.routes[route].start + 1 : end_of(solution, route)]
        remember(pool, 0, stops, solution.routes[route].cost, rank_in_pool(chain, penalised_cost))
