"""The main loop of the hybrid search. Each line is a call to the file of that name; `parameters` has the numbers."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.problem import Problem
from ..incumbent import Incumbent
from .breeding import Breeding, population_pays
from .construction import construct
from .context import Context
from .elimination import RouteElimination
from .long_run import anneal_incumbent
from .parameters import HybridParameters
from .recombination import Recombiner
from .workers import Workers


def hybrid(
    problem: Problem, budget: Budget, incumbent: Incumbent, rng: np.random.Generator, threads: int, start: Routes
) -> None:
    """Improve the incumbent until the budget, counted in annealing iterations of each worker, is spent."""
    with ThreadPoolExecutor(threads) as executor:
        workers = Workers(problem, budget, incumbent, rng, threads, executor)
        search = Context(problem, budget, incumbent, rng, workers, HybridParameters())
        elimination = RouteElimination(search)

        construct(search, start)
        elimination.meet_fleet_limit()
        elimination.eliminate_while_easy()
        if population_pays(search):
            _evolve(search, elimination)
        else:
            anneal_incumbent(search)


def _evolve(search: Context, elimination: RouteElimination) -> None:
    breeding, recombiner = Breeding(search), Recombiner(search)
    while not search.finished:
        if elimination.is_worth_retrying():
            elimination.retry(breeding.run_length)
            continue
        breeding.breed_generation()
        if recombiner.is_due(breeding.fleet_size):
            recombiner.recombine()
