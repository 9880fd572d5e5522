"""The cost of whole plans of the paper's problem, with or without matrices."""

import math
from itertools import accumulate, chain, count, groupby, islice

import numpy as np

from ..core import Routes
from .problem import Problem, has_matrices
from .restriction import restricted
from .route import cost_of_route

_BATCH = 64  # Customers, about, that get a matrix together.


def cost_of(problem: Problem, routes: Routes) -> float:
    """Infinite if one of the routes is infeasible."""
    return math.fsum(costs_of_routes(problem, routes))


def costs_of_routes(problem: Problem, routes: Routes) -> list[float]:
    """As `cost_of_route` for each."""
    if has_matrices(problem):
        return [cost_of_route(problem, route) for route in routes]
    costs = []
    for _, batch in groupby(zip(accumulate(map(len, routes)), routes, strict=True), lambda end: end[0] // _BATCH):
        own = [route for _, route in batch]
        part, numbers = restricted(problem, np.array([0, *chain(*own)])), count(1)
        costs += [cost_of_route(part, list(islice(numbers, len(route)))) for route in own]
    return costs
