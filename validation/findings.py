"""What an audit reports."""

from dataclasses import dataclass, field

from ..core import Id, Instance, Plan, Window


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    Attributes:
        kind: "missing", "repeated", "unknown", "road", "window", "closing", "credibility", "fleet" or "cost";
            in a trace also "time", "load" or "sequence".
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
class RouteAudit:
    """One route, recomputed.

    Attributes:
        number: Its position in the plan, from 1.
        visits: Its schedule.
        distance: Kilometres.
        waiting: Minutes.
        back: When it returns to the depot.
        load: The sums of low, likely and high demand.
        credibility: Cr{load ≤ capacity}.
        cost: Vehicle, distance and waiting.
        latest_departure: The latest at which it could leave and still keep its windows and the depot's closing.
            Infinite if nothing limits it, and minus infinity if it cannot keep them.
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
    """The verdict on `plan` for `instance`, with its `routes` recomputed. Reports and plots are made from it."""

    routes: tuple[RouteAudit, ...] = field(repr=False)
    instance: Instance = field(repr=False)
    plan: Plan = field(repr=False)
