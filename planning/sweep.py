"""Choose α by what the day really costs: the plan plus its repairs."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

from ..core import InputError, Instance, Plan
from ..core.budget import Budget
from ..core.errors import warn
from ..core.limits import number, positive, whole
from ..core.plan import recorded_parameters
from ..core.storage import FilePath
from ..validation.audit import audit
from .expected.aim import Aim
from .expected.large import LargeSearch, is_large, needs_a_start
from .expected.loading import load_kernels_for_the_day
from .expected.parameters import RACING
from .expected.race import Race
from .expected.recommendation import Recommendation
from .expected.search import RealDaySearch
from .levels import affordable, budget_for, plans_by_alpha
from .promise import refuse_if_out_of_reach, warn_of_doubts
from .request import as_instance, default_seconds, worker_count
from .results import Level, Sweep, UndrivenLevel

ALPHAS = tuple(tenths / 10 for tenths in range(1, 11))
_DEFAULT_SOLVES = 6  # The default time limit, in default time limits of `solve`.
_NEARLY_CREDIBLE = 0.01  # The audit's tolerance on loads may make up so much credibility.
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
    """Choose α by what the day really costs, and recommend a plan.

    The sweep solves the instance at each α. From those plans it searches for the least expected cost. It then compares
    all the plans on the same simulated days. Ctrl-C cuts it short.

    Args:
        instance: The instance to plan, or a file or a name for `read_instance`. Its own α is not used.
        alphas: The levels of α to try, by default 0.1, 0.2 and so on up to 1.
        time_limit: The seconds for the whole sweep, by default six times the default of `solve`.
        scenarios: The number of days for the recommended plan and its close rivals, as far as the time allows. The
            other levels get up to 300.
        seed: The seed of the searches and of the days.
        workers: The number of threads of the searches, by default all cores.
        policy: The name of the policy under which the days are driven.
        max_late: The highest chance of being served late that the recommended plan may give any customer. Customers for
            whom that was not confirmed are named in a warning, and in the plan's `unconfirmed`.

    Returns:
        The recommended plan, with the figures of each level.

    Raises:
        InfeasibleError: If it is proven that no level has a plan.
        NoPlanFoundError: If no plan is found, or none that keeps `max_late`.
        InputError: If `alphas` is empty or has a level outside (0, 1], or if the policy is unknown.
    """
    instance = as_instance(instance)
    result = swept(instance, Aim(policy, max_late), alphas, time_limit, scenarios, seed, workers)
    refuse_if_out_of_reach(instance, result.promise)
    warn_of_doubts(instance, result.promise)
    return result


def swept(
    instance: Instance,
    aim: Aim,
    alphas: Iterable[float],
    time_limit: float | None,
    scenarios: int,
    seed: int,
    workers: int | None,
) -> Sweep:
    """`sweep`, which leaves it to the caller to act on a promise that is not kept."""
    max_late = aim.max_late
    alphas = sorted({number("alpha", alpha) for alpha in alphas}, reverse=True)
    if not alphas:
        raise InputError("a sweep needs at least one alpha")
    level_at = cache(lambda alpha: instance.with_parameters(alpha=alpha))
    level_at(alphas[0])  # The highest and the lowest are refused now, if they are out of range.
    level_at(alphas[-1])
    is_crisp = all(demand.low == demand.high for demand in instance.demands)
    if is_crisp and instance.noise:  # Only the times are then at stake.
        del alphas[1:]
    elif is_crisp:
        warn("every demand is crisp, so alpha changes nothing; give a spread, or low and high demands")
    scenarios = whole("scenarios", scenarios)
    seed = whole("seed", seed, 0)
    workers = worker_count(workers)
    seconds = (
        _DEFAULT_SOLVES * default_seconds(instance) if time_limit is None else positive("the time limit", time_limit)
    )
    budget = Budget(seconds)
    by_regions = is_large(instance, budget)
    load_kernels_for_the_day(instance, aim, budget, by_regions)
    with budget.cancel_on_interrupt():
        planning = budget_for(instance, len(alphas), budget, workers)
        levels = [level_at(alpha) for alpha in affordable(instance, alphas, planning)]
        if (
            by_regions and len(levels) == 1 < len(alphas) and not needs_a_start(instance)
        ):  # It could be compared with nothing.
            levels = []
        plans, reasons = plans_by_alpha(levels, planning, seed, workers)
        for alpha, reason in reasons.items():
            warn(f"alpha = {alpha:g} is left out: {reason}")
        lowest = level_at(alphas[-1])
        search = (LargeSearch if by_regions else RealDaySearch)(lowest, aim, list(plans.values()), seed, workers)
        race = Race(search.fresh_days, plans, scenarios)
        race.drive_all(search.driving_time(scenarios, budget), budget)
        undriven = tuple(
            UndrivenLevel(alpha, own.cost, len(own.routes), search.estimate_of(own))
            for alpha, own in reversed(plans.items())
            if alpha not in race.trials
        )
        _log.info("searching for the least expected cost")
        for_the_end = RACING.ending_a_customer * len(instance.customers) * (2 + len(race.trials))
        searching = budget.part(1 - RACING.rivals_share, max(0.0, budget.left - for_the_end))
        found = search.run(scenarios, searching)
        choice = Recommendation(lowest, race, found, max_late, budget.part(1, max(0.0, budget.left - for_the_end)))
    best = choice.best
    holding = _highest_level(level_at, alphas, best.plan)
    plan = replace(best.plan, parameters=recorded_parameters(holding))
    if left_out := [f"{alpha:g}" for alpha in reversed(alphas) if alpha not in plans | reasons]:
        warn(f"alpha = {', '.join(left_out)} is left out of the table: there was no time for it")
    driven = choice.levels or (Level(holding.alpha, plan.cost, len(plan.routes), best.outcome, best.days),)
    common_days = min(level.scenarios or 0 for level in driven)
    return Sweep(
        plan,
        holding.alpha,
        best.outcome,
        best.days,
        driven,
        common_days,
        aim.policy,
        max_late,
        undriven,
        choice.tied(),
        choice.safer(),
        best.estimated,
        best.promise,
    )


def _highest_level(level_at: Callable[[float], Instance], alphas: Sequence[float], plan: Plan) -> Instance:
    """At which the plan passes the audit, as it does at the last. No level above its credibility needs to be tried."""
    lowest = level_at(alphas[-1])
    credibility = min((route.credibility for route in audit(lowest, plan).routes), default=1.0)
    higher = (level_at(alpha) for alpha in alphas[:-1] if alpha <= credibility + _NEARLY_CREDIBLE)
    return next((level for level in higher if audit(level, plan).ok), lowest)
