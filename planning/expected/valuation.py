"""The true values of single routes: exact where the policy keeps the order, and else from driving them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...core.budget import Budget
from ...heuristics.expected.estimate import THRESHOLDS
from ...kernels.tours import Route
from ...reopt.preparation import missing_road
from ...reopt.results import KEEP_THE_ORDER
from ...reopt.route_arrays import DEPOT, with_reloads
from ...reopt.routes import DayRoute
from ...uncertainty.expectation.fixed_order import FixedOrder
from ...uncertainty.expectation.grid import FINE, credible_loads
from .days import GRACE, CommonDays, PlannedRoute, RouteTrial

_WORK_A_SECOND = 4e9  # Of the programme, which cannot be cut short, as its `Resolution` counts that.


class RouteValue(NamedTuple):
    """`late` gives the chance of lateness by customer node. `days` were driven for it, or none if it is exact."""

    planned: float
    expected: float
    late: dict[int, float]
    days: int = 0


class RouteValues:
    """Every route that has to be driven gets the same `days`, so that chance favours none.

    `planned` gives a route as its plan would state it.
    """

    def __init__(
        self, instance: Instance, policy: str, days: int, seed: int, planned: Callable[[Route], PlannedRoute]
    ) -> None:
        self._common_days = CommonDays(instance, policy, seed)
        self._planned = planned
        self._policy = policy
        self.days = days
        self.are_exact = policy in KEEP_THE_ORDER and not (instance.correlation or instance.noise)
        self.known: dict[Route, RouteValue] = {}

    def of(self, route: Route, budget: Budget) -> RouteValue | None:
        """None if it is not known, and the budget does not last to find it."""
        if route not in self.known and budget.left:
            trial = self._common_days.new_trial(self._planned(route))
            if missing_road(trial.route):
                self.known[route] = RouteValue(math.inf, math.inf, {})
            elif value := self._exact(trial.route, budget) or self._driven(trial, budget):
                self.known[route] = value
        return self.known.get(route)

    def _exact(self, route: DayRoute, budget: Budget) -> RouteValue | None:
        if not self.are_exact or route.keeps_trips:
            return None
        limits = credible_loads(route.fuzzy_demands, THRESHOLDS[self._policy]) if self._policy in THRESHOLDS else None
        resolution = FINE._replace(work=min(FINE.work, (budget.left + GRACE) * _WORK_A_SECOND))
        programme = FixedOrder(route.problem, route.customer_demands, resolution, limits)
        nothing_known = np.full(len(route.places), np.nan)
        question = DEPOT, route.start.clock, route.vehicle.capacity, with_reloads(route.trips), nothing_known
        expected = route.vehicle.vehicle_cost + programme.cost(*question)
        if not programme.is_exact:
            return None
        late = dict(zip(route.customers, programme.late_chances(*question), strict=True))
        return RouteValue(route.planned_cost, expected, late)

    def _driven(self, trial: RouteTrial, budget: Budget) -> RouteValue | None:
        if not trial.drive_to(self.days, budget):
            return None
        late = dict(zip(trial.route.customers, (trial.late_days / self.days).tolist(), strict=True))
        return RouteValue(trial.route.planned_cost, float(trial.tally.days["cost"].mean()), late, self.days)
