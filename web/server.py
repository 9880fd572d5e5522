"""The application, and running it on a data folder."""

import logging
import socket
import traceback
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import uvicorn
from filelock import FileLock, Timeout
from litestar import Litestar, Request, Response, Router
from litestar.datastructures import State
from litestar.exceptions import HTTPException
from litestar.openapi import OpenAPIConfig
from litestar.openapi.plugins import JsonRenderPlugin
from litestar.openapi.spec import Components, SecurityScheme

from ..core import FuzzyVRPError, InputError
from ..core.roads import DEFAULT_PROFILE, SERVER
from ..core.storage import cause_of
from ..roads.maps.router import MapRouter, RoadSource
from . import page_routes
from .board import routes as board_routes
from .board.routes import base_map_of
from .control import routes as control_routes
from .control.days import Days
from .days import routes as day_routes
from .desk import Desk
from .driver import routes as driver_routes
from .firm import routes as firm_routes
from .guard import Guard
from .limits import MOST_BYTES, Refusal
from .plans import routes as plan_routes
from .reading.wording import without_flags
from .site import Site
from .store.database import Store, disk_fault

_MODULES = (page_routes, firm_routes, day_routes, plan_routes, board_routes, control_routes, driver_routes)
_MOST_PARTS = 8
_GRACE_SECONDS = 3
_FOR_PROGRAMS = ("/api/plans", "/api/readings")  # Their errors name options, where the page's name its fields.
_log = logging.getLogger("fuzzyvrp")


def serve(site: Site, port: int, folder: Path, roads: RoadSource | None, announce: Callable[[int], None]) -> None:
    """Until Ctrl-C. `announce` gets the port once it is ours, which tells which one 0 has become."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = FileLock(folder / "server.lock")
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another server is using this folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be used for the data: {cause_of(error)}") from None
    store = Store(folder.absolute() / "plans.sqlite")
    store.prepare()
    _prepare_map(roads)
    desk = Desk(store, roads)
    with store.kept_open(), _listening(site.host, port) as listener:
        announce(listener.getsockname()[1])
        desk.jobs.start()
        # No access log, since paths hold the token and the drivers' keys.
        config = uvicorn.Config(
            _application(site, desk),
            log_level="warning",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            ws="none",
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        try:
            uvicorn.Server(config).run([listener])
        finally:
            desk.jobs.close()
            lock.release()


def _prepare_map(roads: RoadSource | None) -> None:
    """So that a wrong one is told now, and the first upload does not wait for it."""
    if roads is not None and (router := MapRouter(roads, np.zeros((1, 2)))).name != SERVER:
        router.network(DEFAULT_PROFILE)
        base_map_of(roads)


def _listening(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot listen on {host}, port {port}: {cause}; try another --port or --host") from None
    # Connections inherit this, and asyncio sets it only on sockets of its own making. Without it the body of an answer
    # waits until the client has acknowledged the head, which takes 40 ms or more.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _application(site: Site, desk: Desk) -> Guard:
    description = OpenAPIConfig(
        "fuzzyvrp",
        version("fuzzyvrp"),
        description='A refusal has a status from 400 to 499, or 507 for a full disk, and the body {"error": "..."}.',
        path="/api/schema",
        render_plugins=[JsonRenderPlugin()],
        use_handler_docstrings=True,
        security=[{"token": []}],
        components=Components(security_schemes={"token": SecurityScheme("http", scheme="bearer")}),
    )
    # Given one by one, a threaded handler is wrapped again for each later one of its path, which breaks its answers.
    router = Router("/", route_handlers=[route for module in _MODULES for route in module.ROUTES])
    app = Litestar(
        [router],
        state=State({"site": site, "desk": desk, "days": Days(desk)}),
        exception_handlers={Exception: _answer_to},
        openapi_config=description,
        request_max_body_size=MOST_BYTES,
        multipart_form_part_limit=_MOST_PARTS,
        logging_config=None,
    )
    return Guard(app, site)


def _answer_to(request: Request[Any, Any, Any], error: Exception) -> Response[dict[str, str]]:
    if fault := disk_fault(error):
        _log.warning("a request failed: %s", fault)
        return Response({"error": f"{fault}; try again once there is room"}, status_code=507)
    if isinstance(error, FuzzyVRPError):
        text = str(error) if request.url.path.startswith(_FOR_PROGRAMS) else without_flags(error)
        return Response({"error": text}, status_code=error.status if isinstance(error, Refusal) else 400)
    if isinstance(error, HTTPException) and error.status_code < 500:
        causes = [f"{one.get('key')}: {one.get('message')}" for one in error.extra or () if isinstance(one, dict)]
        return Response({"error": "; ".join(causes) or error.detail}, status_code=error.status_code)
    _log.error("a request failed: %s", "".join(traceback.format_exception(error)))
    return Response({"error": "the server has a fault, and its log has the details"}, status_code=500)
