"""`solve` with the real day in view."""

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...core.limits import whole
from ...heuristics.incumbent import Progress
from ...validation.audit import audit
from ..levels import budget_for, plans_by_alpha
from ..request import default_seconds, worker_count
from ..results import DrivenPlan
from .search import Aim, RealDaySearch, load_kernels_for_the_day

_DEFAULT_SOLVES = 3  # The default time limit, in those of a search for the planned cost.
_LEVELS_A_UNIT = 5  # Starting plans are made at levels of α from 1 down to the instance's, so many to a unit.
_FRESH_DAYS = 2000


def solve_for_the_day(
    instance: Instance,
    objective: str,
    policy: str | None,
    max_late: float | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
    start: Plan | None,
    progress: Progress | None,
) -> DrivenPlan:
    """The arguments are those of `solve`. An iteration limit holds for each of the searches in turn."""
    aim = Aim(policy or "lookahead", max_late, counts_repairs=objective == "expected")
    seed, workers = whole("seed", seed, 0), worker_count(workers, iterations)
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_SOLVES * default_seconds(instance)
    budget, levels = Budget(time_limit, iterations), _levels_of(instance)
    load_kernels_for_the_day(instance, aim, budget)
    with budget.cancel_on_interrupt():
        planning = budget_for(levels, budget, workers)
        starts: list[Plan] = list(plans_by_alpha(levels, planning, seed, workers, start)[0].values())
        if start is not None and audit(instance, start).feasible:
            starts.insert(0, start)
        return RealDaySearch(instance, aim, starts, seed, workers).run(_FRESH_DAYS, budget, progress)


def _levels_of(instance: Instance) -> list[Instance]:
    """Safer levels give plans with more vehicles or more reloads, which the search would not find by itself."""
    if all(demand.low == demand.high for demand in instance.demands):
        return [instance]
    safer = np.linspace(1, instance.alpha, 1 + int(np.ceil(_LEVELS_A_UNIT * (1 - instance.alpha))))[:-1]
    return [*(instance.with_parameters(alpha=round(alpha, 3)) for alpha in safer.tolist()), instance]
