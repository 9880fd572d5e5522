"""The record of one day of driving."""

from dataclasses import dataclass
from typing import Literal

from .places import Id
from .plan import Assignment

EventKind = Literal["serve", "fail", "unload", "reload", "return"]


@dataclass(frozen=True)
class Event:
    """One stop of a vehicle.

    Attributes:
        kind: At a customer "serve", "fail", or "unload" (all that is on board, towards a larger demand); at the
            depot "reload" or the final "return", which an open route lacks.
        place: The id of the customer or the depot.
        arrival, departure: In minutes.
        demand: The customer's real demand; 0 at the depot.
        load: What is on board on leaving.
    """

    kind: EventKind
    place: Id
    arrival: float
    departure: float
    demand: float
    load: float


@dataclass(frozen=True)
class Trace:
    """The `events` of each vehicle under one `policy`, with the day's real `cost` and its `late_customers`.

    Under rules for fleets, `assignments` has each vehicle's type and departure, and `excess_distance` the kilometres
    driven past the vehicles' limits.
    """

    policy: str
    cost: float
    late_customers: int
    events: tuple[tuple[Event, ...], ...]
    assignments: tuple[Assignment, ...] = ()
    excess_distance: float = 0.0
