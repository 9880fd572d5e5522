"""Where a plan breaks its promise to each customer: a highest chance of being served late."""

import math

from ..core import Instance, Plan
from ..core.errors import listed
from ..core.places import name_of
from ..reopt.results import CustomerRisk, PolicyResult
from .driving import simulate
from .expected.aim import Aim
from .results import PlanRisks

# By so many a share of days must exceed the limit, so that the luck of the days breaks no promise.
_STANDARD_ERRORS = 2
_MOST_DAYS = 2000
_MOST_NAMED = 5


def breaches_in(outcome: PolicyResult | PlanRisks, days: int, max_late: float) -> list[CustomerRisk]:
    """Returns the customers that were late on clearly more than the share `max_late` of so many days, worst first."""
    tolerated = max_late + _STANDARD_ERRORS * math.sqrt(max_late * (1 - max_late) / days)
    breaches = [risk for risk in outcome.customers if risk.late_probability > tolerated]
    return sorted(breaches, key=lambda risk: -risk.late_probability)


def breaches_of(instance: Instance, plan: Plan, aim: Aim) -> list[CustomerRisk]:
    """Drives the plan under the aim's policy, on enough days to tell."""
    if aim.max_late is None or not any(plan.routes):
        return []
    days = min(_MOST_DAYS, aim.checking_days)
    (outcome,) = simulate(instance, plan, policies=aim.policy, scenarios=days).policies.values()
    return breaches_in(outcome, days, aim.max_late)


def breaches_in_words(instance: Instance, breaches: list[CustomerRisk]) -> str:
    """Such as "Ash is late on 24% of days, Elm on 9%"."""
    names = [name_of(instance.places[instance.node(risk.customer) or 0]) for risk in breaches]
    shares = [f"{risk.late_probability:.0%}" for risk in breaches]
    others = [f"{name} on {share}" for name, share in zip(names[1:], shares[1:], strict=True)]
    return listed([f"{names[0]} is late on {shares[0]} of days", *others], _MOST_NAMED)
