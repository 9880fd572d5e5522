"""The record of one day of driving."""

from dataclasses import dataclass, field
from typing import Literal

from .places import Id
from .plan import Assignment

EventKind = Literal["serve", "fail", "unload", "reload", "return", "break", "load"]


@dataclass(frozen=True)
class Event:
    """One stop of a vehicle.

    Attributes:
        kind: At a customer "serve", "fail", or "unload" (all that is on board, towards a larger demand); at the
            depot "reload" or the final "return", which an open route lacks. A "break" lies on the leg
            from its `place`, and lasts from its `arrival` to its `departure`. With returns or pairs, a day
            begins with a "load" at the depot.
        place: The id of the customer or the depot.
        arrival, departure: In minutes.
        demand: The customer's real demand; 0 at the depot.
        load: The goods on board on leaving, or in a collection the room that is left.
        pickup: The returns or the amount of a pair that were taken on. It is negative where a pair is delivered.
        drive, service: Where times are uncertain, the real minutes of the drive that led here, and of the service.
    """

    kind: EventKind
    place: Id
    arrival: float
    departure: float
    demand: float
    load: float
    pickup: float = 0.0
    drive: float | None = field(default=None, repr=False)
    service: float | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Trace:
    """The `events` of each vehicle under one `policy`, with the day's real `cost` and its `late_customers`.

    Under rules for fleets, `assignments` has each vehicle's type and departure, and `excess_distance` the kilometres
    driven past the vehicles' limits. `uncollected` is what did not fit of the returns, and `late_breaks` counts
    those that started after their window. `excess_driving` is the minutes driven past the longest driving.
    """

    policy: str
    cost: float
    late_customers: int
    events: tuple[tuple[Event, ...], ...]
    assignments: tuple[Assignment, ...] = ()
    excess_distance: float = 0.0
    uncollected: float = 0.0
    late_breaks: int = 0
    excess_driving: float = 0.0
