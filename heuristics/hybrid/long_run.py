"""One long annealing run, for budgets that allow too few iterations for each customer to breed a population."""

from itertools import pairwise

import numpy as np

from ...core import Routes
from .annealer import Run
from .context import Context
from .parameters import Cooling
from .workers import UNLIMITED


def anneal_incumbent(search: Context) -> None:
    """Spend the rest of the budget. After each stage of cooling, all workers go on from the best of their solutions."""
    settings, workers = search.parameters.long_run, search.workers
    routes = _starting_routes(search)
    if not search.incumbent.found:
        return
    fleet = len(routes) if search.engine.holds_fleet else search.incumbent.fleet
    stages = 1 if len(workers.annealers) == 1 else settings.stages
    effort = np.clip(workers.iterations_left / search.customers / settings.ample_iterations, settings.least_effort, 1)
    temperatures = np.geomspace(settings.cooling.start * effort**0.5, settings.cooling.end, stages + 1).tolist()
    for stage, (start, end) in enumerate(pairwise(temperatures)):
        outcomes = workers.run_round(Run(routes, fleet, UNLIMITED, Cooling(start, end)), share=1 / (stages - stage))
        routes = min(outcomes, key=lambda outcome: outcome.last_cost).last


def _starting_routes(search: Context) -> Routes:
    """The solution with the fewest routes, if it may look dearer than the incumbent only for want of repair."""
    incumbent, smallest = search.incumbent.routes, search.workers.fewest_routes
    saved = len(incumbent) - len(smallest)
    if search.engine.holds_fleet and 0 < saved <= search.parameters.elimination.unrepaired_slack:
        return smallest
    return incumbent
