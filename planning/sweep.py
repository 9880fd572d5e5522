"""Choose α by what the day really costs: the plan plus its repairs."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from ..core import InputError, Instance
from ..core.budget import Budget
from ..core.errors import warn
from ..core.limits import positive, whole
from ..core.plan import CostedPlan, recorded_parameters
from ..core.storage import FilePath
from ..validation.audit import audit
from .expected.aim import Aim
from .expected.days import GRACE, drive_within, seconds_to_drive
from .expected.loading import load_kernels_for_the_day
from .expected.search import RealDaySearch
from .levels import affordable, budget_for, missing, plans_by_alpha
from .request import as_instance, default_seconds, worker_count
from .results import Level, Sweep

ALPHAS = tuple(tenths / 10 for tenths in range(1, 11))
_DEFAULT_SOLVES = 6  # The default time limit, in default time limits of `solve`.
_COMPARING_SHARE = 0.08  # Of the time that is then left,
_MOST_COMPARING_SHARE = 0.5  # and the most that the fewest days may take of it.
_STEPS = (9, 3, 1)  # The levels are driven in rounds, so many apart.
_FEWEST_DRIVES = 4  # The levels are compared only if there is time to drive so many plans.
_log = logging.getLogger("fuzzyvrp")


def sweep(
    instance: Instance | FilePath,
    *,
    alphas: Iterable[float] = ALPHAS,
    time_limit: float | None = None,
    scenarios: int = 2000,
    seed: int = 0,
    workers: int | None = None,
    policy: str = "lookahead",
    max_late: float | None = None,
) -> Sweep:
    """Solve at each α and drive the plans. From those, search for the least expected cost at the lowest α.

    Args:
        instance: Its own α is not used.
        alphas: The levels to try.
        time_limit: Seconds for all of it; by default six times that of `solve`. Ctrl-C cuts it short.
        scenarios: Days for each estimate. Fewer are drawn where the time would not allow so many.
        seed: Of the searches and the days.
        workers: Threads of the searches; all cores by default.
        policy: The one under which the days are driven.
        max_late: The highest chance of being served late that the recommended plan may give any customer.
    """
    instance = as_instance(instance)
    aim = Aim(policy, max_late)
    levels = [instance.with_parameters(alpha=alpha) for alpha in sorted(set(alphas), reverse=True)]
    if not levels:
        raise InputError("a sweep needs at least one alpha")
    is_crisp = all(demand.low == demand.high for demand in instance.demands)
    if is_crisp and instance.noise:  # Only the times are then at stake.
        del levels[1:]
    elif is_crisp:
        warn("every demand is crisp, so alpha changes nothing; give a spread, or low and high demands")
    scenarios = whole("scenarios", scenarios)
    seed = whole("seed", seed, 0)
    workers = worker_count(workers)
    seconds = (
        _DEFAULT_SOLVES * default_seconds(instance) if time_limit is None else positive("the time limit", time_limit)
    )
    budget = Budget(seconds)
    load_kernels_for_the_day(instance, aim, budget)
    with budget.cancel_on_interrupt():
        planning = budget_for(levels, budget, workers)
        plans, reasons = plans_by_alpha(affordable(levels, planning), planning, seed, workers)
        for alpha, reason in reasons.items():
            warn(f"alpha = {alpha:g} is left out: {reason}")
        rows, days = _compared(instance, plans, policy, scenarios, seed, budget)
        _log.info("searching for the least expected cost")
        lowest = instance.with_parameters(alpha=levels[-1].alpha)  # Made now, it shares the instance's matrices.
        starts = _best_first(instance, plans, rows, max_late)
        best = RealDaySearch(lowest, aim, starts, seed, workers).run(scenarios, budget)
    holding = next(level for level in levels if audit(level, best.plan).ok)
    plan = replace(best.plan, parameters=recorded_parameters(holding))
    if not rows:  # The result then stands for its level.
        rows = [Level(holding.alpha, plan.cost, len(plan.routes), best.outcome)]
        days = best.days
    settled = {row.alpha for row in rows} | reasons.keys()
    if left_out := [f"{level.alpha:g}" for level in reversed(levels) if level.alpha not in settled]:
        warn(f"alpha = {', '.join(left_out)} is left out of the table: there was no time for it")
    return Sweep(plan, holding.alpha, best.outcome, best.days, tuple(reversed(rows)), days, policy, max_late)


def _compared(
    instance: Instance, plans: dict[float, CostedPlan], policy: str, scenarios: int, seed: int, budget: Budget
) -> tuple[list[Level], int]:
    """By falling α, with their common days. Where time is short, the safest and a few far apart, or none."""
    alphas = list(plans)
    if _FEWEST_DRIVES * seconds_to_drive(instance, plans[alphas[0]], policy) > budget.left + GRACE:
        return [], 0
    spread_out = list(dict.fromkeys(alpha for step in _STEPS for alpha in alphas[::step]))
    shares = budget.part(_COMPARING_SHARE), budget.part(_MOST_COMPARING_SHARE)
    days, outcomes = drive_within(instance, [plans[a] for a in spread_out], policy, scenarios, seed, *shares)
    driven = sorted(zip(spread_out, outcomes, strict=False), reverse=True)
    return [Level(alpha, plans[alpha].cost, len(plans[alpha].routes), outcome) for alpha, outcome in driven], days


def _best_first(
    instance: Instance, plans: dict[float, CostedPlan], rows: list[Level], max_late: float | None
) -> list[CostedPlan]:
    """By how they did on their days. Those that were not driven come last."""

    def rank(row: Level) -> tuple[int, bool, float]:
        is_too_late = max_late is not None and row.outcome.worst_late_probability > max_late
        return missing(instance, plans[row.alpha]), is_too_late, row.outcome.mean_cost

    driven = [row.alpha for row in sorted(rows, key=rank)]
    return [plans[alpha] for alpha in dict.fromkeys([*driven, *plans])]
