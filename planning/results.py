"""What a search for the real day, a sweep, a fit and a revision report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..core import FuzzyDemand, Id, Instance
from ..core.plan import CostedPlan
from ..reopt.results import CustomerRisk, PolicyResult, Simulation
from .promise import Promise

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True)
class PlanRisks:
    """The figures of a `PolicyResult` that can be put together from those of single routes, and any `promise`."""

    mean_cost: float
    extra_cost: float
    customers: tuple[CustomerRisk, ...]
    promise: Promise | None = None


@dataclass(frozen=True)
class DrivenPlan:
    """A plan with its `outcome` on so many fresh `days`.

    Its `expected_cost` is their mean, unless it is `exact`, or `estimated` because there was time for too few days.
    Without any day, the `outcome` has only that estimate. A `promise` is there if the plan makes one.
    """

    plan: CostedPlan
    policy: str
    outcome: PolicyResult
    days: int
    exact: bool
    estimated: bool = False
    promise: Promise | None = None

    @property
    def simulation(self) -> Simulation:
        return Simulation(self.plan.cost, self.days, {self.policy: self.outcome} if self.days else {})


@dataclass(frozen=True)
class Level:
    """One α of a sweep, whose plan was driven.

    Attributes:
        alpha: The level of α.
        planned_cost: The planned cost of its plan.
        vehicles: The number of routes in that plan.
        outcome: The costs and risks of driving that plan.
        scenarios: The number of days that it was driven on. None stands for the sweep's `level_scenarios`.
    """

    alpha: float
    planned_cost: float
    vehicles: int
    outcome: PolicyResult
    scenarios: int | None = None


@dataclass(frozen=True)
class UndrivenLevel:
    """One α of a sweep, whose plan there was no time to drive.

    Attributes:
        alpha: The level of α.
        planned_cost: The planned cost of its plan.
        vehicles: The number of routes in that plan.
        estimate: The search's estimate of that plan's expected cost, if it has one.
    """

    alpha: float
    planned_cost: float
    vehicles: int
    estimate: float | None


@dataclass(frozen=True)
class SaferLevel:
    """A level whose plan runs short or is late less often than the plan that a sweep recommends.

    Attributes:
        alpha: The level of α.
        extra: How much more its plan costs in a day, on the days on which both plans were driven.
        standard_error: The standard error of `extra`.
    """

    alpha: float
    extra: float
    standard_error: float


@dataclass(frozen=True)
class Sweep:
    """The plan that `sweep` recommends, and the figures of each level of α.

    Attributes:
        plan: The plan with the least expected cost that was found.
        alpha: The highest of the levels at which that plan passes the audit.
        outcome: The costs and risks of that plan, on days that played no part in the search.
        scenarios: The number of those days.
        levels: Each α whose plan was driven. If there was time for none, `plan` stands for its own α.
        level_scenarios: The number of days that all those levels have in common. A level that was hard to beat got
            more.
        policy: The policy under which all days were driven.
        max_late: The limit on each customer's chance of lateness that `plan` was made for, if any.
        undriven: The levels that there was no time to drive.
        tied: The levels whose plans differ from `plan`, but whose cost the days cannot tell from its cost.
        safer: The cheapest level that runs short or is late less often than `plan`, if the days show one.
        estimated: Whether `expected_cost` is only the search's estimate, because there was time for too few days.
        promise: The check of `max_late`, with the customers for whom it is not confirmed.
    """

    plan: CostedPlan
    alpha: float
    outcome: PolicyResult
    scenarios: int
    levels: tuple[Level, ...]
    level_scenarios: int
    policy: str = "lookahead"
    max_late: float | None = None
    undriven: tuple[UndrivenLevel, ...] = ()
    tied: tuple[float, ...] = ()
    safer: SaferLevel | None = None
    estimated: bool = False
    promise: Promise | None = None

    @property
    def simulation(self) -> Simulation:
        """The `outcome` as a `Simulation`, for the functions that take one."""
        policies = {self.policy: self.outcome} if self.scenarios else {}
        return Simulation(self.outcome.mean_cost - self.outcome.extra_cost, self.scenarios, policies)

    @property
    def driven(self) -> DrivenPlan:
        """The `plan` together with the policy, the days and the outcome that its expected cost rests on."""
        is_exact = not self.estimated and self.expected_cost != self.outcome.mean_cost
        return DrivenPlan(self.plan, self.policy, self.outcome, self.scenarios, is_exact, self.estimated, self.promise)

    @property
    def expected_cost(self) -> float:
        """The mean real cost of `plan`."""
        return self.outcome.mean_cost if self.plan.expected_cost is None else self.plan.expected_cost


@dataclass(frozen=True)
class Fit:
    """The demands that `fit` has fitted to past days.

    A tuple with an entry for each customer follows the order of `instance.customers`.

    Attributes:
        instance: The instance with the fitted demands and correlation.
        correlation: The estimated correlation of the demands.
        correlation_error: The standard error of that estimate. It is infinite if the days are too few.
        days: The number of days in the history.
        orders: For each customer, the number of days on which its demand is known.
        held_back: The number of past orders that were checked against a fit to the other days.
        inside: The share of those orders that lay from low to high. It is None if none were held back.
        above: The share that lay above high, or None.
        central: The share that lay in the middle 80% of their distribution, or None. A good fit has about 0.8.
        weeks: The number of weeks that were held back in turn. It is 0 if days were held back instead, because the
            history has no dates or only one week.
        ordered: For each customer, today's order or else the likely demand that it had. It is None without either.
        ratios: For each customer, the range of delivered over ordered. It is None for a demand that was fitted to
            amounts.
        levels: For each customer, the factor by which the instance's day of the week changes its ordinary amounts.
        weekdays: The level of each day of the week that differs for all customers together, by its English name.
    """

    instance: Instance
    correlation: float
    correlation_error: float
    days: int
    orders: tuple[int, ...]
    held_back: int
    inside: float | None
    above: float | None
    central: float | None
    weeks: int = 0
    ordered: tuple[float | None, ...] = ()
    ratios: tuple[FuzzyDemand | None, ...] = ()
    levels: tuple[float, ...] = ()
    weekdays: Mapping[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class TimeFit:
    """The driving and service times that `fit_times` has fitted to real days.

    Attributes:
        instance: The instance with the fitted noise and correlation. Its speed factors and service times are corrected
            for the bias.
        travel_bias: The mean ratio of real to planned driving time.
        service_bias: The mean ratio of real to planned service time.
        travel_noise: The coefficient of variation of a drive.
        service_noise: The coefficient of variation of a service.
        time_correlation: The share of the drives' log variance that is common to all drives of a day.
        days: The number of days that the fit rests on.
        drives: The number of drives that it rests on.
        services: The number of services that it rests on.
        central: The share of the times on held-back days that lay in the middle 80% of their predicted range. A good
            fit has about 0.8. It is None if there was only one day.
        central_days: The same share for the totals of those days.
    """

    instance: Instance
    travel_bias: float
    service_bias: float
    travel_noise: float
    service_noise: float
    time_correlation: float
    days: int
    drives: int
    services: int
    central: float | None
    central_days: float | None


@dataclass(frozen=True)
class Change:
    """One difference between two plans.

    `kind` is "new", "cancelled", "left out" although it is still ordered, "moved" to another vehicle, or "reordered".
    """

    customer: Id
    kind: str
    from_route: int | None
    to_route: int | None
    stop: int | None
