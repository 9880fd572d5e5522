"""One long annealing run over the whole plan, in stages. Each stage takes the plan in new regions."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from ....core import Routes
from ....kernels.any_problem import places_of, route_costs
from ....kernels.tours import customers_in
from ..annealing.annealer import Run, Tolerance
from ..annealing.arcs import mean_short_arc
from ..context import Context
from ..pace import UNLIMITED
from ..parameters import Cooling
from .regions import Regions


def anneal_by_regions(regions: Regions) -> None:
    """Spend the rest of the budget."""
    whole = regions.whole
    settings = whole.parameters.long_run
    hot = whole.parameters.hot_stage
    iterations = whole.total_iterations_left / whole.customers
    count = regions.count_for(settings.region)
    most_stages = settings.most_stages if count > 1 else settings.most_stages_undivided
    stages = int(np.clip(whole.total_iterations_left / count / settings.stage_iterations, 1, most_stages))
    effort = np.clip(iterations / settings.ample_iterations, settings.least_effort, 1)
    has_hot_stage = whole.is_large and stages > 1 and iterations >= hot.least_iterations
    borders = np.linspace(0, 1, stages + 1).tolist()  # Of the stages, as shares of the run.
    if has_hot_stage:
        borders = [0.0, hot.share, *(border for border in borders if border > hot.share)]
    hottest = settings.cooling.start * effort**0.5
    for begin, end in pairwise(borders):
        if not whole.finished:
            first, last = (hottest * (settings.cooling.end / hottest) ** share for share in (begin, end))
            forgets_at = settings.forgets_at if end < 1 else math.inf
            task = partial(
                _anneal, settings.cooling._replace(start=first, end=last), forgets_at, has_hot_stage and not begin
            )
            regions.visit(task, count, share=(end - begin) / (1 - begin))


def _anneal(cooling: Cooling, forgets_at: float, is_hot: bool, search: Context, routes: Routes) -> Routes:
    """The next stage needs a solution from the end of this one. The best of all would mostly be the first."""
    mean_leg = _mean_leg(search, routes)
    cooling = cooling._replace(start=mean_leg * cooling.start, end=mean_leg * cooling.end)
    tolerance = None
    if is_hot:
        hot = search.parameters.hot_stage
        cooling = cooling._replace(penalty_decay=hot.penalty_decay, penalty_pace=hot.pace / search.customers)
        penalties = hot.first_penalty * _shares_of_cost(search, routes)
        tolerance = Tolerance(hot.tolerated * len(routes), hot.tolerates_until, penalties)
    elif search.is_large:
        cooling = cooling._replace(first_penalty=search.parameters.long_run.prohibitive_penalty, penalty_decay=0.0)
    fleet = len(routes) if search.engine.holds_fleet else search.incumbent.fleet
    run = Run(routes, fleet, UNLIMITED, cooling, forgets_at=forgets_at, tolerance=tolerance)
    best = min(search.workers.run_round(run), key=lambda outcome: outcome.cost)
    return best.routes if best.cost < math.inf else routes


def _shares_of_cost(search: Context, routes: Routes) -> np.ndarray:
    """Returns each customer's share of its route's cost, by its weight plus the mean, and at least a short arc."""
    weights = places_of(search.problem).sites["weight"][: search.customers + 1]
    sizes = weights + (weights.mean() or 1.0)
    shares = np.zeros(len(sizes))
    for route, cost in zip(routes, route_costs(search.problem, routes), strict=True):
        customers = customers_in(route)
        shares[customers] = cost * sizes[customers] / sizes[customers].sum()
    return np.maximum(shares, search.engine.unit)


def _mean_leg(search: Context, routes: Routes) -> float:
    """Returns the mean leg between two customers, in short arcs. Tight windows lengthen it, and every move with it."""
    distance = places_of(search.problem).distance
    limits = search.parameters.long_run.mean_leg_limits
    legs = [leg for route in routes for leg in pairwise(customers_in(route))]
    short = mean_short_arc(distance, search.engine.arcs)
    return float(np.clip(distance[*np.transpose(legs)].mean() / short, *limits)) if legs and short else 1.0
