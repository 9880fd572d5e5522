"""Greedy insertion of the unassigned customers, with chains of ejections."""

import numpy as np

from ....kernels.costing import duration_cost
from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.problem import Problem
from ....kernels.random import uniform
from ....kernels.route import can_end, extend, leave_depot, return_time
from ..arcs import Arcs
from ..insertion_order import order_for_insertion
from .scan import NO_ROUTE, Request, Scratch, best_position
from .solution import NOWHERE, Solution, empty_route
from .updates import insert, put_after

_EJECTION_CHANCE, _MOST_EJECTIONS = 0.5, 6  # That a recreate may eject customers, and how many.
_EAGER_CHANCE = 0.2  # That it then begins with an ejection, which can swap customers between full routes.


@lean_inline_kernel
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
    """Insert each unassigned customer where it is cheapest. One that fits nowhere may eject another, or is left out.

    Returns the cost plus the penalties of those left out, or infinity as soon as that passes `threshold`.
    """
    totals = solution.totals[0]
    order_for_insertion(problem, solution.unassigned[: totals.unassigned], penalty, rng)
    ejections = _MOST_EJECTIONS if threshold < np.inf and uniform(rng) < _EJECTION_CHANCE else 0
    ejects = int(ejections > 0 and uniform(rng) < _EAGER_CHANCE)
    index, left_out, last_ejector, penalties = 0, 0, 0, 0.0
    while index < totals.unassigned:
        customer = as_index(solution.unassigned[index])
        affordable = threshold - totals.cost - penalties
        alone = _cost_alone(problem, arcs, customer) if totals.vehicles < fleet else np.inf
        request = Request(customer, min(alone, affordable), ejects, last_ejector)
        route, after = best_position(problem, arcs, solution, scratch, request, penalty, rng)
        if route != NO_ROUTE and ejects:  # The ejected customer takes its turn.
            solution.unassigned[index] = solution.cells.node[after + 1]
            put_after(problem, arcs, solution, customer, route, after)
            ejections, ejects, last_ejector = ejections - 1, 0, customer
            continue
        if route != NO_ROUTE:
            insert(problem, arcs, solution, customer, route, after)
        elif ejections and not ejects and totals.unassigned < len(solution.places):  # Or the list might overflow.
            ejects = 1
            continue
        elif alone < affordable:
            route = empty_route(solution)
            put_after(problem, arcs, solution, customer, route, as_index(solution.routes[route].start))
        else:
            solution.unassigned[left_out] = customer
            left_out += 1
            penalties += penalty[customer]
            if totals.cost + penalties > threshold:
                return np.inf
        if route != NO_ROUTE and solution.places[customer].cell == NOWHERE:
            solution.places[customer].route = route  # In a first solution, its neighbours have no other lead.
        index, ejects = index + 1, 0
    totals.unassigned = left_out
    return totals.cost + penalties


@lean_inline_kernel
def _cost_alone(problem: Problem, arcs: Arcs, customer: int) -> float:
    route = extend(problem, leave_depot(problem), customer)
    if not can_end(problem, route):
        return np.inf
    price = arcs.out[0, customer] + arcs.out[customer, 0]
    return problem.vehicle_cost + price + duration_cost(problem, return_time(problem, route))
