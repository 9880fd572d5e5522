"""Real times, as they were logged."""

from typing import NamedTuple


class Call(NamedTuple):
    """A vehicle at a place on some `day`. The times are in minutes, and None where they were not logged.

    Attributes:
        node: None for a place that the instance lacks.
        vehicle, route: The name of the vehicle or of its type, if it is known, and that of the route.
        is_direct: Whether it came straight from the call before, and not by way of a depot.
        is_served: Whether the service took place, with nothing else in between.
    """

    day: str
    node: int | None
    arrival: float | None
    departure: float | None
    vehicle: str | None
    route: str
    is_direct: bool = True
    is_served: bool = True


class Span(NamedTuple):
    """The `real` minutes of a stretch of some `day` that was planned as so much `drive` and so much `service`."""

    day: str
    drive: float
    service: float
    real: float
