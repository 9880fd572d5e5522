"""The record of one day of driving."""

from dataclasses import dataclass, field
from typing import Literal

from .places import Id
from .plan import Assignment

EventKind = Literal["serve", "fail", "unload", "reload", "return", "break", "load"]


@dataclass(frozen=True)
class Event:
    """One thing that a vehicle does on a traced day.

    Attributes:
        kind: At a customer it is "serve", "fail" if the vehicle runs short, or "unload" if it hands over all that it
            has towards a larger demand. At the depot it is "reload" or the final "return", which an open route lacks. A
            "break" lies on the leg from its `place`. With returns or pairs, a day begins with a "load" at the depot.
        place: The id of the customer or the depot.
        arrival: The minute at which the vehicle gets there, or at which a break starts.
        departure: The minute at which it leaves, or at which a break ends.
        demand: The customer's real demand. It is 0 at the depot.
        load: The goods on board on leaving. In a collection it is the room that is left.
        pickup: The amount of returns, or of a pair, that was taken on. It is negative where a pair is delivered.
        drive: The real minutes of the drive that led here, if times are uncertain.
        service: The real minutes of the service, if times are uncertain.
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
    """The record of one day of driving, as `trace_day` returns it.

    Attributes:
        policy: The name of the policy.
        cost: The real cost of the day.
        late_customers: The number of customers who were served late.
        events: The events of each vehicle, in order.
        assignments: Each vehicle's type and departure, under rules for fleets.
        excess_distance: The kilometres driven past the vehicles' longest distance.
        uncollected: The amount of returns that did not fit.
        late_breaks: The number of breaks that started after their window.
        excess_driving: The minutes driven past the vehicles' longest driving.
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
