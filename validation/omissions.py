"""Why a customer is left out of a plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..core import Assignment, Customer, Id, Instance, Plan
from ..core.clock import clock_text, span_text
from ..core.errors import listed
from ..core.fleet import Vehicle
from ..core.plan import left_out
from .findings import Omission, RouteAudit, Violation
from .route_rules import route_violations
from .schedule import Schedule


def omissions(instance: Instance, routes: Sequence[Sequence[Id]]) -> Iterator[Omission]:
    """Those that the rules allow. Any other is a violation."""
    for customer in left_out(instance, routes):
        if customer.penalty is not None:
            reason = why_not_alone(instance, customer) or "its penalty is paid instead of serving it"
            yield Omission(customer.id, customer.penalty, reason)
        elif instance.partial:
            yield Omission(
                customer.id, None, why_not_alone(instance, customer) or "the fleet has no room or time left for it"
            )


def missing(instance: Instance, plan: Plan) -> int:
    """Counts the customers without a penalty that a plan leaves out. Each makes it cheaper, so they count first."""
    return sum(customer.penalty is None for customer in left_out(instance, plan.routes))


def why_not_alone(instance: Instance, customer: Customer) -> str:
    """The rule that stops even a vehicle that has no other stop, and the option that lifts it. Empty if none does.

    A stop of a pair is tried together with the other.
    """
    node = instance.node(customer.id) or 0
    pair = instance.pair_at(node)
    nodes = [pair.pickup, pair.delivery] if pair else [node]
    stops = [instance.customers[node - 1] for node in nodes]
    fleet = [pool[0] for pool in instance.pools if pool[0].count]
    for stop in stops:
        if reason := _why_none_has_access(stop, fleet):
            return reason
    if not any(all(map(vehicle.may_serve, stops)) for vehicle in fleet):
        return f"no vehicle may serve both {stops[0].id} and {stops[1].id}"
    attempts = []
    for vehicle in fleet:
        route = Schedule(instance, vehicle, nodes, ()).recompute(1, Assignment())
        if not (violations := list(route_violations(instance, route))):
            return ""
        if violations[0].kind != "access":
            attempts.append((len(violations), violations[0].amount, -vehicle.capacity, route, violations[0]))
    *_, route, violation = min(attempts, key=lambda attempt: attempt[:3])  # Of equally incredible loads, the largest.
    nearest = f" (with {route.vehicle.title}, which comes nearest)" if len(fleet) > 1 else ""
    return _explained(instance, stops[0], route, violation) + nearest


def _why_none_has_access(customer: Customer, fleet: Sequence[Vehicle]) -> str:
    asked_for = [vehicle for vehicle in fleet if not customer.vehicles or vehicle.is_among(customer.vehicles)]
    if not asked_for:
        return f"it may be served only by {listed(customer.vehicles)}, of which none is available"
    if any(set(customer.needs) <= set(vehicle.skills) for vehicle in asked_for):
        return ""
    nobody = f"none of {listed(customer.vehicles)}" if customer.vehicles else "no vehicle"
    if lacking := [need for need in customer.needs if all(need not in vehicle.skills for vehicle in asked_for)]:
        return f"it needs {listed(lacking)}, which {nobody} has"
    return f"it needs {' and '.join(customer.needs)}, which {nobody} has together"


def _explained(instance: Instance, customer: Customer, route: RouteAudit, violation: Violation) -> str:
    """`customer` is the route's first stop."""
    vehicle = route.vehicle
    if violation.kind == "credibility":
        low, _, high = route.load
        demand = f"{high:g}" if low == high else f"{low:g} to {high:g}"
        lower_alpha = " or a lower --alpha" if route.credibility > 0 else ""
        excess = f"its demand of {demand} exceeds the capacity of {vehicle.capacity:g}"
        return f"{excess}; it needs a larger vehicle{lower_alpha}"
    if violation.kind in ("returns", "load") and customer.pickup > vehicle.capacity:
        return f"its pickup of {customer.pickup:g} exceeds the capacity of {vehicle.capacity:g}"
    if violation.kind in ("window", "closing", "shift", "duration") and route.rest:
        without = replace(vehicle, rest=None)
        plain = Schedule(instance, without, [stop.node for stop in route.stops()], ()).recompute(1, Assignment())
        if not any(route_violations(instance, plain)):
            return f"its route leaves no room for the break: {violation.message}"
    if violation.kind == "window":
        late = next(stop for stop in route.stops() if stop.place == violation.customer)
        whose = "its windows" if customer.pair is None else f"the windows of its {late.type} {late.place}"
        windows = listed([span_text(window) for window in instance.customers[late.node - 1].windows])
        return f"{whose} ({windows}) close before the earliest arrival, {clock_text(math.ceil(late.arrival))}"
    if violation.kind == "duration":
        remedy = "--departure free or " if route.waiting and instance.departure != "free" else ""
        needed = math.ceil(route.back - route.departure)
        excess = f"its route takes {needed} minutes, and the limit is {vehicle.max_duration:g}"
        return f"{excess}; it needs {remedy}a longer --max-duration"
    if violation.kind == "distance":
        excess = f"its route is {route.distance:.1f} km, and the limit is {vehicle.max_distance:g}"
        return f"{excess}; it needs a longer --max-distance"
    if violation.kind == "driving":
        excess = f"its route drives {math.ceil(route.driving)} minutes, and the limit is {vehicle.max_driving:g}"
        return f"{excess}; it needs a longer --max-driving"
    if violation.kind in ("closing", "shift"):
        bound = "the depot closes" if violation.kind == "closing" else "the shift ends"
        return f"its route ends at {clock_text(math.ceil(route.back))}, but {bound} at {clock_text(vehicle.deadline)}"
    return violation.message
