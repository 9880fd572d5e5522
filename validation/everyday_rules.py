"""The everyday rules that one route can break, from their definitions."""

from collections.abc import Iterator, Sequence

from ..core import TOLERANCE, Customer, Id, Instance
from ..core.clock import clock_text, span_text
from ..core.demand import credibility
from ..core.errors import listed
from ..core.fleet import Vehicle
from .findings import RouteAudit, Trip, Violation


def everyday_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    yield from customer_violations(instance, route.vehicle, [visit.customer for visit in route.visits], route.number)
    for number, trip in enumerate(route.trips, 1):
        whose = "its" if len(route.trips) == 1 else f"trip {number}'s"
        yield from _further_load_violations(route, trip, whose)
        if trip.pickup:
            yield from _returns_violations(instance, route, trip)
        if trip.pickup and instance.deliveries_first:
            yield from _order_violations(instance, route, trip)
    yield from _break_violations(route)


def customer_violations(instance: Instance, vehicle: Vehicle, served: Sequence[Id], number: int) -> Iterator[Violation]:
    """Whom a vehicle may serve, and how many. That holds on the day as in the plan."""
    for label in served:
        customer = _customer(instance, label)
        if lacking := [need for need in customer.needs if need not in vehicle.skills]:
            message = f"customer {label} needs {listed(lacking)}, which {vehicle.title} lacks"
            yield Violation("access", message, number, label, len(lacking))
        if customer.vehicles and not vehicle.is_among(customer.vehicles):
            message = f"customer {label} may be served only by {listed(customer.vehicles)}, not by {vehicle.title}"
            yield Violation("access", message, number, label)
    if (excess := len(served) - vehicle.max_stops) > 0:
        message = f"it makes {len(served)} stops, and its limit is {vehicle.max_stops:g}"
        yield Violation("stops", message, number, amount=excess)


def _further_load_violations(route: RouteAudit, trip: Trip, whose: str) -> Iterator[Violation]:
    for name, amount in trip.loads:
        limit = route.vehicle.limit_of(name)
        if amount > limit + TOLERANCE:
            message = f"{whose} {name} is {amount:g}, and the limit is {limit:g}"
            yield Violation("load", message, route.number, amount=amount - limit)


def _returns_violations(instance: Instance, route: RouteAudit, trip: Trip) -> Iterator[Violation]:
    """After each stop, the demands still to come must credibly fit beside what has been picked up."""
    demands = [instance.demands[instance.node(label) or 0] for label in trip.customers]
    picked_up = 0.0
    for served, label in enumerate(trip.customers, 1):
        picked_up += _customer(instance, label).pickup
        low, likely, high = (sum(getattr(one, part) for one in demands[served:]) for part in ("low", "likely", "high"))
        fits = credibility(low, likely, high, route.vehicle.capacity - picked_up + TOLERANCE)
        if picked_up and fits < instance.alpha:
            goods = f" and the goods still on board, of about {likely:g}," if high else ""
            message = f"after customer {label} the returns of {picked_up:g}{goods} exceed the capacity"
            yield Violation(
                "returns", f"{message} of {route.vehicle.capacity:g}", route.number, label, instance.alpha - fits
            )
            return


def _order_violations(instance: Instance, route: RouteAudit, trip: Trip) -> Iterator[Violation]:
    def takes_goods(label: Id) -> bool:
        return instance.demands[instance.node(label) or 0].credibility(0) < instance.alpha

    first = next(index for index, label in enumerate(trip.customers) if _customer(instance, label).pickup)
    pickup = trip.customers[first]
    if late := list(filter(takes_goods, trip.customers[first + 1 :])):
        yield Violation("returns", f"it delivers to {late[0]} after picking up at {pickup}", route.number, late[0])
    elif not any(map(takes_goods, trip.customers)):
        yield Violation("returns", f"it picks up at {pickup} without any delivery before", route.number, pickup)


def _break_violations(route: RouteAudit) -> Iterator[Violation]:
    """An owed break is always scheduled, so only one that the plan states can be wrong."""
    rule = route.vehicle.rest
    rest = route.rest
    if rule is None or rest is None:
        return
    starts = f"its break starts at {clock_text(rest.start)}"
    if (outside := max(rule.opens - rest.start, rest.start - rule.closes)) > TOLERANCE:
        message = f"{starts}, outside its window, {span_text((rule.opens, rule.closes))}"
        yield Violation("break", message, route.number, rest.after, outside)
    elif (early := rest.leaving - rest.start) > TOLERANCE:
        message = f"{starts}, but the vehicle is busy until {clock_text(rest.leaving)}"
        yield Violation("break", message, route.number, rest.after, early)


def _customer(instance: Instance, label: Id) -> Customer:
    return instance.customers[(instance.node(label) or 0) - 1]
