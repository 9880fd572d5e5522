"""The API for firms, and for the reading of tables. A route's docstring is its description in OpenAPI."""

from pathlib import Path
from urllib.parse import quote

import msgspec
from anyio import to_thread
from litestar import Response, delete, get, post, put
from litestar.datastructures import State

from ...core import InputError
from ...core.errors import collecting_warnings
from ...roads.maps.files import map_file
from ..days.versions import day_row, live_version
from ..reading.forms import FILE_FORM, AnyRequest, file_in
from ..reading.preview import ShownRow, rows_with
from ..reading.uploads import Upload, on_disk
from ..searches.stored import latest_search
from .changes import Change, Rename
from .made_with import MadeWith, made_with
from .planning import PlanRequest, plan_firm
from .record import DEFAULT_NAME, Firm, Role
from .stored import Firms, Kept, ListedFirm, is_a_firm
from .tables import FirmTables
from .today import firm_of_order
from .views import FirmView, blank_view, firm_view


class NewFirm(msgspec.Struct, forbid_unknown_fields=True):
    name: str = DEFAULT_NAME


class Made(msgspec.Struct):
    id: str


class QueuedDay(msgspec.Struct):
    """The ids of the `day`, and of the search for its `plan`."""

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
def plan_day(id: str, state: State, data: PlanRequest | None = None) -> QueuedDay:
    """Queue a search for the firm as it stands. It makes a new day, or the next version of the `day` that is named."""
    plan_id = plan_firm(state.desk, id, data or PlanRequest())
    return QueuedDay(state.desk.plans.row(plan_id)["day"], plan_id)


@post("/api/days/{id:str}/firm", status_code=200, sync_to_thread=True)
def firm_of_day(id: str, state: State) -> Made:
    """Its firm. If there is none, one is made of its files and options."""
    store = state.desk.store
    with store.reading() as database:
        day = day_row(database, id)
        if is_a_firm(database, day["firm"]):
            return Made(day["firm"])
        search = latest_search(database, id)["id"] if day["live"] is None else live_version(database, id).plan_id
    firm_id = _firms(state).add(*firm_of_order(day["name"], state.desk.plans.order(search)))
    with store.changing() as database:
        database.execute("UPDATE days SET firm = ? WHERE id = ?", (firm_id, day["id"]))
    return Made(firm_id)


@get("/api/plans/{id:str}/made-with", sync_to_thread=True)
def plan_made_with(id: str, state: State) -> MadeWith:
    """Its firm, its files and its settings, and what its ranges rest on."""
    return made_with(state.desk.plans.order(id), state.desk.instance(id))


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
ROUTES += [add_history, remove_history, plan_day, firm_of_day, plan_made_with]
