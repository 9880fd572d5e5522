"""The command that serves the page."""

import logging
import os
import secrets
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from ..core import InputError
from .options import ROADS_HELP, option, road_source
from .printing import say, tell

_EXTRA = ("litestar", "uvicorn", "segno", "xstatic")


def serve(
    host: Annotated[
        str,
        option(
            "--host ADDRESS",
            "Listen on this address. With 0.0.0.0, phones on the same network can connect, without encryption.",
        ),
    ] = "127.0.0.1",
    port: Annotated[int, option("--port N", "Listen on this port. With 0, any free port is taken.")] = 8000,
    data: Annotated[
        Path | None, option("--data FOLDER", "Keep uploads and plans in this folder. [default: the user's data folder]")
    ] = None,
    roads: Annotated[list[str] | None, option("--roads MAP|URL", ROADS_HELP)] = None,
    tiles: Annotated[
        str | None, option("--tiles URL", "Offer the street map of this tile server. The URL has {z}, {x} and {y}.")
    ] = None,
    url: Annotated[
        str | None, option("--url URL", "The public address behind a proxy, such as https://routes.example.org.")
    ] = None,
) -> None:
    """Serve the web page for planners and drivers.

    Open the link that it prints. The link holds a secret token, which is random unless FUZZYVRP_TOKEN sets it.
    Ctrl-C stops the server.
    """
    if not all(map(find_spec, _EXTRA)):
        raise InputError('the page needs the extra web: in fuzzyvrp\'s folder, run pip install ".[web]"')
    from platformdirs import user_data_path

    from ..web import server
    from ..web.site import Site, is_loopback

    site = Site(os.environ.get("FUZZYVRP_TOKEN") or secrets.token_urlsafe(24), host, url, tiles)
    folder = data or user_data_path("fuzzyvrp")

    def announce(own_port: int) -> None:
        name = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
        root = (url or f"http://{name}:{own_port}").rstrip("/")
        tell(f"plans are kept in {folder}; Ctrl-C stops the server")
        if not is_loopback(host) and not root.startswith("https"):
            tell("warning: without TLS, others on this network can read the token and the plans")
        say(f"Open {root}/?token={quote(site.token, safe='')}")
        logging.getLogger("fuzzyvrp").setLevel(logging.WARNING)  # The page tells how each table was read.

    with suppress(KeyboardInterrupt):
        server.serve(site, port, folder, road_source(roads) if roads else None, announce)
