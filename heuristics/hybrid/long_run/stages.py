"""One long annealing run over the whole plan, in stages. Each stage takes the plan in new regions."""

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.any_problem import places_of, route_costs
from ....kernels.tours import customers_in
from ..annealing.annealer import Run, Tolerance
from ..context import Context
from ..pace import UNLIMITED
from ..parameters import DISTRICTS_ABOVE, Cooling
from .regions import Regions
from .temperatures import in_mean_legs, mean_leg


class _Stage(NamedTuple):
    """It `begins` and `ends` at these shares of the cooling."""

    begins: float
    ends: float
    is_hot: bool = False


def anneal_by_regions(regions: Regions, share: float = 1.0) -> None:
    """Spend this share of the budget that is left."""
    whole = regions.whole
    settings = whole.parameters.long_run
    count = regions.count_for(_region_size(regions))
    iterations = share * whole.total_iterations_left / whole.customers
    effort = np.clip(iterations / settings.ample_iterations, settings.least_effort, 1)
    hottest = settings.cooling.start * effort**0.5

    def temperature_at(progress: float) -> float:
        return hottest * (settings.cooling.end / hottest) ** progress**settings.bend

    stages = _stages_of(whole, count, share)
    quench_share = settings.quench_share if len(stages) > 1 else 0.0
    end = (1 + quench_share) / share  # Where the budget ends, on the scale on which the cooling ends at 1.
    for stage in stages:
        if not whole.finished:
            cooling = settings.cooling._replace(start=temperature_at(stage.begins), end=temperature_at(stage.ends))
            share_of_rest = (stage.ends - stage.begins) / (end - stage.begins)
            regions.visit(partial(_anneal, stage, cooling), count, share_of_rest)
    if quench_share and not whole.finished:
        quench = partial(_anneal, _Stage(1, 1), Cooling(settings.cooling.end, settings.quenched))
        regions.visit(quench, count, min(1, quench_share / (end - 1)))


def _region_size(regions: Regions) -> float:
    settings = regions.whole.parameters.long_run
    mean_route = regions.whole.customers / max(1, len(regions.routes))
    return np.clip(settings.region_routes * mean_route, settings.region, settings.most_growth * settings.region)


def _stages_of(whole: Context, regions: int, share: float) -> list[_Stage]:
    settings = whole.parameters.long_run
    most = settings.most_stages if regions > 1 else settings.most_stages_undivided
    growth = max(1, whole.customers / regions / settings.region) ** 2  # That of a region's matrices.
    iterations = share * whole.total_iterations_left / regions
    count = int(np.clip(iterations / (growth * settings.stage_iterations), 1, most))
    borders = np.linspace(0, 1, count + 1).tolist()
    if count == 1 or not whole.is_large or whole.customers > DISTRICTS_ABOVE:
        return [_Stage(*span) for span in pairwise(borders)]
    hot_share = whole.parameters.hot_stage.share
    later_borders = [hot_share, *(border for border in borders if border > hot_share)]
    return [_Stage(0.0, hot_share, is_hot=True), *(_Stage(*span) for span in pairwise(later_borders))]


def _anneal(stage: _Stage, cooling: Cooling, search: Context, routes: Routes) -> Routes:
    """The next stage needs a solution from the end of this one. The best of all would mostly be the first."""
    settings = search.parameters.long_run
    cooling = in_mean_legs(cooling, search, routes)
    fleet = search.fleet_for(routes)
    run = Run(routes, fleet, UNLIMITED, cooling, forgets_at=settings.forgets_at if stage.ends < 1 else math.inf)
    if stage.is_hot:
        run = _tolerating(run, search)
    elif search.is_large:
        run = run._replace(cooling=cooling._replace(first_penalty=settings.prohibitive_penalty, penalty_decay=0.0))
    best = min(search.workers.run_round(run), key=lambda outcome: outcome.cost)
    return best.routes if best.cost < math.inf else routes


def _tolerating(run: Run, search: Context) -> Run:
    """Returns the run as a hot stage."""
    settings = search.parameters.hot_stage
    cooling = run.cooling._replace(
        end=run.cooling.end * min(1, settings.longest_leg / mean_leg(search, run.routes)),
        penalty_decay=settings.penalty_decay,
        penalty_pace=settings.pace / search.customers,
    )
    penalties = settings.first_penalty * _shares_of_cost(search, run.routes)
    tolerance = Tolerance(settings.tolerated * len(run.routes), settings.tolerates_until, penalties)
    return run._replace(cooling=cooling, tolerance=tolerance)


def _shares_of_cost(search: Context, routes: Routes) -> np.ndarray:
    """Returns each customer's share of its route's cost, by its weight plus the mean, and at least a short arc."""
    weights = places_of(search.problem).sites["weight"][: search.customers + 1]
    sizes = weights + (weights.mean() or 1.0)
    shares = np.zeros(len(sizes))
    for route, cost in zip(routes, route_costs(search.problem, routes), strict=True):
        customers = customers_in(route)
        shares[customers] = cost * sizes[customers] / sizes[customers].sum()
    return np.maximum(shares, search.engine.unit)
