"""The activities that a timed route is made of. Kernels do not import this file, so an edit recompiles none."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from .places import Id, Window
from .side_constraints import Break

ActivityType = Literal["start", "delivery", "pickup", "reload", "break", "end"]


class Activity(NamedTuple):
    """One thing that a vehicle does. A timed route is a list of them, from one "start" to one "end".

    Each stop at a customer is one activity, even if the stop before was at the same place. It is a "delivery", also
    when returns are taken on after it, or a "pickup" if goods are only taken on. A pair has one of each. Every stop of
    a collection is a "pickup", and its "reload" is where the vehicle unloads.

    A "break" lies on the leg between its two neighbours in the list, and its `distance` says how far along. An open
    route has an "end" too, at its last stop. A route that is under way has its "start" wherever the vehicle is, with
    the trip, distance, driving and load that it has by then.

    Attributes:
        type: "start", "delivery", "pickup", "reload", "break" or "end".
        place: The id of the customer or the depot. A break has the id of the place where its leg begins.
        node: The index of that place in `Instance.places`.
        trip: The number of the trip, from 1. A reload belongs to the trip that it begins.
        arrival: The minute at which the vehicle gets there. All three times are infinite beyond a missing road.
        start: The minute at which the activity begins.
        departure: The minute at which it ends.
        window: The window in which a stop or a break starts, or the last one if it is late. Other types have None.
        distance: The kilometres driven since the vehicle first left its depot.
        driving: The minutes driven since then.
        load: The goods on board afterwards, without returns. In a collection it is the room that is left. A planned
            trip sets out with all that leaves room for its returns, and meets the likely demands. The load is negative
            where those exceed it.
        returns: What has been picked up on this trip and is on board afterwards: returns, and pairs that are not
            delivered yet.
    """

    type: ActivityType
    place: Id
    node: int
    trip: int
    arrival: float
    start: float
    departure: float
    window: Window | None
    distance: float
    driving: float
    load: float
    returns: float = 0.0

    @property
    def is_stop(self) -> bool:
        """Whether it serves a customer."""
        return self.type in ("delivery", "pickup")

    @property
    def waiting(self) -> float:
        """Minutes from its arrival to its start."""
        return self.start - self.arrival


def break_between(before: Activity, after: Activity, rule: Break, start: float) -> Activity:
    """Returns a break on the leg between two activities. The vehicle drives until the `start`, or the leg's end."""
    arrival = start
    minutes = kilometres = 0.0
    if after.driving < math.inf:
        drive = after.driving - before.driving
        arrival = min(start, before.departure + drive)
        minutes = max(0.0, min(start - before.departure, drive))
        kilometres = (after.distance - before.distance) * minutes / drive if drive else 0.0
    return before._replace(
        type="break",
        arrival=arrival,
        start=start,
        departure=start + rule.minutes,
        window=(rule.opens, rule.closes),
        distance=before.distance + kilometres,
        driving=before.driving + minutes,
    )


def without_breaks(activities: Iterable[Activity]) -> list[Activity]:
    """Returns the activities that happen at a place, so that each two neighbours are the ends of a leg."""
    return [activity for activity in activities if activity.type != "break"]


def customer_before(activities: Sequence[Activity], index: int) -> Id | None:
    """Returns the id of the last customer who is served before the activity at this index, if any is."""
    return next((activity.place for activity in reversed(activities[:index]) if activity.is_stop), None)
