"""The choice of a plan by the true values of its routes."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ...core import Instance
from ...core.budget import Budget
from ...heuristics.expected.annealer import Candidate
from ...heuristics.expected.estimate import PLANNED_WEIGHT
from ...kernels.tours import Route
from .aim import Aim
from .choice import RouteChoice
from .confirmation import VALUING_SEED
from .days import DrivingTime
from .departures import Departures
from .parameters import CHECKING, VALUING
from .valuation import RouteValue, RouteValues


class Judge:
    """Remembers the true `values` of the routes that it has been shown, and those that a check has `refused`."""

    def __init__(self, instance: Instance, aim: Aim, choice: RouteChoice, departures: Departures, seed: int) -> None:
        self._aim = aim
        self._choice = choice
        self._days_for_limit = aim.days_for(CHECKING.late_days)
        days = max(VALUING.fewest_days, VALUING.visits // len(instance.customers), self._days_for_limit)
        days = min(days, VALUING.most_days)
        self.values = RouteValues(instance, aim.policy, days, seed + VALUING_SEED, departures.planned)
        self.refused: set[Route] = set()

    def can_value(self, driving: DrivingTime, seconds: float) -> bool:
        """Whether so much time gives the true value of a whole plan."""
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
            self.values.of(route, valuing)

    def choice_among(self, candidates: Sequence[Candidate], budget: Budget) -> tuple[Route, ...] | None:
        """The best plan by true values, or a better one from the routes that have those.

        None if there has been no time to value the first candidate, or no plan is known to keep the limit on lateness.
        """
        plans = [candidate.routes for candidate in candidates]
        if not self._is_valued(plans[0]):
            return None
        best = min(filter(self._is_valued, plans), key=self._true_value)
        if self._true_value(best) == math.inf:  # It breaks the limit, so time is made for all that might not.
            valuing = budget.part(VALUING.share)
            best = min((plan for plan in plans if self._value_all(plan, valuing)), key=self._true_value)
        values = {route: self._true_value_of(route) for route in self.values.known}
        ceiling = 2 * max(candidate.value for candidate in candidates)
        rival = Candidate(min(self._true_value(best), ceiling), best)
        return self._choice.cheaper_plan(values, rival, budget) or (best if self._true_value(best) < math.inf else None)

    def exact_repairs(self, routes: Sequence[Route]) -> float | None:
        """What the real day adds to their planned cost, or None unless that is known exactly."""
        values = [self.values.known[route] for route in routes if route in self.values.known]
        if len(values) < len(routes) or any(value.days for value in values):
            return None
        return math.fsum(value.expected - value.planned for value in values)

    def keeps_limit(self, value: RouteValue) -> bool:
        """With a margin for the chance of the days, both those of its value and those of the check."""
        if self._aim.max_late is None:
            return True
        worst = max(value.late.values(), default=0.0)
        error = math.sqrt(max(0.0, worst * (1 - worst)) / (value.days or self._days_for_limit))
        return round(worst + CHECKING.margin * error, 6) <= self._aim.max_late

    def _value_all(self, routes: Iterable[Route], budget: Budget) -> bool:
        return all(self.values.of(route, budget) for route in routes)

    def _is_valued(self, routes: tuple[Route, ...]) -> bool:
        return all(route in self.values.known for route in routes)

    def _true_value(self, routes: tuple[Route, ...]) -> float:
        return sum(map(self._true_value_of, routes)) + self._choice.penalties(routes)

    def _true_value_of(self, route: Route) -> float:
        value = self.values.known[route]
        if route in self.refused or not self.keeps_limit(value):
            return math.inf
        return (value.expected if self._aim.counts_repairs else value.planned) + PLANNED_WEIGHT * value.planned
