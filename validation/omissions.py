"""Why a customer is left out of a plan."""

import math
from collections.abc import Iterator, Sequence

from ..core import Customer, Id, Instance
from ..core.clock import clock_text, span_text
from ..core.errors import listed
from ..core.plan import left_out
from .findings import Omission, RouteAudit, Violation
from .route_rules import route_violations
from .schedule import Course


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


def why_not_alone(instance: Instance, customer: Customer) -> str:
    """The rule that stops even a vehicle that has no other stop, and the option that lifts it. Empty if none does."""
    node = instance.node(customer.id) or 0
    attempts = []
    for vehicle in (pool[0] for pool in instance.pools if pool[0].count):
        route = Course(instance, vehicle, [node], ()).recompute(1, None)
        if not (violations := list(route_violations(instance, route))):
            return ""
        attempts.append((len(violations), violations[0].amount, route, violations[0]))
    *_, route, violation = min(attempts, key=lambda attempt: attempt[:2])
    nearest = f" (with {route.vehicle.title}, which comes nearest)" if len(attempts) > 1 else ""
    return _explained(instance, customer, route, violation) + nearest


def _explained(instance: Instance, customer: Customer, route: RouteAudit, violation: Violation) -> str:
    vehicle = route.vehicle
    if violation.kind == "credibility":
        low, _, high = route.load
        demand = f"{high:g}" if low == high else f"{low:g} to {high:g}"
        lower_alpha = " or a lower --alpha" if route.credibility > 0 else ""
        excess = f"its demand of {demand} exceeds the capacity of {vehicle.capacity:g}"
        return f"{excess}; it needs a larger vehicle{lower_alpha}"
    if violation.kind == "window":
        windows = listed([span_text(window) for window in customer.windows])
        arrival = clock_text(math.ceil(route.visits[0].arrival))
        return f"its windows ({windows}) close before the earliest arrival, {arrival}"
    if violation.kind == "duration":
        remedy = "--departure free or " if route.waiting and instance.departure == "fixed" else ""
        needed = math.ceil(route.back - route.departure)
        excess = f"its route takes {needed} minutes, and the limit is {vehicle.max_duration:g}"
        return f"{excess}; it needs {remedy}a longer --max-duration"
    if violation.kind == "distance":
        excess = f"its route is {route.distance:.1f} km, and the limit is {vehicle.max_distance:g}"
        return f"{excess}; it needs a longer --max-distance"
    if violation.kind in ("closing", "shift"):
        bound = "the depot closes" if violation.kind == "closing" else "the shift ends"
        return f"its route ends at {clock_text(math.ceil(route.back))}, but {bound} at {clock_text(vehicle.deadline)}"
    return violation.message
