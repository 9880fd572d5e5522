"""Choose α by what the day really costs: the plan plus its repairs."""

import logging
import math
import time
from collections.abc import Iterable, Sequence

from ..core import InfeasibleError, InputError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.compiled.problem import cost_of, problem_of
from ..core.errors import warn
from ..core.limits import positive, whole
from ..core.plan import nodes_of
from ..heuristics.search import free_cores, load_kernels
from ..reopt.hedging import hedge
from ..reopt.results import PolicyResult
from ..reopt.simulation import load_policy_kernels, simulate
from ..validation.audit import audit
from ..validation.solvers import audited, default_seconds, find_plan
from .results import Level, Sweep

ALPHAS = tuple(tenths / 10 for tenths in range(1, 11))
_FEWEST_DAYS = 50
_log = logging.getLogger("fuzzyvrp")


def sweep(
    instance: Instance,
    *,
    alphas: Iterable[float] = ALPHAS,
    time_limit: float | None = None,
    scenarios: int = 2000,
    seed: int = 0,
    workers: int | None = None,
) -> Sweep:
    """Solve at each α, drive the plans under `lookahead`, and improve the best one for its expected cost.

    Args:
        instance: Its own α is not used.
        alphas: The levels to try.
        time_limit: Seconds for all of it; by default six times that of `solve`. Ctrl-C cuts it short.
        scenarios: Days for each estimate. Fewer are drawn, at least 50, where the time would not allow so many.
        seed: Of the searches and the days.
        workers: Threads of the searches; all cores by default.
    """
    levels = [instance.with_parameters(alpha=alpha) for alpha in sorted(set(alphas), reverse=True)]
    if not levels:
        raise InputError("a sweep needs at least one alpha")
    if all(demand.low == demand.high for demand in instance.demands):
        warn("every demand is crisp, so alpha changes nothing; give a spread, or low and high demands")
    scenarios, seed = whole("scenarios", scenarios), whole("seed", seed, 0)
    load_policy_kernels()
    budget = Budget(6 * default_seconds(instance) if time_limit is None else positive("the time limit", time_limit))
    load_kernels("hybrid", budget)
    with budget.cancel_on_interrupt():
        plans = plans_by_alpha(levels, budget.part(0.45), seed, free_cores() if workers is None else workers)
        days, outcomes = _drive(instance, list(plans.values()), scenarios, seed, budget.part(0.4))
        rows = [Level(a, p.cost or 0.0, len(p.routes), o) for (a, p), o in zip(plans.items(), outcomes, strict=True)]
        alpha = min(rows, key=lambda row: row.outcome.mean_cost).alpha  # Of equals, the highest.
        _log.info("improving the plan of alpha = %g for its expected cost", alpha)
        plan = _hedged(instance.with_parameters(alpha=alpha), plans[alpha], scenarios, seed, budget)
        fresh_days, (fresh,) = _drive(instance, [plan], scenarios, seed + 1, budget)
    return Sweep(plan, alpha, fresh, fresh_days, tuple(reversed(rows)), days)


def plans_by_alpha(levels: Sequence[Instance], budget: Budget, seed: int, workers: int) -> dict[float, Plan]:
    """A plan for each level, given by falling α. Each starts from the one above, so cost never falls as α rises."""
    plans: dict[float, Plan] = {}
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
            cheaper = higher.alpha not in plans or (previous.cost or 0) < (plans[higher.alpha].cost or 0)
            if cheaper and audit(higher, previous).ok:
                plans[higher.alpha] = audited(
                    higher, nodes_of(higher, previous), previous.cost or 0.0, [*previous.history]
                )
    return dict(sorted(plans.items(), reverse=True))


def _drive(
    instance: Instance, plans: list[Plan], most: int, seed: int, budget: Budget
) -> tuple[int, list[PolicyResult]]:
    """The plans on as many common days as the budget allows, found by growing their number."""
    days, distinct = min(most, _FEWEST_DAYS), dict.fromkeys(Plan(plan.routes) for plan in plans)
    while True:
        began = time.perf_counter()
        results = {p.routes: simulate(instance, p, policies="lookahead", scenarios=days, seed=seed) for p in distinct}
        seconds = time.perf_counter() - began
        growth = min(most / days, 8, budget.left / seconds if seconds else math.inf)
        if days == most or growth < min(1.5, most / days):
            return days, [results[plan.routes].policies["lookahead"] for plan in plans]
        days = round(days * growth)


def _hedged(instance: Instance, plan: Plan, scenarios: int, seed: int, budget: Budget) -> Plan:
    """The plan after `hedge`, unless driving both shows that it has not gained."""
    routes = hedge(instance, nodes_of(instance, plan), budget.part(0.65), seed)
    hedged = audited(instance, routes, cost_of(problem_of(instance), routes), [])
    _, (before, after) = _drive(instance, [plan, hedged], scenarios, seed, budget.part(0.6))
    return hedged if after.mean_cost < before.mean_cost else plan
