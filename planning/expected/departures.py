"""Plans whose free departures allow for uncertain times.

The departure that is cheapest as planned puts off leaving until some window only just holds, and so misses it on half
of all days. The search picks an earlier one, and the plan states it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ...core import Instance, Plan
from ...core.plan import CostedPlan
from ...kernels.tours import Route, customers_in
from ...validation.audit import audit


class Departures:
    """`wanted` gives the search's for a route."""

    def __init__(self, instance: Instance, wanted: Callable[[Route], float]) -> None:
        self._instance = instance
        self._wanted = cache(wanted)

    def applied_to(self, plan: CostedPlan, routes: Sequence[Route]) -> CostedPlan:
        """The plan of these routes, leaving as wanted wherever the rules allow that."""
        instance = self._instance
        if not (instance.noise and instance.departure == "free"):
            return plan
        by_first = {customers_in(route)[0]: route for route in routes}
        earlier = [
            replace(one, departure=self._wanted(by_first[instance.node(ids[0]) or 0]), break_after=None, break_at=None)
            for ids, one in zip(plan.routes, plan.assignments, strict=True)
        ]
        broken = {one.route for one in audit(instance, Plan(plan.routes, assignments=earlier)).violations}
        kept = [plan.assignments[index] if index + 1 in broken else one for index, one in enumerate(earlier)]
        checked = audit(instance, Plan(plan.routes, assignments=kept))
        return replace(plan, assignments=checked.completed_plan.assignments, cost=checked.cost)
