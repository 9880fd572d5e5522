"""The driver's part of the API. A link's key opens only what is below it."""

from litestar import get, post
from litestar.datastructures import State

from ...planning.control.logbook import LocalTime, Report
from ...planning.control.reporting import take_report
from ..control.days import Days
from .turns import Turn, take_turn, turns_taken
from .views import DriverView, driver_view

_MOST_REPORT_BYTES = 4096


@get("/drive/{key:str}/state", sync_to_thread=True, security=[{}])
def driver_state(key: str, state: State, now: LocalTime | None = None) -> DriverView:
    """The stops and the advice for this link's vehicle. `now` is the time on the phone."""
    days: Days = state.days
    link = days.links.find(key)
    with days.opened(link.day) as day:
        return driver_view(day, link.vehicle, now, len(turns_taken(days.store, link)))


@post(
    "/drive/{key:str}/entries",
    status_code=200,
    sync_to_thread=True,
    security=[{}],
    request_max_body_size=_MOST_REPORT_BYTES,
)
def driver_entry(key: str, data: Report, state: State) -> DriverView:
    """Report a visit, a closed customer or a breakdown, or take one back. The same id sent again changes nothing.

    One that the day has overtaken is set aside for the planner. 422 asks whether the vehicle really came by the depot.
    """
    days: Days = state.days
    link = days.links.find(key)
    with days.changing(link.day, link) as day:
        doubts = take_report(day, link.vehicle, data)
        return driver_view(day, link.vehicle, data.made, len(turns_taken(days.store, link)), doubts)


@post(
    "/drive/{key:str}/turns",
    status_code=200,
    sync_to_thread=True,
    security=[{}],
    request_max_body_size=_MOST_REPORT_BYTES,
)
def driver_turn(key: str, data: Turn, state: State) -> DriverView:
    """Enter a visit, or take the last one back, as the next numbered turn. The same turn sent again changes nothing."""
    return take_turn(state.days, state.days.links.find(key), data)


ROUTES = [driver_state, driver_entry, driver_turn]
