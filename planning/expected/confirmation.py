"""The last step of a search for the real day: its plan is driven on fresh days, which check any promise on lateness.

Routes that fail the check go back to the search. Only those that it changes are checked again, on days of their own.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from ...core import Instance
from ...core.budget import Budget
from ...core.plan import CostedPlan
from ...kernels.fleet.problem import FleetProblem
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, customers_in
from ...reopt.preparation import check_demands
from ...reopt.results import ENOUGH_DAYS, PolicyResult
from ..results import DrivenPlan
from .aim import Aim
from .checks import RouteCheck, examine, first_days, promise_of
from .days import FEWEST_DAYS, GRACE, CommonDays, DrivingTime, PlannedRoute, planned_routes, with_grace
from .departures import Departures
from .parameters import CHECKING, DRIVING
from .regions import Failing, Regions

FRESH_SEED, VALUING_SEED = 1, 2
"""What is added to a search's seed for its fresh days, and for those that steer it. Later checks add more."""

Mend = Callable[[Sequence[Route], Failing, Budget], Sequence[Route]]
"""Gives a new plan for one in which these routes are failing."""

_PERCENTILES = 101


class Confirmation:
    """The `fresh_days` play no part in the search. `problem` need not have matrices."""

    def __init__(
        self, instance: Instance, aim: Aim, problem: FleetProblem, departures: Departures, regions: Regions, seed: int
    ) -> None:
        check_demands(instance)
        self._instance = instance
        self._aim = aim
        self._problem = problem
        self._departures = departures
        self._regions = regions
        self._seed = seed
        self.fresh_days = CommonDays(instance, aim.policy, seed + FRESH_SEED)
        self._checks: dict[Hashable, RouteCheck] = {}
        self._audit_seconds = 0.0
        self._attempts = 0
        self._has_given_up = False

    def driving_time(self, routes: Sequence[Route], scenarios: int, budget: Budget) -> DrivingTime:
        """That of a whole plan, measured at the first call on some of these routes. Without a time limit it is 0."""
        if budget.seconds == math.inf:
            return DrivingTime(days=1, seconds=0.0)
        if self.fresh_days.driving_time is None:
            customers = len(self._instance.customers)
            wanted = min(max(DRIVING.sampled_share * customers, DRIVING.samples[0]), DRIVING.samples[1])
            began = budget.elapsed
            sample = self._planned(routes[:: max(1, int(sum(map(len, routes)) / wanted))])
            self._audit_seconds = (budget.elapsed - began) * customers / max(1, sum(len(one) for one, _ in sample))
            measuring = Budget(max(DRIVING.measuring_share * budget.left, DRIVING.least_measuring), parent=budget)
            days = min(scenarios, DRIVING.measured_days)
            self.fresh_days.driving_time = self.fresh_days.measure(sample, days, measuring)
        return self.fresh_days.driving_time

    def part_for_search(self, driving: DrivingTime, scenarios: int, budget: Budget, least: float = 0.0) -> Budget:
        """What is left of the budget once the time for `result` is set aside.

        Days that would leave the search less than the `least` seconds are not worth their time.
        """
        left = max(0.0, budget.left - self._seconds_to_finish)
        if left == math.inf:
            return budget.part(1)
        spare = left - least
        usual = min(driving.of(scenarios), DRIVING.usual_share * left)
        needed = usual if driving.of(FEWEST_DAYS) <= min(usual, spare) else 0.0
        for_enough_days = DRIVING.margin * driving.of(min(ENOUGH_DAYS, scenarios))
        if for_enough_days <= min(DRIVING.most_share * left, spare):
            needed = max(needed, for_enough_days)
        if self._aim.max_late is not None:
            for_first_look = driving.of(self._first_days)
            at_least = CHECKING.least_looks * for_first_look
            ample = (
                for_first_look + driving.of(CHECKING.later_days * self._first_days) + CHECKING.mending_reserve * left
            )
            if at_least <= min(CHECKING.most_share * left, spare):
                needed = max(needed, at_least, min(ample, CHECKING.usual_share * left))
        return budget.part(1, left - needed)

    def result(self, routes: Sequence[Route], mend: Mend, scenarios: int, budget: Budget) -> DrivenPlan:
        """The plan, on as many of the `scenarios` as there is time for. On too few, its cost is an estimate."""
        self._planned(routes)  # That is the first of the audits.
        budget = budget.part(1, max(0.0, budget.left - self._seconds_to_finish + self._audit_seconds))
        limit = self._aim.max_late
        if limit is not None:
            routes = self._mended(routes, mend, scenarios, self._with_grace_for(self._first_days, budget))
        trial = self.fresh_days.trial_with(self._planned(routes))
        trial.drive_to(scenarios, budget)
        enough = min(ENOUGH_DAYS, scenarios)
        trial.drive_to(enough, self._with_grace_for(enough, budget))
        plan = self._departures.plan_of(routes, fleet_score(self._problem, routes).cost)
        days = trial.days
        trial = self.fresh_days.trial_of(plan)  # Listed vehicles may have put the routes in another order.
        trial.drive_at_once(days, None)
        is_estimated = days < enough
        expected = self._regions.expected_cost(routes) if is_estimated else float(trial.costs.mean())
        outcome = trial.outcome() if days else _undriven(plan, expected)
        has_given_up = self._has_given_up and not budget.cancelled  # A search that is stopped has had no fair chance.
        promise = None if limit is None else promise_of(self._checks_of(planned_routes(plan)), limit, has_given_up)
        plan = replace(plan, expected_cost=expected, max_late=limit, unconfirmed=promise.unconfirmed if promise else ())
        return DrivenPlan(plan, self._aim.policy, outcome, days, False, is_estimated, promise)

    def _mended(self, routes: Sequence[Route], mend: Mend, scenarios: int, budget: Budget) -> Sequence[Route]:
        trial = self.fresh_days.trial_with(self._planned(routes))
        trial.drive_to(min(scenarios, self._first_days), budget.part(CHECKING.first_look_share))
        common_days = trial.days
        fewest_failing = math.inf
        attempts_left = CHECKING.attempts
        while True:
            checks = self._checks_of(self._planned(routes))
            examine(checks, budget.part(CHECKING.examining_share))
            if not any(check.failing.any() for check in checks):
                examine(checks, budget)
            failing = {
                route: late for route, check in zip(routes, checks, strict=True) if (late := _late(route, check))
            }
            attempts_left -= len(failing) >= fewest_failing
            fewest_failing = min(fewest_failing, len(failing))
            if not (failing and attempts_left and self._has_time_to_mend(len(routes), budget)):
                break
            routes = mend(routes, failing, budget.part(CHECKING.mending_share))
            self.fresh_days.trial_with(self._planned(routes)).drive_at_once(common_days, with_grace(budget))
        examine(checks, budget, until_broken=True)
        self._has_given_up = not attempts_left
        return routes

    def _checks_of(self, routes: Sequence[PlannedRoute]) -> list[RouteCheck]:
        """Routes that are new were made with earlier checks in view, so they get days that no check has seen."""
        keys = [self.fresh_days.key_of(route) for route in routes]
        if new := {key: route for key, route in zip(keys, routes, strict=True) if key not in self._checks}:
            self._attempts += 1
            days = self.fresh_days
            if self._attempts > 1:
                days = days.with_seed(self._seed + VALUING_SEED + self._attempts)
            limit = self._aim.max_late or 0.0
            for key, route in new.items():
                trial = days.route_trial(route)
                self._checks[key] = RouteCheck(trial, limit, len(self._instance.customers), self._attempts)
        return [self._checks[key] for key in keys]

    def _planned(self, routes: Sequence[Route]) -> list[PlannedRoute]:
        return list(map(self._departures.planned, routes))

    def _has_time_to_mend(self, routes: int, budget: Budget) -> bool:
        """A few new routes have to be driven after that."""
        driving = self.fresh_days.driving_time
        return budget.left > (min(1.0, CHECKING.new_routes / routes) * driving.fixed if driving else 0.0)

    def _with_grace_for(self, days: int, budget: Budget) -> Budget:
        """A plan that is very quick to drive gets these days in any case."""
        driving = self.fresh_days.driving_time
        return with_grace(budget) if driving is None or driving.of(days) <= CHECKING.quick * GRACE else budget

    @property
    def _first_days(self) -> int:
        return first_days(len(self._instance.customers), self._aim.max_late or 0.0)

    @property
    def _seconds_to_finish(self) -> float:
        """To audit the plan and to sum up its days. Rules for fleets can make an audit many times slower."""
        return DRIVING.finishing_a_customer * len(self._instance.customers) + DRIVING.audits * self._audit_seconds


def _late(route: Route, check: RouteCheck) -> list[int]:
    return [node for node, is_failing in zip(customers_in(route), check.failing, strict=True) if is_failing]


def _undriven(plan: CostedPlan, estimate: float) -> PolicyResult:
    return PolicyResult(estimate, 0.0, estimate - plan.cost, 0.0, 0.0, 0.0, 0.0, (estimate,) * _PERCENTILES)
