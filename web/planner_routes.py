"""The planner's part of the API. A route's docstring is its description in OpenAPI."""

from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import msgspec
import segno
from anyio import to_thread
from litestar import Request, Response, delete, get, post, put
from litestar.datastructures import State

from .desk import DOWNLOADS
from .forms import LATE_FORM, ORDER_FORM, order_in, table_in
from .limits import MOST_BYTES, MOST_CUSTOMERS, MOST_SECONDS, MOST_WAITING
from .preview import preview_of
from .site import is_loopback

AnyRequest = Request[Any, Any, Any]
Json = dict[str, Any]


class Queued(msgspec.Struct):
    id: str


class Status(msgspec.Struct, omit_defaults=True):
    """`plan` is as `solve` writes it. `revision` counts its changes."""

    id: str
    name: str
    status: Literal["queued", "running", "done", "failed"]
    revision: int
    plan: Json | None = None
    notes: list[str] | None = None
    progress: Json | None = None
    error: str | None = None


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
async def health() -> Json:
    """It needs no token."""
    return {"status": "ok"}


@get("/api/server")
async def server(state: State) -> Json:
    """What this server has, and its limits."""
    limits = {"bytes": MOST_BYTES, "customers": MOST_CUSTOMERS, "seconds": MOST_SECONDS, "waiting": MOST_WAITING}
    return {"has_roads": state.desk.roads is not None, "tiles": state.site.tiles, "limits": limits}


@post("/api/readings", status_code=200, operation_class=ORDER_FORM)
async def read(request: AnyRequest, state: State) -> Json:
    """How an upload is read, with each fault and doubt and its cells. Nothing is stored."""
    return await to_thread.run_sync(preview_of, await order_in(request), state.desk.roads)


@post("/api/plans", status_code=202, operation_class=ORDER_FORM)
async def submit(request: AnyRequest, state: State) -> Queued:
    """Queue a search."""
    return Queued(await to_thread.run_sync(state.desk.submit, await order_in(request)))


@get("/api/plans", sync_to_thread=True)
def plans(state: State) -> list[Json]:
    """All plans, the latest first."""
    return state.desk.plans.listed()


@get("/api/plans/{id:str}", sync_to_thread=True)
def status(id: str, state: State) -> Status:
    """The state of its search, with the plan once that is done."""
    return Status(**state.desk.status(id))


@delete("/api/plans/{id:str}", sync_to_thread=True)
def remove(id: str, state: State) -> None:
    """Delete it, with its uploads, its links and its day."""
    state.desk.delete(id)


@post("/api/plans/{id:str}/stop", status_code=204, sync_to_thread=True)
def stop(id: str, state: State) -> None:
    """End its search early, and keep the best plan so far."""
    state.desk.plans.ask_to_stop(id)


@get("/api/plans/{id:str}/view", sync_to_thread=True)
def view(id: str, state: State) -> Json:
    """Its audit and its risks, as the page draws them."""
    return state.desk.view(id)


@post("/api/plans/{id:str}/moves", status_code=200, sync_to_thread=True)
def move(id: str, data: Move, state: State) -> Json:
    """Move a stop, and get the new view."""
    state.desk.move(id, data.revision, data.customer, data.route, data.position)
    return state.desk.view(id)


@post("/api/plans/{id:str}/undo", status_code=200, sync_to_thread=True)
def undo(id: str, data: Edit, state: State) -> Json:
    """Take back the last move, and get the new view."""
    state.desk.plans.undo(id, data.revision)
    return state.desk.view(id)


@put("/api/plans/{id:str}/locks", status_code=204, sync_to_thread=True)
def lock(id: str, data: Locks, state: State) -> None:
    """Say which routes are locked."""
    state.desk.plans.lock(id, data.routes)


@post("/api/plans/{id:str}/improvements", status_code=202, sync_to_thread=True)
def improve(id: str, data: Improvement, state: State) -> Queued:
    """Queue a search for a new plan that starts from this one, and keeps its locked routes."""
    return Queued(state.desk.improve(id, data.time_limit))


@post("/api/plans/{id:str}/orders", status_code=202, operation_class=LATE_FORM)
async def add_orders(id: str, request: AnyRequest, state: State) -> Queued:
    """Queue a new plan that is this one with late orders fitted in."""
    return Queued(await to_thread.run_sync(state.desk.add_orders, id, await table_in(request)))


@get("/api/plans/{id:str}/downloads/{name:str}", sync_to_thread=True)
def download(id: str, name: str, state: State) -> Response[bytes]:
    """One of stops.xlsx, stops.csv, report.html, plan.json and routes.geojson."""
    content = state.desk.download(id, name)
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=DOWNLOADS[name], headers=headers)


@post("/api/plans/{id:str}/routes/{route:int}/link", status_code=200, sync_to_thread=True)
def link(id: str, route: int, request: AnyRequest, state: State) -> Json:
    """The link for a route's driver, and its QR code. One that `is_local` opens only on this machine."""
    root = (state.site.url or f"http://{request.headers['host']}").rstrip("/")
    url = f"{root}/drive/{state.days.key_for(id, route)}/"
    code = segno.make(url, error="m", micro=False).svg_data_uri(scale=6, light="#fff")
    return {"url": url, "code": code, "is_local": is_loopback(urlsplit(root).hostname or "")}


@get("/api/plans/{id:str}/day", sync_to_thread=True)
def day(id: str, state: State) -> Json:
    """How far each driver has got."""
    return state.days.for_planner(id)


@delete("/api/plans/{id:str}/day", sync_to_thread=True)
def clear_day(id: str, state: State) -> None:
    """Forget the drivers' entries, and make their links void."""
    state.days.clear(id)


ROUTES = [health, server, read, submit, plans, status, remove, stop, view, move, undo, lock, improve, add_orders]
ROUTES += [download, link, day, clear_day]
