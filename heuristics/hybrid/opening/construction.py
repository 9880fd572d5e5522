"""A first complete solution, whatever its fleet."""

import math

import numpy as np

from ....core import Routes
from ....kernels.tours import marked
from ..annealing.annealer import Run
from ..context import Context


def construct(search: Context, start: Routes) -> None:
    """Insert the customers that `start` lacks, and anneal briefly."""
    settings = search.parameters.construction
    run = Run(start, search.customers, settings.iterations * search.customers, settings.cooling)
    search.workers.run_round(run, settings.share)
    while not search.workers.fewest_routes and not search.finished:
        search.workers.run_round(lambda: _from_random_routes(search))


def random_routes(search: Context) -> Routes:
    """Insertion alone cannot place a customer that is reached only by way of particular others. Chance can."""
    customers = search.rng.permutation(search.customers) + 1
    route_length = search.rng.integers(1, search.parameters.construction.longest_random_route + 1)
    return marked(part.tolist() for part in np.array_split(customers, math.ceil(search.customers / route_length)))


def _from_random_routes(search: Context) -> Run:
    settings = search.parameters.construction
    iterations = settings.retry_iterations * search.customers
    return Run(random_routes(search), search.customers, iterations, settings.cooling, until_complete=True)
