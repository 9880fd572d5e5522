"""A first complete solution, whatever its fleet."""

import math

import numpy as np

from ...core import Routes
from .annealer import Run
from .context import Context


def construct(search: Context, start: Routes) -> None:
    """Insert the customers that `start` lacks, and anneal briefly."""
    settings = search.parameters.construction
    run = Run(start, search.customers, settings.iterations * search.customers, settings.cooling)
    search.workers.run_round(run, settings.share)
    while not search.workers.fewest_routes and not search.finished:
        search.workers.run_round(lambda: _from_random_routes(search))


def _from_random_routes(search: Context) -> Run:
    """Insertion alone cannot place a customer that is reached only by way of particular others. Chance can."""
    settings = search.parameters.construction
    customers = search.rng.permutation(search.customers) + 1
    route_length = search.rng.integers(1, settings.longest_random_route + 1)
    routes = [route.tolist() for route in np.array_split(customers, math.ceil(search.customers / route_length))]
    iterations = settings.retry_iterations * search.customers
    return Run(routes, search.customers, iterations, settings.cooling, until_complete=True)
