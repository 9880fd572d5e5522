"""The main loop of the hybrid search. Each line is a call to the file of that name; `parameters` has the numbers."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.any_problem import AnyProblem
from ...kernels.fleet.problem import FleetProblem
from ..incumbent import Incumbent
from .breeding import Breeding, population_pays
from .construction import construct
from .context import Context
from .elimination import RouteElimination
from .fleet.construction import construct as construct_for_fleet
from .fleet.engine import FleetEngine
from .long_run import anneal_incumbent
from .parameters import HybridParameters
from .plain.engine import PlainEngine
from .recombination import Recombiner
from .route_pool import RoutePool
from .workers import Workers


def hybrid(
    problem: AnyProblem, budget: Budget, incumbent: Incumbent, rng: np.random.Generator, threads: int, start: Routes
) -> list[RoutePool]:
    """Improve the incumbent until the budget, counted in annealing iterations of each worker, is spent.

    Returns the routes that were met on the way.
    """
    engine = FleetEngine(problem) if isinstance(problem, FleetProblem) else PlainEngine(problem)
    with ThreadPoolExecutor(threads) as executor:
        workers = Workers(engine, budget, incumbent, rng, threads, executor)
        search = Context(engine, budget, incumbent, rng, workers, HybridParameters())
        elimination = RouteElimination(search)

        if isinstance(engine, FleetEngine):
            construct_for_fleet(search, engine, start)
        else:
            construct(search, start)
            elimination.meet_fleet_limit()
        elimination.eliminate_while_easy()
        if population_pays(search):
            _evolve(search, elimination)
        else:
            anneal_incumbent(search)
    return workers.pools


def _evolve(search: Context, elimination: RouteElimination) -> None:
    breeding, recombiner = Breeding(search), Recombiner(search)
    while not search.finished:
        if elimination.is_worth_retrying():
            elimination.retry(breeding.run_length)
            continue
        breeding.breed_generation()
        if recombiner.is_due(breeding.fleet_size):
            recombiner.recombine()
