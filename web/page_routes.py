"""The two pages with their files, and the driver's part of the API. A link's key opens only what is below it."""

from functools import cache
from pathlib import Path
from typing import Any

from litestar import Response, get, post
from litestar.datastructures import State
from xstatic.pkg import leaflet

from ..instances.catalogue import locate
from .day import Turn
from .limits import Refusal

_STATIC = Path(__file__).with_name("static")
_FOR_DRIVERS = ("driver.js", "dom.js", "api.js", "base.css", "driver.css", "icon.svg")
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".csv": "text/csv",
}


@cache
def _files() -> dict[str, Path]:
    """By name, so that no request can ask for a path."""
    library = Path(leaflet.BASE_DIR)
    others = {"leaflet.js": library / "leaflet-src.esm.js", "leaflet.css": library / "leaflet.css"}
    return (
        {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES} | others | {"city.csv": locate("city")}
    )


def _file(name: str) -> Response[bytes]:
    if name not in _files():
        raise Refusal(404, "there is no such file")
    return Response(_files()[name].read_bytes(), media_type=_TYPES[Path(name).suffix])


@get("/", sync_to_thread=True, include_in_schema=False)
def planner_page() -> Response[bytes]:
    return _file("planner.html")


@get("/static/{name:str}", sync_to_thread=True, include_in_schema=False)
def static_file(name: str) -> Response[bytes]:
    return _file(name)


@get("/drive/{key:str}", sync_to_thread=True, include_in_schema=False)
def driver_page(key: str, state: State) -> Response[bytes]:
    """Its files are named from the root, since a messenger may drop the slash at the end of a link."""
    state.days.link_of(key)
    page = _files()["driver.html"].read_bytes().replace(b'"static/', f'"/drive/{key}/static/'.encode())
    return Response(page, media_type=_TYPES[".html"])


@get("/drive/{key:str}/static/{name:str}", sync_to_thread=True, include_in_schema=False)
def driver_file(key: str, name: str, state: State) -> Response[bytes]:
    state.days.link_of(key)
    return _file(name if name in _FOR_DRIVERS else "")


@get("/drive/{key:str}/state", sync_to_thread=True, security=[{}])
def driver_state(key: str, state: State) -> dict[str, Any]:
    """The advice for this link's vehicle, and the number of its next turn."""
    return state.days.for_driver(key)


@post("/drive/{key:str}/turns", status_code=200, sync_to_thread=True, security=[{}], request_max_body_size=4096)
def driver_turn(key: str, data: Turn, state: State) -> dict[str, Any]:
    """Enter a visit, or take the last one back. The same turn sent again changes nothing."""
    return state.days.take_turn(key, data)


ROUTES = [planner_page, static_file, driver_page, driver_file, driver_state, driver_turn]
