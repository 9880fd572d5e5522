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
        outcome: At a depot it is "start", "reload" or "end". At a customer it is "served", "short" or "closed". A
            "breakdown" has the last place that was reached. An order that has not been served is "open", "unassigned"
            or "cancelled".
        place: The id of the customer or the depot.
        name: The name of that place.
        vehicle: The number of the vehicle, or None for an order without one.
        planned_vehicle: The number of the vehicle in the plan, if the plan has this stop.
        planned_arrival: The arrival in the plan, if the plan has this stop.
        arrival: When the vehicle got there.
        start: When it began its work.
        departure: When it was done.
        reported_arrival: The arrival, if the driver has reported it. The other times are reckoned from reported ones.
        reported_departure: The departure, if the driver has reported it.
        minutes_late: The time from the close of the last window to the start of the service.
        distance: The kilometres of the leg that led here.
        driving: The planned minutes of that leg.
        rested: The minutes by which a break put off the arrival.
        paused: The minutes for which the vehicle then stood without work, and unpaid.
        ordered: The demand that was ordered, or the amount of a pair. Only an order's last row has it.
        wanted: The real demand, if it is known. Only an order's last row has it, and the stop of a pair has none.
        delivered: The amount that was handed over on this visit.
        collected: The amount of returns, or of the pair, that was taken on.
        windows: The order's windows.
        not_before: The order could not be served before this time, because it had not come in or the customer was
            closed.
        is_new: Whether the order came in or changed during the day.
        pair: The name of the pair, for a stop of one.
        role: "pickup" or "delivery", for a stop of a pair.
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
    """The figures of one vehicle or of the whole day, either by the plan or as they came.

    Attributes:
        start: The minute at which the first vehicle left, or None if none has left.
        end: The minute at which the last vehicle was done, or None if none has left.
        served: The number of orders that were served.
        delivered: The amount delivered. By the plan, that is the likely demands and the amounts of the pairs.
        distance: The kilometres driven.
        reloads: The number of reloads.
        late_customers: The number of orders that were served late.
        minutes_late: The sum of their minutes of lateness.
        cost: The cost.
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
    """One vehicle's day against its plan.

    Attributes:
        number: The number of the vehicle, from 1.
        name: Its own name if it is listed, and otherwise that of its type.
        is_listed: Whether the fleet lists it as a single vehicle.
        planned: Its figures by the plan.
        actual: Its figures as they came.
    """

    number: int
    name: str
    is_listed: bool
    planned: DayTotals
    actual: DayTotals


@dataclass(frozen=True)
class Review:
    """A dispatched day so far against its plan, as `Dispatcher.review` returns it.

    Attributes:
        stops: What each vehicle has done, in order, and then the orders that have not been served.
        vehicles: The vehicles that were planned or have left.
        planned: The figures of the whole day by the plan.
        actual: The figures of the whole day as they came. The cost is that of what has been driven, with the way to its
            end for a vehicle that has no order left. Both costs include the penalties of customers who are left out.
        orders: The state of each order: "open", "unassigned", "served" or "cancelled".
        date: The instance's date, if it has one.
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
