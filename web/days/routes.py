"""The API for days and their versions. A route's docstring is its description in OpenAPI."""

from typing import Annotated

import msgspec
from anyio import to_thread
from litestar import Response, delete, get, post, put
from litestar.datastructures import State

from ...core import InputError
from ..board.downloads import download_of
from ..board.views import VersionView
from ..desk import Desk
from ..limits import MOST_SECONDS
from ..reading.forms import LATE_FORM, MENDING_FORM, AnyRequest, table_and_mends_in, table_in
from ..reading.late_preview import BlankTable, LatePreview, blank_table_for, late_preview_of
from ..reading.uploads import Upload
from . import edits
from .late_orders import Clash, Same, beside_the_known, clashes_between, examined
from .versions import StopChange, Version, numbered_version
from .views import DayEntry, DayView, changes_of, day_view, listed_days


class DayEdit(msgspec.Struct, forbid_unknown_fields=True):
    """It is refused unless this `version` is still live."""

    version: int


class DayMove(DayEdit):
    """As `move_stop`."""

    customer: str
    route: int | None
    position: int | None = None


class DayLock(DayEdit):
    """It is refused if the route is not as it was in this `version`."""

    locked: bool


class DayChoice(DayEdit):
    """The number of the version that is to be `live`."""

    live: int


class DayImprovement(DayEdit):
    time_limit: Annotated[float, msgspec.Meta(gt=0, le=MOST_SECONDS)] | None = None


class LateAnswer(msgspec.Struct):
    """The id of the search, or else the orders that would be `replaced`."""

    id: str | None
    replaced: list[Clash]


@get("/api/days", sync_to_thread=True)
def days(state: State, firm: str | None = None) -> list[DayEntry]:
    """All days, or those of a firm, the latest first."""
    with state.desk.store.reading() as database:
        return listed_days(database, firm)


@get("/api/days/{id:str}", sync_to_thread=True)
def one_day(id: str, state: State) -> DayView:
    """Its versions, which of them is live, and its last search."""
    with state.desk.store.reading() as database:
        return day_view(database, state.desk.jobs, id)


@delete("/api/days/{id:str}", sync_to_thread=True)
def remove_day(id: str, state: State) -> None:
    """Delete it, with its versions, uploads, links and entries."""
    state.desk.delete_day(id)


@get("/api/days/{id:str}/view", sync_to_thread=True)
def version_view(id: str, state: State, version: int | None = None) -> VersionView:
    """The audit and the risks of a version, by default the live one, as the page draws them."""
    return state.desk.view(_version(state.desk, id, version))


@get("/api/days/{id:str}/versions/{number:int}/changes", sync_to_thread=True)
def version_changes(id: str, number: int, state: State) -> list[StopChange]:
    """Each stop in which it differs from the version that it was made from."""
    with state.desk.store.reading() as database:
        return changes_of(database, id, number)


@post("/api/days/{id:str}/moves", status_code=200, sync_to_thread=True)
def move_in_day(id: str, data: DayMove, state: State) -> VersionView:
    """Move a stop, or leave it out, and get the new live version."""
    return state.desk.view(edits.move(state.desk, id, data.version, data.customer, data.route, data.position))


@put("/api/days/{id:str}/locks/{route:int}", sync_to_thread=True)
def lock_in_day(id: str, route: int, data: DayLock, state: State) -> VersionView:
    """Lock or unlock one route, and get the new live version."""
    return state.desk.view(edits.lock(state.desk, id, data.version, route, data.locked))


@post("/api/days/{id:str}/undo", status_code=200, sync_to_thread=True)
def undo_in_day(id: str, data: DayEdit, state: State) -> VersionView:
    """Go back to the version that the live one was made from, with its orders, settings and locks."""
    return state.desk.view(edits.undo(state.desk, id, data.version))


@put("/api/days/{id:str}/live", sync_to_thread=True)
def choose_live(id: str, data: DayChoice, state: State) -> VersionView:
    """Make any version live. The drivers' links follow."""
    return state.desk.view(edits.choose_live(state.desk, id, data.version, data.live))


@post("/api/days/{id:str}/improvements", status_code=202, sync_to_thread=True)
def improve_day(id: str, data: DayImprovement, state: State) -> DayView:
    """Queue a search for a better version, which keeps locked routes and leaves out what was left out by hand."""
    edits.improve(state.desk, id, data.version, data.time_limit)
    with state.desk.store.reading() as database:
        return day_view(database, state.desk.jobs, id)


@post("/api/days/{id:str}/orders", status_code=200, operation_class=LATE_FORM)
async def add_orders_to_day(id: str, version: int, request: AnyRequest, state: State, same: Same = "ask") -> LateAnswer:
    """Queue a search that fits late orders into the live `version`.

    Where one has the `same` id as another order, it can replace that, or the day can keep both. By default nothing is
    queued then, and the answer lists those orders.
    """
    return await to_thread.run_sync(_add_orders, state.desk, id, version, await table_in(request), same)


@post("/api/days/{id:str}/late-readings", status_code=200, operation_class=MENDING_FORM)
async def read_late_orders(id: str, request: AnyRequest, state: State) -> LatePreview:
    """How a table of late orders would be read with some mends, and the mended file. Nothing is stored."""
    table, mends = await table_and_mends_in(request)

    def preview() -> LatePreview:
        desk = state.desk
        plan_id = desk.live(id).plan_id
        return late_preview_of(desk.plans.order(plan_id), desk.instance(plan_id), table, mends, desk.roads)

    return await to_thread.run_sync(preview)


@get("/api/days/{id:str}/late-readings/blank", sync_to_thread=True)
def blank_late_orders(id: str, state: State) -> BlankTable:
    """A table without rows, into which late orders can be typed."""
    plan_id = state.desk.live(id).plan_id
    return blank_table_for(state.desk.plans.order(plan_id), state.desk.instance(plan_id))


@get("/api/days/{id:str}/downloads/{name:str}", sync_to_thread=True)
def download_of_day(id: str, name: str, state: State, version: int | None = None) -> Response[bytes]:
    """One of stops.xlsx, stops.csv, report.html, plan.json and routes.geojson, by default of the live version.

    Once that is being driven, there are also review.xlsx and review.csv.
    """
    return download_of(state.desk, state.days, _version(state.desk, id, version), name)


def _version(desk: Desk, day_id: str, number: int | None) -> Version:
    if number is None:
        return desk.live(day_id)
    with desk.store.reading() as database:
        return numbered_version(database, day_id, number)


def _add_orders(desk: Desk, day_id: str, seen: int, table: Upload, same: Same) -> LateAnswer:
    version = edits.editable_version(desk, day_id, seen)
    late = examined(desk, version, table)
    if late.replaced and same == "ask":
        return LateAnswer(None, clashes_between(desk.instance(version.plan_id), late.instance))
    if late.replaced and same == "keep":
        late = beside_the_known(desk, version, late)
    if not (late.new or late.replaced):
        raise InputError(f"{table.name}: the day has all of these orders already")
    return LateAnswer(edits.add_orders(desk, version, late), [])


ROUTES = [days, one_day, remove_day, version_view, version_changes, move_in_day, lock_in_day, undo_in_day, choose_live]
ROUTES += [improve_day, add_orders_to_day, read_late_orders, blank_late_orders, download_of_day]
