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
    """One broken rule. `str(violation)` gives its message, with the number of its route.

    Attributes:
        kind: One of "missing", "repeated", "unknown", "road", "window", "closing", "credibility", "fleet", "cost",
            "departure", "shift", "duration", "distance", "driving", "reload", "access", "load", "returns", "pair",
            "precedence", "stops" and "break". The replay of a day may also give "time" or "sequence".
        message: The cause in words.
        route: The number of the route, from 1, if the rule concerns one.
        customer: The id of the customer, if the rule concerns one.
        amount: By how much the rule is broken, in its own unit: visits, minutes, credibility, vehicles, load or money.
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
    """One stop at a customer. Times are in minutes.

    Attributes:
        customer: The customer's id.
        arrival: When the vehicle gets there.
        start: When the service starts.
        departure: When the service ends.
        window: The window that is used, or the last window if the visit is late.
    """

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
    """The part of a route between two loadings.

    Attributes:
        customers: The ids of its customers, in order.
        load: The sums of the low, likely and high demands that come from the depot.
        credibility: The credibility that this load fits the vehicle.
        loads: For each further load, its name and the most that is on board at any point.
        pickup: The sum of the returns.
        paired: The sum of the amounts of the pairs.
    """

    customers: tuple[Id, ...]
    load: tuple[float, float, float]
    credibility: float
    loads: Amounts = ()
    pickup: float = 0.0
    paired: float = field(default=0.0, repr=False)


@dataclass(frozen=True)
class Rest:
    """The driver's break on a route. Times are in minutes.

    Attributes:
        after: The last customer before the break, or None if it lies on the first leg.
        leg: The leg of the route on which it lies, from 0. A reload makes two legs of the way between two customers.
        leaving: When the vehicle is ready to set out on that leg.
        start: When the break starts.
        end: When the break ends.
        delay: How much later the vehicle arrives than it would without the break.
    """

    after: Id | None
    leg: int
    leaving: float
    start: float
    end: float
    delay: float


@dataclass(frozen=True)
class Reload:
    """A planned return to the start depot, to reload. Times are in minutes.

    Attributes:
        after: The last customer before the reload.
        arrival: When the vehicle gets to the depot.
        departure: When it leaves again.
    """

    after: Id
    arrival: float
    departure: float


@dataclass(frozen=True)
class Omission:
    """A customer who is left out of a plan.

    Attributes:
        customer: The customer's id.
        penalty: The price of leaving the customer out, if there is one.
        reason: The reason in words.
    """

    customer: Id
    penalty: float | None
    reason: str


@dataclass(frozen=True)
class RouteAudit:
    """One route, as the audit has recomputed it. Times are in minutes.

    Attributes:
        number: Its position in the plan, from 1.
        activities: All that the vehicle does, from its start to its end. `visits`, `reloads` and `rest` are taken from
            these.
        visits: Its stops at customers.
        distance: The kilometres driven.
        driving: The minutes driven.
        waiting: The minutes of waiting, including those of a break.
        departure: When the vehicle leaves.
        back: When the route ends: at its depot or, if it is open, with its last service.
        latest_departure: The latest time at which it could leave and still keep its windows and the depot's closing. It
            is infinite if nothing limits it, and minus infinity if it cannot keep them.
        load: The sums of the low, likely and high demands. With several trips, they are those of the tightest trip.
        credibility: The credibility that this load fits the vehicle.
        cost: The cost of its vehicle, distance, waiting and hours.
        vehicle: Its vehicle type or listed vehicle, with nothing left open.
        trips: Its trips. There is one more trip than there are reloads.
        reloads: Its planned reloads.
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
        """Pick the activities at customers.

        Args:
            trip: The number of a trip, from 1, to get only the stops of that trip.

        Returns:
            The deliveries and pickups, in order.
        """
        return [activity for activity in self.activities if activity.is_stop and trip in (None, activity.trip)]


def assignment_of(route: RouteAudit) -> Assignment:
    """Returns the assignment that leaves nothing of the route open."""
    assignment = assignment_to(route.vehicle, route.departure, [reload.after for reload in route.reloads])
    if route.rest and route.rest.start < math.inf:  # Beyond a missing road it has no time.
        return replace(assignment, break_after=route.rest.after, break_at=route.rest.start)
    return assignment


@dataclass(frozen=True)
class Verdict:
    """The result of checking a plan or a day.

    Attributes:
        cost: The recomputed cost.
        violations: Every rule that is broken.
    """

    cost: float
    violations: tuple[Violation, ...]

    @property
    def ok(self) -> bool:
        """Whether no rule is broken, and any stated cost is right."""
        return not self.violations

    @property
    def feasible(self) -> bool:
        """Whether it can be driven. No rule is broken then, though the stated cost may be wrong."""
        return all(violation.kind == "cost" for violation in self.violations)


@dataclass(frozen=True)
class Audit(Verdict):
    """The result of `audit`. Reports, exports and plots are made from it.

    It is a `Verdict`, and so also has `cost`, `violations`, `ok` and `feasible`.

    Attributes:
        routes: The routes, recomputed.
        instance: The instance whose rules were applied.
        plan: The plan as it was given.
        unserved: The customers who are left out, each with the reason.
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
