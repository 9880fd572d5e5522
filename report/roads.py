"""Routes as they lie on the map, the ferries that they take, and links that start a driver's navigation."""

from typing import Protocol

import numpy as np

from ..core import Customer, Depot, InputError, Instance
from ..core.activity import Activity, without_breaks
from ..core.errors import warn
from ..core.fleet import Vehicle
from ..core.travel import points_of
from ..validation.findings import Audit, RouteAudit

NO_WAIT_FOR_FERRIES = "The times count no wait for a ferry, so check its timetable."
_TRAVEL_MODES = {"bicycle": "bicycling", "cargo-bike": "bicycling", "foot": "walking"}


class _Driven(Protocol):
    """A route of a plan, or of a day that is under way."""

    @property
    def vehicle(self) -> Vehicle: ...


def shown_activities(route: RouteAudit) -> tuple[Activity, ...]:
    """Returns the route's activities without the end of an open route, which only repeats its last stop."""
    return route.activities[:-1] if route.vehicle.end is None else route.activities


def places_along(instance: Instance, route: RouteAudit) -> list[Depot | Customer]:
    return [instance.places[activity.node] for activity in without_breaks(shown_activities(route))]


def road_lines(checked: Audit) -> list[np.ndarray | None]:
    """For each route its points along the roads, as rows of (longitude, latitude), or None without a map."""
    instance = checked.instance
    router = instance.travel.router
    if router is None:
        return [None] * len(checked.routes)
    try:
        return [
            router.line_through(instance.profile_of(route.vehicle), points_of(places_along(instance, route)))
            for route in checked.routes
        ]
    except InputError as error:  # The plan is worth more than its picture.
        warn(f"the routes are drawn straight: {error}")
        return [None] * len(checked.routes)


def reached_by_ferry(instance: Instance, route: RouteAudit) -> list[Activity]:
    """Returns the activities whose way from the place before takes a ferry. Without a map none is known."""
    router = instance.travel.router
    if router is None:
        return []
    try:
        legs = router.ferry_legs(instance.profile_of(route.vehicle), points_of(places_along(instance, route)))
    except InputError as error:
        warn(f"it is not known whether a route takes a ferry: {error}")
        return []
    arrivals = without_breaks(shown_activities(route))[1:]
    return [activity for activity, is_ferry in zip(arrivals, legs, strict=False) if is_ferry]


def ferry_notes(checked: Audit) -> list[str]:
    """Returns a sentence for each route that takes a ferry."""
    notes = []
    for route in checked.routes:
        arrivals = reached_by_ferry(checked.instance, route)
        if ends := [str(activity.place) if activity.is_stop else "the depot" for activity in arrivals]:
            notes.append(f"Route {route.number} takes a ferry on its way to {' and to '.join(ends)}.")
    return [*notes, NO_WAIT_FOR_FERRIES] if notes else []


def navigation_link(instance: Instance, route: _Driven, place: Depot | Customer) -> str | None:
    """One of Google's Maps URLs, which opens an app on any phone. Nothing is sent until it is followed."""
    if not instance.travel.geographic or place.x is None:
        return None
    mode = _TRAVEL_MODES.get(instance.profile_of(route.vehicle), "driving")
    return f"https://www.google.com/maps/dir/?api=1&destination={place.y:.6f}%2C{place.x:.6f}&travelmode={mode}"
