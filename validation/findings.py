"""What an audit reports."""

import math
from dataclasses import dataclass, field, replace

from ..core import Id, Instance, Plan, Window
from ..core.fleet import Vehicle
from ..core.plan import assignments_of
from ..core.vehicle_choice import assignment_to


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    Attributes:
        kind: "missing", "repeated", "unknown", "road", "window", "closing", "credibility", "fleet", "cost",
            "departure", "shift", "duration", "distance" or "reload"; in a trace also "time", "load" or "sequence".
        message: The cause in words.
        route: The route's number, counted from 1, if the rule concerns one.
        customer: The customer's id, if it concerns one.
        amount: By how much, in the rule's own unit: visits, minutes, credibility, vehicles, load or money.
    """

    kind: str
    message: str
    route: int | None = None
    customer: Id | None = None
    amount: float = 1.0

    def __str__(self) -> str:
        return self.message if self.route is None else f"route {self.route}: {self.message}"


@dataclass(frozen=True)
class Visit:
    """One stop of a schedule, in minutes. `window` is the one used, or the last one if the visit is late."""

    customer: Id
    arrival: float
    start: float
    departure: float
    window: Window

    @property
    def waiting(self) -> float:
        """Minutes between arrival and the start of service."""
        return self.start - self.arrival


@dataclass(frozen=True)
class Trip:
    """The `customers` between two loadings, their low, likely and high `load`, and the `credibility` that it fits."""

    customers: tuple[Id, ...]
    load: tuple[float, float, float]
    credibility: float


@dataclass(frozen=True)
class Reload:
    """A planned return to the start depot `after` a customer, in minutes."""

    after: Id
    arrival: float
    departure: float


@dataclass(frozen=True)
class Omission:
    """A `customer` that is left out, its `penalty` if it has one, and the `reason` in words."""

    customer: Id
    penalty: float | None
    reason: str


@dataclass(frozen=True)
class RouteAudit:
    """One route, recomputed.

    Attributes:
        number: Its position in the plan, from 1.
        visits: Its schedule.
        distance: Kilometres.
        waiting: Minutes.
        back: When it ends: at its depot or, if it is open, with its last service.
        load: The sums of low, likely and high demand, on its tightest trip if it has several.
        credibility: Cr{load ≤ capacity}.
        cost: Vehicle, distance, waiting and hours.
        latest_departure: The latest at which it could leave and still keep its windows and the depot's closing.
            Infinite if nothing limits it, and minus infinity if it cannot keep them.
        vehicle: Its type or its listed vehicle, with nothing left open.
        departure: When it leaves.
        trips, reloads: One trip and no reload, unless it reloads.
    """

    number: int
    visits: tuple[Visit, ...]
    distance: float
    waiting: float
    back: float
    load: tuple[float, float, float]
    credibility: float
    cost: float
    latest_departure: float
    vehicle: Vehicle = field(repr=False)
    departure: float
    trips: tuple[Trip, ...] = field(repr=False)
    reloads: tuple[Reload, ...] = field(repr=False)


@dataclass(frozen=True)
class Verdict:
    """The recomputed `cost` of a plan or a trace, and its `violations`."""

    cost: float
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations

    @property
    def feasible(self) -> bool:
        """Whether it can be driven: no rule is broken, though the stated cost may be wrong."""
        return all(violation.kind == "cost" for violation in self.violations)


@dataclass(frozen=True)
class Audit(Verdict):
    """The verdict on `plan` for `instance`, with its `routes` recomputed and its `unserved` customers.

    Reports and plots are made from it.
    """

    routes: tuple[RouteAudit, ...] = field(repr=False)
    instance: Instance = field(repr=False)
    plan: Plan = field(repr=False)
    unserved: tuple[Omission, ...] = field(default=(), repr=False)

    @property
    def completed_plan(self) -> Plan:
        """The plan with its true cost and, under rules for fleets, all that it left open filled in."""
        plan = replace(self.plan, cost=self.cost if self.cost < math.inf else None)
        if not self.instance.fleet_rules:
            return plan
        assignments = list(assignments_of(plan))
        for route in self.routes:
            reloads_after = [reload.after for reload in route.reloads]
            assignments[route.number - 1] = assignment_to(route.vehicle, route.departure, reloads_after)
        return replace(plan, assignments=assignments, unserved=[omission.customer for omission in self.unserved])
