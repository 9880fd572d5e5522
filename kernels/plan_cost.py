"""The cost of whole plans of the paper's problem, with or without matrices."""

import math
from itertools import accumulate, chain, count, groupby, islice

import numpy as np

from ..core import Routes
from .jit import kernel
from .padding import giant_tour
from .problem import Problem, has_matrices
from .restriction import restricted
from .route import route_cost

_BATCH = 64  # Customers, about, that get a matrix together.


def cost_of(problem: Problem, routes: Routes) -> float:
    """Infinite if one of the routes is infeasible."""
    return math.fsum(costs_of_routes(problem, routes))


def costs_of_routes(problem: Problem, routes: Routes) -> list[float]:
    """As `route.cost_of_route` for each."""
    if has_matrices(problem):
        return _costs_by_matrices(problem, routes)
    costs = []
    for _, batch in groupby(zip(accumulate(map(len, routes)), routes, strict=True), lambda end: end[0] // _BATCH):
        own = [route for _, route in batch]
        part, numbers = restricted(problem, np.array([0, *chain(*own)])), count(1)
        costs += _costs_by_matrices(part, [list(islice(numbers, len(route))) for route in own])
    return costs


def _costs_by_matrices(problem: Problem, routes: Routes) -> list[float]:
    """In one call, since handing the problem to a kernel takes longer than costing a route."""
    costs = np.zeros(len(routes))
    _cost_each(problem, giant_tour(routes), np.array(list(map(len, routes)), np.int64), costs)
    return costs.tolist()


@kernel
def _cost_each(problem: Problem, tour: np.ndarray, lengths: np.ndarray, costs: np.ndarray) -> None:
    first = 0
    for route in range(len(lengths)):
        costs[route] = route_cost(problem, tour[first:], lengths[route])
        first += lengths[route] + 1
