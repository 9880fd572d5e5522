"""Plans for several levels of α."""

import logging
from collections.abc import Sequence

import numpy as np

from ..core import InfeasibleError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.errors import counted
from ..core.plan import CostedPlan
from ..validation.audit import audit
from ..validation.omissions import missing
from .planned import find_plan
from .request import OnPlan
from .translation import audited, routes_of

_SHARES = 0.17, 0.35  # The least and the most of the time that the levels get.
_SECONDS_A_CUSTOMER = 0.009  # What one worker needs for a level, to find its fleet with some certainty.
_LEAST_A_CUSTOMER = 3e-4  # Seconds for a level to do better than the one above it.
_FIRST_PLAN_A_CUSTOMER = 1e-4  # Seconds, with its audit.
_NEGLIGIBLE = 0.1  # Seconds.
_FEWEST_LEVELS = 3
_log = logging.getLogger("fuzzyvrp")


def budget_for(instance: Instance, levels: int, budget: Budget, workers: int) -> Budget:
    """The part of the budget that goes into plans for so many levels. The rest is for the real day."""
    needed = _SECONDS_A_CUSTOMER * len(instance.customers) * levels / workers
    least, most = _SHARES
    if instance.noise:  # Padded plans are then the better starts.
        return budget.part(least, needed)
    return budget.part(most, max(needed, least * budget.left))


def affordable(instance: Instance, alphas: Sequence[float], budget: Budget) -> list[float]:
    """All of them, or where time is short a few at even steps, the first and the last among them.

    If even those would get no first plan in the time, it is the last alone.
    """
    customers = len(instance.customers)
    if _FIRST_PLAN_A_CUSTOMER * customers * _FEWEST_LEVELS > budget.left + _NEGLIGIBLE:
        return [alphas[-1]]
    most = max(_FEWEST_LEVELS, budget.left / (_LEAST_A_CUSTOMER * customers))
    positions = np.linspace(0, len(alphas) - 1, int(min(len(alphas), most)))
    return [alphas[round(position)] for position in positions.tolist()]


def plans_by_alpha(
    levels: Sequence[Instance],
    budget: Budget,
    seed: int,
    workers: int,
    start: Plan | None = None,
    on_plan: OnPlan | None = None,
) -> tuple[dict[float, CostedPlan], dict[float, str]]:
    """A plan for each level, given by falling α, or else the reason why it has none.

    Each starts from the one above, so cost never falls as α rises.
    """
    plans: dict[float, CostedPlan] = {}
    reasons: dict[float, str] = {}
    for index, level in enumerate(levels):
        if budget.cancelled and plans:
            break
        share = budget.part(1 / (len(levels) - index))
        try:
            start = found = find_plan(level, "hybrid", share, seed, workers, start, on_plan=on_plan)
        except (InfeasibleError, NoPlanFoundError) as error:
            if level is levels[-1] and not plans:
                raise
            reasons[level.alpha] = str(error).splitlines()[0]
            continue
        _log.info(
            "alpha = %g: planned cost %.2f with %s", level.alpha, found.cost, counted(len(found.routes), "vehicle")
        )
        plans[level.alpha] = found
        # A plan may turn out to hold at a higher level too. But a cheaper one need not be better balanced.
        for higher in reversed(levels[:index]) if level.balance is None else ():
            if higher.alpha not in plans or _rank(level, found) < _rank(level, plans[higher.alpha]):
                if not audit(higher, found).ok:
                    break
                plans[higher.alpha] = audited(higher, routes_of(higher, found), found.cost, found.history)
    return dict(sorted(plans.items(), reverse=True)), {a: why for a, why in reasons.items() if a not in plans}


def _rank(instance: Instance, plan: CostedPlan) -> tuple[int, float]:
    return missing(instance, plan), plan.cost
