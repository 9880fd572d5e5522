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
_FEWEST_LEVELS = 3
_log = logging.getLogger("fuzzyvrp")


def budget_for(levels: Sequence[Instance], budget: Budget, workers: int) -> Budget:
    """The part of the budget that goes into plans for these levels. The rest is for the real day."""
    needed = _SECONDS_A_CUSTOMER * len(levels[0].customers) * len(levels) / workers
    least, most = _SHARES
    if levels[0].noise:  # Padded plans are then the better starts.
        return budget.part(least, needed)
    return budget.part(most, max(needed, least * budget.left))


def affordable(levels: Sequence[Instance], budget: Budget) -> list[Instance]:
    """All of them, or where time is short a few at even steps, the first and the last among them."""
    most = max(_FEWEST_LEVELS, budget.left / (_LEAST_A_CUSTOMER * len(levels[0].customers)))
    positions = np.linspace(0, len(levels) - 1, int(min(len(levels), most)))
    return [levels[round(position)] for position in positions.tolist()]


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
        for higher in levels[:index] if level.balance is None else ():
            cheaper = higher.alpha not in plans or _rank(level, found) < _rank(level, plans[higher.alpha])
            if cheaper and audit(higher, found).ok:
                plans[higher.alpha] = audited(higher, routes_of(higher, found), found.cost, found.history)
    return dict(sorted(plans.items(), reverse=True)), {a: why for a, why in reasons.items() if a not in plans}


def _rank(instance: Instance, plan: CostedPlan) -> tuple[int, float]:
    return missing(instance, plan), plan.cost
