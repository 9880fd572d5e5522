"""The search for the real day where the customers are many for the time.

Estimates are then too slow to shape the whole plan. So the hybrid search does that, with room built in: on padded
times, and at the level of α that does best on a sample. The annealing then adds room where it is still missing, region
by region, and takes away what is not needed.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...core import Instance, Plan, Routes
from ...core.budget import Budget
from ...core.plan import CostedPlan
from ...kernels.fleet.problem import fleet_problem_of
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, type_index_of
from ...models.bounds import fleet_of
from ..balance import held_to_balance_of
from ..planned import find_plan
from ..results import DrivenPlan
from ..translation import starting_routes, unaudited
from .aim import Aim, Report
from .confirmation import Confirmation
from .days import DrivingTime
from .departures import Departures
from .exploration import Explorer, OnRoutes
from .padding import Margins
from .parameters import LARGE, PILOT
from .pilot import Pilot, pilot_for
from .regions import Regions


def is_large(instance: Instance, budget: Budget) -> bool:
    """Whether this search is the better one."""
    customers = len(instance.customers)
    is_hurried = customers > LARGE.above_if_hurried and budget.seconds < LARGE.hurried_a_customer * customers
    return is_hurried or customers > LARGE.above


def needs_a_start(instance: Instance) -> bool:
    """Whether a plan with room may be out of reach, or can only be judged against one without."""
    vehicles = min(fleet_of(instance), sum(vehicle.count for vehicle in instance.vehicle_types))
    return vehicles < len(instance.customers) or instance.balance is not None or instance.partial


class LargeSearch:
    """`starts` must pass the audit. There may be none, unless the instance `needs_a_start`."""

    def __init__(self, instance: Instance, aim: Aim, starts: Sequence[CostedPlan], seed: int, workers: int) -> None:
        self._instance = instance
        self._aim = aim
        self._seed = seed
        self._workers = workers
        self._planned_under = held_to_balance_of(instance, starts)
        self._problem = fleet_problem_of(self._planned_under, with_matrices=False)
        self._starts = starts
        self._regions = Regions(self._planned_under, aim, self._problem, seed, workers)
        departures = Departures(instance, self._departure_of)
        self._confirmation = Confirmation(instance, aim, self._problem, departures, self._regions, seed)
        self.fresh_days = self._confirmation.fresh_days
        self._pilot: Pilot | None = None

    def driving_time(self, scenarios: int, budget: Budget) -> DrivingTime:
        """Measured at the first call."""
        return self._confirmation.driving_time(self._pilot_in(budget).routes, scenarios, budget)

    def estimate_of(self, plan: Plan) -> float:
        """Of its expected cost, without driving it."""
        return self._regions.expected_cost(_routes_in(self._instance, plan))

    def run(self, scenarios: int, budget: Budget, report: Report | None = None) -> DrivenPlan:
        """`scenarios` is the number of fresh days that is wanted."""
        customers = len(self._instance.customers)
        next_report = 0.0

        def on_routes(routes: Routes) -> None:
            nonlocal next_report
            if report and budget.elapsed >= next_report and budget.left:
                next_report = budget.elapsed + LARGE.report_a_customer * customers
                cost = fleet_score(self._problem, routes).cost
                if cost < math.inf:
                    report(budget.elapsed, cost, unaudited(self._instance, routes, cost))

        wanted = LARGE.wanted_a_customer * customers / self._workers
        searching = self._confirmation.part_for_search(self.driving_time(scenarios, budget), scenarios, budget, wanted)
        planning = searching.part(1 - self._annealing_share(searching.left))
        is_short = searching.left < LARGE.cautious_below * customers
        caution = LARGE.cautions[is_short] if self._instance.noise else 0.0
        routes = self._plan_with_room(self._pilot_in(budget), caution, planning, on_routes)
        visits = searching.left * self._workers / (LARGE.visit_a_customer * customers)
        for visits_left in range(int(np.clip(visits, 1, LARGE.most_visits)), 0, -1):
            if searching.left:
                on_routes(routes)
                routes = self._regions.improved(routes, searching.part(1 / visits_left))
        return self._confirmation.result(routes, self._regions.mended, scenarios, budget)

    def _annealing_share(self, seconds: float) -> float:
        a_customer = seconds / len(self._instance.customers)
        if a_customer < LARGE.annealing_from:
            return 0.0
        return float(np.clip(LARGE.annealing_a_customer / a_customer, *LARGE.annealing_shares))

    def _departure_of(self, route: Route) -> float:
        """A route that the annealing has not got to leaves as early as it can, which is the safest."""
        earliest = float(self._problem.vehicles["earliest"][type_index_of(route)])
        return self._regions.departures.get(route, earliest)

    def _pilot_in(self, budget: Budget) -> Pilot:
        if self._pilot is None:
            part = budget.part(PILOT.share)
            self._pilot = pilot_for(self._planned_under, self._aim, self._problem, part, self._seed, self._workers)
        return self._pilot

    def _plan_with_room(self, pilot: Pilot, caution: float, budget: Budget, on_routes: OnRoutes) -> list[Route]:
        instance = self._instance
        nearest = min(self._starts, key=lambda plan: abs(plan.parameters.get("alpha", 1) - pilot.alpha), default=None)
        start = _routes_in(instance, nearest) if nearest else []
        routes = self._padded_plan(pilot, start, caution, budget, on_routes) or start
        if not (routes or nearest):  # This search says why there is no plan, if it finds none either.
            routes = _routes_in(instance, find_plan(instance, "hybrid", budget, self._seed, self._workers))
        # The results of earlier searches for the real day have their room already.
        earlier = [_routes_in(instance, plan) for plan in self._starts if plan.expected_cost is not None]
        return min([routes, *earlier], key=partial(fleet_score, self._problem)) if earlier else routes

    def _padded_plan(
        self, pilot: Pilot, start: Routes, caution: float, budget: Budget, on_routes: OnRoutes
    ) -> list[Route]:
        """Where the fleet or an order does not allow the room, less of it is tried next. There may be no plan."""
        instance = self._instance
        is_tight = needs_a_start(instance)
        less_caution = caution * (LARGE.less_caution if is_tight else 1)
        rooms = list(dict.fromkeys([(pilot.alpha, caution), (instance.alpha, less_caution)]))
        missing = fleet_score(self._problem, start).missing if instance.partial else 0
        for alpha, padding in rooms:
            if start and budget.left < LARGE.least_a_customer * len(instance.customers):
                break
            share = budget.part(1 / 2 if is_tight and (alpha, padding) != rooms[-1] else 1)
            level = self._planned_under.with_parameters(alpha=alpha)
            padded = Margins(level).padded(level, pilot.routes, padding) if padding else level
            routes = Explorer(padded, self._seed, self._workers).plan(start, share, on_routes)
            # Shorter times can break a rule too, but only one of those for fleets.
            if routes and (not instance.fleet_rules or fleet_score(self._problem, routes).missing <= missing):
                return list(map(tuple, routes))
        return []


def _routes_in(instance: Instance, plan: Plan) -> list[Route]:
    return list(map(tuple, starting_routes(instance, plan)))
