"""The two pages with their files, and the driver's part of the API. A link's key opens only what is below it."""

from functools import cache
from pathlib import Path

from litestar import Response, get, post
from litestar.datastructures import State
from xstatic.pkg import leaflet

from ..instances.catalogue import locate
from ..planning.control.logbook import LocalTime, Report
from ..planning.control.reporting import ReloadQuestion, take_report
from .day import Days
from .driver_views import DriverView, driver_view
from .limits import Refusal
from .plain_pages import VOID_LINK, plain_page
from .turns import Turn, take_turn, turns_taken

_STATIC = Path(__file__).with_name("static")
_SHARED_WITH_DRIVERS = ("dom.js", "numbers.js", "reports.js", "icon.svg")
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".csv": "text/csv",
}
# Over plain HTTP a phone has no service worker. Its own cache then opens the link where there is no signal.
_KEPT_FOR_A_DAY = {"cache-control": "private, max-age=86400"}
_MOST_REPORT_BYTES = 4096


@cache
def _files() -> dict[str, Path]:
    """By name, so that no request can ask for a path."""
    library = Path(leaflet.BASE_DIR)
    others = {"leaflet.js": library / "leaflet-src.esm.js", "leaflet.css": library / "leaflet.css"}
    return (
        {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES} | others | {"city.csv": locate("city")}
    )


def _file(name: str, headers: dict[str, str] | None = None) -> Response[bytes]:
    if name not in _files():
        raise Refusal(404, "there is no such file")
    return Response(_files()[name].read_bytes(), media_type=_TYPES[Path(name).suffix], headers=headers)


@get("/", sync_to_thread=True, include_in_schema=False)
def planner_page() -> Response[bytes]:
    return _file("planner.html")


@get("/static/{name:str}", sync_to_thread=True, include_in_schema=False)
def static_file(name: str) -> Response[bytes]:
    return _file(name)


@get("/drive/{key:str}", sync_to_thread=True, include_in_schema=False)
def driver_page(key: str, state: State) -> Response[bytes]:
    """Its files are named from the root, since a messenger may drop the slash at the end of a link."""
    try:
        state.days.links.find(key)
    except Refusal:  # The script adds the entries that still wait on the phone.
        page = plain_page(*VOID_LINK, script=f"/drive/{key}/static/driver.js")
        return Response(page, media_type=_TYPES[".html"], status_code=404)
    page = _files()["driver.html"].read_bytes().replace(b'"static/', f'"/drive/{key}/static/'.encode())
    return Response(page, media_type=_TYPES[".html"], headers=_KEPT_FOR_A_DAY)


@get("/drive/{key:str}/static/{name:str}", sync_to_thread=True, include_in_schema=False)
def driver_file(key: str, name: str) -> Response[bytes]:
    """They hold nothing of any day, so a void link has them too."""
    is_for_drivers = name.startswith("driver") or name in _SHARED_WITH_DRIVERS
    return _file(name if is_for_drivers else "", _KEPT_FOR_A_DAY | {"service-worker-allowed": f"/drive/{key}"})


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
        try:
            doubts = take_report(day, link.vehicle, data)
        except ReloadQuestion as question:
            raise Refusal(422, str(question)) from None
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


ROUTES = [planner_page, static_file, driver_page, driver_file, driver_state, driver_entry, driver_turn]
