"""The replay of a dispatched day from its review, by the rules of stage two. Reported times are taken as facts."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..core import TOLERANCE, Id, Instance
from ..core.errors import require
from ..core.fleet import Vehicle
from ..core.review import Review, ReviewedStop
from .audit import cost_violations, fleet_violations
from .findings import Verdict, Violation
from .timetable import window_at
from .vehicle_day import overtime_cost


def audit_review(instance: Instance, review: Review) -> Verdict:
    """Replay a dispatched day, and check its legs, times, loads, pairs and cost.

    It also checks that no order is lost or served twice. Reported times are taken as facts, and so are the roads to a
    place that came with a new order.

    Args:
        instance: The instance whose rules apply.
        review: What `Dispatcher.review` has returned.

    Returns:
        The recomputed cost and every violation. A day that breaks rules raises no error.
    """
    require("instance", instance, Instance)
    require("review", review, Review)
    rows = {row.name: row for row in instance.vehicle_types}
    violations = [*_order_violations(review), *_open_pair_violations(review)]
    costs = []
    used = []
    for own in review.vehicles:
        stops = [stop for stop in review.stops if stop.vehicle == own.number and stop.arrival is not None]
        if own.name not in rows:
            violations.append(Violation("fleet", f"its vehicle, {own.name}, is unknown", own.number))
        elif stops:
            used.append(rows[own.name])
            costs.append(_cost_of(instance, rows[own.name], stops))
            violations += _leg_violations(instance, rows[own.name], stops)
            violations += _service_violations(instance, rows[own.name], stops)
            violations += _pair_violations(instance, rows[own.name], stops)
    states = {str(customer): state for customer, state in review.orders.items()}
    left_out = [one for one in instance.customers if states.get(str(one.id), "unassigned") == "unassigned"]
    cost = math.fsum([*costs, *(customer.penalty or 0.0 for customer in left_out)])
    violations += [*fleet_violations(instance, used), *cost_violations(review.actual.cost, cost)]
    return Verdict(cost, tuple(violations))


def _order_violations(review: Review) -> Iterator[Violation]:
    """An order ends in one row. A customer who orders again has a new one."""
    endings = Counter(str(stop.place) for stop in review.stops if stop.ordered is not None)
    ordered_again = {str(stop.place) for stop in review.stops if stop.is_new}
    for customer in review.orders:
        if not endings[str(customer)]:
            yield Violation("missing", f"the order of customer {customer} is lost", customer=customer)
        elif endings[str(customer)] > 1 and str(customer) not in ordered_again:
            yield Violation("repeated", f"the order of customer {customer} ends more than once", customer=customer)


def _open_pair_violations(review: Review) -> Iterator[Violation]:
    """The two stops of a pair that is not picked up yet have one vehicle, or none."""
    waiting = [stop for stop in review.stops if stop.outcome in ("open", "unassigned")]
    deliveries = {(str(stop.pair), stop.vehicle) for stop in waiting if stop.role == "delivery"}
    for stop in waiting:
        if stop.role == "pickup" and (str(stop.pair), stop.vehicle) not in deliveries:
            yield _violation("pair", stop, f"the pickup of the pair {stop.pair} is open without its delivery")


def _pair_violations(instance: Instance, vehicle: Vehicle, stops: Sequence[ReviewedStop]) -> Iterator[Violation]:
    """A vehicle delivers what it has picked up of a pair, and has room for that in between."""
    pickups: dict[str, int] = {}
    carried = [0.0] * len(stops)  # On leaving each stop.
    for position, stop in enumerate(stops):
        pair, role = _pair_and_role(instance, stop) if stop.outcome == "served" else (None, None)
        if role == "pickup":
            pickups[str(pair)] = position
        elif role == "delivery" and str(pair) not in pickups:
            yield _violation("precedence", stop, f"the vehicle has not picked up the pair {pair}")
        elif role == "delivery":
            first = pickups.pop(str(pair))
            carried[first:position] = [amount + stop.delivered for amount in carried[first:position]]
            if abs(stop.delivered - stops[first].collected) > TOLERANCE:
                yield _violation("pair", stop, f"it hands over {stop.delivered:g} of {stops[first].collected:g}")
    goods = 0.0  # What it is still to deliver of its last loading.
    for stop, amount in zip(reversed(stops), reversed(carried), strict=True):
        if amount and amount + goods > vehicle.capacity + TOLERANCE * len(stops):
            yield _violation("load", stop, f"it leaves with {amount + goods:g} on board")
        goods = 0.0 if stop.outcome == "reload" else goods + _from_the_depot(instance, stop)


def _pair_and_role(instance: Instance, stop: ReviewedStop) -> tuple[Id | None, str | None]:
    """Returns them as the instance has them. Only those of a new order are taken from the review."""
    node = None if stop.is_new else instance.customer_node(stop.place)
    given = instance.customers[node - 1] if node else stop
    return given.pair, given.role


def _from_the_depot(instance: Instance, stop: ReviewedStop) -> float:
    return stop.delivered if _pair_and_role(instance, stop)[0] is None else 0.0


def _leg_violations(instance: Instance, vehicle: Vehicle, stops: Sequence[ReviewedStop]) -> Iterator[Violation]:
    first = stops[0]
    if instance.node(first.place) != vehicle.start or (first.departure or 0.0) < vehicle.earliest_departure - TOLERANCE:
        yield _violation("departure", first, "it must begin at its depot, within its hours")
    for before, stop in pairwise(stops):
        if before.outcome == "breakdown":
            yield _violation("sequence", stop, "it drives on after a breakdown")
        if stop.outcome == "breakdown":
            continue
        nodes = [node for one in (before, stop) if not one.is_new and (node := instance.node(one.place)) is not None]
        if len(nodes) == 2 and not math.isclose(instance.legs(nodes, vehicle)[0][0], stop.distance, abs_tol=TOLERANCE):
            yield _violation("distance", stop, f"the leg is not {stop.distance:g} km long")
        earliest = (before.departure or 0.0) + before.paused + stop.driving + stop.rested
        if stop.reported_arrival is None and (stop.arrival or 0.0) < earliest - TOLERANCE:
            yield _violation("time", stop, f"it cannot be there before minute {earliest:g}")


def _service_violations(instance: Instance, vehicle: Vehicle, stops: Sequence[ReviewedStop]) -> Iterator[Violation]:
    on_this_trip = 0.0
    for stop in stops:
        on_this_trip = 0.0 if stop.outcome == "reload" else on_this_trip + _from_the_depot(instance, stop)
        if on_this_trip > vehicle.capacity + TOLERANCE * len(stops):
            yield _violation("load", stop, f"it has handed over {on_this_trip:g} since it last loaded")
        if stop.outcome == "served" and abs((stop.start or 0.0) - _service(instance, stop)[0]) > TOLERANCE:
            yield _violation("time", stop, f"its service must start at minute {_service(instance, stop)[0]:g}")


def _service(instance: Instance, stop: ReviewedStop) -> tuple[float, float]:
    """Returns when a service starts, and by how much that is late. A driver who has left has not waited any longer."""
    node = None if stop.is_new else instance.customer_node(stop.place)
    windows = instance.customers[node - 1].windows if node else stop.windows
    arrival = stop.arrival or 0.0
    ready = max(arrival, stop.not_before)
    opens, closes = window_at(windows, ready)
    start = max(ready, opens)
    late = start - closes if start > closes + TOLERANCE else 0.0
    return (start if stop.reported_departure is None else max(arrival, min(start, stop.reported_departure))), late


def _cost_of(instance: Instance, vehicle: Vehicle, stops: Sequence[ReviewedStop]) -> float:
    last = stops[-1]
    departure = stops[0].departure or 0.0
    end = (last.arrival if last.outcome == "breakdown" else last.departure) or 0.0
    working = end - departure - sum(stop.paused for stop in stops[:-1])
    cost = vehicle.vehicle_cost + vehicle.hour_cost * working / 60
    for stop in stops:
        cost += vehicle.distance_cost * stop.distance + vehicle.driving_cost * stop.driving / 60
        cost += instance.costs.waiting * stop.rested / 60
        if stop.outcome == "served":
            start, late = _service(instance, stop)
            cost += (instance.costs.waiting * (start - (stop.arrival or 0.0)) + instance.costs.late * late) / 60
    if last.outcome == "end":
        cost += overtime_cost(instance, end, min(vehicle.deadline, departure + vehicle.max_duration))
    return cost


def _violation(kind: str, stop: ReviewedStop, message: str) -> Violation:
    return Violation(kind, f"at {stop.place}: {message}", stop.vehicle, stop.place)
