"""A day that is under way, as the board draws it: what each vehicle has done, and then what it is likely to do."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import msgspec
import numpy as np

from ...core import Customer, Depot, InputError, Instance
from ...core.activity import Activity
from ...core.clock import clock_text, span_text
from ...core.fleet import Vehicle
from ...core.places import Role
from ...core.wording import words_for
from ...planning.control.day import ControlledDay
from ...planning.control.watch import Watched, amount_text, minutes_late, minutes_text
from ...reopt.dispatch.orders import DayOrder
from ...reopt.dispatch.vehicle import CLOCK_ROUNDING, Logged, VehicleDay
from ...report.tables import driver_of
from ...roads.maps.router import MapRouter
from ..board.views import LINE_DIGITS, BoardView, LeftOutView, PauseView, RouteView, StopView, place_views, places_of
from .figures import figures_of

_ASSUMED = "The stops ahead are timed for the likely demands and the expected driving times. They may be later."
_VISITS = ("served", "short", "closed")
_KEPT_LINES = 256


class _Times(NamedTuple):
    arrival: float
    start: float
    departure: float


Point = tuple[float | None, float | None]


class DrivenStop(StopView, kw_only=True):
    """The `state` of a visit that has been made is its outcome. One that is still to come may be "late"."""

    state: str = ""
    note: str = ""


class DrivenRoute(RouteView, kw_only=True):
    """`state` and `label` are those of its gravest concern, and `note` tells them all."""

    state: str
    label: str
    note: str


class DrivenView(BoardView, kw_only=True):
    """`now` is the present time, if one is known."""

    now: float | None
    has_begun: bool = True
    locked: Sequence[int] = ()


def driven_view(day: ControlledDay, now: float, vehicles: Sequence[Watched]) -> DrivenView:
    """Returns the board at the present time, at which these `vehicles` have been watched."""
    known: list[Depot | Customer] = [*day.instance.depots, *day.customers.values()]
    places = places_of(day.instance)
    places.places = place_views(known, day.partners)
    review = day.dispatcher.review()
    return DrivenView(
        **msgspec.structs.asdict(places),
        cost=review.actual.cost,
        figures=figures_of(day, review, vehicles),
        assumed=_ASSUMED,
        violations=[],
        routes=[_route(day, watched) for watched in vehicles],
        next_route=len(day.vehicles) + 1,
        left_out=list(_without_vehicle(day)),
        words=words_for(day.instance)._asdict(),
        now=now or None,
    )


def closure_of(day: ControlledDay, order: DayOrder) -> str:
    """Returns "" unless the customer was found closed."""
    is_closed = day.was_closed(order.customer.id)
    return f"closed until {clock_text(order.not_before, day.instance.date)}" if is_closed else ""


def _without_vehicle(day: ControlledDay) -> Iterator[LeftOutView]:
    for label in day.customers:
        order = day.orders.get(label)
        if order is None:
            yield LeftOutView(label, "not in the plan")
        elif order.status == "cancelled":
            yield LeftOutView(label, "cancelled")
        elif order.is_open and order.vehicle is None:
            yield LeftOutView(label, closure_of(day, order) or "without a vehicle")


def _route(day: ControlledDay, watched: Watched) -> DrivenRoute:
    instance = day.instance
    vehicle, concerns = watched.vehicle, watched.concerns
    row = vehicle.route.vehicle
    forecast = watched.forecast.activities
    activities = [*_done(day, vehicle), *_ahead(day, forecast)]
    stops = [one for one in activities if isinstance(one, StopView)]
    departure = float(vehicle.log[0].state.clock if vehicle.log else vehicle.state.clock)
    ends = [float(vehicle.state.clock), *(one.departure for one in forecast)]
    back = max(time for time in (departure, *ends) if math.isfinite(time))
    trips = _trip_loads(day, vehicle, forecast)
    state = "" if vehicle.order else "done"
    return DrivenRoute(
        number=vehicle.number,
        vehicle=row.name if instance.fleet else "",
        driver=driver_of(instance, row),
        kilometres=float(forecast[-1].distance if forecast else vehicle.state.distance),
        departure=departure,
        back=back,
        hours=span_text((departure, back), instance.date),
        capacity=row.capacity,
        load=max(trips),
        trips=trips,
        activities=activities,
        stops=stops,
        pauses=[one for one in activities if isinstance(one, PauseView)],
        line=_line(instance, row, _places_along(day, vehicle, forecast)),
        state=concerns[0].kind if concerns else state,
        label=concerns[0].label if concerns else "",
        note="; ".join(concern.text for concern in concerns),
    )


def _done(day: ControlledDay, vehicle: VehicleDay) -> Iterator[StopView | PauseView]:
    for logged in vehicle.log:
        state = logged.state
        if logged.outcome == "reload":
            yield _pause(day.instance, "reload", float(state.start), float(state.clock))
        elif logged.outcome in _VISITS and isinstance(logged.place, Customer):
            times = _Times(float(state.arrival), float(state.start), float(state.clock))
            stop = _stop(day, logged.place, times, float(state.cargo.load), float(state.cargo.carried))
            yield msgspec.structs.replace(stop, state=logged.outcome, note=_visit_in_words(day, logged))


def _visit_in_words(day: ControlledDay, logged: Logged) -> str:
    if logged.outcome == "closed":
        return "closed"
    parts = _amounts_in_words(day, logged)
    if late := minutes_late(logged):
        parts.append(f"{minutes_text(late)} late")
    return ", ".join(parts)


def _amounts_in_words(day: ControlledDay, logged: Logged) -> list[str]:
    role = _role_at(logged)
    if role == "pickup":
        return [f"picked up {amount_text(logged.collected)}"]
    parts = [f"{words_for(day.instance).delivered} {amount_text(logged.delivered)}"]
    if role is None and logged.wanted is not None and amount_text(logged.wanted) != amount_text(logged.delivered):
        parts[0] += f" of {amount_text(logged.wanted)}"
    if logged.collected:
        parts.append(f"took back {amount_text(logged.collected)}")
    return parts


def _role_at(logged: Logged) -> Role | None:
    return logged.place.role if isinstance(logged.place, Customer) else None


def _ahead(day: ControlledDay, forecast: Sequence[Activity]) -> Iterator[StopView | PauseView]:
    for activity in forecast:
        if activity.type in ("break", "reload"):
            yield _pause(day.instance, activity.type, float(activity.start), float(activity.departure))
        elif activity.is_stop and activity.window:  # Without a window it is a visit at which the vehicle runs short.
            yield _stop_ahead(day, activity)


def _stop_ahead(day: ControlledDay, activity: Activity) -> DrivenStop:
    order = day.orders[str(activity.place)]
    times = _Times(float(activity.arrival), float(activity.start), float(activity.departure))
    stop = _stop(day, order.customer, times, float(activity.load), float(activity.returns))
    notes = [f"owed {amount_text(order.owed)}"] if order.owed else []
    delay = activity.start - order.due
    if CLOCK_ROUNDING <= delay < math.inf:
        stop.state = "late"
        notes.insert(0, f"{minutes_text(delay)} late")
    stop.note = ", ".join(notes)
    return stop


def _stop(day: ControlledDay, customer: Customer, times: _Times, load: float, carried: float) -> DrivenStop:
    instance = day.instance
    arrival, start, departure = times
    windows = customer.windows
    window = next((index for index, (_, end) in enumerate(windows) if start <= end), len(windows) - 1)
    return DrivenStop(
        type=customer.role or "delivery",
        id=str(customer.id),
        arrival=arrival,
        start=start,
        departure=departure,
        clock=clock_text(start, instance.date),
        windows=windows,
        window=window,
        window_text=span_text(windows[window], instance.date),
        load=round(load, 2),
        late=0.0,
        carried=round(carried, 2) if day.has_pairs else None,
    )


def _pause(instance: Instance, kind: str, start: float, end: float) -> PauseView:
    return PauseView(type=kind, kind=kind, start=start, end=end, after="", hours=span_text((start, end), instance.date))


def _trip_loads(day: ControlledDay, vehicle: VehicleDay, forecast: Sequence[Activity]) -> list[float]:
    """Returns what each trip has handed over of the goods from the depot, and is still likely to."""
    loads = [0.0]
    for logged in vehicle.log:
        if logged.outcome == "reload":
            loads.append(0.0)
        if _role_at(logged) is None:
            loads[-1] += logged.delivered
    for activity in forecast:
        if activity.type == "reload":
            loads.append(0.0)
        elif activity.is_stop and activity.window:
            loads[-1] += day.orders[str(activity.place)].remaining_demand.likely
    return loads


def _places_along(day: ControlledDay, vehicle: VehicleDay, forecast: Sequence[Activity]) -> list[Depot | Customer]:
    row = vehicle.route.vehicle
    places = [day.instance.places[row.start], *(logged.place for logged in vehicle.log[1:])]
    for activity in forecast:
        if activity.is_stop:
            places.append(day.customer_of(activity.place))
        elif activity.type == "reload":
            places.append(day.instance.places[row.start])
        elif activity.type == "end" and row.end is not None:
            places.append(day.instance.places[row.end])
    return places


def _line(instance: Instance, row: Vehicle, places: Sequence[Depot | Customer]) -> Sequence[Sequence[float | None]]:
    points = tuple((place.x, place.y) for place in places)
    router = instance.travel.router
    if not isinstance(router, MapRouter) or len(points) < 2:
        return points
    return _on_roads(router, instance.profile_of(row), points)


@lru_cache(_KEPT_LINES)
def _on_roads(router: MapRouter, profile: str, points: tuple[Point, ...]) -> Sequence[Sequence[float | None]]:
    try:
        return list(router.line_through(profile, np.array(points, dtype=float)).round(LINE_DIGITS).tolist())
    except InputError:  # The day is worth more than its picture.
        return points
