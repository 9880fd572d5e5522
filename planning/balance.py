"""Even work: among the plans that cost little more than the cheapest, the one whose longest route is shortest.

Each step asks for the cheapest plan under a tighter limit on a route's duration, which every solver here can answer.
The limit is found by bisection, and the last step asks for any gain at all.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core import Instance, Plan
from ..core.budget import Budget
from ..core.plan import CostedPlan, recorded_parameters
from ..validation.audit import audit
from ..validation.omissions import missing
from .editing import untimed

Attempt = Callable[[Instance, CostedPlan, Budget], CostedPlan | None]
"""Gives the cheapest plan that it can find for an instance, with a plan to start from."""

SHARE_FOR_CHEAPEST = 0.4  # Of the time.
_LEAST_GAIN = 1e-3  # Minutes.
_SAME_COST = 1e-9  # As a share of it.
_NARROW = 0.01  # Bisection ends when the range is this share of the longest route.
_LOWEST = 0.8  # Of the mean route.
_STEPS = 7  # That the time is divided for.
_MOST_STEPS = 60


class Balanced(NamedTuple):
    """It `is_final` if the last attempt, for any gain at all, found none."""

    plan: CostedPlan
    is_final: bool


class _Rated(NamedTuple):
    missing: int
    plan: CostedPlan
    longest: float
    mean: float


def unbalanced(instance: Instance) -> Instance:
    return instance if instance.balance is None else replace(instance, balance=None)


def with_routes_up_to(instance: Instance, minutes: float) -> Instance:
    """The instance with this limit on every route's duration in place of its balance."""
    fleet = [replace(one, max_duration=one.max_duration and min(one.max_duration, minutes)) for one in instance.fleet]
    return replace(instance, balance=None, max_duration=min(instance.max_duration, minutes), fleet=fleet)


def held_to_balance_of(instance: Instance, plans: Sequence[Plan]) -> Instance:
    """If it asks for balance, which these plans have, the instance in which no route gets longer than theirs."""
    if instance.balance is None:
        return instance
    return with_routes_up_to(instance, max(longest_route(instance, plan) for plan in plans) or 1.0)


def longest_route(instance: Instance, plan: Plan) -> float:
    return max((route.back - route.departure for route in audit(instance, plan).routes), default=0.0)


def balanced(instance: Instance, cheapest: CostedPlan, attempt: Attempt, budget: Budget) -> Balanced:
    found = [_rated(instance, cheapest)]
    best = found[0]
    refused = _LOWEST * best.mean  # No plan is expected with so short a longest route.
    for step in range(_MOST_STEPS):
        if best.longest <= _LEAST_GAIN:
            return Balanced(best.plan, True)
        if not budget.left:
            break
        is_last = best.longest - refused <= _NARROW * best.longest
        limit = best.longest - _LEAST_GAIN if is_last else (refused + best.longest) / 2
        plan = attempt(with_routes_up_to(instance, limit), best.plan, budget.part(1 / max(2, _STEPS - step)))
        found += [_rated(instance, plan)] if plan else []
        best = _most_even(found, instance.balance or 0.0)
        if best.longest <= limit + _LEAST_GAIN / 2:
            if best.longest <= refused * (1 + _NARROW):  # It was wrong to expect none here.
                refused = _LOWEST * min(best.mean, refused)
        elif is_last:
            return Balanced(best.plan, True)
        else:
            refused = limit
    return Balanced(best.plan, False)


def _most_even(found: list[_Rated], share: float) -> _Rated:
    fewest_missing, least = min((one.missing, one.plan.cost) for one in found)
    ceiling = (1 + share) * least * (1 + _SAME_COST)
    affordable = [one for one in found if one.missing == fewest_missing and one.plan.cost <= ceiling]
    return min(affordable, key=lambda one: (one.longest, one.plan.cost))


def _rated(instance: Instance, plan: CostedPlan) -> _Rated:
    """Where time is free, the rules would have a vehicle leave early and wait. Here it takes the shortest time."""
    thrifty = instance if instance.costs.waiting else instance.with_parameters(waiting_cost=1)
    checked = audit(thrifty, replace(plan, assignments=list(map(untimed, plan.assignments))))
    completed = checked.completed_plan
    durations = [route.back - route.departure for route in checked.routes] or [0.0]
    plan = replace(
        plan,
        parameters=recorded_parameters(instance),
        assignments=completed.assignments,
        everyday_rules=instance.everyday_rules,
    )
    return _Rated(missing(instance, plan), plan, max(durations), math.fsum(durations) / len(durations))
