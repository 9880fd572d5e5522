"""Greedy insertion of the unassigned customers."""

import numpy as np

from ....kernels.costing import duration_cost
from ....kernels.jit import lean_inline_kernel, lean_kernel
from ....kernels.problem import Problem
from ....kernels.route import can_end, extend, leave_depot, return_time
from ..arcs import Arcs
from ..insertion_order import order_for_insertion
from .scan import NO_ROUTE, Scratch, best_position
from .solution import NOWHERE, Solution
from .updates import insert, open_route


@lean_kernel
def recreate(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    scratch: Scratch,
    penalty: np.ndarray,
    fleet: int,
    threshold: float,
    rng: np.ndarray,
) -> float:
    """Insert each unassigned customer where it is cheapest, or leave it out if it fits nowhere.

    Returns the cost plus the penalties of those left out, or infinity as soon as that passes `threshold`.
    """
    totals = solution.totals[0]
    order_for_insertion(problem, solution.unassigned[: totals.unassigned], penalty, rng)
    left_out, penalties = 0, 0.0
    for index in range(totals.unassigned):
        customer = solution.unassigned[index]
        affordable = threshold - totals.cost - penalties
        alone = _cost_alone(problem, arcs, customer) if totals.vehicles < fleet else np.inf
        route, after = best_position(problem, arcs, solution, scratch, customer, min(alone, affordable), rng)
        if route != NO_ROUTE:
            insert(problem, arcs, solution, customer, route, after)
        elif alone < affordable:
            route = open_route(problem, arcs, solution, customer)
        else:
            solution.unassigned[left_out] = customer
            left_out += 1
            penalties += penalty[customer]
            if totals.cost + penalties > threshold:
                return np.inf
            continue
        if solution.places[customer].cell == NOWHERE:  # In a first solution, its neighbours have no other lead.
            solution.places[customer].route = route
    totals.unassigned = left_out
    return totals.cost + penalties


@lean_inline_kernel
def _cost_alone(problem: Problem, arcs: Arcs, customer: int) -> float:
    route = extend(problem, leave_depot(problem), customer)
    if not can_end(problem, route):
        return np.inf
    price = arcs.out[0, customer] + arcs.out[customer, 0]
    return problem.vehicle_cost + price + duration_cost(problem, return_time(problem, route))
