"""`solve` with the real day in view."""

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...core.limits import whole
from ...validation.audit import audit
from ..levels import affordable, budget_for, plans_by_alpha
from ..request import Request, default_seconds, worker_count
from ..results import DrivenPlan
from .aim import Aim
from .loading import load_kernels_for_the_day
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
    levels = _levels_of(instance)
    load_kernels_for_the_day(instance, aim, budget)
    with budget.cancel_on_interrupt():
        planning = budget_for(levels, budget, workers)
        levels = affordable(levels, planning)
        by_alpha, _ = plans_by_alpha(levels, planning, seed, workers, request.start, request.on_plan)
        starts: list[Plan] = list(by_alpha.values())
        if request.start is not None and audit(instance, request.start).feasible:
            starts.insert(0, request.start)
        search = RealDaySearch(instance, aim, starts, seed, workers)

        def improved(seconds: float, value: float, vehicles: int) -> None:
            if request.progress:
                request.progress(seconds, value, vehicles)
            if request.on_plan:
                request.on_plan(search.best_so_far)

        if request.on_plan:
            request.on_plan(search.best_so_far)
        return search.run(_FRESH_DAYS, budget, improved)


def _levels_of(instance: Instance) -> list[Instance]:
    """Safer levels give plans with more vehicles or more reloads, which the search would not find by itself."""
    if all(demand.low == demand.high for demand in instance.demands):
        return [instance]
    safer = np.linspace(1, instance.alpha, 1 + int(np.ceil(_LEVELS_A_UNIT * (1 - instance.alpha))))[:-1]
    return [*(instance.with_parameters(alpha=round(alpha, 3)) for alpha in safer.tolist()), instance]
