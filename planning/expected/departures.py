"""Plans whose free departures allow for uncertain times.

The departure that is cheapest as planned puts off leaving until some window only just holds, and so misses it on half
of all days. The search picks an earlier one, and the plan states it.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ...core import Assignment, Instance, Plan
from ...core.plan import CostedPlan
from ...kernels.tours import Route, customers_in
from ...validation.audit import route_audit
from ...validation.findings import assignment_of
from ..translation import passed, unaudited
from .days import PlannedRoute


def chooses_departures(instance: Instance) -> bool:
    return bool(instance.noise) and instance.departure == "free"


class Departures:
    """`wanted` gives the search's for a route."""

    def __init__(self, instance: Instance, wanted: Callable[[Route], float]) -> None:
        self._instance = instance
        self._wanted = wanted
        self._planned = cache(self._planned_route)

    def planned(self, route: Route) -> PlannedRoute:
        """The route as its plan will state it, leaving as wanted if the rules allow that."""
        return self._planned(route, self._wanted(route) if chooses_departures(self._instance) else None)

    def plan_of(self, routes: Sequence[Route], cost: float) -> CostedPlan:
        """The audited plan of these routes, which has this `cost` if each leaves when that is cheapest."""
        plan: Plan = unaudited(self._instance, routes, cost)
        if self._instance.fleet_rules:
            by_stops = dict(map(self.planned, routes))
            assignments = [
                replace(by_stops[tuple(stops)], type=one.type, vehicle=one.vehicle)
                for stops, one in zip(plan.routes, plan.assignments, strict=True)
            ]
            plan = replace(plan, assignments=assignments, cost=None if chooses_departures(self._instance) else cost)
        return passed(self._instance, plan)

    def _planned_route(self, route: Route, departure: float | None) -> PlannedRoute:
        instance = self._instance
        stops = tuple(instance.places[node].id for node in customers_in(route))
        if not instance.fleet_rules:
            return stops, Assignment()
        (untimed,) = unaudited(instance, [route]).assignments
        timed, violations = route_audit(instance, stops, replace(untimed, departure=departure))
        if violations:
            timed, _ = route_audit(instance, stops, untimed)
        return stops, assignment_of(timed)
