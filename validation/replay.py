"""The audit of a day's trace, from the rules of stage two. It imports only core and the audit."""

import math
from collections import Counter
from collections.abc import Iterator

from ..core import TOLERANCE, Assignment, Event, Id, InputError, Instance, Plan, Trace
from ..core.errors import counted, require
from ..core.fleet import Vehicle
from ..core.plan import departure_of, penalties_of
from ..core.vehicle_choice import named_vehicles
from .audit import cost_violations, coverage_violations, fleet_violations
from .findings import Verdict, Violation
from .timetable import window_at


def audit_trace(instance: Instance, trace: Trace, plan: Plan | None = None) -> Verdict:
    """Replay a trace: its times, loads, failures, cost and count of late customers.

    With `plan`, each vehicle must also have kept its own customers, its type and its departure.
    """
    require("instance", instance, Instance)
    require("trace", trace, Trace)
    if plan is not None:
        require("plan", plan, Plan)
    served = [[event.place for event in events if event.kind == "serve"] for events in trace.events]
    violations = list(coverage_violations(instance, served))
    vehicles = []
    foresees = trace.policy == "hindsight"
    assignments = trace.assignments or [Assignment()] * len(trace.events)
    if len(assignments) != len(trace.events):
        raise InputError(
            f"the trace has {counted(len(trace.events), 'vehicle')}, but {counted(len(assignments), 'assignment')}"
        )
    for number, (events, assignment) in enumerate(zip(trace.events, assignments, strict=True), 1):
        if events:
            vehicle = (named_vehicles(instance, assignment) or instance.vehicle_types)[0]
            departure = vehicle.earliest_departure if assignment.departure is None else assignment.departure
            vehicles.append(_Day(instance, number, events, vehicle, departure, foresees))
            violations += _assignment_violations(instance, number, assignment, vehicle, departure, plan)
    for day in vehicles:
        violations += day.violations
    for number, (own, planned) in enumerate(zip(served, plan.routes if plan else (), strict=False), 1):
        for stranger in Counter(map(str, own)) - Counter(map(str, planned)):
            violations.append(Violation("sequence", f"customer {stranger} is another vehicle's", number, stranger))
        for skipped in Counter(map(str, planned)) - Counter(map(str, own)) if instance.fleet_rules else ():
            violations.append(Violation("missing", f"customer {skipped} was planned, but not served", number, skipped))
    cost = math.fsum([*(day.cost for day in vehicles), penalties_of(instance, served)])
    late = sum(day.late for day in vehicles)
    excess = sum(day.excess_distance for day in vehicles)
    violations += [*fleet_violations(instance, [day.vehicle for day in vehicles]), *cost_violations(trace.cost, cost)]
    if abs(excess - trace.excess_distance) > TOLERANCE:
        message = f"{trace.excess_distance:g} km past the limits are stated, but there are {excess:g}"
        violations.append(Violation("distance", message, amount=trace.excess_distance - excess))
    if late != trace.late_customers:
        message = f"{trace.late_customers} late customers are stated, but there are {late}"
        violations.append(Violation("window", message, amount=trace.late_customers - late))
    return Verdict(cost, tuple(violations))


def serve(instance: Instance, node: int, arrival: float) -> tuple[float, float, bool]:
    """Departure, cost and lateness of a service under soft windows."""
    customer = instance.customers[node - 1]
    opens, closes = window_at(customer.windows, arrival)
    start = max(arrival, opens)
    late = arrival > closes + TOLERANCE
    return (
        start + customer.service,
        (instance.costs.late * (arrival - closes) if late else instance.costs.waiting * (start - arrival)) / 60,
        late,
    )


def overtime_cost(instance: Instance, end: float, deadline: float) -> float:
    return instance.costs.late * (end - deadline) / 60 if end > deadline + TOLERANCE else 0.0


def _assignment_violations(
    instance: Instance, number: int, assignment: Assignment, vehicle: Vehicle, departure: float, plan: Plan | None
) -> Iterator[Violation]:
    planned = plan.assignments[number - 1] if plan and number <= len(plan.assignments) else Assignment()
    if vehicle not in named_vehicles(instance, assignment) or vehicle not in named_vehicles(instance, planned):
        what = f"vehicle, {assignment.vehicle}" if assignment.vehicle else f"type, {assignment.type}"
        yield Violation("fleet", f"its {what}, is unknown or not the one planned", number)
    planned_departure = departure_of(instance, planned)
    is_planned = planned_departure is None or abs(departure - planned_departure) <= TOLERANCE
    if not is_planned or departure < vehicle.earliest_departure - TOLERANCE:
        yield Violation("departure", f"it leaves at minute {departure:g}, which is too early or not as planned", number)


class _Day:
    """One vehicle's day, replayed. One that `foresees` the demands need not fail to learn of them."""

    def __init__(
        self,
        instance: Instance,
        number: int,
        events: tuple[Event, ...],
        vehicle: Vehicle,
        departure: float,
        foresees: bool,
    ) -> None:
        self._foresees = foresees
        self._instance = instance
        self._number = number
        self.vehicle = vehicle
        self._node = vehicle.start
        self._clock = departure
        self._load = vehicle.capacity
        self._distance = 0.0
        self._owed: dict[int, float] = {}
        self._seen: dict[int, float] = {}
        self._fetching_for: Id | None = None  # After a partial delivery.
        self.cost = vehicle.vehicle_cost
        self.late = 0
        self.violations: list[Violation] = []
        for event, following in zip(events, (*events[1:], None), strict=True):
            node = instance.node(event.place)
            depots = {"reload": vehicle.start, "return": vehicle.end}
            if node is None or node != depots.get(event.kind, instance.customer_node(event.place)):
                self._note("unknown", event, f"a {event.kind} cannot happen there")
                continue
            self._check_sequence(event, following)
            self._replay(event, node)
        deadline = min(vehicle.deadline, departure + vehicle.max_duration)
        self.cost += overtime_cost(instance, self._clock, deadline)
        self.cost += vehicle.hour_cost * (self._clock - departure) / 60 if vehicle.hour_cost else 0.0
        self.excess_distance = max(0.0, self._distance - vehicle.max_distance)

    def _check_sequence(self, event: Event, following: Event | None) -> None:
        if self.vehicle.end is None and following is None:
            if event.kind != "serve":
                self._note("sequence", event, "an open route must end with a service")
        elif (following is None) != (event.kind == "return"):
            self._note("sequence", event, "a day must end with its one return to the depot")
        elif event.kind in ("fail", "unload") and following and following.kind != "reload":
            self._note("sequence", event, "the vehicle must go to the depot next")
        if self._fetching_for is not None and event.kind != "reload" and event.place != self._fetching_for:
            self._note("sequence", event, f"the rest of {self._fetching_for}'s demand must be brought first")

    def _replay(self, event: Event, node: int) -> None:
        ((distance, minutes),) = self._instance.legs([self._node, node])
        self._node = node
        self._clock += minutes
        self._distance += distance
        self.cost += self.vehicle.distance_cost * distance
        self._compare("time", event, "the arrival", event.arrival, self._clock)
        if event.kind == "reload":
            self._load = self.vehicle.capacity
            self._clock += self._instance.reload_time
        elif event.kind != "return":
            self._deliver(event, node)
        self._compare("time", event, "the departure", event.departure, self._clock)
        self._compare("load", event, "the load", event.load, self._load)

    def _deliver(self, event: Event, node: int) -> None:
        known = self._foresees or node in self._seen
        self._compare("load", event, "the demand", event.demand, self._seen.setdefault(node, event.demand))
        owed = self._owed.setdefault(node, event.demand)
        fits = owed <= self._load + TOLERANCE
        if fits != (event.kind == "serve") or owed < 0:
            self._note("load", event, f"a {event.kind} with {self._load:g} on board for {owed:g}", owed - self._load)
        hands_over = self._instance.shortage == "partial"
        self._fetching_for = event.place if hands_over and event.kind == "unload" else None
        if event.kind == "fail" and hands_over:
            self._note("load", event, "under partial delivery the vehicle hands over what it has")
        elif event.kind == "unload":
            if not hands_over and (not known or self._load < self.vehicle.capacity - TOLERANCE):
                self._note(
                    "load", event, "only full loads may go towards a demand already known to exceed the capacity"
                )
            self._owed[node] = owed - self._load
            self._load = 0.0
        elif event.kind == "serve":
            self._clock, charge, late = serve(self._instance, node, self._clock)
            self._load = max(0.0, self._load - owed)
            self.cost += charge
            self.late += late

    def _compare(self, kind: str, event: Event, what: str, stated: float, actual: float) -> None:
        if not abs(stated - actual) <= TOLERANCE:
            self._note(kind, event, f"{what} is stated as {stated:g}, but comes to {actual:g}", stated - actual)

    def _note(self, kind: str, event: Event, message: str, amount: float = 1.0) -> None:
        self.violations.append(Violation(kind, f"at {event.place}: {message}", self._number, event.place, amount))
