"""Simulated annealing over ruin and recreate, with moves for vehicle types, trips and optional customers.

Each iteration perturbs the candidate, inserts the customers that this has made pending, and keeps the result if it is
below a random threshold. That much is Christiaens and Vanden Berghe (2020), "Slack induction by string removals for
vehicle routing problems". Removing and inserting single customers seldom changes a vehicle's type, moves a whole trip
or pays for a new route, so some perturbations do just that, and leave the repair to the insertion.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ....kernels.random import below, uniform
from ..annealing.arcs import Arcs, is_large
from ..annealing.chain import Chain, end_iteration, move_may_pay, rank_in_pool, sets_record
from ..annealing.draws import draw_centre, draw_threshold
from ..annealing.route_pool import RoutePool, remember
from ..annealing.solution_state import penalties_of
from .parameters import MOVES, OMISSIONS
from .recreate import recreate
from .ruin import reconsider_near, remove_strings
from .segment_moves import join_neighbours, move_trip
from .solution import read_route, reconsider, synchronise, write_tour
from .vehicle_moves import change_vehicle, close_route, open_route, take_cheapest_vehicles

_PAIR_ALLOWANCE = 4  # A move may drop so many times the stops, since it parts pairs even where it breaks no window.
_RUIN, _MOVE, _FAILED_MOVE = range(3)
"""The kinds of perturbation. A ruin has chosen no vehicle for any route. A failed move is not worth a recreate."""


@kernel
def anneal(
    problem: FleetProblem,
    arcs: Arcs,
    chain: Chain,
    pool: RoutePool,
    temperature: float,
    kept_heat: float,
    iterations: int,
) -> None:
    """An `Annealing`. The first iteration of a run only completes its starting solution."""
    candidate = chain.candidate
    totals = candidate.totals[0]
    has_choice = len(problem.vehicles) > 1
    for _ in range(iterations):
        surcharge = OMISSIONS.surcharge * temperature / chain.unit
        threshold = np.inf
        savings = 0.0  # What cheaper vehicles may still take off the cost after the recreate.
        kind = as_index(_MOVE)
        if totals.scans:
            threshold = draw_threshold(_penalised_cost(chain, surcharge), temperature, chain.rng)
            kind = _perturb(problem, arcs, chain, temperature)
            if has_choice and kind != _FAILED_MOVE:
                at_once = kind == _RUIN and uniform(chain.rng) < MOVES.downsize_chance
                savings = take_cheapest_vehicles(problem, arcs, candidate, at_once) * (not at_once)
        totals.scans += 1
        limit = threshold + savings
        is_complete = kind != _FAILED_MOVE and recreate(problem, arcs, chain, limit, surcharge)
        if is_complete and has_choice:
            take_cheapest_vehicles(problem, arcs, candidate, is_complete)
        accepted = is_complete and _penalised_cost(chain, surcharge) <= threshold
        if accepted:
            _record(chain, pool)
        synchronise(candidate, chain.current, accepted)
        end_iteration(chain)
        temperature *= kept_heat


@inline_kernel
def _penalised_cost(chain: Chain, surcharge: float) -> float:
    totals = chain.candidate.totals[0]
    return totals.cost + surcharge * totals.penalties + penalties_of(chain.candidate, chain.penalty)


@kernel_part
def _perturb(problem: FleetProblem, arcs: Arcs, chain: Chain, temperature: float) -> int:
    """Returns its kind."""
    solution = chain.candidate
    rng = chain.rng
    totals = solution.totals[0]
    customers = len(solution.routes) - 1
    centre = draw_centre(chain)
    for _ in range(0 if is_large(arcs) else min(totals.unassigned, OMISSIONS.unassigned_tried)):
        if totals.unassigned:  # A pair takes two off the list.
            reconsider(problem, solution, solution.unassigned[below(rng, totals.unassigned)])
    allowance = MOVES.segment_allowance * chain.unit + temperature
    reconsidered = totals.pending
    if uniform(rng) < MOVES.segment_chance and join_neighbours(problem, arcs, solution, allowance, rng):
        dropped = (totals.pending - reconsidered) / (1 if problem.pairs is None else _PAIR_ALLOWANCE)
        return _MOVE if move_may_pay(chain, dropped) else _FAILED_MOVE
    route = as_index(solution.stops[centre].route)
    if route >= 0 and problem.reloads and uniform(rng) < MOVES.trip_chance:
        move_trip(problem, solution, centre, chain.fleet, rng)
        return _MOVE
    kind = as_index(_RUIN)
    if route >= 0 and uniform(rng) * max(1, solution.routes[route].length / MOVES.short_route) < MOVES.close_chance:
        close_route(problem, solution, route)
    elif route >= 0 and len(problem.vehicles) > 1 and uniform(rng) < MOVES.change_chance:
        change_vehicle(problem, solution, route, rng)
        kind = _MOVE
    if problem.reloads or totals.stops + totals.pending < customers:  # Some may be left out.
        reconsider_near(problem, arcs, solution, centre, rng)
    remove_strings(problem, arcs, solution, centre, rng)
    if totals.vehicles < chain.fleet and uniform(rng) < MOVES.open_chance:
        open_route(problem, solution, rng)
        kind = _MOVE
    return kind


@inline_kernel
def _record(chain: Chain, pool: RoutePool) -> None:
    """Note an accepted solution if it is the best so far, and add its new routes to the pool."""
    solution = chain.candidate
    if sets_record(chain):
        chain.record[0].length = write_tour(solution, chain.best_tour)
    rank = rank_in_pool(chain, _penalised_cost(chain, 0.0))
    for route in solution.changed[: solution.totals[0].changed]:
        summary = solution.routes[route]
        stops = solution.lists[0, : read_route(solution, route, solution.lists[0])]
        remember(pool, summary.type_index, stops, summary.cost - summary.credit, rank)
