"""The true values of single routes: exact where the policy keeps the order, and else from driving them."""

import math
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...heuristics.expected.estimate import THRESHOLDS
from ...kernels.tours import Route
from ...reopt.policies.choice import Policies
from ...reopt.preparation import missing_road
from ...reopt.results import KEEP_THE_ORDER
from ...reopt.route_arrays import DEPOT, with_reloads
from ...reopt.routes import DayRoute, places_of, routes_of
from ...reopt.simulation.outcomes import Simulator
from ...uncertainty.expectation.fixed_order import FixedOrder
from ...uncertainty.expectation.grid import FINE, credible_loads
from ..translation import unaudited
from .departures import Departures


class RouteValue(NamedTuple):
    """`late` gives the chance of lateness by customer node. `days` were driven for it, or none if it is exact."""

    planned: float
    expected: float
    late: dict[int, float]
    days: int = 0


class RouteValues:
    """Every route that has to be driven gets the same `days`, so that chance favours none."""

    def __init__(
        self, instance: Instance, policy: str, days: int, seed: int, departures: Departures | None = None
    ) -> None:
        self._instance = instance
        self._places = places_of(instance)
        self._departures = departures
        self._policy = policy
        self.days = days
        self._seed = seed
        self.are_exact = policy in KEEP_THE_ORDER and not (instance.correlation or instance.noise)
        self.known: dict[Route, RouteValue] = {}

    def of(self, route: Route) -> RouteValue:
        if route not in self.known:
            plan = unaudited(self._instance, [route])
            plan = self._departures.applied_to(plan, [route]) if self._departures else plan
            (ready,) = routes_of(self._instance, plan, self._places, complete=False)
            if missing_road(ready):
                self.known[route] = RouteValue(math.inf, math.inf, {})
            else:
                self.known[route] = self._exact(ready) or self._driven(ready)
        return self.known[route]

    def _exact(self, route: DayRoute) -> RouteValue | None:
        if not self.are_exact or route.keeps_trips:
            return None
        limits = credible_loads(route.fuzzy_demands, THRESHOLDS[self._policy]) if self._policy in THRESHOLDS else None
        programme = FixedOrder(route.problem, route.customer_demands, FINE, limits)
        nothing_known = np.full(len(route.places), np.nan)
        question = DEPOT, route.start.clock, route.vehicle.capacity, with_reloads(route.trips), nothing_known
        expected = route.vehicle.vehicle_cost + programme.cost(*question)
        if not programme.is_exact:
            return None
        late = dict(zip(route.customers, programme.late_chances(*question), strict=True))
        return RouteValue(route.planned_cost, expected, late)

    def _driven(self, route: DayRoute) -> RouteValue:
        simulator = Simulator([route], [Policies(self._policy)], self._seed)
        simulator.drive(self.days)
        (result,) = simulator.simulation().policies.values()
        late = {node: risk.late_probability for node, risk in zip(route.customers, result.customers, strict=True)}
        return RouteValue(route.planned_cost, result.mean_cost, late, self.days)
