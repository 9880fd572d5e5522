"""Driving plans on as many days as a budget allows."""

import math
import time
from collections.abc import Sequence

from ...core import Instance, Plan
from ...core.budget import Budget
from ...reopt.results import PolicyResult
from ..driving import simulate

_FEWEST_DAYS = 2
_FIRST_DAYS = 50
_FIRST_VISITS = 8000  # Fewer than the first days are driven if they would have more visits than this.
_MOST_GROWTH, _LEAST_GROWTH = 8, 1.5  # Of the number of days, from one estimate to the next.


def drive_within(
    instance: Instance, plans: Sequence[Plan], policy: str, most: int, seed: int, budget: Budget
) -> tuple[int, list[PolicyResult]]:
    """The number of common days, found by letting it grow up to `most`, and each plan's outcome on them."""
    distinct = dict.fromkeys(map(_bare, plans))
    days = min(most, _FIRST_DAYS, max(_FEWEST_DAYS, _FIRST_VISITS // (len(distinct) * len(instance.customers))))
    days = most if budget.left == math.inf else days
    while True:
        began = time.perf_counter()
        results = {plan: simulate(instance, plan, policies=policy, scenarios=days, seed=seed) for plan in distinct}
        seconds = time.perf_counter() - began
        growth = min(most / days, _MOST_GROWTH, budget.left / seconds if seconds else math.inf)
        if days == most or growth < min(_LEAST_GROWTH, most / days):
            return days, [results[_bare(plan)].policies[policy] for plan in plans]
        days = round(days * growth)


def _bare(plan: Plan) -> Plan:
    """What matters for driving it, so that equal plans are driven once."""
    return Plan(plan.routes, assignments=plan.assignments)
