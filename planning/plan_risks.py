"""The risks of a plan that is being changed by hand.

Vehicles do not help each other, and a customer's draws do not depend on the plan. So a route that a change leaves
alone has the same days as before, and only the others are driven again.
"""

import math
import weakref
from collections.abc import Sequence

from ..core import Assignment, Id, Instance, Plan
from ..core.plan import assignments_of, nodes_of, penalties_of
from ..reopt.policies.choice import Policies
from ..reopt.preparation import check_drivable
from ..reopt.results import PolicyResult
from ..reopt.routes import routes_of
from ..reopt.simulation.outcomes import Simulator
from ..validation.findings import Audit
from .results import PlanRisks

POLICY = "dtd"
"""The risks are those of drivers who keep to the plan. That policy is also quick enough to follow a drag."""

_VISITS = 100_000  # Days times customers,
_FEWEST_DAYS, _MOST_DAYS = 200, 2000

_Route = tuple[tuple[Id, ...], Assignment]
_last_plans: dict[int, dict[_Route, PolicyResult]] = {}
"""The results for the routes of each instance's last plan, by the instance's `id`. To hash it would take too long."""


def days_to_drive(instance: Instance) -> int:
    return min(_MOST_DAYS, max(_FEWEST_DAYS, _VISITS // len(instance.customers)))


def risks_of(checked: Audit) -> PlanRisks:
    """Returns what `simulate` gives for the plan. Like that, it raises an `InputError` if it cannot be driven."""
    instance = checked.instance
    plan = checked.completed_plan
    nodes_of(instance, plan)
    routes = [(tuple(stops), own) for stops, own in zip(plan.routes, assignments_of(plan), strict=True) if stops]
    if id(instance) not in _last_plans:
        weakref.finalize(instance, _last_plans.pop, id(instance), None)
    known = _last_plans.setdefault(id(instance), {})
    known = known | _driven(instance, [route for route in routes if route not in known])
    _last_plans[id(instance)] = {route: known[route] for route in routes}
    results = [known[route] for route in routes]
    return PlanRisks(
        mean_cost=math.fsum(result.mean_cost for result in results) + penalties_of(instance, plan.routes),
        extra_cost=math.fsum(result.extra_cost for result in results),
        customers=tuple(risk for result in results for risk in result.customers),
    )


def _driven(instance: Instance, routes: Sequence[_Route]) -> dict[_Route, PolicyResult]:
    part = Plan([stops for stops, _ in routes], assignments=[assignment for _, assignment in routes])
    day_routes = routes_of(instance, part, complete=False)
    check_drivable(instance, day_routes)
    results = {}
    for route, day_route in zip(routes, day_routes, strict=True):
        simulator = Simulator([day_route], [Policies(POLICY)], seed=0)
        simulator.drive(days_to_drive(instance))
        results[route] = simulator.simulation().policies[POLICY]
    return results
