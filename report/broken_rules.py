"""An audit's violations for a planner: with names and clock times, and without ids, options or credibilities."""

import math
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from ..core import FuzzyDemand, Id, Instance
from ..core.activity import without_breaks
from ..core.clock import clock_text
from ..core.places import name_of
from ..validation.findings import Audit, RouteAudit, Violation
from .plain_words import amount_text

_HOUR = 60


class BrokenRule(NamedTuple):
    """A sentence without its capital and its full stop, with the route's number and the customer's id."""

    text: str
    route: int | None
    customer: str | None


def broken_rules(checked: Audit) -> list[BrokenRule]:
    """Returns one for each violation, in their order."""
    routes = {route.number: route for route in checked.routes}
    rules = []
    for (number, kind), group in groupby(checked.violations, lambda one: (one.route, one.kind)):
        violations = list(group)
        route = routes.get(number or 0)
        if route is None:
            texts = [_with_name(checked.instance, one) for one in violations]
        elif kind == "credibility":
            texts = list(_Route(checked.instance, route).full_trips())
        else:
            texts = list(map(_Route(checked.instance, route).text_of, violations))
        vehicle = f" ({route.vehicle.name})" if route and route.vehicle.is_listed else ""
        lead = "" if number is None else f"route {number}{vehicle}: "
        for violation, text in zip(violations, texts, strict=True):
            customer = None if violation.customer is None else str(violation.customer)
            rules.append(BrokenRule(lead + text, number, customer))
    return rules


def duration_text(minutes: float) -> str:
    """Such as "3 h 26 min"."""
    hours, rest = divmod(round(minutes), _HOUR)
    parts = [f"{hours} h"] * bool(hours) + [f"{rest} min"] * bool(rest)
    return " ".join(parts) or "less than a minute"


class _Route:
    def __init__(self, instance: Instance, route: RouteAudit) -> None:
        self._instance = instance
        self._route = route
        self._vehicle = route.vehicle

    def text_of(self, violation: Violation) -> str:
        route, vehicle = self._route, self._vehicle
        excess = violation.amount
        match violation.kind:
            case "window":
                return self._late_stop(violation)
            case "road":
                return self._missing_road()
            case "closing":
                return f"it is back {self._after(route.back, 'the depot closes', vehicle.closing)}"
            case "shift" if math.isclose(excess, route.back - vehicle.shift[1]):
                return f"it ends {self._after(route.back, 'its shift ends', vehicle.shift[1])}"
            case "duration":
                hours = f"from {self._clock(route.departure)} to {self._clock(route.back)}"
                limit = duration_text(vehicle.max_duration)
                return f"it is out {hours}, {duration_text(excess)} over its limit of {limit}"
            case "distance":
                limit = amount_text(vehicle.max_distance)
                return f"it is {amount_text(route.distance)} km long, and its limit is {limit} km"
            case "driving":
                limit = duration_text(vehicle.max_driving)
                driven = duration_text(route.driving)
                return f"it drives for {driven}, {duration_text(excess)} over its limit of {limit}"
            case "pair" | "precedence":
                return self._broken_pair(violation)
            case "departure" if "--departure" in violation.message:
                due = self._clock(vehicle.earliest_departure)
                return f"it leaves at {self._clock(route.departure)}, but must leave at {due}"
            case "reload" if "--reloads" in violation.message:
                return "it goes back to the depot between two stops, which the settings do not allow"
            case "reload" if late_reload := self._late_reload(violation):
                return late_reload
            case "returns" if "after picking up" in violation.message:
                return self._delivery_after_pickup(violation)
        return _with_name(self._instance, violation)

    def full_trips(self) -> Iterator[str]:
        """Yields a text for each trip whose load is not credible enough."""
        alpha, capacity = self._instance.alpha, self._vehicle.capacity
        for number, trip in enumerate(self._route.trips, 1):
            if trip.credibility >= alpha:
                continue
            what = "it" if len(self._route.trips) == 1 else f"trip {number}"
            likely = trip.load[1]
            text = f"{what} is too full, with orders of {amount_text(likely)} for a capacity of {amount_text(capacity)}"
            if likely <= capacity:
                needed = math.ceil(round(100 * FuzzyDemand(*trip.load).weight(alpha), 6)) / 100
                text += f"; to be as safe as you asked, it needs room for {amount_text(needed)}"
            yield text

    def _late_stop(self, violation: Violation) -> str:
        late = [stop for stop in self._route.stops() if stop.place == violation.customer and stop.window]
        stop = late[-1]
        assert stop.window
        several = len(self._instance.customers[stop.node - 1].windows) > 1
        closing = "its last window closes" if several else "its window closes"
        return f"{self._name(stop.place)} is reached {self._after(stop.start, closing, stop.window[1])}"

    def _late_reload(self, violation: Violation) -> str:
        closes = self._vehicle.hours[1]
        for reload in self._route.reloads:
            if reload.after == violation.customer and reload.arrival > closes:
                when = self._after(reload.arrival, "that closes", closes)
                return f"after {self._name(reload.after)} it reaches the depot {when}"
        return ""

    def _missing_road(self) -> str:
        legs = pairwise(without_breaks(self._route.activities))
        origin, end = next(leg for leg in legs if leg[1].arrival == math.inf)
        return f"there is no road from {self._name(origin.place)} to {self._name(end.place)}"

    def _delivery_after_pickup(self, violation: Violation) -> str:
        stops = self._route.stops()
        delivery = next(stop for stop in stops if stop.place == violation.customer)
        pickup = next(stop for stop in stops if stop.trip == delivery.trip and stop.returns)
        return f"it delivers to {self._name(delivery.place)} after picking up at {self._name(pickup.place)}"

    def _broken_pair(self, violation: Violation) -> str:
        assert violation.customer is not None
        pair = self._instance.pair_at(self._instance.node(violation.customer) or 0)
        assert pair
        pickup, delivery = (name_of(self._instance.places[node]) for node in (pair.pickup, pair.delivery))
        served = {stop.node for stop in self._route.stops()}
        if violation.kind == "precedence":
            return f"it delivers to {delivery} before picking that up at {pickup}"
        if pair.delivery not in served:
            return f"it picks up at {pickup} for {delivery}, but does not deliver there"
        if pair.pickup not in served:
            return f"it delivers to {delivery}, but does not pick that up at {pickup}"
        return f"it goes back to the depot between the pickup at {pickup} and its delivery to {delivery}"

    def _after(self, time: float, event: str, limit: float) -> str:
        return f"at {self._clock(time)}, {duration_text(time - limit)} after {event} at {self._clock(limit)}"

    def _clock(self, minutes: float) -> str:
        return clock_text(minutes, self._instance.date)

    def _name(self, label: Id) -> str:
        return _name_of(self._instance, label)


def _with_name(instance: Instance, violation: Violation) -> str:
    """Returns the audit's own message, with the customer's name where it has the id."""
    if violation.customer is None or instance.customer_node(violation.customer) is None:
        return violation.message
    name = _name_of(instance, violation.customer)
    if violation.kind == "missing":
        return f"{name} is on no route"
    mention = rf"(?:customer |(?<=after )|(?<=up at )){re.escape(str(violation.customer))}(?=[ ,]|$)"
    return re.sub(mention, lambda _: name, violation.message, count=1)


def _name_of(instance: Instance, label: Id) -> str:
    place = instance.places[instance.node(label) or 0]
    return name_of(place) if instance.customer_node(label) else place.name or "the depot"
