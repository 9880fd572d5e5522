"""The API for the planner's control of a day on the road. A route's docstring is its description in OpenAPI.

`now` is always the time on the planner's own clock. Without it, the present time is the latest that was entered.
"""

import datetime as dt
from collections.abc import Callable
from typing import Any, Literal

import msgspec
from anyio import to_thread
from litestar import Request, delete, get, post, put
from litestar.datastructures import State

from ...core import InputError
from ...core.errors import collecting_warnings
from ...planning.control.changes import PlannerChanges
from ...planning.control.clock import DayClock, nearest_after
from ...planning.control.day import ControlledDay
from ...planning.control.logbook import LocalTime, Report
from ...planning.control.reporting import enter_report
from ...sheets.clock import read_time
from ..days.late_orders import Same
from ..driver.links import LinkView, link_view
from ..limits import Refusal
from ..reading.forms import LATE_FORM, table_in
from ..reading.wording import without_flags
from .days import Days
from .evening import EveningView, evening_view
from .orders import TypedOrder, late_orders_in, stops_from, take_late_orders
from .proposals import ProposalView
from .views import ControlView, Done, control_view

_PATH = "/api/days/{id:str}/control"
_SETTLEMENTS = {"undo": PlannerChanges.undo, "enter": PlannerChanges.enter_anyway, "dismiss": PlannerChanges.dismiss}


class StopMove(msgspec.Struct, forbid_unknown_fields=True):
    """To the best place in a `route`. An order that is cancelled or left out comes back, by default to any vehicle."""

    customer: str
    route: int | None = None


class Cancellation(msgspec.Struct, forbid_unknown_fields=True):
    customer: str


class Settlement(msgspec.Struct, forbid_unknown_fields=True):
    """Undo the `line` of the logbook with this id. One that was set aside can be entered after all, or dismissed."""

    line: str
    action: Literal["undo", "enter", "dismiss"]


class ClockSetting(msgspec.Struct, forbid_unknown_fields=True):
    """The `date` on which the day is driven, or its present `time` by hand. With neither it follows the clock if that
    shows the plan's day and hours."""

    date: dt.date | None = None
    time: str = ""


class InHistory(msgspec.Struct, forbid_unknown_fields=True):
    is_kept: bool


@get(_PATH, sync_to_thread=True)
def control(id: str, state: State, now: LocalTime | None = None, seen: str = "") -> ControlView | None:
    """What needs attention, and the routes as they are driven. It is null if its stamp is still the one `seen`."""
    days: Days = state.days
    linked = days.links.vehicles_of(id)
    stamp = f"{days.stored(id).digest}-{len(linked)}-{now and now.strftime('%j%H%M')}"
    if stamp == seen:
        return None
    with days.opened(id) as day:
        return control_view(day, now, linked, stamp)


@delete(_PATH, sync_to_thread=True)
def clear_control(id: str, state: State) -> None:
    """Forget all entries and changes of the day, and make the drivers' links void. Its versions stay."""
    state.days.clear(id)


@post(f"{_PATH}/links/{{route:int}}", status_code=200, sync_to_thread=True)
def vehicle_link(id: str, route: int, request: Request[Any, Any, Any], state: State) -> LinkView:
    """The link for the driver of a route's vehicle, which follows the live version."""
    return link_view(state.site, request.headers["host"], state.days.key_for(id, route))


@put(f"{_PATH}/clock", status_code=204, sync_to_thread=True)
def set_clock(id: str, data: ClockSetting, state: State) -> None:
    """Say where the present time comes from."""
    if data.date and data.time:
        raise InputError("give the date on which the day is driven, or its present time, but not both")
    with state.days.changing(id) as day:
        latest = max(day.latest_time, day.planned_hours[0])
        by_hand = nearest_after(read_time(data.time).value, latest) if data.time else None
        day.logbook.clock = DayClock(data.date, by_hand)


@post(f"{_PATH}/routes/{{route:int}}/entries", status_code=200, sync_to_thread=True)
def enter_for_driver(id: str, route: int, data: Report, state: State) -> Done:
    """Enter what a driver has told the planner. 422 asks whether the vehicle really came by the depot."""

    def enter(day: ControlledDay) -> Done:
        if route not in day.vehicles:
            raise Refusal(404, f"there is no route {route}")
        is_known = day.logbook.line_of(data.id) is not None
        doubts = [] if is_known else enter_report(day, day.key_of(route), data, by_planner=True)
        return Done(["Entered"], doubts)

    return _changing(state, id, enter)


@post(f"{_PATH}/moves", status_code=200, sync_to_thread=True)
def move_on_the_road(id: str, data: StopMove, state: State, now: LocalTime | None = None) -> Done:
    """Give an order to a vehicle. The next free number sends out another."""
    return _changing(state, id, lambda day: Done([PlannerChanges(day, now).move(data.customer, data.route)]))


@post(f"{_PATH}/cancellations", status_code=200, sync_to_thread=True)
def cancel_order(id: str, data: Cancellation, state: State, now: LocalTime | None = None) -> Done:
    """Cancel what is open of an order."""
    return _changing(state, id, lambda day: Done([PlannerChanges(day, now).cancel(data.customer)]))


@post(f"{_PATH}/stops", status_code=200, sync_to_thread=True)
def add_order(id: str, data: TypedOrder, state: State, now: LocalTime | None = None) -> Done:
    """Give one new order or pair to the vehicle for which it costs least, or change an open one."""

    def take(day: ControlledDay) -> Done:
        stops = stops_from(state.desk, state.desk.live(id), day, data)
        return Done([PlannerChanges(day, now).take_order(stops)])

    return _changing(state, id, take)


@post(f"{_PATH}/orders", status_code=200, operation_class=LATE_FORM)
async def add_orders_on_the_road(
    id: str, request: Request[Any, Any, Any], state: State, now: LocalTime | None = None, same: Same = "ask"
) -> Done:
    """Give each order of a table to the vehicle for which it costs least. One that none can take is named.

    Where one has the `same` id as another order, it can replace that, or the day can keep both. By default nothing is
    done then, and the answer lists those orders.
    """
    table = await table_in(request)

    def take() -> Done:
        late = late_orders_in(state.desk, state.desk.live(id), table, same)
        return _changing(state, id, lambda day: take_late_orders(day, PlannerChanges(day, now), late, same))

    return await to_thread.run_sync(take)


@post(f"{_PATH}/settlements", status_code=200, sync_to_thread=True)
def settle_line(id: str, data: Settlement, state: State, now: LocalTime | None = None) -> Done:
    """Take back an entry or a change, or settle an entry that was set aside."""
    change = _SETTLEMENTS[data.action]
    return _changing(state, id, lambda day: Done([change(PlannerChanges(day, now), data.line)]))


@post(f"{_PATH}/proposals", status_code=200, sync_to_thread=True)
def propose(id: str, state: State, now: LocalTime | None = None) -> ProposalView:
    """The best way found to share out all open orders. Nothing changes until it is accepted."""
    days: Days = state.days
    return days.proposals.make(id, days.copy_of(id), now)


@post(f"{_PATH}/proposals/{{proposal:str}}", status_code=200, sync_to_thread=True)
def accept_proposal(id: str, proposal: str, state: State, now: LocalTime | None = None) -> Done:
    """Put a proposal into effect, unless the day has overtaken it."""
    found = state.days.proposals.find(id, proposal)
    return _changing(state, id, lambda day: Done([PlannerChanges(day, now).accept(found)]))


@delete(f"{_PATH}/proposals", sync_to_thread=True)
def drop_proposal(id: str, state: State) -> None:
    """Go on without one. The closed customers and breakdowns so far then call for none."""
    with state.days.changing(id) as day:
        PlannerChanges(day, None).drop_proposal()


@get(f"{_PATH}/evening", sync_to_thread=True)
def evening(id: str, state: State) -> EveningView:
    """The day so far against its plan."""
    days: Days = state.days
    with days.opened(id) as day, days.store.reading() as database:
        return evening_view(database, id, day)


@put(f"{_PATH}/history", status_code=204, sync_to_thread=True)
def put_in_history(id: str, data: InHistory, state: State) -> None:
    """Say whether the day counts in its firm's history. By default it does once every order is served or cancelled."""
    with state.days.changing(id) as day:
        day.logbook.in_history = data.is_kept


def _changing(state: State, day_id: str, change: Callable[[ControlledDay], Done]) -> Done:
    """Make a change, and add its warnings to the answer, in the page's words."""
    with state.days.changing(day_id) as day, collecting_warnings() as warnings:
        done = change(day)
    return msgspec.structs.replace(done, doubts=[without_flags(doubt) for doubt in (*done.doubts, *warnings)])


ROUTES = [
    control,
    clear_control,
    vehicle_link,
    set_clock,
    enter_for_driver,
    move_on_the_road,
    cancel_order,
    add_order,
    add_orders_on_the_road,
    settle_line,
    propose,
    accept_proposal,
    drop_proposal,
    evening,
    put_in_history,
]
