"""Driving plans on as many days as a budget allows."""

import math
import time
from collections.abc import Sequence

from ...core import Instance, Plan
from ...core.budget import Budget
from ...reopt.results import PolicyResult
from ..driving import simulate

FEWEST_DAYS = 2
_FIRST_DAYS = 50
_FIRST_VISITS = 8000  # Fewer than the first days are driven if they would have more visits than this.
_MOST_GROWTH, _LEAST_GROWTH = 8, 1.5  # Of the number of days, from one estimate to the next.


def drive_within(
    instance: Instance,
    plans: Sequence[Plan],
    policy: str,
    most: int,
    seed: int,
    budget: Budget,
    at_most: Budget | None = None,
) -> tuple[int, list[PolicyResult]]:
    """The number of common days, found by letting it grow up to `most`, and each plan's outcome on them.

    If even the fewest days of all plans would outlast `at_most`, only the first plans get an outcome.
    """
    bare = list(map(_bare, plans))
    days = min(most, _FIRST_DAYS, max(FEWEST_DAYS, _FIRST_VISITS // (len(set(bare)) * len(instance.customers))))
    days = most if budget.left == math.inf else days
    while True:
        began = time.perf_counter()
        outcomes = _outcomes(instance, bare, policy, days, seed, at_most)
        seconds = time.perf_counter() - began
        growth = min(most / days, _MOST_GROWTH, budget.left / seconds if seconds else math.inf)
        if len(outcomes) < len(plans) or days == most or growth < min(_LEAST_GROWTH, most / days):
            return days, outcomes
        days = round(days * growth)
        at_most = None  # More days are drawn only where they fit the budget.


def _outcomes(
    instance: Instance, plans: Sequence[Plan], policy: str, days: int, seed: int, at_most: Budget | None
) -> list[PolicyResult]:
    """Of one plan after another, while `at_most` has the time for one more."""
    results: dict[Plan, PolicyResult] = {}
    outcomes = []
    began = time.perf_counter()
    for plan in plans:
        if plan not in results:
            if at_most and results and at_most.left < (time.perf_counter() - began) / len(results):
                break
            results[plan] = simulate(instance, plan, policies=policy, scenarios=days, seed=seed).policies[policy]
        outcomes.append(results[plan])
    return outcomes


def _bare(plan: Plan) -> Plan:
    """What matters for driving it, so that equal plans are driven once."""
    return Plan(plan.routes, assignments=plan.assignments)
