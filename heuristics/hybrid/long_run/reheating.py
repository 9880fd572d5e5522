"""Annealing small groups of routes anew, from a high temperature, and keeping only what is better.

Under windows or rules for fleets, which route serves whom is settled while the plan is still hot, and so partly by
chance. A long run gets one try at that everywhere. Here each group gets many. It is the scheme of Taillard and Voss
(2002), "POPMUSIC: partial optimization metaheuristic under special intensification conditions".
"""

from functools import partial

from ....core import Routes
from ..annealing.annealer import Run
from ..context import Context
from .regions import Regions
from .temperatures import in_mean_legs


def share_of_reheating(search: Context) -> float:
    """Returns the share of the remaining budget that it gets after a long run. With loads alone it gains nothing."""
    settings = search.parameters.reheating
    if not search.is_large or not search.engine.arcs.timed:
        return 0.0
    spare = 1 - settings.after * search.customers / max(1, search.total_iterations_left)
    return min(max(0.0, spare), settings.most_share)


def reheat_groups(whole: Context) -> None:
    """Spend the rest of the budget on the best plan so far."""
    settings = whole.parameters.reheating
    regions = Regions(whole, whole.incumbent.routes)
    while regions.routes and not whole.finished:
        size = int(whole.rng.integers(settings.smallest, settings.largest))
        regions.visit_groups(partial(_reheat, settings.iterations * size), size)


def _reheat(iterations: int, search: Context, routes: Routes) -> Routes:
    settings = search.parameters.reheating
    cooling = in_mean_legs(settings.cooling, search, routes)
    fleet = search.fleet_for(routes)
    search.workers.run_round(Run(routes, fleet, iterations, cooling))
    return search.incumbent.routes if search.incumbent.found else routes
