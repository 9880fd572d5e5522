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
    instance: Instance, plans: Sequence[Plan], policy: str, most: int, seed: int, budget: Budget, first: int = 0
) -> tuple[int, list[PolicyResult]]:
    """The number of common days, found by letting it grow up to `most`, and each plan's outcome on them."""
    distinct = dict.fromkeys(map(_bare, plans))
    days = most if budget.left == math.inf else first or _first_days(instance, len(distinct), most)
    while True:
        began = time.perf_counter()
        results = {plan: _outcome(instance, plan, policy, days, seed) for plan in distinct}
        if not (more := _more_days(days, most, time.perf_counter() - began, budget)):
            return days, [results[_bare(plan)] for plan in plans]
        days = more


def drive_as_many_as_fit(
    instance: Instance, plans: Sequence[Plan], policy: str, most: int, seed: int, budget: Budget, at_most: Budget
) -> tuple[int, list[PolicyResult]]:
    """As `drive_within`, but only for the first plans if even a few days of all would outlast `at_most`."""
    days = _first_days(instance, len(set(map(_bare, plans))), most)
    results: dict[Plan, PolicyResult] = {}
    outcomes: list[PolicyResult] = []
    began = time.perf_counter()
    for plan in map(_bare, plans):
        if plan not in results:
            if results and at_most.left < (time.perf_counter() - began) / len(results):
                return days, outcomes
            results[plan] = _outcome(instance, plan, policy, days, seed)
        outcomes.append(results[plan])
    more = _more_days(days, most, time.perf_counter() - began, budget)
    return drive_within(instance, plans, policy, most, seed, budget, more) if more else (days, outcomes)


def _first_days(instance: Instance, plans: int, most: int) -> int:
    return min(most, _FIRST_DAYS, max(FEWEST_DAYS, _FIRST_VISITS // (plans * len(instance.customers))))


def _more_days(days: int, most: int, seconds: float, budget: Budget) -> int | None:
    """After so many `days` have taken these `seconds`. None if another try is not worth it."""
    growth = min(most / days, _MOST_GROWTH, budget.left / seconds if seconds else math.inf)
    return None if days == most or growth < min(_LEAST_GROWTH, most / days) else round(days * growth)


def _outcome(instance: Instance, plan: Plan, policy: str, days: int, seed: int) -> PolicyResult:
    return simulate(instance, plan, policies=policy, scenarios=days, seed=seed).policies[policy]


def _bare(plan: Plan) -> Plan:
    """What matters for driving it, so that equal plans are driven once."""
    return Plan(plan.routes, assignments=plan.assignments)
