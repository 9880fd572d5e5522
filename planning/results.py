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
    """One α of a sweep: its plan's `planned_cost` and `vehicles`, and the `outcome` of driving it.

    It was driven on so many `scenarios`, or where that is None on the `level_scenarios` of the sweep.
    """

    alpha: float
    planned_cost: float
    vehicles: int
    outcome: PolicyResult
    scenarios: int | None = None


@dataclass(frozen=True)
class UndrivenLevel:
    """An α whose plan there was no time to drive, with the search's `estimate` of its expected cost, if it has one."""

    alpha: float
    planned_cost: float
    vehicles: int
    estimate: float | None


@dataclass(frozen=True)
class SaferLevel:
    """The plan for `alpha` costs so much `extra` a day beside the recommended one, on the days that they share."""

    alpha: float
    extra: float
    standard_error: float


@dataclass(frozen=True)
class Sweep:
    """The recommendation of a sweep.

    Attributes:
        plan: The plan with the least expected cost that was found.
        alpha: The highest of the levels at which it passes the audit.
        outcome: The plan under `policy`, on days that played no part in the search.
        scenarios: The number of those days.
        levels: Each α whose plan was driven. If there was time for none, `plan` stands for its own α.
        level_scenarios: The days that all of those have in common. A level that was hard to beat got more.
        policy: The one under which all days were driven.
        max_late: The limit on each customer's chance of lateness that `plan` was made for, if any.
        undriven: The levels that there was no time to drive.
        tied: The levels whose plans differ from `plan`, but whose cost the days cannot tell from its cost.
        safer: The cheapest level that runs short or is late less often than `plan`, if the days show one.
        estimated: Whether `expected_cost` is the search's estimate, because there was time for too few days.
        promise: The check of `max_late`, with the customers for whom that is not confirmed.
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
        """The fresh days of `plan`."""
        policies = {self.policy: self.outcome} if self.scenarios else {}
        return Simulation(self.outcome.mean_cost - self.outcome.extra_cost, self.scenarios, policies)

    @property
    def driven(self) -> DrivenPlan:
        """`plan`, with what its expected cost rests on."""
        is_exact = not self.estimated and self.expected_cost != self.outcome.mean_cost
        return DrivenPlan(self.plan, self.policy, self.outcome, self.scenarios, is_exact, self.estimated, self.promise)

    @property
    def expected_cost(self) -> float:
        """The mean real cost of `plan`."""
        return self.outcome.mean_cost if self.plan.expected_cost is None else self.plan.expected_cost


@dataclass(frozen=True)
class Fit:
    """Demands fitted to past orders.

    Attributes:
        instance: With the fitted demands and correlation.
        correlation, correlation_error: The estimate, and its standard error, which is infinite if the days are too few.
        days: In the history.
        orders: For each customer, the days on which its demand is known.
        held_back: The orders that were set against a fit to other days.
        inside, above: The shares of those that lay from low to high, and above high; None if there were none.
        central: The share that lay in the middle 80% of their triangle, which is about 0.8 for a good fit.
        weeks: How many were held back in turn; 0 if that was done with days, for want of dates or of a second week.
        ordered: For each customer, today's order or else the likely demand that it had; None if it had neither.
        ratios: For each customer, the range of delivered over ordered; None if its demand was fitted to amounts.
        levels: For each customer, the factor on its ordinary amounts that the instance's day of the week brings.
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
    """Driving and service times fitted to real days.

    Attributes:
        instance: With the noises and the correlation, and with speed factors and service times that have no bias.
        travel_bias, service_bias: The mean of real over planned minutes.
        travel_noise, service_noise, time_correlation: As in `Instance`.
        days, drives, services: How many the fit rests on.
        central, central_days: Of the times on days that were held back, and of those days' totals, the shares that lay
            in the middle 80% of their predicted range. A good fit has about 0.8. None if there was only one day.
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
