"""Driving plans on as many days as a budget allows."""

import math
import time
from collections.abc import Sequence

from ...core import Instance, Plan
from ...core.budget import Budget
from ...reopt.journeys import journeys_of
from ...reopt.policies.choice import Policies
from ...reopt.preparation import missing_road
from ...reopt.results import PolicyResult
from ...reopt.simulation.outcomes import drive_journeys
from ..driving import simulate

GRACE = 0.3  # Seconds by which driving may overrun a limit.
_FEWEST_DAYS = 2
_FIRST_DAYS = 50
_FIRST_VISITS = 8000  # Fewer than the first days are driven if they would have more visits than this.
_ROUTES_A_SAMPLE = 20
_RISKIER = 2.0  # A plan that needs more repairs can take so many times as long to drive as those before it.
_MOST_GROWTH, _LEAST_GROWTH = 8, 1.5  # Of the number of days, from one estimate to the next.


def seconds_to_drive(instance: Instance, plan: Plan, policy: str, days: int = _FEWEST_DAYS) -> float:
    """As judged from a few of its routes. `lookahead` needs about a second for 1,000 customers, even on few days."""
    journeys = [journey for journey in journeys_of(instance, plan, complete=False) if not missing_road(journey)]
    sample = journeys[::_ROUTES_A_SAMPLE]
    began = time.perf_counter()
    drive_journeys(instance, sample, [Policies(instance, policy)], days, seed=0)
    return (time.perf_counter() - began) * len(journeys) / max(1, len(sample))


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
    days = most if budget.left == math.inf else min(most, _first_days(instance, bare, policy, budget))
    while True:
        began = time.perf_counter()
        outcomes = _outcomes(instance, bare, policy, days, seed, at_most)
        seconds = time.perf_counter() - began
        growth = min(most / days, _MOST_GROWTH, budget.left / seconds if seconds else math.inf)
        if len(outcomes) < len(plans) or days == most or growth < min(_LEAST_GROWTH, most / days):
            return days, outcomes
        days = round(days * growth)
        at_most = None  # More days are drawn only where they fit the budget.


def _first_days(instance: Instance, plans: Sequence[Plan], policy: str, budget: Budget) -> int:
    """So few that they surely fit. What they take then tells how many more do."""
    distinct = len(set(plans))
    days = min(_FIRST_DAYS, _FIRST_VISITS // (distinct * len(instance.customers)))
    seconds_a_day = distinct * seconds_to_drive(instance, plans[0], policy) / _FEWEST_DAYS
    seconds = budget.left + GRACE
    if days * seconds_a_day > seconds:
        days = int(seconds / seconds_a_day)
    return max(_FEWEST_DAYS, days)


def _outcomes(
    instance: Instance, plans: Sequence[Plan], policy: str, days: int, seed: int, at_most: Budget | None
) -> list[PolicyResult]:
    """Of one plan after another, while `at_most` has the time for one more."""
    results: dict[Plan, PolicyResult] = {}
    outcomes = []
    began = time.perf_counter()
    for plan in plans:
        if plan not in results:
            if at_most and results and at_most.left < _RISKIER * (time.perf_counter() - began) / len(results):
                break
            results[plan] = simulate(instance, plan, policies=policy, scenarios=days, seed=seed).policies[policy]
        outcomes.append(results[plan])
    return outcomes


def _bare(plan: Plan) -> Plan:
    """What matters for driving it, so that equal plans are driven once."""
    return Plan(plan.routes, assignments=plan.assignments)
