"""What an audit reports."""

import math
from dataclasses import dataclass, field, replace

from ..core import Assignment, Id, Instance, Plan, Window
from ..core.activity import Activity
from ..core.fleet import Vehicle
from ..core.plan import assignments_of
from ..core.side_constraints import Amounts
from ..core.vehicle_choice import assignment_to


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    Attributes:
        kind: "missing", "repeated", "unknown", "road", "window", "closing", "credibility", "fleet", "cost",
            "departure", "shift", "duration", "distance", "driving", "reload", "access", "load", "returns", "pair",
            "precedence", "stops" or "break"; in a trace also "time" or "sequence".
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
    """The `customers` between two loadings, their low, likely and high `load`, and the `credibility` that it fits.

    That load comes from the depot. `loads` has the most of each further load that is on board at any point, `pickup`
    is the sum of the returns, and `paired` that of the pairs' amounts.
    """

    customers: tuple[Id, ...]
    load: tuple[float, float, float]
    credibility: float
    loads: Amounts = ()
    pickup: float = 0.0
    paired: float = field(default=0.0, repr=False)


@dataclass(frozen=True)
class Rest:
    """A break, in minutes.

    Attributes:
        after: The last customer before it, or None if it lies on the first leg.
        leg: That of the route, from 0. A reload makes two legs of the way between two customers.
        leaving: When the vehicle is ready to set out on that leg.
        delay: By how much it arrives later than it would without the break.
    """

    after: Id | None
    leg: int
    leaving: float
    start: float
    end: float
    delay: float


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
        activities: All that it does, from its start to its end. `visits`, `reloads` and `rest` are taken from these.
        visits: Its stops at customers.
        distance: Kilometres.
        waiting: Minutes, with those of a break.
        back: When it ends: at its depot or, if it is open, with its last service.
        load: The sums of low, likely and high demand, on its tightest trip if it has several.
        credibility: Cr{load ≤ capacity}.
        cost: Vehicle, distance, waiting and hours.
        latest_departure: The latest at which it could leave and still keep its windows and the depot's closing.
            Infinite if nothing limits it, and minus infinity if it cannot keep them.
        vehicle: Its type or its listed vehicle, with nothing left open.
        departure: When it leaves.
        trips, reloads: One trip and no reload, unless it reloads.
        driving: Minutes.
        rest: Its break, if it takes one.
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
    driving: float = field(default=0.0, repr=False)
    rest: Rest | None = field(default=None, repr=False)
    activities: tuple[Activity, ...] = field(default=(), repr=False)

    def stops(self, trip: int | None = None) -> list[Activity]:
        """Returns the activities at customers: all, or those of the trip with this number."""
        return [activity for activity in self.activities if activity.is_stop and trip in (None, activity.trip)]


def assignment_of(route: RouteAudit) -> Assignment:
    """Returns the assignment that leaves nothing of the route open."""
    assignment = assignment_to(route.vehicle, route.departure, [reload.after for reload in route.reloads])
    if route.rest and route.rest.start < math.inf:  # Beyond a missing road it has no time.
        return replace(assignment, break_after=route.rest.after, break_at=route.rest.start)
    return assignment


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
        plan = replace(
            self.plan, cost=self.cost if self.cost < math.inf else None, everyday_rules=self.instance.everyday_rules
        )
        if not self.instance.fleet_rules:
            return plan
        assignments = list(assignments_of(plan))
        for route in self.routes:
            assignments[route.number - 1] = assignment_of(route)
        return replace(plan, assignments=assignments, unserved=[omission.customer for omission in self.unserved])
