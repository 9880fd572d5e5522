"""Simulated annealing over ruin and recreate, with moves for vehicle types, trips and optional customers."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import below, scramble, uniform
from ....kernels.tours import RELOAD, mark_of
from ..annealing.arcs import Arcs
from ..annealing.chain import LEAST_GAIN, POOL_PENALTY, Chain, adapt_penalties, penalties_of
from ..annealing.route_pool import LONGEST, RoutePool, claim_slot
from .recreate import recreate
from .ruin import reconsider_near, remove_strings
from .segment_moves import join_neighbours, move_trip
from .solution import Solution, read_route, reconsider, synchronise, write_tour
from .vehicle_moves import change_vehicle, close_route, open_route, take_cheapest_vehicles

_JOIN_CHANCE, _TRIP_CHANCE = 0.45, 0.08
_JOIN_ALLOWANCE = 1.5  # Short arcs that its new arcs may cost, on top of the temperature.
_CHANGE_CHANCE, _CLOSE_CHANCE, _OPEN_CHANCE = 0.12, 0.03, 0.05  # Of each move of `vehicle_moves`.
_SHORT_ROUTE = 8  # Stops. A longer route is closed less often, since that takes longer and seldom pays.
_DOWNSIZE_CHANCE = 0.3  # That ruined routes take a cheaper vehicle before they are filled again, and not only after.
_AROUND_MISSING_CHANCE = 0.5  # That a ruin is centred on a missing customer, if there is one.
_MISSING_TRIED = 10  # In each iteration.
_SURCHARGE, _FAIR_BELOW = 1.2, 0.8
"""Optional customers drop out one by one, but many pay only as a group, so heat would empty the routes for good. So
penalties count for more while it is hot: by the first share for each short arc of temperature above the second."""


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
    candidate, rng, has_choice = chain.candidate, chain.rng, len(problem.vehicles) > 1
    totals = candidate.totals[0]
    for _ in range(iterations):
        threshold, savings = np.inf, 0.0
        surcharge = _SURCHARGE * max(0.0, temperature / chain.unit - _FAIR_BELOW)
        if totals.scans:
            # Drawn before the move, so that a recreate that cannot be accepted stops early.
            threshold = _penalised_cost(chain, surcharge) - temperature * np.log(1 - uniform(rng))
            is_ruin = _perturb(problem, arcs, chain, temperature)
            if has_choice:
                at_once = is_ruin and uniform(rng) < _DOWNSIZE_CHANCE
                savings = take_cheapest_vehicles(problem, arcs, candidate, at_once) * (not at_once)
        totals.scans += 1
        accepted = recreate(problem, arcs, candidate, chain.penalty, chain.fleet, threshold + savings, surcharge, rng)
        if accepted and has_choice:
            take_cheapest_vehicles(problem, arcs, candidate, accepted)
        cost = _penalised_cost(chain, surcharge)
        accepted = accepted and cost <= threshold
        if accepted:
            _record(chain, pool, cost - surcharge * totals.penalties)
        synchronise(candidate, chain.current, accepted)
        adapt_penalties(chain, candidate.missing, totals.missing)
        temperature *= kept_heat


@inline_kernel
def _penalised_cost(chain: Chain, surcharge: float) -> float:
    totals = chain.candidate.totals[0]
    return (
        totals.cost
        + surcharge * totals.penalties
        + penalties_of(chain.candidate.missing, totals.missing, chain.penalty)
    )


@inline_kernel
def _perturb(problem: FleetProblem, arcs: Arcs, chain: Chain, temperature: float) -> bool:
    """Whether it was a plain ruin, which has not chosen a vehicle for any route."""
    solution, rng = chain.candidate, chain.rng
    totals = solution.totals[0]
    centre = 1 + below(rng, len(solution.routes) - 1)
    if totals.missing and uniform(rng) < _AROUND_MISSING_CHANCE:
        centre = solution.missing[below(rng, totals.missing)]
    for _ in range(min(totals.missing, _MISSING_TRIED)):
        reconsider(problem, solution, solution.missing[below(rng, totals.missing)])
    allowance = _JOIN_ALLOWANCE * chain.unit + temperature
    if uniform(rng) < _JOIN_CHANCE and join_neighbours(problem, arcs, solution, allowance, rng):
        return False
    route, is_ruin = as_index(solution.stops[centre].route), True
    if route >= 0 and problem.reloads and uniform(rng) < _TRIP_CHANCE:
        move_trip(problem, solution, centre, chain.fleet, rng)
        return False
    if route >= 0 and uniform(rng) * max(1, solution.routes[route].length / _SHORT_ROUTE) < _CLOSE_CHANCE:
        close_route(problem, solution, route)
    elif route >= 0 and len(problem.vehicles) > 1 and uniform(rng) < _CHANGE_CHANCE:
        change_vehicle(problem, solution, route, rng)
        is_ruin = False
    if problem.reloads or totals.stops + totals.pending < len(solution.routes) - 1:  # Some may be left out.
        reconsider_near(problem, arcs, solution, centre, rng)
    remove_strings(problem, arcs, solution, centre, rng)
    if totals.vehicles < chain.fleet and uniform(rng) < _OPEN_CHANCE:
        open_route(problem, solution, rng)
        is_ruin = False
    return is_ruin


@inline_kernel
def _record(chain: Chain, pool: RoutePool, penalised_cost: float) -> None:
    """Note an accepted solution if it is the best so far, and add its new routes to the pool."""
    solution, record = chain.candidate, chain.record[0]
    totals = solution.totals[0]
    record.fewest_unassigned = min(record.fewest_unassigned, totals.missing)
    if not totals.missing and totals.cost < record.cost - LEAST_GAIN:
        record.cost = totals.cost
        record.length = write_tour(solution, chain.best_tour)
    for index in range(totals.changed):
        _remember(pool, solution, solution.changed[index], penalised_cost + POOL_PENALTY * chain.unit * totals.missing)


@inline_kernel
def _remember(pool: RoutePool, solution: Solution, route: int, solution_cost: float) -> None:
    """The pool keeps one route for each type and set of customers, with the mark of its type first."""
    summary, stops = solution.routes[route], solution.lists[0]
    if not 0 < summary.length < LONGEST:
        return
    key = scramble(np.uint64(mark_of(summary.kind)))
    for position in range(read_route(solution, route, stops)):
        key += scramble(np.uint64(pool.nodes[stops[position]])) if stops[position] != RELOAD else np.uint64(0)
    slot = claim_slot(pool, key, summary.cost - summary.credit, solution_cost)
    if slot >= 0:
        pool.stops[slot, 0] = mark_of(summary.kind)
        for position in range(1, LONGEST):
            pool.stops[slot, position] = pool.nodes[stops[position - 1]] if position <= summary.length else 0
