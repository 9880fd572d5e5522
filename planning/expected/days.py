"""Driving plans on common days, route by route, and on as many days as a budget allows.

Vehicles do not help each other, and a customer's draws do not depend on the plan. So a route has the same days in every
plan that it is part of, and is driven only once.
"""

import gc
import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core import Assignment, Id, InputError, Instance, Plan
from ...core.budget import Budget
from ...core.plan import assignments_of, penalties_of
from ...core.vehicle_choice import named_vehicles
from ...reopt.days import Days
from ...reopt.driving import Decider
from ...reopt.policies.choice import Policies
from ...reopt.preparation import check_drivable
from ...reopt.results import ENOUGH_DAYS, IGNORE_THE_CLOCK, PolicyResult
from ...reopt.routes import DayRoute, places_of, routes_through
from ...reopt.simulation.outcomes import demands_on, driven_days
from ...reopt.simulation.tally import Tally

GRACE = 0.3
"""Seconds by which driving may overrun a limit, if it would otherwise have too few days to tell anything."""

FEWEST_DAYS = 2
"""The first step of a plan whose speed is not known."""

_LEAST_BY_DAYS = 0.1  # The share of a step's time that is taken to grow with its days, however little seemed to.
_MOST_GROWTH = 16  # The factor on the days in a long step, since a few days can hide a slow kind of day.
_LEAST_GROWTH = 0.2  # A step that adds a smaller share of days is not worth its overhead.
_ROUTES_REMEMBERED = 48  # Each takes up to a few megabytes.
_SLOWER_IN_FULL = 1.25  # A sample fits the processor's caches, and needs no new memory.
_SLOW_DECISION = 1e-4  # Seconds for each stop of a route, that a policy may take to decide on one day.
_LEAST_CALL = 0.1  # Seconds that it is handed such decisions for, even at the end of a budget.
_TOO_SLOW = 1e9  # Seconds, for a plan of which no route was driven in the time.

PlannedRoute = tuple[tuple[Id, ...], Assignment]
"""One route of a plan: its stops, and how it is driven."""


def planned_routes(plan: Plan) -> list[PlannedRoute]:
    """Returns those that serve anyone."""
    return [(tuple(stops), own) for stops, own in zip(plan.routes, assignments_of(plan), strict=True) if stops]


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


class _OutOfTime(Exception):
    """The budget has ended in the middle of some days."""


class _Hurried(NamedTuple):
    """A policy that is asked about a few days at a time, and no longer once the budget is spent."""

    policy: Decider
    budget: Budget
    seconds_a_day: float

    def decide(self, days: Days, asked: np.ndarray) -> None:
        while len(asked):
            if not self.budget.left:
                raise _OutOfTime
            count = math.ceil(min(len(asked), (self.budget.left + _LEAST_CALL) / self.seconds_a_day))
            self.policy.decide(days, asked[:count])
            asked = asked[count:]


class RouteTrial:
    """One route on the first so many days of a `seed`. Those took so many `seconds`."""

    def __init__(self, stops: Sequence[Id], prepare: Callable[[], DayRoute], policies: Policies, seed: int) -> None:
        self.stops = stops
        self.tally = Tally(0.0)
        self.seconds = 0.0
        self._prepare = prepare
        self._policies = policies
        self._seed = seed

    @cached_property
    def route(self) -> DayRoute:
        """It is prepared on first use, since a short limit may never get to it."""
        return self._prepare()

    @property
    def days(self) -> int:
        return len(self.tally.days)

    @property
    def is_steady(self) -> bool:
        """Whether every stop takes its policy about the same short time."""
        return self._policies.name in IGNORE_THE_CLOCK

    @property
    def late_days(self) -> np.ndarray:
        """For each stop, on how many days it has been late."""
        return self.tally.routes[self.route.number].late if self.days else np.zeros(len(self.stops))

    def afresh(self) -> "RouteTrial":
        """Returns the same trial, with nothing prepared or driven."""
        return RouteTrial(self.stops, self._prepare, self._policies, self._seed)

    def drive_to(self, days: int, budget: Budget | None = None) -> bool:
        """Returns whether it has so many days in all. Those that the end of the budget cuts short do not count."""
        if self.days >= days or (budget and not budget.left):
            return self.days >= days
        route = self.route
        check_drivable(route)
        policy = self._policies.on(route)
        if budget and not self.is_steady:
            policy = _Hurried(policy, budget, _SLOW_DECISION * len(self.stops))
        for demands in demands_on(route, self._seed, self.days, days - self.days):
            first = self.days
            began = time.perf_counter()
            try:
                driven = driven_days(route, policy, demands, self._seed, first)
            except _OutOfTime:
                break
            self.tally.extend(len(demands))
            self.tally.add(route, first, driven)
            self.seconds += time.perf_counter() - began
            if budget and not budget.left:
                break
        return self.days >= days


class Trial:
    """The `routes` of one plan on so many common `days`. Single routes may have had more.

    `longest_step` is the time of the most days that were driven at once, or until then what is expected.
    """

    def __init__(self, routes: Sequence[RouteTrial], penalties: float, expected: DrivingTime | None = None) -> None:
        self.routes = routes
        self.days = 0
        self.longest_step = expected or DrivingTime(days=0, seconds=0.0)
        self._penalties = penalties

    @property
    def costs(self) -> np.ndarray:
        """The real cost of each day."""
        costs = np.full(self.days, self._penalties)
        for route in self.routes:
            costs += route.tally.days["cost"][: self.days]
        return costs

    def outcome(self) -> PolicyResult:
        """It needs a day at least. The risks of a customer rest on all the days of its route."""
        tally = Tally(self._penalties)
        tally.extend(self.days)
        for number, route in enumerate(self.routes, 1):
            tally.include(route.tally, number)
        return tally.result(sum(route.route.planned_cost for route in self.routes) + self._penalties)

    def drive_to(self, days: int, budget: Budget | None = None) -> None:
        """Up to so many days in all, in steps that each fit what is left of the budget."""
        self.days = max(self.days, min([days, *(route.days for route in self.routes)]))
        while step := self._next_step(days, budget):
            began = time.perf_counter()
            if not self.drive_at_once(self.days + step, budget):
                return
            seconds = time.perf_counter() - began
            if step > self.longest_step.days or step == self.days:  # The first step replaces what was expected.
                fixed = seconds if step <= FEWEST_DAYS else min(seconds, self.longest_step.fixed)
                self.longest_step = DrivingTime(step, seconds, fixed)

    def drive_at_once(self, days: int, budget: Budget | None) -> bool:
        """Returns whether the budget has lasted for so many days in all."""
        is_done = all(route.drive_to(days, budget) for route in self.routes)
        if is_done:
            self.days = max(self.days, days)
        return is_done

    def _next_step(self, days: int, budget: Budget | None) -> int:
        missing = max(0, days - self.days)
        if budget is None or budget.left == math.inf:
            return missing
        if not budget.left:
            return 0
        if not self.longest_step.days:
            return min(missing, FEWEST_DAYS)
        step = int(min(missing, self.longest_step.days_in(budget.left)))
        if not self.days and not all(route.is_steady for route in self.routes):  # A step that is cut short is lost.
            return min(step, ENOUGH_DAYS)
        return step if step == missing or step >= _LEAST_GROWTH * self.days else 0


class CommonDays:
    """The days that `simulate` draws for the `seed`."""

    def __init__(self, instance: Instance, policy: str, seed: int) -> None:
        self._instance = instance
        self._policies = Policies(policy, remembered=_ROUTES_REMEMBERED)
        self._seed = seed
        self._places = places_of(instance)
        self._routes: dict[Hashable, RouteTrial] = {}
        self._trials: dict[tuple[RouteTrial, ...], Trial] = {}
        self.driving_time: DrivingTime | None = None
        """Of a whole plan, once that has been measured."""

    def with_seed(self, seed: int) -> "CommonDays":
        """Other days for the same instance and policy."""
        other = copy(self)
        other._seed = seed
        other._routes = {}
        other._trials = {}
        return other

    def trial_of(self, plan: Plan) -> Trial:
        return self.trial_with(planned_routes(plan))

    def trial_with(self, routes: Sequence[PlannedRoute]) -> Trial:
        """That of the plan with these routes. Equal plans get the same one."""
        own = tuple(map(self.route_trial, routes))
        if own not in self._trials:
            penalties = penalties_of(self._instance, [stops for stops, _ in routes])
            self._trials[own] = Trial(own, penalties, self.driving_time)
        return self._trials[own]

    def route_trial(self, route: PlannedRoute) -> RouteTrial:
        """Equal routes get the same one."""
        key = self.key_of(route)
        if key not in self._routes:
            self._routes[key] = self.new_trial(route)
        return self._routes[key]

    def new_trial(self, route: PlannedRoute) -> RouteTrial:
        """One that is not kept."""
        stops, assignment = route

        def prepare() -> DayRoute:
            nodes = [self._instance.node(stop) or 0 for stop in stops]
            return routes_through(self._instance, Plan([stops], assignments=[assignment]), [nodes], self._places)[0]

        return RouteTrial(stops, prepare, self._policies, self._seed)

    def key_of(self, route: PlannedRoute) -> Hashable:
        """All that its days depend on. Listed vehicles that are alike count as one."""
        stops, own = route
        pools = frozenset(map(self._instance.pool_of, named_vehicles(self._instance, own)))
        return stops, pools, own.departure, own.reloads_after, own.break_after, own.break_at

    def measure(self, routes: Sequence[PlannedRoute], days: int, budget: Budget) -> DrivingTime:
        """How long a whole plan takes to drive, from those of these routes that the budget lasts for."""
        with _collector_paused():
            began = time.perf_counter()
            sample = []
            for route in map(self.new_trial, routes):
                with suppress(InputError):  # A road is missing, and so the search will not choose this route.
                    if route.drive_to(FEWEST_DAYS, budget):
                        sample.append(route)
            if not sample:
                return DrivingTime(FEWEST_DAYS, _TOO_SLOW if routes else 0.0)
            seconds = time.perf_counter() - began
            afresh = [route.afresh() for route in sample]  # Both steps then have all that a first one needs.
            trial = Trial(afresh, 0.0, DrivingTime(FEWEST_DAYS, seconds, seconds))
            trial.drive_to(days, budget)
        measured = trial.longest_step
        scale = _SLOWER_IN_FULL * len(self._instance.customers) / sum(len(route.stops) for route in sample)
        return DrivingTime(measured.days, scale * measured.seconds, scale * min(measured.fixed, measured.seconds))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """One collection of garbage can take longer than a whole sample, and would be scaled up with it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def with_grace(budget: Budget) -> Budget:
    """What is left of the budget and a little more, also after Ctrl-C."""
    return Budget(budget.left + GRACE, parent=None if budget.cancelled else budget)
