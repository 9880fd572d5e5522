"""Starts the server of this Python's fuzzyvrp in the current folder, and asks it for a plan and the page's files."""

import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests"))
from web_support import serving  # noqa: E402

with serving(Path.cwd()) as server:
    path = server.planned()
    web = ROOT / "web"
    files = [f"/{file.relative_to(web).as_posix()}" for file in web.glob("static/**/*.*") if file.suffix != ".ts"]
    for wanted in ("/", "/static/leaflet.js", *files, f"{path}/downloads/stops.xlsx", f"{server.driver(path, 1)}state"):
        server.api.get(wanted).raise_for_status()
print("the server runs from the wheel")
