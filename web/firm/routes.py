"""The API for firms, and for the reading of tables. A route's docstring is its description in OpenAPI."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
from anyio import to_thread
from litestar import Request, Response, delete, get, post, put
from litestar.datastructures import State

from ...core import InputError
from ...core.errors import collecting_warnings
from ...roads.maps.files import map_file
from ..days.versions import day_row
from ..reading.forms import FILE_FORM, MENDING_FORM, file_in, table_and_mends_in
from ..reading.late_preview import LatePreview, late_preview_of
from ..reading.preview import ShownRow, rows_with
from ..reading.uploads import Upload, on_disk
from ..reading.wording import without_flags
from ..searches.stored import row_of
from .changes import Change, Rename
from .made_with import MadeWith, made_with
from .record import DEFAULT_NAME, Firm, Role
from .stored import Firms, Kept, ListedFirm, is_a_firm
from .tables import FirmTables
from .today import firm_of_order, today_of
from .views import FirmView, blank_view, firm_view

AnyRequest = Request[Any, Any, Any]


class NewFirm(msgspec.Struct, forbid_unknown_fields=True):
    name: str = DEFAULT_NAME


class Made(msgspec.Struct):
    id: str


class NewDay(msgspec.Struct):
    """The ids of the `day`, and of the search for its first `plan`."""

    day: str
    plan: str


@get("/api/firms", sync_to_thread=True)
def firms(state: State) -> list[ListedFirm]:
    """All firms, the earliest first."""
    return _firms(state).listed()


@post("/api/firms", sync_to_thread=True)
def add_firm(data: NewFirm, state: State) -> Made:
    """Keep a new firm, as yet without files."""
    kept = Kept(Firm(), {}, [])
    Rename(data.name).apply(FirmTables(kept))
    return Made(_firms(state).add(kept.firm))


@get("/api/firms/new", sync_to_thread=True)
def new_firm(state: State) -> FirmView:
    """What a firm begins as."""
    return blank_view(state.desk.roads)


@get("/api/firms/{id:str}", sync_to_thread=True)
def firm(id: str, state: State) -> FirmView:
    """Its files and settings, how they are read today, and what its history says."""
    return _view(id, state)


@delete("/api/firms/{id:str}", sync_to_thread=True)
def remove_firm(id: str, state: State) -> None:
    """Delete it, with its files and its history. Its days stay."""
    _firms(state).delete(id)


@post("/api/firms/{id:str}/changes", status_code=200, sync_to_thread=True)
def change_firm(id: str, data: Change, state: State) -> FirmView:
    """Make one change, which is kept at once."""
    with _firms(state).changing(id) as kept, collecting_warnings():
        data.apply(FirmTables(kept))
    return _view(id, state)


@put("/api/firms/{id:str}/files/{role:str}", operation_class=FILE_FORM)
async def put_file(id: str, role: Role, request: AnyRequest, state: State) -> FirmView:
    """Give it a file, in place of the one that had this role."""
    return await to_thread.run_sync(_put_file, id, role, await file_in(request), state)


@get("/api/firms/{id:str}/files/{role:str}", sync_to_thread=True)
def get_file(id: str, role: Role, state: State) -> Response[bytes]:
    """The file with its mends and its places."""
    name, data = FirmTables(_firms(state).kept(id)).upload(role)
    headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(data, media_type="application/octet-stream", headers=headers)


@delete("/api/firms/{id:str}/files/{role:str}", status_code=200, sync_to_thread=True)
def remove_file(id: str, role: Role, state: State) -> FirmView:
    """Remove it, with its mends."""
    _firms(state).remove_file(id, role)
    return _view(id, state)


@get("/api/firms/{id:str}/tables/{table:str}/rows", sync_to_thread=True)
def find_rows(id: str, table: str, state: State, words: str = "") -> list[ShownRow]:
    """The first rows that have all these words."""
    return rows_with(FirmTables(_firms(state).kept(id)).table(table), words)


@post("/api/firms/{id:str}/history", status_code=200, operation_class=FILE_FORM)
async def add_history(id: str, request: AnyRequest, state: State) -> FirmView:
    """Add a table of past deliveries, as `fit` reads them."""
    await to_thread.run_sync(_firms(state).add_history, id, await file_in(request))
    return await to_thread.run_sync(_view, id, state)


@delete("/api/firms/{id:str}/history/{key:str}", status_code=200, sync_to_thread=True)
def remove_history(id: str, key: str, state: State) -> FirmView:
    """Take an upload, or a day's review, out of the history."""
    _firms(state).remove_history(id, key)
    return _view(id, state)


@post("/api/firms/{id:str}/days", status_code=202, sync_to_thread=True)
def plan_day(id: str, state: State) -> NewDay:
    """Make a day of the firm as it stands, and queue its search."""
    kept = _firms(state).kept(id)
    today = today_of(kept, FirmTables(kept), state.desk.roads)
    if today.order is None:
        raise InputError("\n".join(map(without_flags, today.attempt.faults)))
    plan_id = state.desk.submit(today.order, firm=id)
    return NewDay(state.desk.plans.row(plan_id)["day"], plan_id)


@post("/api/plans/{id:str}/firm", status_code=200, sync_to_thread=True)
def firm_of_plan(id: str, state: State) -> Made:
    """The firm of its day. If there is none, one is made of its files and options."""
    store = state.desk.store
    with store.reading() as database:
        day = day_row(database, row_of(database, id)["day"])
        if is_a_firm(database, day["firm"]):
            return Made(day["firm"])
    firm_id = _firms(state).add(*firm_of_order(day["name"], state.desk.plans.order(id)))
    with store.changing() as database:
        database.execute("UPDATE days SET firm = ? WHERE id = ?", (firm_id, day["id"]))
    return Made(firm_id)


@get("/api/plans/{id:str}/made-with", sync_to_thread=True)
def plan_made_with(id: str, state: State) -> MadeWith:
    """Its firm, its files and its settings, and what its ranges rest on."""
    return made_with(state.desk.plans.order(id), state.desk.instance(id))


@post("/api/days/{id:str}/late-readings", status_code=200, operation_class=MENDING_FORM)
async def read_late_orders(id: str, request: AnyRequest, state: State) -> LatePreview:
    """How a table of late orders would be read with some mends, and the mended file. Nothing is stored."""
    table, mends = await table_and_mends_in(request)

    def preview() -> LatePreview:
        desk = state.desk
        plan_id = desk.live(id).plan_id
        return late_preview_of(desk.plans.order(plan_id), desk.instance(plan_id), table, mends, desk.roads)

    return await to_thread.run_sync(preview)


def _firms(state: State) -> Firms:
    return Firms(state.desk.store)


def _view(firm_id: str, state: State) -> FirmView:
    return firm_view(firm_id, _firms(state).kept(firm_id), state.desk.roads)


def _put_file(firm_id: str, role: Role, upload: Upload, state: State) -> FirmView:
    """A table is taken whatever its faults, so that they can be mended. A map cannot be."""
    if role == "map":
        with on_disk(upload) as (file,):
            try:
                map_file(Path(file))
            except InputError:
                raise InputError(f"{upload.name}: this is no OpenStreetMap extract (.osm.pbf or .osm)") from None
    _firms(state).put_file(firm_id, role, upload)
    return _view(firm_id, state)


ROUTES = [firms, add_firm, new_firm, firm, remove_firm, change_firm, put_file, get_file, remove_file, find_rows]
ROUTES += [add_history, remove_history, plan_day, firm_of_plan, plan_made_with, read_late_orders]
