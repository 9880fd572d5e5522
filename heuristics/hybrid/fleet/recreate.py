"""Greedy insertion of the pending customers, with chains of ejections."""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.random import uniform
from ....kernels.rules.pairs import partner_of
from ..annealing.arcs import Arcs
from ..annealing.chain import Chain, most_worth_paying
from ..annealing.draws import draw_ejections
from ..annealing.insertion_order import order_for_insertion
from ..annealing.solution_state import penalties_of
from .ejection import NOBODY, eject_for
from .insertion import best_offer, insert
from .pair_insertion import insert_pair
from .parameters import OMISSIONS
from .scanning import NO_ROUTE
from .solution import PENDING, Solution, leave_out, price_of_leaving_out

_BOUNDLESS = 1e6


@kernel
def recreate(problem: FleetProblem, arcs: Arcs, chain: Chain, threshold: float, surcharge: float) -> bool:
    """Insert each pending customer where it is cheapest, or leave it out if it fits nowhere or does not pay.

    A pair counts as one. Any other that must be served may first eject another. The search has its own penalty for an
    unassigned one, and adds the share `surcharge` to the true penalties. False as soon as the cost with both passes
    `threshold`.
    """
    solution = chain.candidate
    penalty = chain.penalty
    fleet = chain.fleet
    rng = chain.rng
    totals = solution.totals[0]
    mostly_optional = problem.penalty[solution.pending[0]] < np.inf  # Judged by one of them.
    priority = problem.penalty if mostly_optional else penalty
    order_for_insertion(problem.places, solution.pending[: totals.pending], priority, rng)
    allowed = threshold - penalties_of(solution, penalty) - surcharge * totals.penalties
    # An optional customer may pay only together with its neighbours. So at times it may cost more than its penalty.
    optimism = 1 + OMISSIONS.most_optimism * uniform(rng) if uniform(rng) < OMISSIONS.optimism_chance else 1.0
    if not totals.vehicles and threshold == np.inf:  # A route too many is closed more easily than one is opened.
        optimism = _BOUNDLESS
    markup = optimism * (1 + surcharge)
    ejections, is_eager = draw_ejections(threshold, rng)
    for index in range(totals.pending - 1, -1, -1):
        customer = solution.pending[index]
        partner = partner_of(problem, customer)
        if partner and solution.stops[customer].route == PENDING:
            worth = _worth_of(problem, chain, customer, markup) + _worth_of(problem, chain, partner, markup)
            ceiling = min(allowed - totals.cost, worth)
            if not insert_pair(problem.pairs, problem, arcs, solution, customer, ceiling, fleet, rng):
                allowed -= _leave_out(problem, solution, customer, penalty, surcharge)
                allowed -= _leave_out(problem, solution, partner, penalty, surcharge)
                if totals.cost > allowed:
                    return False
        last_ejector = as_index(NOBODY)
        while solution.stops[customer].route == PENDING:  # It goes on with whoever is ejected.
            price = price_of_leaving_out(problem, customer)
            ceiling = min(allowed - totals.cost, _worth_of(problem, chain, customer, markup))
            if not is_eager:
                offer = best_offer(problem, arcs, solution, customer, ceiling, fleet, rng)
                if offer.place.route != NO_ROUTE and insert(problem, solution, customer, offer):
                    break
            ejected = as_index(NOBODY)
            if is_eager or (ejections and price >= problem.last_resort):
                ejected = eject_for(problem, arcs, solution, customer, last_ejector, ceiling, penalty, rng)
            if ejected:
                last_ejector = customer
                customer = ejected
                ejections -= 1
            elif not is_eager:
                allowed -= _leave_out(problem, solution, customer, penalty, surcharge)
                if totals.cost > allowed:
                    return False
            is_eager = False
    return True


@inline_kernel
def _worth_of(problem: FleetProblem, chain: Chain, customer: int, markup: float) -> float:
    """Returns the most that its insertion may cost."""
    price = price_of_leaving_out(problem, customer)
    return markup * price if price < np.inf else most_worth_paying(chain, customer)


@inline_kernel
def _leave_out(
    problem: FleetProblem, solution: Solution, customer: int, penalty: np.ndarray, surcharge: float
) -> float:
    """Returns what the search charges for that, on top of the solution's cost."""
    price = price_of_leaving_out(problem, customer)
    leave_out(solution, customer, price)
    return surcharge * price if price < np.inf else penalty[customer]
