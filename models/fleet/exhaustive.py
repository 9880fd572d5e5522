"""The optimum of a small problem under any rules, by dynamic programming over sets of customers. No solver is used."""

from functools import cache

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem
from .subsets import cheapest_routes

MOST_CUSTOMERS = 12


class OutOfBudget(Exception):
    """Time or room ran out."""


def best_plan(problem: FleetProblem, fleet: int, budget: Budget) -> Routes | None:
    """With at most `fleet` routes. None if there is no plan."""
    customers = len(problem.penalty) - 1
    parts, rests, firsts = _splits(customers)
    # `least[k, S]` is the cost of serving just S with at most k of the vehicles so far. With no limit, one row does.
    is_limited = fleet < min(customers, int(problem.vehicles["count"].sum()))
    least = np.full((fleet + 1 if is_limited else 1, 2**customers), np.inf)
    least[:, 0] = 0
    steps = []  # Each vehicle's routes and their costs by set, and `least` without it.
    for type_index in np.flatnonzero(problem.vehicles["count"]).tolist():
        if (own := cheapest_routes(problem, type_index, budget)) is None:
            raise OutOfBudget
        routes_by_set = dict(zip(own.sets.tolist(), own.routes(), strict=True))
        cost_by_set = np.full(2**customers, np.inf)
        cost_by_set[own.sets] = own.costs
        costs = cost_by_set[parts]
        for _ in range(min(fleet, problem.vehicles["count"][type_index])):
            if not budget.left:
                raise OutOfBudget
            with_it = least.copy()
            for row in range(is_limited, len(least)):
                driven = np.minimum.reduceat(least[row - is_limited][rests] + costs, firsts)
                with_it[row] = np.minimum(least[row], driven)
            if np.array_equal(with_it, least):
                break
            steps.append((routes_by_set, cost_by_set, least))
            least = with_it
    served = _best_set(problem, least[-1])
    if served is None:
        return None
    routes = []
    row = len(least) - 1
    for routes_by_set, cost_by_set, without in reversed(steps):
        if least[row, served] < without[row, served]:
            row -= is_limited
            candidates = parts[parts + rests == served]
            part = int(candidates[np.argmin(without[row][served - candidates] + cost_by_set[candidates])])
            routes.append(routes_by_set[part])
            served -= part
        least = without
    return sorted(routes)


def _best_set(problem: FleetProblem, cost: np.ndarray) -> int | None:
    """The customers to serve, given what each set costs: first with the fewest missing, then with the least total."""
    penalty = problem.penalty[1:]
    left_out = (np.arange(len(cost))[:, None] >> np.arange(len(penalty)) & 1) == 0
    missing = np.where(np.isinf(cost), np.inf, (left_out & np.isinf(penalty)).sum(axis=1))
    best = int(np.lexsort((cost + left_out @ np.where(np.isinf(penalty), 0, penalty), missing))[0])
    return None if missing[best] and problem.last_resort == np.inf else best


@cache
def _splits(customers: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every way to split every set into a part and the rest, in order of the set, and where each set's ways begin."""
    parts = rests = np.zeros(1, np.int64)
    for bit in 2 ** np.arange(customers):
        parts = np.r_[parts, parts + bit, parts]
        rests = np.r_[rests, rests, rests + bit]
    order = np.argsort(parts + rests, kind="stable")
    return parts[order], rests[order], np.searchsorted((parts + rests)[order], np.arange(2**customers))
