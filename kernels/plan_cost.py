"""The cost of whole plans of the paper's problem, with or without matrices."""

import math

import numpy as np

from ..core import Routes
from .jit import kernel
from .problem import Problem, has_matrices
from .restriction import in_batches, restricted
from .route import route_cost
from .tours import tour_of


def cost_of(problem: Problem, routes: Routes) -> float:
    """Infinite if one of the routes is infeasible."""
    return math.fsum(costs_of_routes(problem, routes))


def costs_of_routes(problem: Problem, routes: Routes) -> list[float]:
    """As `route.route_cost` for each."""
    if has_matrices(problem):
        return _costs_by_matrices(problem, routes)
    return [cost for nodes, own in in_batches(routes) for cost in _costs_by_matrices(restricted(problem, nodes), own)]


def _costs_by_matrices(problem: Problem, routes: Routes) -> list[float]:
    """In one call, since handing the problem to a kernel takes longer than costing a route."""
    costs = np.zeros(len(routes))
    _cost_each(problem, tour_of(routes), np.array(list(map(len, routes)), np.int64), costs)
    return costs.tolist()


@kernel
def _cost_each(problem: Problem, tour: np.ndarray, lengths: np.ndarray, costs: np.ndarray) -> None:
    mark = 0
    for route in range(len(lengths)):
        costs[route] = route_cost(problem, tour[mark + 1 :], lengths[route] - 1)
        mark += lengths[route]
