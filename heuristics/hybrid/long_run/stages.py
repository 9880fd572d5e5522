"""One long annealing run over the whole plan, in stages. Each stage takes the plan in new regions."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from ....core import Routes
from ....kernels.any_problem import places_of
from ....kernels.tours import customers_in
from ..annealing.annealer import Run
from ..annealing.arcs import mean_short_arc
from ..context import Context
from ..pace import UNLIMITED
from ..parameters import Cooling
from .regions import Regions


def anneal_by_regions(regions: Regions) -> None:
    """Spend the rest of the budget."""
    whole = regions.whole
    settings = regions.whole.parameters.long_run
    iterations = whole.total_iterations_left / whole.customers
    count = regions.count_for(settings.region)
    most_stages = settings.most_stages if count > 1 else settings.most_stages_undivided
    stages = int(np.clip(whole.total_iterations_left / count / settings.stage_iterations, 1, most_stages))
    effort = np.clip(iterations / settings.ample_iterations, settings.least_effort, 1)
    temperatures = np.geomspace(settings.cooling.start * effort**0.5, settings.cooling.end, stages + 1).tolist()
    cooling = settings.cooling
    if whole.is_large:
        cooling = cooling._replace(first_penalty=settings.prohibitive_penalty, penalty_decay=0.0)
    for stage, (start, end) in enumerate(pairwise(temperatures), 1):
        if not whole.finished:
            forgets_at = settings.forgets_at if stage < stages else math.inf
            task = partial(_anneal, cooling._replace(start=start, end=end), forgets_at)
            regions.visit(task, count, share=1 / (stages + 1 - stage))


def _anneal(cooling: Cooling, forgets_at: float, search: Context, routes: Routes) -> Routes:
    """The next stage needs a solution from the end of this one. The best of all would mostly be the first."""
    mean_leg = _mean_leg(search, routes)
    cooling = cooling._replace(start=mean_leg * cooling.start, end=mean_leg * cooling.end)
    fleet = len(routes) if search.engine.holds_fleet else search.incumbent.fleet
    outcomes = search.workers.run_round(Run(routes, fleet, UNLIMITED, cooling, forgets_at=forgets_at))
    best = min(outcomes, key=lambda outcome: outcome.cost)
    return best.routes if best.cost < math.inf else routes


def _mean_leg(search: Context, routes: Routes) -> float:
    """Returns the mean leg between two customers, in short arcs. Tight windows lengthen it, and every move with it."""
    distance = places_of(search.problem).distance
    limits = search.parameters.long_run.mean_leg_limits
    legs = [leg for route in routes for leg in pairwise(customers_in(route))]
    short = mean_short_arc(distance, search.engine.arcs)
    return float(np.clip(distance[*np.transpose(legs)].mean() / short, *limits)) if legs and short else 1.0
