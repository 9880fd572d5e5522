"""The last word on a plan for the real day: a choice by the true values of routes, and its check on fresh days."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...core import Instance, NoPlanFoundError
from ...core.budget import Budget
from ...core.plan import CostedPlan
from ...heuristics.expected.annealer import Candidate
from ...heuristics.expected.estimate import PLANNED_WEIGHT
from ...kernels.fleet.problem import FleetProblem
from ...kernels.fleet.score import fleet_score
from ...kernels.tours import Route, customers_in
from ...reopt.policies.choice import IGNORE_THE_CLOCK
from ...reopt.results import ENOUGH_DAYS, PolicyResult
from ..results import DrivenPlan
from ..translation import audited
from .aim import Aim
from .choice import RouteChoice
from .days import FEWEST_DAYS, GRACE, CommonDays, DrivingTime, with_grace
from .departures import Departures
from .parameters import CHECKING, DRIVING, VALUING
from .valuation import RouteValues


class Judge:
    """Remembers the true `values` of the routes that it has been shown. The `fresh_days` play no part in those."""

    def __init__(
        self,
        instance: Instance,
        aim: Aim,
        problem: FleetProblem,
        choice: RouteChoice,
        departures: Departures,
        seed: int,
    ) -> None:
        self._instance = instance
        self._aim = aim
        self._problem = problem
        self._choice = choice
        self._departures = departures
        self._seed = seed
        days = max(VALUING.fewest_days, VALUING.visits // len(instance.customers), aim.checking_days)
        self.values = RouteValues(instance, aim.policy, min(days, VALUING.most_days), seed, departures)
        self.fresh_days = CommonDays(instance, aim.policy, seed + 1)
        self._refused: set[Route] = set()

    def seconds_to_check(self, driving: DrivingTime, scenarios: int, budget: Budget) -> float:
        """What is to be set aside for `checked_choice`."""
        if self._aim.max_late is not None:  # The plan is valued first, and then checked.
            whole_check = 2 * driving.of(self.days_of_check(scenarios))
            return min(whole_check, (1 - CHECKING.least_searching) * budget.left)
        for_all_days = min(driving.of(scenarios), DRIVING.usual_share * budget.left)
        for_enough_days = min(driving.of(min(ENOUGH_DAYS, scenarios)), DRIVING.most_share * budget.left)
        return max(for_all_days, for_enough_days, driving.of(FEWEST_DAYS))

    def can_value(self, driving: DrivingTime, seconds: float) -> bool:
        """Whether so much time gives the true value of a whole plan. That of a route cannot be cut short."""
        return self.values.are_exact or driving.of(self.values.days) <= seconds

    def value_routes_that_matter(
        self, best: Candidate, starts: Sequence[Candidate], estimates: Mapping[Route, float], budget: Budget
    ) -> None:
        """First those of the best plan and of the first start, then by reduced cost, and last the other starts'."""
        rival = best._replace(value=best.value * (1 + VALUING.estimate_error))
        promising = self._choice.promising(estimates, rival, VALUING.most_routes, budget.part(VALUING.listing_share))
        of_other_starts = [route for start in starts[1:] for route in start.routes]
        valuing = budget.part(VALUING.share)
        for count, route in enumerate((*best.routes, *starts[0].routes, *promising, *of_other_starts)):
            if not valuing.left or (count and valuing.elapsed / count * len(best.routes) > valuing.seconds):
                return  # Unless a whole plan is valued, there is no choice to make.
            self.values.of(route)

    def checked_choice(
        self, candidates: Sequence[Candidate], starts: Sequence[Candidate], scenarios: int, budget: Budget
    ) -> DrivenPlan:
        """A route that breaks the limit on fresh days is refused, and the next choice gets days of its own."""
        limit = self._aim.max_late
        plans = [candidate.routes for candidate in (*candidates, *starts)]
        ceiling = 2 * max(start.value for start in starts)
        worst = math.inf
        for attempt in range(1, CHECKING.attempts + 1):
            if attempt < CHECKING.attempts:
                routes = self._choose(plans, ceiling, budget.part(VALUING.choosing_share))
            else:
                routes = min(plans, key=self._lateness_of)
            plan = audited(self._instance, routes, fleet_score(self._problem, routes).cost)
            plan = self._departures.applied_to(plan, routes)
            if limit is None:
                trial = self.fresh_days.trial_of(plan)
                trial.drive_to(scenarios, budget)
                enough = min(ENOUGH_DAYS, scenarios)
                if trial.longest_step.of(max(0, enough - trial.days)) <= budget.left + GRACE:
                    trial.drive_to(enough, with_grace(budget))
                return self._driven(plan, routes, trial.outcome(), trial.days)
            fresh = self.fresh_days
            if attempt > 1:
                fresh = CommonDays(self._instance, self._aim.policy, self._seed + attempt)
            trial = fresh.trial_of(plan)
            trial.drive_to(self.days_of_check(scenarios))
            outcome = trial.outcome()
            late = {self._instance.node(risk.customer) for risk in outcome.customers if risk.late_probability > limit}
            if not late:
                return self._driven(plan, routes, outcome, trial.days)
            self._refused.update(route for route in routes if late & set(customers_in(route)))
            worst = min(worst, outcome.worst_late_probability)
        raise NoPlanFoundError(
            f"no plan was found that holds each customer's chance of lateness to {limit:.1%}; the best came to "
            f"{worst:.1%}. Allow more time, more vehicles or a higher --max-late"
        )

    def _choose(self, plans: Sequence[tuple[Route, ...]], ceiling: float, budget: Budget) -> tuple[Route, ...]:
        """The best plan by true values, as far as there has been time to find them. A new one is below `ceiling`."""
        if self._aim.max_late is None and not self._is_valued(plans[0]):
            return plans[0]
        best = min(filter(self._is_valued, plans), key=self._true_value, default=plans[0])
        if self._true_value(best) == math.inf:  # It breaks the limit, so time is made for all that might not.
            best = min(plans, key=self._true_value)
        values = {route: self._true_value_of(route) for route in self.values.known}
        rival = Candidate(min(self._true_value(best), ceiling), best)
        return self._choice.cheaper_plan(values, rival, budget) or best

    def _is_valued(self, routes: tuple[Route, ...]) -> bool:
        return all(route in self.values.known for route in routes)

    def _true_value(self, routes: tuple[Route, ...]) -> float:
        return sum(map(self._true_value_of, routes)) + self._choice.penalties(routes)

    def _true_value_of(self, route: Route) -> float:
        value = self.values.of(route)
        if not self.keeps_limit(route):
            return math.inf
        return (value.expected if self._aim.counts_repairs else value.planned) + PLANNED_WEIGHT * value.planned

    def _lateness_of(self, routes: tuple[Route, ...]) -> float:
        return max((chance for route in routes for chance in self.values.of(route).late.values()), default=0.0)

    def keeps_limit(self, route: Route) -> bool:
        """With a margin for the chance of the days, both those of its value and those of the check."""
        if self._aim.max_late is None:
            return True
        value = self.values.of(route)
        worst = max(value.late.values(), default=0.0)
        error = math.sqrt(max(0.0, worst * (1 - worst)) / (value.days or self._aim.checking_days))
        return route not in self._refused and round(worst + CHECKING.margin * error, 6) <= self._aim.max_late

    def days_of_check(self, scenarios: int) -> int:
        """The fresh days that are wanted. A limit on lateness may need more than the `scenarios`."""
        is_quick = self._instance.noise and self._aim.policy in IGNORE_THE_CLOCK
        return max(scenarios, self._aim.checking_days * (CHECKING.more_days if is_quick else 1))

    def _driven(self, plan: CostedPlan, routes: tuple[Route, ...], outcome: PolicyResult, days: int) -> DrivenPlan:
        exact = self._is_valued(routes) and not any(self.values.of(route).days for route in routes)
        repairs = math.fsum(self.values.of(route).expected - self.values.of(route).planned for route in routes * exact)
        expected = plan.cost + repairs if exact else outcome.mean_cost
        plan = replace(plan, expected_cost=expected, max_late=self._aim.max_late)
        return DrivenPlan(plan, self._aim.policy, outcome, days, exact)
