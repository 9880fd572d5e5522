"""The planner's page and the driver's, with their files."""

from functools import cache
from pathlib import Path

from litestar import Response, get
from litestar.datastructures import State
from xstatic.pkg import leaflet

from ..instances.catalogue import locate
from .limits import Refusal
from .plain_pages import VOID_LINK, plain_page

_STATIC = Path(__file__).with_name("static")
_SHARED_WITH_DRIVERS = ("common/dom.js", "common/numbers.js", "common/reports.js", "icon.svg")
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".csv": "text/csv",
}
# Over plain HTTP a phone has no service worker. Its own cache then opens the link where there is no signal.
_KEPT_FOR_A_DAY = {"cache-control": "private, max-age=86400"}


@cache
def _files() -> dict[str, Path]:
    """By name, so that no request can ask for a path."""
    library = Path(leaflet.BASE_DIR)
    others = {"leaflet.js": library / "leaflet-src.esm.js", "leaflet.css": library / "leaflet.css"}
    own = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.suffix in _TYPES}
    return own | others | {"city.csv": locate("city")}


def _file(name: str, headers: dict[str, str] | None = None) -> Response[bytes]:
    if name not in _files():
        raise Refusal(404, "there is no such file")
    return Response(_files()[name].read_bytes(), media_type=_TYPES[Path(name).suffix], headers=headers)


@get("/", sync_to_thread=True, include_in_schema=False)
def planner_page() -> Response[bytes]:
    return _file("planner.html")


@get("/static/{name:path}", sync_to_thread=True, include_in_schema=False)
def static_file(name: str) -> Response[bytes]:
    return _file(name.removeprefix("/"))


@get("/drive/{key:str}", sync_to_thread=True, include_in_schema=False)
def driver_page(key: str, state: State) -> Response[bytes]:
    """Its files are named from the root, since a messenger may drop the slash at the end of a link."""
    try:
        state.days.links.find(key)
    except Refusal:  # The script adds the entries that still wait on the phone.
        page = plain_page(*VOID_LINK, script=f"/drive/{key}/static/driver/driver.js")
        return Response(page, media_type=_TYPES[".html"], status_code=404)
    page = _files()["driver/driver.html"].read_bytes().replace(b'"static/', f'"/drive/{key}/static/'.encode())
    return Response(page, media_type=_TYPES[".html"], headers=_KEPT_FOR_A_DAY)


@get("/drive/{key:str}/static/{name:path}", sync_to_thread=True, include_in_schema=False)
def driver_file(key: str, name: str) -> Response[bytes]:
    """They hold nothing of any day, so a void link has them too."""
    name = name.removeprefix("/")
    is_for_drivers = name.startswith("driver/") or name in _SHARED_WITH_DRIVERS
    return _file(name if is_for_drivers else "", _KEPT_FOR_A_DAY | {"service-worker-allowed": f"/drive/{key}"})


ROUTES = [planner_page, static_file, driver_page, driver_file]
