"""A dispatched day against its plan. Kernels do not import this file, so an edit recompiles none."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from .places import Id, Role, Window

Outcome = Literal["start", "served", "short", "closed", "reload", "end", "breakdown", "open", "unassigned", "cancelled"]


@dataclass(frozen=True)
class ReviewedStop:
    """One thing that a vehicle has done, or an order that has not been served. Times are in minutes.

    Attributes:
        outcome: At a depot "start", "reload" or "end". At a customer "served", "short" or "closed". A "breakdown" has
            the last place that was reached. An order that has not been served is "open", "unassigned" or "cancelled".
        place, name: The id and the name of the customer or the depot.
        vehicle: The number of the vehicle, or None for an order without one.
        planned_vehicle, planned_arrival: By the plan, where it has this stop.
        arrival, start, departure: When the vehicle got there, began its work and was done.
        reported_arrival, reported_departure: As the driver has given them. The other times are reckoned from these.
        minutes_late: From the close of the last window to the start of the service.
        distance, driving: The kilometres and the planned minutes of the leg that led here.
        rested: The minutes by which a break put off the arrival.
        paused: The minutes for which the vehicle then stood without work, and unpaid.
        ordered, wanted: The demand that was ordered, and the real one if it is known. They are in an order's last row.
        delivered, collected: What was handed over on this visit, and the returns or the pair that were taken on.
        windows, not_before: When the order was to be served. That is not before it came in, nor while it was closed.
        is_new: Whether the order came in or changed during the day.
        pair, role: Of the stop of a pair, as for a customer. Its amount is what was `ordered`, and it has no `wanted`.
    """

    outcome: Outcome
    place: Id
    name: str = ""
    vehicle: int | None = None
    planned_vehicle: int | None = None
    planned_arrival: float | None = None
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    reported_arrival: float | None = None
    reported_departure: float | None = None
    minutes_late: float = 0.0
    distance: float = 0.0
    driving: float = 0.0
    rested: float = 0.0
    paused: float = 0.0
    ordered: float | None = None
    wanted: float | None = None
    delivered: float = 0.0
    collected: float = 0.0
    windows: tuple[Window, ...] = ()
    not_before: float = 0.0
    is_new: bool = False
    pair: Id | None = None
    role: Role | None = None


@dataclass(frozen=True)
class DayTotals:
    """The figures of one vehicle or of the whole day, by the plan or as they came.

    Attributes:
        start, end: When the first vehicle left and the last was done, or None if none has left.
        served, late_customers: Numbers of orders.
        delivered: By the plan, the likely demands and the amounts of the pairs.
    """

    start: float | None = None
    end: float | None = None
    served: int = 0
    delivered: float = 0.0
    distance: float = 0.0
    reloads: int = 0
    late_customers: int = 0
    minutes_late: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True)
class VehicleReview:
    """One vehicle as `planned`, and its `actual` day. The `name` is its own if it `is_listed`, and else its type's."""

    number: int
    name: str
    is_listed: bool
    planned: DayTotals
    actual: DayTotals


@dataclass(frozen=True)
class Review:
    """The day so far against its plan.

    Attributes:
        stops: What each vehicle has done, in order, and then the orders that have not been served.
        vehicles: Those that were planned or have left.
        planned, actual: Of the whole day. The actual cost is that of what has been driven, with the way to its end for
            a vehicle that has no order left. Both costs include the penalties of customers that are left out.
        orders: The state of each: "open", "unassigned", "served" or "cancelled".
        date: The instance's.
    """

    stops: tuple[ReviewedStop, ...]
    vehicles: tuple[VehicleReview, ...]
    planned: DayTotals
    actual: DayTotals
    orders: dict[Id, str]
    date: dt.date | None = None

    @property
    def is_complete(self) -> bool:
        """Whether every order is served or cancelled."""
        return all(state in ("served", "cancelled") for state in self.orders.values())
