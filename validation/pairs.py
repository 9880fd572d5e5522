"""The order of a pair's stops, from its definition: both lie on one trip of one vehicle, the pickup first."""

from collections.abc import Iterator, Sequence

from ..core import Instance
from .findings import RouteAudit, Violation


def parted_pair_violations(instance: Instance, routes: Sequence[RouteAudit]) -> Iterator[Violation]:
    """Yields each pair that lies on two of these routes, or of which they serve only one stop."""
    route_of = {stop.node: route.number for route in routes for stop in route.stops()}
    for pair in instance.pairs:
        picked_up_by = route_of.get(pair.pickup)
        delivered_by = route_of.get(pair.delivery)
        if picked_up_by == delivered_by:
            continue
        pickup = instance.places[pair.pickup].id
        delivery = instance.places[pair.delivery].id
        if picked_up_by is None:
            message = f"it delivers the pair {pair.name} at {delivery}, but never picks it up at {pickup}"
            yield Violation("pair", message, delivered_by, delivery)
        else:
            outcome = "never" if delivered_by is None else f"route {delivered_by}"
            message = f"it picks up the pair {pair.name} at {pickup}, but {outcome} delivers it at {delivery}"
            yield Violation("pair", message, picked_up_by, pickup)


def pair_order_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    """Yields each pair of this route whose delivery comes before its pickup, or after a reload."""
    stops = route.stops()
    position_of = {stop.node: position for position, stop in enumerate(stops)}
    for position, stop in enumerate(stops):
        pair = instance.pair_at(stop.node)
        if pair is None or stop.node != pair.delivery or pair.pickup not in position_of:
            continue
        pickup = stops[position_of[pair.pickup]]
        if position < position_of[pair.pickup]:
            message = f"it delivers the pair {pair.name} at {stop.place} before picking it up at {pickup.place}"
            yield Violation("precedence", message, route.number, stop.place)
        elif pickup.trip != stop.trip:
            message = f"it reloads with the pair {pair.name} on board, between {pickup.place} and {stop.place}"
            yield Violation("pair", message, route.number, stop.place)
