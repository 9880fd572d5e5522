"""What the planner sees of a day on the road. static/control/types.js has the same types."""

import datetime as dt
from collections.abc import Collection
from typing import Literal

import msgspec

from ...core.clock import clock_text, span_text
from ...planning.control.day import ControlledDay
from ...planning.control.logbook import Line
from ...planning.control.watch import Watched, owed_orders, watched
from ...reopt.dispatch.vehicle import VehicleDay
from ..days.late_orders import Clash
from ..reading.wording import without_flags
from .board_views import DrivenView, closure_of, driven_view

_MOST_LINES = 100


class Done(msgspec.Struct):
    """What has been `done`, in words, and what the planner should know of it.

    Late orders that are `replaced` have the id of another. Nothing has been done then.
    """

    done: list[str]
    doubts: list[str] = []
    replaced: list[Clash] = []


class ClockView(msgspec.Struct):
    """The present time, and where it comes from: the planner's "clock", its own "hand", or the latest of the "entries".

    `date` is that on which the day is driven, if that is known, and `hours` are the plan's.
    """

    source: Literal["clock", "hand", "entries"]
    now: str
    date: dt.date | None
    hours: str


class ConcernView(msgspec.Struct):
    kind: str
    label: str
    text: str


class VehicleStatus(msgspec.Struct):
    """`ahead` has the ids of the customers that it has still to serve, and `news` tells its latest entry."""

    number: int
    title: str
    served: int
    ahead: list[str]
    should_reload: bool
    news: str
    has_link: bool
    is_broken_down: bool
    concerns: list[ConcernView]


class OrderNote(msgspec.Struct):
    """An open order that needs attention. `route` is null if it has no vehicle, and the `reason` may say why."""

    id: str
    name: str
    route: int | None
    wanted: float | None
    owed: float | None
    reason: str


class LineView(msgspec.Struct):
    """A line of the logbook. `made` is the time of day on the device that made it."""

    id: str
    made: str
    who: str
    text: str
    outcome: str
    reason: str
    by_planner: bool
    can_undo: bool
    can_enter: bool


class ControlView(msgspec.Struct):
    """All that the planner watches.

    Attributes:
        stamp: It changes whenever the view may.
        cause_to_replan: The closed customer or the breakdown that no proposal has answered yet.
        log: The latest lines first.
        further_loads, skills: What a new order may have beside its amount.
        board: The routes as they are driven, once the day has begun.
    """

    stamp: str
    has_begun: bool
    is_complete: bool
    clock: ClockView
    vehicles: list[VehicleStatus]
    owed: list[OrderNote]
    without_vehicle: list[OrderNote]
    set_aside: list[LineView]
    cause_to_replan: LineView | None
    log: list[LineView]
    further_loads: list[str]
    skills: list[str]
    board: DrivenView | None


def control_view(day: ControlledDay, local: dt.datetime | None, linked: Collection[str], stamp: str) -> ControlView:
    """Returns the day at the planner's `local` time. Until it has begun, only `linked` vehicles can be silent."""
    now = day.now_at(local)
    logbook = day.logbook
    cause = logbook.cause_to_replan
    under_way = {
        vehicle.number: watched(day, vehicle, now)
        for vehicle in day.shown_vehicles
        if day.has_begun or day.key_of(vehicle.number) in linked
    }
    unassigned = map(str, day.dispatcher.unassigned)
    return ControlView(
        stamp=stamp,
        has_begun=day.has_begun,
        is_complete=day.is_complete,
        clock=_clock(day, local),
        vehicles=[_vehicle(day, vehicle, under_way.get(vehicle.number), linked) for vehicle in day.shown_vehicles],
        owed=[_order(day, str(order.customer.id)) for order in owed_orders(day)],
        without_vehicle=[_order(day, label) for label in unassigned],
        set_aside=[_line(day, line) for line in logbook.set_aside],
        cause_to_replan=_line(day, cause) if cause and not day.is_complete else None,
        log=[_line(day, line) for line in reversed(logbook.lines[-_MOST_LINES:])],
        further_loads=list(day.instance.further_loads),
        skills=sorted({skill for row in day.instance.vehicle_types for skill in row.skills}),
        board=driven_view(day, now, list(under_way.values())) if day.has_begun else None,
    )


def _clock(day: ControlledDay, local: dt.datetime | None) -> ClockView:
    clock = day.clock_at(local)
    now = day.now_at(local)
    source: Literal["clock", "hand", "entries"] = "entries"
    if day.minutes_at(local) is not None:
        source = "clock"
    elif clock.by_hand is not None:
        source = "hand"
    date = day.instance.date
    hours = span_text(day.planned_hours, date)
    return ClockView(source, clock_text(now, date) if now else "", clock.date or date, hours)


def _vehicle(day: ControlledDay, vehicle: VehicleDay, seen: Watched | None, linked: Collection[str]) -> VehicleStatus:
    """One that is not `seen` is only planned so far. Nothing is worked out for it, so that planning stays quick."""
    reloads, order = seen.forecast.choice if seen else (False, vehicle.order)
    return VehicleStatus(
        number=vehicle.number,
        title=day.title_of(vehicle.number),
        served=sum(logged.outcome == "served" for logged in vehicle.log),
        ahead=[str(vehicle.label(visit)) for visit in order],
        should_reload=reloads,
        news="; ".join(vehicle.news),
        has_link=day.key_of(vehicle.number) in linked,
        is_broken_down=vehicle.is_broken_down,
        concerns=[ConcernView(*concern) for concern in seen.concerns] if seen else [],
    )


def _order(day: ControlledDay, label: str) -> OrderNote:
    order = day.orders[label]
    return OrderNote(label, day.name_of(label), order.vehicle, order.wanted, order.owed, closure_of(day, order))


def _line(day: ControlledDay, line: Line) -> LineView:
    number = day.number_of(line.vehicle) if line.vehicle else None
    who = day.title_of(number) if number else line.vehicle.capitalize()
    is_visit = line.report is not None and line.report.kind in ("visit", "closed")
    return LineView(
        id=line.id,
        made=f"{line.made:%H:%M}" if line.made else "",
        who=f"Planner, for {who}" if line.by_planner and who else who or "Planner",
        text=line.text,
        outcome=line.outcome,
        reason=without_flags(line.reason) if line.reason else "",
        by_planner=line.by_planner,
        can_undo=line.outcome == "entered" and day.can_take_back(day.index_of(line)),
        can_enter=line.outcome == "set aside" and is_visit and number is not None,
    )
