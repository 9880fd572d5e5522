"""A route's side constraints, from their definitions: access, most stops, loads, returns, pairs and the break."""

from collections.abc import Iterator, Sequence

from ..core import TOLERANCE, Id, Instance
from ..core.activity import Activity, customer_before
from ..core.clock import clock_text, span_text
from ..core.demand import credibility
from ..core.errors import listed
from ..core.fleet import Vehicle
from .findings import RouteAudit, Trip, Violation
from .on_board import further_load_on_board, pairs_on_board
from .pairs import pair_order_violations


def side_constraint_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    yield from customer_violations(instance, route.vehicle, [stop.place for stop in route.stops()], route.number)
    yield from pair_order_violations(instance, route)
    for number, trip in enumerate(route.trips, 1):
        yield from _further_load_violations(instance, route, trip, number)
        if trip.pickup or trip.paired:
            yield from _returns_violations(instance, route, route.stops(number))
        if trip.pickup and instance.deliveries_first:
            yield from _order_violations(instance, route, route.stops(number))
    yield from _break_violations(route)


def customer_violations(instance: Instance, vehicle: Vehicle, served: Sequence[Id], number: int) -> Iterator[Violation]:
    """Checks whom a vehicle serves, and how many. These rules hold on the day as in the plan."""
    for label in served:
        customer = instance.customers[(instance.node(label) or 0) - 1]
        if lacking := [need for need in customer.needs if need not in vehicle.skills]:
            message = f"customer {label} needs {listed(lacking)}, which {vehicle.title} lacks"
            yield Violation("access", message, number, label, len(lacking))
        if customer.vehicles and not vehicle.is_among(customer.vehicles):
            message = f"customer {label} may be served only by {listed(customer.vehicles)}, not by {vehicle.title}"
            yield Violation("access", message, number, label)
    if (excess := len(served) - vehicle.max_stops) > 0:
        message = f"it makes {len(served)} stops, and its limit is {vehicle.max_stops:g}"
        yield Violation("stops", message, number, amount=excess)


def _further_load_violations(instance: Instance, route: RouteAudit, trip: Trip, number: int) -> Iterator[Violation]:
    whose = "its" if len(route.trips) == 1 else f"trip {number}'s"
    for name, amount in trip.loads:
        limit = route.vehicle.limit_of(name)
        if amount > limit + TOLERANCE:
            on_board = further_load_on_board(instance, [stop.node for stop in route.stops(number)], name)
            customer = (None, *trip.customers)[on_board.index(amount)]
            where = "" if customer is None else f" after customer {customer}"
            message = f"{whose} {name} is {amount:g}{where}, and the limit is {limit:g}"
            yield Violation("load", message, route.number, customer, amount - limit)


def _returns_violations(instance: Instance, route: RouteAudit, stops: Sequence[Activity]) -> Iterator[Violation]:
    """Checks that after each stop of a trip the demands still to come credibly fit beside the returns and pairs."""
    capacity = route.vehicle.capacity
    demands = [instance.demands[stop.node] for stop in stops]
    pairs = pairs_on_board(instance, [stop.node for stop in stops])
    for served, (stop, on_board) in enumerate(zip(stops, pairs, strict=True), 1):
        low, likely, high = (sum(getattr(one, part) for one in demands[served:]) for part in ("low", "likely", "high"))
        fits = credibility(low, likely, high, capacity - stop.returns + TOLERANCE)
        if stop.returns and fits < instance.alpha:
            goods = f" and the goods still on board, of about {likely:g}," if high else ""
            paired = sum(pair.amount for pair in on_board)
            parts = {"returns": stop.returns - paired, "pairs": paired}
            picked_up = " and ".join(f"the {name} of {part:g}" for name, part in parts.items() if part > TOLERANCE)
            message = f"after customer {stop.place} {picked_up}{goods} exceed the capacity of {capacity:g}"
            yield Violation("load" if paired else "returns", message, route.number, stop.place, instance.alpha - fits)
            return


def _order_violations(instance: Instance, route: RouteAudit, stops: Sequence[Activity]) -> Iterator[Violation]:
    """Checks that a trip with returns has deliveries, and none after its first pickup."""

    def takes_goods(stop: Activity) -> bool:
        return instance.demands[stop.node].credibility(0) < instance.alpha

    pickup, *later = (stop for stop in stops if stop.returns)
    if late := next(filter(takes_goods, later), None):
        message = f"it delivers to {late.place} after picking up at {pickup.place}"
        yield Violation("returns", message, route.number, late.place)
    elif not any(map(takes_goods, stops)):
        message = f"it picks up at {pickup.place} without any delivery before"
        yield Violation("returns", message, route.number, pickup.place)


def _break_violations(route: RouteAudit) -> Iterator[Violation]:
    """Checks when the break starts. Only one that the plan states can be wrong: an owed one is always scheduled."""
    for index, activity in enumerate(route.activities):
        if activity.type != "break" or not activity.window:
            continue
        opens, closes = activity.window
        busy_until = route.activities[index - 1].departure
        customer = customer_before(route.activities, index)
        starts = f"its break starts at {clock_text(activity.start)}"
        if (outside := max(opens - activity.start, activity.start - closes)) > TOLERANCE:
            message = f"{starts}, outside its window, {span_text(activity.window)}"
            yield Violation("break", message, route.number, customer, outside)
        elif (early := busy_until - activity.start) > TOLERANCE:
            message = f"{starts}, but the vehicle is busy until {clock_text(busy_until)}"
            yield Violation("break", message, route.number, customer, early)
