"""The API for single plans, each known by the id of its search. A route's docstring is its description in OpenAPI."""

import json
from typing import Annotated

import msgspec
from anyio import to_thread
from litestar import Response, delete, get, post, put
from litestar.datastructures import State

from ..board.downloads import download_of
from ..board.views import VersionView
from ..days.views import Progress, progress_of
from ..driver.links import LinkView, link_view
from ..driver.views import Progress as DriversProgress
from ..limits import MOST_BYTES, MOST_CUSTOMERS, MOST_SECONDS, MOST_WAITING
from ..reading.forms import LATE_FORM, ORDER_FORM, AnyRequest, order_in, table_in
from ..reading.preview import Preview, preview_of
from ..searches.stored import DONE, Status as SearchStatus, current_version, row_of
from . import edits


class Queued(msgspec.Struct):
    id: str


class Status(msgspec.Struct, omit_defaults=True):
    """`plan` is as `solve` writes it. `revision` counts its changes, and `day` is the id of its day."""

    id: str
    day: str
    name: str
    status: SearchStatus
    revision: int
    plan: dict[str, object] | None = None
    notes: list[str] | None = None
    progress: Progress | None = None
    error: str | None = None


class PlanEntry(msgspec.Struct):
    id: str
    name: str
    created: float
    status: SearchStatus
    cost: float | None
    day: str


class Health(msgspec.Struct):
    status: str


class Limits(msgspec.Struct):
    bytes: int
    customers: int
    seconds: int
    waiting: int


class ServerView(msgspec.Struct):
    """`tiles` is the pattern of a street map's address."""

    has_roads: bool
    tiles: str | None
    limits: Limits


class Edit(msgspec.Struct, forbid_unknown_fields=True):
    """It is refused unless the plan is still at this `revision`."""

    revision: int


class Move(Edit):
    """As `move_stop`."""

    customer: str
    route: int | None
    position: int | None = None


class Locks(msgspec.Struct, forbid_unknown_fields=True):
    routes: list[int]


class Improvement(msgspec.Struct, forbid_unknown_fields=True):
    time_limit: Annotated[float, msgspec.Meta(gt=0, le=MOST_SECONDS)] | None = None


@get("/api/health")
async def health() -> Health:
    """It needs no token."""
    return Health("ok")


@get("/api/server")
async def server(state: State) -> ServerView:
    """What this server has, and its limits."""
    limits = Limits(MOST_BYTES, MOST_CUSTOMERS, MOST_SECONDS, MOST_WAITING)
    return ServerView(state.desk.roads is not None, state.site.tiles, limits)


@post("/api/readings", status_code=200, operation_class=ORDER_FORM)
async def read(request: AnyRequest, state: State) -> Preview:
    """How an upload is read, with each fault and doubt and its cells. Nothing is stored."""
    return await to_thread.run_sync(preview_of, await order_in(request), state.desk.roads)


@post("/api/plans", status_code=202, operation_class=ORDER_FORM)
async def submit(request: AnyRequest, state: State) -> Queued:
    """Queue a search, the first of a new day."""
    return Queued(await to_thread.run_sync(state.desk.submit, await order_in(request)))


@get("/api/plans", sync_to_thread=True)
def plans(state: State) -> list[PlanEntry]:
    """All plans, the latest first."""
    with state.desk.store.reading() as database:
        rows = database.execute("SELECT id, name, created, status, cost, day FROM plans ORDER BY created DESC")
        return [PlanEntry(*row) for row in rows]


@get("/api/plans/{id:str}", sync_to_thread=True)
def status(id: str, state: State) -> Status:
    """The state of its search, with the plan once that is done."""
    with state.desk.store.reading() as database:
        database.execute("BEGIN")  # The plan is that of the revision.
        row = row_of(database, id)
        answer = Status(id, row["day"], row["name"], row["status"], row["revision"], error=row["error"])
        if row["status"] == DONE:
            answer.plan = json.loads(current_version(database, id).content)
            answer.notes = json.loads(row["notes"])
    answer.progress = progress_of(row, state.desk.jobs)
    return answer


@delete("/api/plans/{id:str}", sync_to_thread=True)
def remove(id: str, state: State) -> None:
    """Delete it, with its uploads, its edits and its links, and with the entries if it is being driven."""
    state.desk.delete_plan(id)


@post("/api/plans/{id:str}/stop", status_code=204, sync_to_thread=True)
def stop(id: str, state: State) -> None:
    """End its search early, and keep the best plan so far."""
    state.desk.plans.ask_to_stop(id)


@get("/api/plans/{id:str}/view", sync_to_thread=True)
def view(id: str, state: State) -> VersionView:
    """Its audit and its risks, as the page draws them."""
    return edits.view(state.desk, id)


@post("/api/plans/{id:str}/moves", status_code=200, sync_to_thread=True)
def move(id: str, data: Move, state: State) -> VersionView:
    """Move a stop, and get the new view."""
    edits.move(state.desk, id, data.revision, data.customer, data.route, data.position)
    return edits.view(state.desk, id)


@post("/api/plans/{id:str}/undo", status_code=200, sync_to_thread=True)
def undo(id: str, data: Edit, state: State) -> VersionView:
    """Take back the last move, and get the new view."""
    edits.undo(state.desk, id, data.revision)
    return edits.view(state.desk, id)


@put("/api/plans/{id:str}/locks", status_code=204, sync_to_thread=True)
def lock(id: str, data: Locks, state: State) -> None:
    """Say which routes are locked."""
    edits.lock(state.desk, id, data.routes)


@post("/api/plans/{id:str}/improvements", status_code=202, sync_to_thread=True)
def improve(id: str, data: Improvement, state: State) -> Queued:
    """Queue a search for a new plan that starts from this one, and keeps its locked routes."""
    return Queued(edits.improve(state.desk, id, data.time_limit))


@post("/api/plans/{id:str}/orders", status_code=202, operation_class=LATE_FORM)
async def add_orders(id: str, request: AnyRequest, state: State) -> Queued:
    """Queue a new plan that is this one with late orders fitted in."""
    return Queued(await to_thread.run_sync(edits.add_orders, state.desk, id, await table_in(request)))


@get("/api/plans/{id:str}/downloads/{name:str}", sync_to_thread=True)
def download(id: str, name: str, state: State) -> Response[bytes]:
    """One of stops.xlsx, stops.csv, report.html, plan.json and routes.geojson."""
    response = download_of(state.desk, state.days, edits.version_of(state.desk, id), name)
    response.set_header("content-disposition", f'attachment; filename="{name}"')  # Programs count on that name.
    return response


@post("/api/plans/{id:str}/routes/{route:int}/link", status_code=200, sync_to_thread=True)
def link(id: str, route: int, request: AnyRequest, state: State) -> LinkView:
    """The link for a route's driver. This plan becomes its day's live one, and the link follows whichever is live."""
    key = state.days.key_for(edits.day_to_drive(state.desk, id), route, id)
    return link_view(state.site, request.headers["host"], key)


@get("/api/plans/{id:str}/day", sync_to_thread=True)
def day(id: str, state: State) -> dict[str, list[DriversProgress]]:
    """How far each driver has got."""
    day_id = edits.driven_day(state.desk, id)
    return {"routes": []} if day_id is None else state.days.for_planner(day_id)


@delete("/api/plans/{id:str}/day", sync_to_thread=True)
def clear_day(id: str, state: State) -> None:
    """Forget the drivers' entries, and make their links void."""
    if day_id := edits.driven_day(state.desk, id):
        state.days.clear(day_id)


ROUTES = [health, server, read, submit, plans, status, remove, stop, view, move, undo, lock, improve, add_orders]
ROUTES += [download, link, day, clear_day]
