"""The audit of a day's trace, from the rules of stage two. It imports only core and the audit."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from ..core import TOLERANCE, Assignment, InputError, Instance, Plan, Trace
from ..core.errors import counted, require
from ..core.fleet import Vehicle
from ..core.plan import assignments_of, departure_of, penalties_of
from ..core.vehicle_choice import named_vehicles
from .audit import cost_violations, coverage_violations, fleet_violations
from .cargo import cargo_violations
from .findings import Verdict, Violation
from .side_constraints import customer_violations
from .vehicle_day import VehicleDay


def audit_trace(instance: Instance, trace: Trace, plan: Plan | None = None) -> Verdict:
    """Replay a trace, and check its times, loads, failures, breaks, returns, pairs, cost and late customers.

    Args:
        instance: The instance whose rules apply.
        trace: The day, as `trace_day` returns it.
        plan: The plan that was driven. If it is given, each vehicle must also have kept its own customers, its type and
            its departure.

    Returns:
        The recomputed cost and every violation. A day that breaks rules raises no error.

    Raises:
        InputError: If the trace has assignments, but not one for each vehicle.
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
            vehicles.append(VehicleDay(instance, number, events, vehicle, departure, foresees))
            violations += _assignment_violations(instance, number, assignment, vehicle, departure, plan)
            known = [label for label in served[number - 1] if instance.customer_node(label)]
            violations += customer_violations(instance, vehicle, known, number)
            violations += cargo_violations(instance, number, events, vehicle, _planned_trips(instance, plan, number))
    for day in vehicles:
        violations += day.violations
    for number, (own, planned) in enumerate(zip(served, plan.routes if plan else (), strict=False), 1):
        for stranger in Counter(map(str, own)) - Counter(map(str, planned)):
            violations.append(Violation("sequence", f"customer {stranger} is another vehicle's", number, stranger))
        for skipped in Counter(map(str, planned)) - Counter(map(str, own)) if instance.fleet_rules else ():
            violations.append(Violation("missing", f"customer {skipped} was planned, but not served", number, skipped))
    cost = math.fsum([*(day.cost for day in vehicles), penalties_of(instance, served)])
    violations += [*fleet_violations(instance, [day.vehicle for day in vehicles]), *cost_violations(trace.cost, cost)]
    totals = (
        ("distance", "km past the limits", trace.excess_distance, sum(day.excess_distance for day in vehicles)),
        ("driving", "minutes past the limits", trace.excess_driving, sum(day.excess_driving for day in vehicles)),
        ("window", "late customers", trace.late_customers, sum(day.late for day in vehicles)),
        ("returns", "of uncollected returns", trace.uncollected, sum(day.uncollected for day in vehicles)),
        ("break", "late breaks", trace.late_breaks, sum(day.late_breaks for day in vehicles)),
    )
    for kind, what, stated, true in totals:
        if abs(stated - true) > TOLERANCE * (1 + len(instance.customers) * (kind == "returns")):
            violations.append(
                Violation(kind, f"{stated:g} {what} are stated, but there are {true:g}", amount=stated - true)
            )
    return Verdict(cost, tuple(violations))


def _planned_trips(instance: Instance, plan: Plan | None, number: int) -> dict[int | None, int] | None:
    """The trip of each customer of one route, by node."""
    if plan is None or number > len(plan.routes):
        return None
    reloads_after = set(map(instance.node, assignments_of(plan)[number - 1].reloads_after))
    nodes = list(map(instance.node, plan.routes[number - 1]))
    return dict(zip(nodes, accumulate((node in reloads_after for node in nodes), initial=0), strict=False))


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
