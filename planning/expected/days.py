"""Driving plans on common days, as many as a budget allows."""

import math
import time
from typing import NamedTuple

import numpy as np

from ...core import Instance, Plan
from ...core.budget import Budget
from ...core.plan import penalties_of
from ...reopt.policies.choice import Policies
from ...reopt.preparation import check_drivable, missing_road
from ...reopt.results import PolicyResult
from ...reopt.routes import DayRoute, places_of, routes_of
from ...reopt.simulation.outcomes import Simulator

GRACE = 0.3
"""Seconds by which driving may overrun a limit, if it would otherwise have too few days to tell anything."""

FEWEST_DAYS = 2
"""So many are driven whatever the limit."""

_LEAST_BY_DAYS = 0.1  # The share of a step's time that is taken to grow with its days, however little seemed to.
_MOST_GROWTH = 16  # The factor on the days in a long step, since a few days can hide a slow kind of day.
_LEAST_GROWTH = 0.2  # A step that adds a smaller share of days is not worth its overhead.
_ROUTES_REMEMBERED = 48  # Each takes up to a few megabytes.
_CUSTOMERS_A_SAMPLE = 40  # A measurement takes routes with about so many customers,
_SMALLEST_SAMPLE = 0.05  # and at least this share of all.


class DrivingTime(NamedTuple):
    """A plan took so many `seconds` on so many `days`. Of those, it takes `fixed` seconds however few the days are."""

    days: int
    seconds: float
    fixed: float = 0.0

    def of(self, days: int) -> float:
        """Returns the seconds that it will take on another number of days."""
        return self.seconds + self._seconds_a_day * (days - self.days)

    def days_in(self, seconds: float) -> float:
        """Returns the days that fit. A far greater number is trusted only in a short step, where an error is cheap."""
        if not self.seconds:
            return math.inf
        fitting, in_a_short_step = (
            self.days + (limit - self.seconds) / self._seconds_a_day for limit in (seconds, min(seconds, GRACE))
        )
        return max(0.0, min(fitting, _MOST_GROWTH * self.days), in_a_short_step)

    @property
    def _seconds_a_day(self) -> float:
        return max(self.seconds - self.fixed, _LEAST_BY_DAYS * self.seconds) / self.days


class Trial:
    """One plan on the first so many of the common days. `longest_step` is the time of the most days driven at once."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self.longest_step = DrivingTime(days=0, seconds=0.0)

    @property
    def days(self) -> int:
        return self._simulator.days

    @property
    def costs(self) -> np.ndarray:
        """The real cost of each day."""
        (costs,) = self._simulator.costs().values()
        return costs

    def outcome(self) -> PolicyResult:
        (outcome,) = self._simulator.simulation().policies.values()
        return outcome

    def drive_to(self, days: int, budget: Budget | None = None) -> None:
        """Up to so many days in all, in steps that each fit what is left of the budget."""
        while step := self._next_step(days, budget):
            began = time.perf_counter()
            self._simulator.drive(step)
            seconds = time.perf_counter() - began
            if step > self.longest_step.days:
                fixed = seconds if step <= FEWEST_DAYS else self.longest_step.fixed
                self.longest_step = DrivingTime(step, seconds, fixed)

    def _next_step(self, days: int, budget: Budget | None) -> int:
        missing = max(0, days - self.days)
        if budget is None or budget.left == math.inf:
            return missing
        if not self.days:
            return min(missing, FEWEST_DAYS)
        step = int(min(missing, self.longest_step.days_in(budget.left))) if budget.left else 0
        return step if step == missing or step >= _LEAST_GROWTH * self.days else 0


class CommonDays:
    """The days that `simulate` draws for the `seed`. Equal plans are driven once."""

    def __init__(self, instance: Instance, policy: str, seed: int) -> None:
        self._instance = instance
        self._places = places_of(instance)
        self._policies = Policies(policy, remembered=_ROUTES_REMEMBERED)
        self._seed = seed
        self._trials: dict[Plan, Trial] = {}

    def trial_of(self, plan: Plan) -> Trial:
        bare = Plan(plan.routes, assignments=plan.assignments)
        if bare not in self._trials:
            routes = self._routes_of(bare)
            check_drivable(self._instance, routes)
            self._trials[bare] = self._trial(routes, penalties_of(self._instance, plan.routes))
        return self._trials[bare]

    def measure(self, plan: Plan, days: int, budget: Budget | None) -> DrivingTime:
        """How long plans like this take to drive, from a sample of its routes on up to so many days."""
        routes = [route for route in self._routes_of(plan) if not missing_road(route)]
        stride = min(1 / _SMALLEST_SAMPLE, len(self._instance.customers) / _CUSTOMERS_A_SAMPLE)
        sample = routes[:: max(1, int(stride))]
        trial = self._trial(sample, penalties=0.0)
        trial.drive_to(days, budget)
        measured = trial.longest_step
        scale = len(routes) / max(1, len(sample))
        return DrivingTime(measured.days, scale * measured.seconds, scale * measured.fixed)

    def _routes_of(self, plan: Plan) -> list[DayRoute]:
        return [route for route in routes_of(self._instance, plan, self._places, complete=False) if route.order]

    def _trial(self, routes: list[DayRoute], penalties: float) -> Trial:
        return Trial(Simulator(routes, [self._policies], self._seed, penalties))


def with_grace(budget: Budget) -> Budget:
    """What is left of the budget and a little more, also after Ctrl-C."""
    return Budget(budget.left + GRACE, parent=None if budget.cancelled else budget)
