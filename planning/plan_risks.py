"""The risks of a plan that is being changed by hand. Only the routes that a change has touched are driven again."""

import math
import weakref
from collections.abc import Sequence
from typing import NamedTuple

from ..core import Instance
from ..core.budget import Budget
from ..core.plan import nodes_of, penalties_of
from ..reopt.preparation import check_demands
from ..reopt.results import PolicyResult
from ..validation.findings import Audit
from .expected.checks import RouteCheck, examine, first_days
from .expected.days import CommonDays, PlannedRoute, Trial, planned_routes
from .promise import Doubt, Promise, worst_first
from .results import PlanRisks

POLICY = "dtd"
"""The risks are those of drivers who keep to the plan. That policy is also quick enough to follow a drag."""

_VISITS = 100_000  # Days times customers,
_FEWEST_DAYS, _MOST_DAYS = 200, 2000


class _Result(NamedTuple):
    """Of one route, on so many `days`."""

    outcome: PolicyResult
    doubts: list[Doubt]
    days: int


_last_plans: dict[int, dict[tuple[PlannedRoute, float | None], _Result]] = {}
"""The results for the routes of each instance's last plan, by the instance's `id`. To hash it would take too long."""


def days_to_drive(instance: Instance) -> int:
    """A route gets more where a promise needs them."""
    return min(_MOST_DAYS, max(_FEWEST_DAYS, _VISITS // len(instance.customers)))


def risks_of(checked: Audit, max_late: float | None = None) -> PlanRisks:
    """Returns what `simulate` gives for the plan, and the check of a promise of `max_late`.

    Like `simulate`, it raises an `InputError` if the plan cannot be driven.
    """
    instance = checked.instance
    plan = checked.completed_plan
    nodes_of(instance, plan)
    check_demands(instance)
    keys = [(route, max_late) for route in planned_routes(plan)]
    if id(instance) not in _last_plans:
        weakref.finalize(instance, _last_plans.pop, id(instance), None)
    known = _last_plans.setdefault(id(instance), {})
    new = [key for key in keys if key not in known]
    known = known | dict(zip(new, _driven(instance, [route for route, _ in new], max_late), strict=True))
    _last_plans[id(instance)] = {key: known[key] for key in keys}
    results = [known[key] for key in keys]
    days = [result.days for result in results] or [0]
    doubts = worst_first(doubt for result in results for doubt in result.doubts)
    return PlanRisks(
        mean_cost=math.fsum(result.outcome.mean_cost for result in results) + penalties_of(instance, plan.routes),
        extra_cost=math.fsum(result.outcome.extra_cost for result in results),
        customers=tuple(risk for result in results for risk in result.outcome.customers),
        promise=None if max_late is None else Promise(max_late, doubts, min(days), max(days)),
    )


def _driven(instance: Instance, routes: Sequence[PlannedRoute], max_late: float | None) -> list[_Result]:
    customers = len(instance.customers)
    days = days_to_drive(instance)
    if max_late is not None:
        days = max(days, min(_MOST_DAYS, first_days(customers, max_late)))
    results = []
    for route in map(CommonDays(instance, POLICY, seed=0).new_trial, routes):
        trial = Trial([route], penalties=0.0)
        trial.drive_to(days)
        doubts = []
        if max_late is not None:
            check = RouteCheck(route, max_late, customers)
            examine([check], Budget(None), until_broken=True)
            doubts = check.doubts()
        results.append(_Result(trial.outcome(), doubts, route.days))
    return results
