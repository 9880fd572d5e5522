"""The audit of a day's trace, from the rules of stage two. It imports only core and the audit."""

import math
from collections import Counter

from ..core import TOLERANCE, Event, Instance, Plan, Trace
from ..core.errors import require
from .audit import cost_violations, coverage_violations, fleet_violations, window_at
from .findings import Verdict, Violation


def audit_trace(instance: Instance, trace: Trace, plan: Plan | None = None) -> Verdict:
    """Replay a trace: its times, loads, failures, cost and count of late customers.

    With `plan`, each vehicle must also have kept its own customers.
    """
    require("instance", instance, Instance)
    require("trace", trace, Trace)
    if plan is not None:
        require("plan", plan, Plan)
    served = [[event.place for event in events if event.kind == "serve"] for events in trace.events]
    violations = list(coverage_violations(instance, served))
    vehicles = [_Vehicle(instance, number, events) for number, events in enumerate(trace.events, 1) if events]
    for vehicle in vehicles:
        violations += vehicle.violations
    for number, (own, planned) in enumerate(zip(served, plan.routes if plan else (), strict=False), 1):
        for stranger in Counter(map(str, own)) - Counter(map(str, planned)):
            violations.append(Violation("sequence", f"customer {stranger} is another vehicle's", number, stranger))
    cost, late = math.fsum(vehicle.cost for vehicle in vehicles), sum(vehicle.late for vehicle in vehicles)
    violations += [*fleet_violations(instance, len(vehicles)), *cost_violations(trace.cost, cost)]
    if late != trace.late_customers:
        message = f"{trace.late_customers} late customers are stated, but there are {late}"
        violations.append(Violation("window", message, amount=trace.late_customers - late))
    return Verdict(cost, tuple(violations))


def serve(instance: Instance, node: int, arrival: float) -> tuple[float, float, bool]:
    """Departure, cost and lateness of a service under soft windows."""
    customer, costs = instance.customers[node - 1], instance.costs
    opens, closes = window_at(customer, arrival)
    start, late = max(arrival, opens), arrival > closes + TOLERANCE
    return (
        start + customer.service,
        (costs.late * (arrival - closes) if late else costs.waiting * (start - arrival)) / 60,
        late,
    )


def closing_cost(instance: Instance, back: float) -> float:
    closes = instance.depot.closes
    return instance.costs.late * (back - closes) / 60 if back > closes + TOLERANCE else 0.0


class _Vehicle:
    def __init__(self, instance: Instance, number: int, events: tuple[Event, ...]) -> None:
        self._instance, self._number = instance, number
        self._node, self._clock, self._load = 0, instance.depot.opens, instance.capacity
        self._owed: dict[int, float] = {}
        self._seen: dict[int, float] = {}
        self.cost, self.late = instance.costs.vehicle, 0
        self.violations: list[Violation] = []
        for event, following in zip(events, (*events[1:], None), strict=True):
            node = instance.node(event.place)
            if node is None or (node == 0) != (event.kind in ("reload", "return")):
                self._note("unknown", event, f"a {event.kind} cannot happen there")
                continue
            if (following is None) != (event.kind == "return"):
                self._note("sequence", event, "a day must end with its one return to the depot")
            elif event.kind in ("fail", "unload") and following and following.kind != "reload":
                self._note("sequence", event, "the vehicle must go to the depot next")
            self._replay(event, node)

    def _replay(self, event: Event, node: int) -> None:
        instance = self._instance
        ((distance, minutes),) = instance.legs([self._node, node])
        self._node, self._clock = node, self._clock + minutes
        self.cost += instance.costs.distance * distance
        self._compare("time", event, "the arrival", event.arrival, self._clock)
        if event.kind == "reload":
            self._load = instance.capacity
        elif event.kind == "return":
            self.cost += closing_cost(instance, self._clock)
        else:
            self._deliver(event, node)
        self._compare("time", event, "the departure", event.departure, self._clock)
        self._compare("load", event, "the load", event.load, self._load)

    def _deliver(self, event: Event, node: int) -> None:
        known = node in self._seen
        self._compare("load", event, "the demand", event.demand, self._seen.setdefault(node, event.demand))
        owed = self._owed.setdefault(node, event.demand)
        fits = owed <= self._load + TOLERANCE
        if fits != (event.kind == "serve") or owed < 0:
            self._note("load", event, f"a {event.kind} with {self._load:g} on board for {owed:g}", owed - self._load)
        if event.kind == "unload":
            if not known or self._load < self._instance.capacity - TOLERANCE:
                self._note(
                    "load", event, "only full loads may go towards a demand already known to exceed the capacity"
                )
            self._owed[node], self._load = owed - self._load, 0.0
        elif event.kind == "serve":
            self._clock, charge, late = serve(self._instance, node, self._clock)
            self._load, self.cost, self.late = max(0.0, self._load - owed), self.cost + charge, self.late + late

    def _compare(self, kind: str, event: Event, what: str, stated: float, actual: float) -> None:
        if not abs(stated - actual) <= TOLERANCE:
            self._note(kind, event, f"{what} is stated as {stated:g}, but comes to {actual:g}", stated - actual)

    def _note(self, kind: str, event: Event, message: str, amount: float = 1.0) -> None:
        self.violations.append(Violation(kind, f"at {event.place}: {message}", self._number, event.place, amount))
