"""Choose α by what the day really costs: the plan plus its repairs."""

import logging
import math
import time
from collections.abc import Iterable, Sequence

from ..core import InfeasibleError, InputError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.errors import warn
from ..core.limits import positive, whole
from ..core.plan import CostedPlan, left_out, nodes_of
from ..core.storage import FilePath
from ..heuristics.search import load_kernels
from ..kernels.problem import problem_of
from ..kernels.route import cost_of
from ..reopt.plan_improvement import improve_for_expected_cost
from ..reopt.preparation import load_policy_kernels
from ..reopt.results import PolicyResult
from ..reopt.simulation.outcomes import simulate
from ..validation.audit import audit
from .request import as_instance, default_seconds, free_cores
from .results import Level, Sweep
from .solve import find_plan
from .translation import audited, routes_of

ALPHAS = tuple(tenths / 10 for tenths in range(1, 11))
_FEWEST_DAYS = 50
_MOST_GROWTH, _LEAST_GROWTH = 8, 1.5  # Of the number of days, from one estimate to the next.
_DEFAULT_SOLVES = 6  # The default time limit, in default time limits of `solve`.
# Each step's share of the time that is then left.
_PLANNING_SHARE, _COMPARING_SHARE, _IMPROVING_SHARE, _CONFIRMING_SHARE = 0.45, 0.4, 0.65, 0.6
_log = logging.getLogger("fuzzyvrp")


def sweep(
    instance: Instance | FilePath,
    *,
    alphas: Iterable[float] = ALPHAS,
    time_limit: float | None = None,
    scenarios: int = 2000,
    seed: int = 0,
    workers: int | None = None,
) -> Sweep:
    """Solve at each α, drive the plans under `lookahead`, and improve the best one for its expected cost.

    Under rules for fleets the best plan is returned as it is.

    Args:
        instance: Its own α is not used.
        alphas: The levels to try.
        time_limit: Seconds for all of it; by default six times that of `solve`. Ctrl-C cuts it short.
        scenarios: Days for each estimate. Fewer are drawn, at least 50, where the time would not allow so many.
        seed: Of the searches and the days.
        workers: Threads of the searches; all cores by default.
    """
    instance = as_instance(instance)
    levels = [instance.with_parameters(alpha=alpha) for alpha in sorted(set(alphas), reverse=True)]
    if not levels:
        raise InputError("a sweep needs at least one alpha")
    if all(demand.low == demand.high for demand in instance.demands):
        warn("every demand is crisp, so alpha changes nothing; give a spread, or low and high demands")
    scenarios, seed = whole("scenarios", scenarios), whole("seed", seed, 0)
    load_policy_kernels()
    seconds = _DEFAULT_SOLVES * default_seconds(instance) if time_limit is None else time_limit
    budget = Budget(positive("the time limit", seconds))
    load_kernels(instance, "hybrid", budget)
    with budget.cancel_on_interrupt():
        plans = plans_by_alpha(levels, budget.part(_PLANNING_SHARE), seed, free_cores() if workers is None else workers)
        days, outcomes = _drive(instance, list(plans.values()), scenarios, seed, budget.part(_COMPARING_SHARE))
        rows = [
            Level(alpha, plan.cost, len(plan.routes), outcome)
            for (alpha, plan), outcome in zip(plans.items(), outcomes, strict=True)
        ]
        missing = {alpha: _missing(instance, plan) for alpha, plan in plans.items()}
        alpha = min(rows, key=lambda row: (missing[row.alpha], row.outcome.mean_cost)).alpha  # Of equals, the highest.
        plan = plans[alpha]
        if not instance.fleet_rules:
            _log.info("improving the plan of alpha = %g for its expected cost", alpha)
            plan = _improved(instance.with_parameters(alpha=alpha), plan, scenarios, seed, budget)
        fresh_days, (fresh,) = _drive(instance, [plan], scenarios, seed + 1, budget)
    return Sweep(plan, alpha, fresh, fresh_days, tuple(reversed(rows)), days)


def plans_by_alpha(levels: Sequence[Instance], budget: Budget, seed: int, workers: int) -> dict[float, CostedPlan]:
    """A plan for each level, given by falling α. Each starts from the one above, so cost never falls as α rises."""
    plans: dict[float, CostedPlan] = {}
    previous = None
    for index, level in enumerate(levels):
        if budget.cancelled and plans:
            break
        try:
            previous = find_plan(level, "hybrid", budget.part(1 / (len(levels) - index)), seed, workers, previous)
        except (InfeasibleError, NoPlanFoundError) as error:
            if level is levels[-1] and not plans:
                raise
            warn(f"alpha = {level.alpha:g} is left out: {str(error).splitlines()[0]}")
            continue
        _log.info("alpha = %g: planned cost %.2f with %d vehicles", level.alpha, previous.cost, len(previous.routes))
        plans[level.alpha] = previous
        for higher in levels[:index]:  # A plan may turn out to hold at a higher level too.
            cheaper = higher.alpha not in plans or _rank(level, previous) < _rank(level, plans[higher.alpha])
            if cheaper and audit(higher, previous).ok:
                plans[higher.alpha] = audited(higher, routes_of(higher, previous), previous.cost, previous.history)
    return dict(sorted(plans.items(), reverse=True))


def _missing(instance: Instance, plan: Plan) -> int:
    """A partial plan is cheaper for each customer without a penalty that it leaves out, so those count first."""
    return sum(customer.penalty is None for customer in left_out(instance, plan.routes))


def _rank(instance: Instance, plan: CostedPlan) -> tuple[int, float]:
    return _missing(instance, plan), plan.cost


def _drive(
    instance: Instance, plans: Sequence[Plan], most: int, seed: int, budget: Budget
) -> tuple[int, list[PolicyResult]]:
    """The plans on as many common days as the budget allows, found by growing their number."""
    days, distinct = min(most, _FEWEST_DAYS), dict.fromkeys(map(_bare, plans))
    while True:
        began = time.perf_counter()
        results = {p: simulate(instance, p, policies="lookahead", scenarios=days, seed=seed) for p in distinct}
        seconds = time.perf_counter() - began
        growth = min(most / days, _MOST_GROWTH, budget.left / seconds if seconds else math.inf)
        if days == most or growth < min(_LEAST_GROWTH, most / days):
            return days, [results[_bare(plan)].policies["lookahead"] for plan in plans]
        days = round(days * growth)


def _bare(plan: Plan) -> Plan:
    """What matters for driving it, so that equal plans of different levels are driven once."""
    return Plan(plan.routes, assignments=plan.assignments)


def _improved(instance: Instance, plan: CostedPlan, scenarios: int, seed: int, budget: Budget) -> CostedPlan:
    """The plan improved for expected cost, unless driving both shows that it has not gained."""
    routes = improve_for_expected_cost(instance, nodes_of(instance, plan), budget.part(_IMPROVING_SHARE), seed)
    improved = audited(instance, routes, cost_of(problem_of(instance), routes))
    _, (before, after) = _drive(instance, [plan, improved], scenarios, seed, budget.part(_CONFIRMING_SHARE))
    return improved if after.mean_cost < before.mean_cost else plan
