"""The main loop of the hybrid search. Each step is a call into the part for its phase."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.any_problem import AnyProblem, customers_of
from ...kernels.fleet.limits import has_only_limits
from ...kernels.fleet.problem import FleetProblem
from ..incumbent import Incumbent
from .annealing.route_pool import RoutePool, empty_pool
from .context import Context
from .evolution.breeding import Breeding, population_pays
from .long_run.regions import Regions
from .long_run.reheating import reheat_groups, share_of_reheating
from .long_run.stages import anneal_by_regions
from .opening.elimination import RouteElimination
from .opening.first_plan import open_by_districts, open_search
from .pace import Pace
from .parameters import DISTRICTS_ABOVE, HybridParameters
from .recombination import Recombiner


def hybrid(
    problem: AnyProblem, budget: Budget, incumbent: Incumbent, rng: np.random.Generator, threads: int, start: Routes
) -> list[RoutePool]:
    """Improve the incumbent until the budget, counted in annealing iterations of each worker, is spent.

    Returns the routes that were met on the way.
    """
    pools = [empty_pool(customers_of(problem)) for _ in range(threads)]
    needs_fleet_engine = isinstance(problem, FleetProblem) and not has_only_limits(problem)
    with ThreadPoolExecutor(threads) if threads > 1 else nullcontext() as executor:
        search = Context(problem, Pace(budget), incumbent, rng, pools, executor, HybridParameters(), needs_fleet_engine)
        if search.customers > DISTRICTS_ABOVE:
            regions = open_by_districts(search, start)
            if incumbent.found:
                anneal_by_regions(regions)
            return pools
        elimination = open_search(search, start)
        if population_pays(search):
            _evolve(search, elimination)
        elif incumbent.found:
            _anneal_at_length(Regions(search, elimination.routes_to_go_on_from()))
    return pools


def _anneal_at_length(regions: Regions) -> None:
    reheating = share_of_reheating(regions.whole)
    anneal_by_regions(regions, share=1 - reheating)
    if reheating:
        reheat_groups(regions.whole)


def _evolve(search: Context, elimination: RouteElimination) -> None:
    breeding = Breeding(search)
    recombiner = Recombiner(search)
    reheating = search.parameters.reheating.share_after_population if search.is_large else 0.0
    while search.progress < 1 - reheating:
        if elimination.is_worth_retrying():
            elimination.retry(breeding.run_length)
            continue
        breeding.breed_generation()
        if recombiner.is_due:
            recombiner.recombine()
    if reheating:
        reheat_groups(search)
