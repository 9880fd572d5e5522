"""The rules that one route can break."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ..core import TOLERANCE, Instance
from ..core.activity import without_breaks
from ..core.clock import clock_text, span_text
from ..core.digits import measure_text
from .findings import RouteAudit, Violation
from .side_constraints import side_constraint_violations


def route_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    if instance.route_rules:
        yield from side_constraint_violations(instance, route)
    yield from _load_violations(instance, route)
    yield from _departure_violations(instance, route)
    yield from _arrival_violations(route)
    if route.back < math.inf:
        yield from _end_violations(route)


def _load_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    for number, trip in enumerate(route.trips, 1):
        if trip.credibility < instance.alpha:
            load = "its load" if len(route.trips) == 1 else f"the load of trip {number}"
            message = f"the credibility that {load} fits is {trip.credibility:.4f}, below alpha = {instance.alpha:g}"
            yield Violation("credibility", message, route.number, amount=instance.alpha - trip.credibility)
    if route.reloads and not instance.reloads:
        yield Violation(
            "reload", "it reloads, which is not allowed without --reloads", route.number, amount=len(route.reloads)
        )


def _departure_violations(instance: Instance, route: RouteAudit) -> Iterator[Violation]:
    vehicle = route.vehicle
    leaves = f"it leaves at {clock_text(route.departure)}"
    outside = max(vehicle.hours[0] - route.departure, route.departure - vehicle.hours[1])
    is_fixed = instance.departure != "free" and not instance.leaves_late(vehicle)
    if outside > TOLERANCE:
        message = f"{leaves}, outside the hours of its depot, {span_text(vehicle.hours)}"
        yield Violation("departure", message, route.number, amount=outside)
    elif (early := vehicle.shift[0] - route.departure) > TOLERANCE:
        yield Violation("shift", f"{leaves}, before its shift, {span_text(vehicle.shift)}", route.number, amount=early)
    elif is_fixed and (delay := route.departure - vehicle.earliest_departure) > TOLERANCE:
        message = f"{leaves}, but without --departure free it must leave at {clock_text(vehicle.earliest_departure)}"
        yield Violation("departure", message, route.number, amount=delay)


def _arrival_violations(route: RouteAudit) -> Iterator[Violation]:
    """Yields each late stop and each late reload, up to the first leg that has no road."""
    for previous, activity in pairwise(without_breaks(route.activities)):
        customer = activity.place if activity.is_stop else previous.place
        if activity.arrival == math.inf:
            destination = activity.place if activity.is_stop else "the depot"
            yield Violation("road", f"there is no road from {previous.place} to {destination}", route.number, customer)
            return
        if activity.window and (late := activity.start - activity.window[1]) > TOLERANCE:
            message = f"customer {customer} is reached {measure_text(late)} minutes after its last window"
            yield Violation("window", message, route.number, customer, late)
        if activity.type == "reload" and (late := activity.arrival - route.vehicle.hours[1]) > TOLERANCE:
            message = f"the reload after {customer} begins {measure_text(late)} minutes after closing time"
            yield Violation("reload", message, route.number, customer, late)


def _end_violations(route: RouteAudit) -> Iterator[Violation]:
    vehicle = route.vehicle
    duration = route.back - route.departure
    excesses = {
        "closing": (route.back - vehicle.closing, "it returns {} minutes after closing time"),
        "shift": (route.back - vehicle.shift[1], "it ends {} minutes after its shift"),
        "duration": (
            duration - vehicle.max_duration,
            f"it lasts {{}} minutes over its limit of {vehicle.max_duration:g}",
        ),
        "distance": (
            route.distance - vehicle.max_distance,
            f"it is {{}} km over its limit of {vehicle.max_distance:g}",
        ),
        "driving": (
            route.driving - vehicle.max_driving,
            f"it drives {{}} minutes over its limit of {vehicle.max_driving:g}",
        ),
    }
    for kind, (excess, message) in excesses.items():
        if excess > TOLERANCE:
            yield Violation(kind, message.format(measure_text(excess)), route.number, amount=excess)
