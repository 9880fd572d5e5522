"""`solve` with the real day in view."""

from collections.abc import Sequence

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...core.limits import whole
from ...core.plan import CostedPlan
from ...validation.audit import audit
from ..levels import affordable, budget_for, plans_by_alpha
from ..request import Request, default_seconds, worker_count
from ..results import DrivenPlan
from .aim import Aim
from .large import LargeSearch, is_large, needs_a_start
from .loading import load_kernels_for_the_day
from .parameters import LARGE
from .search import RealDaySearch

_DEFAULT_SOLVES = 3  # The default time limit, in those of a search for the planned cost.
_LEVELS_A_UNIT = 5  # Starting plans are made at levels of α from 1 down to the instance's, so many to a unit.
_FRESH_DAYS = 2000


def solve_for_the_day(instance: Instance, request: Request) -> DrivenPlan:
    """An iteration limit holds for each of the searches in turn."""
    aim = Aim(request.policy or "lookahead", request.max_late, counts_repairs=request.objective == "expected")
    seed = whole("seed", request.seed, 0)
    workers = worker_count(request.workers, request.iterations)
    is_unlimited = request.time_limit is None and request.iterations is None
    seconds = _DEFAULT_SOLVES * default_seconds(instance) if is_unlimited else request.time_limit
    budget = Budget(seconds, request.iterations, stop=request.stop)
    by_regions = is_large(instance, budget)
    load_kernels_for_the_day(instance, aim, budget, by_regions)
    with budget.cancel_on_interrupt():
        starts = _starts_for(instance, request, by_regions, budget, workers)
        search = (LargeSearch if by_regions else RealDaySearch)(instance, aim, starts, seed, workers)

        def report(seconds: float, value: float, plan: Plan) -> None:
            if request.progress:
                request.progress(seconds, value, len(plan.routes))
            if request.on_plan:
                request.on_plan(plan)

        return search.run(_FRESH_DAYS, budget, report)


def _starts_for(
    instance: Instance, request: Request, by_regions: bool, budget: Budget, workers: int
) -> list[CostedPlan]:
    """The request's start if that is feasible, and the plans for fixed demands that the search needs."""
    given = None if request.start is None else audit(instance, request.start)
    starts = [CostedPlan(**vars(given.completed_plan))] if given and given.feasible else []
    if not by_regions:
        alphas = _alphas_of(instance)
        planning = budget_for(instance, len(alphas), budget, workers)
        alphas = affordable(instance, alphas, planning)
    elif needs_a_start(instance) or (given and not starts):
        alphas = [instance.alpha]
        planning = budget.part(LARGE.first_share)
    else:
        return starts
    levels = [instance.with_parameters(alpha=alpha) for alpha in alphas]
    by_alpha, _ = plans_by_alpha(levels, planning, request.seed, workers, request.start, request.on_plan)
    return [*starts, *by_alpha.values()]


def _alphas_of(instance: Instance) -> Sequence[float]:
    """Safer levels give plans with more vehicles or more reloads, which the search would not find by itself."""
    if all(demand.low == demand.high for demand in instance.demands):
        return [instance.alpha]
    safer = np.linspace(1, instance.alpha, 1 + int(np.ceil(_LEVELS_A_UNIT * (1 - instance.alpha))))[:-1]
    return [*(round(alpha, 3) for alpha in safer.tolist()), instance.alpha]
