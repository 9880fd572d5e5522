"""Greedy insertion of the unassigned customers, with chains of ejections.

Each customer in turn takes its cheapest position, as in Christiaens and Vanden Berghe (2020), "Slack induction by
string removals for vehicle routing problems". In full routes most customers have none. Such a one may take the place of
another, who is then next, as in Nagata and Bräysy (2009), "A powerful route minimization heuristic for the vehicle
routing problem with time windows". Whoever is still left over stays unassigned, at a penalty.
"""

import numpy as np

from ....kernels.costing import duration_cost
from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.problem import Problem
from ....kernels.route import can_end, extend, leave_depot, return_time
from ..annealing.arcs import Arcs
from ..annealing.chain import Chain, most_worth_paying
from ..annealing.draws import draw_ejections
from ..annealing.insertion_order import order_for_insertion
from ..annealing.solution_state import empty_route
from .limits import keeps_limits_alone
from .scan import NO_ROUTE, Request, Scratch, best_position
from .solution import NOWHERE, Solution, unassign
from .updates import insert, put_after


@lean_inline_kernel
def recreate(problem: Problem, arcs: Arcs, chain: Chain, scratch: Scratch, resting: int, threshold: float) -> float:
    """Insert each unassigned customer where it is cheapest. One that fits nowhere may eject another, or is left out.

    The first so many are `resting`, and stay as they are. Returns the cost plus the penalties of those left out, or
    infinity as soon as that passes `threshold`.
    """
    solution = chain.candidate
    penalty = chain.penalty
    rng = chain.rng
    totals = solution.totals[0]
    order_for_insertion(problem, solution.unassigned[resting : totals.unassigned], penalty, rng)
    ejections, is_eager = draw_ejections(threshold, rng)
    ejects = int(is_eager)
    left_out = 0
    last_ejector = 0
    penalties = 0.0
    for index in range(resting):
        penalties += penalty[solution.unassigned[index]]
    while totals.unassigned > resting:
        customer = as_index(solution.unassigned[totals.unassigned - 1])
        affordable = min(threshold - totals.cost - penalties, most_worth_paying(chain, customer))
        alone = _cost_alone(problem, arcs, solution, customer) if totals.vehicles < chain.fleet else np.inf
        request = Request(customer, min(alone, affordable), ejects, last_ejector)
        route, after = best_position(problem, arcs, solution, scratch, request, penalty, rng)
        if route == NO_ROUTE and ejections and not ejects:
            ejects = 1
            continue
        totals.unassigned -= 1
        if route != NO_ROUTE and ejects:  # The ejected customer is next.
            unassign(solution, after + 1)
            put_after(problem, arcs, solution, customer, route, after)
            ejections -= 1
            last_ejector = customer
        elif route != NO_ROUTE:
            insert(problem, arcs, solution, customer, route, after)
        elif alone < affordable:
            route = empty_route(solution)
            put_after(problem, arcs, solution, customer, route, as_index(solution.routes[route].start))
        else:
            scratch.left_out[left_out] = customer
            left_out += 1
            penalties += penalty[customer]
            if totals.cost + penalties > threshold:
                return np.inf
        if route != NO_ROUTE and solution.places[customer].cell == NOWHERE:
            solution.places[customer].route = route  # In a first solution, its neighbours have no other lead.
        ejects = 0
    for index in range(left_out):
        solution.unassigned[resting + index] = scratch.left_out[index]
    totals.unassigned = resting + left_out
    return totals.cost + penalties


@lean_inline_kernel
def _cost_alone(problem: Problem, arcs: Arcs, solution: Solution, customer: int) -> float:
    route = extend(problem, leave_depot(problem), customer)
    if not (can_end(problem, route) and keeps_limits_alone(problem, solution, customer)):
        return np.inf
    price = arcs.out[0, customer] + arcs.out[customer, 0]
    return problem.vehicle_cost + price + duration_cost(problem, return_time(problem, route))
