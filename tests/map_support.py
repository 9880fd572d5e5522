"""Small maps of our own, and servers on loopback."""

import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from itertools import pairwise
from math import cos, hypot, radians
from pathlib import Path

import pytest

needs_extra = pytest.mark.skipif(not find_spec("osrm"), reason="the extra roads needs Python 3.12")

POINTS = {  # (longitude, latitude)
    "A": (9.00, 47.00),
    "B": (9.02, 47.00),
    "C": (9.02, 47.02),
    "D": (9.00, 47.02),
    "ab": (9.01, 47.00),
    "bc": (9.02, 47.01),
    "cd": (9.01, 47.02),
    "da": (9.00, 47.01),
    "hut": (9.05, 47.04),
    "trap": (9.00, 47.03),
    "trap end": (9.00, 47.04),
    "isle": (9.06, 47.00),
    "isle end": (9.07, 47.00),
    "bank": (8.99, 47.00),
    "bridge": (8.99, 46.50),
}
STREET = {"highway": "residential"}
WAYS = [
    (["A", "ab", "B"], STREET | {"oneway": "yes"}),
    (["B", "bc", "C", "cd", "D", "da", "A"], STREET),
    (["A", "C", "hut"], {"highway": "cycleway"}),
    (["D", "trap", "trap end"], STREET | {"oneway": "yes"}),
    (["isle", "isle end"], STREET),
    (["A", "bridge", "bank"], STREET),
]
"""A square with a one-way side and a cycle path across it, a one-way dead end, an island, and a far bridge."""


def osm_text(points=POINTS, ways=WAYS, node_tags=None, relations=()):
    """A relation is its members and its tags. A member is a point's name, or a way's position from 0."""
    ids = {name: number for number, name in enumerate(points, 1)}
    lines = [
        f'<node id="{ids[name]}" lon="{x}" lat="{y}">{_tags((node_tags or {}).get(name, {}))}</node>'
        for name, (x, y) in points.items()
    ]
    for number, (names, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[name]}"/>' for name in names)
        lines.append(f'<way id="{number}">{nodes}{_tags(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        references = [("way", one + 1) if isinstance(one, int) else ("node", ids[one]) for one in members]
        parts = "".join(f'<member type="{kind}" ref="{reference}" role=""/>' for kind, reference in references)
        lines.append(f'<relation id="{number}">{parts}{_tags(tags)}</relation>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def _tags(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def town_text(side=20):
    """A grid so large that OSRM prefers it to the short street that lies 400 m to its west and joins nothing."""
    points = {(i, j): (9 + i / 1000, 47 + j / 1000) for i in range(side) for j in range(side)}
    points |= {"loose": (8.9947, 47.0), "loose end": (8.9947, 47.002)}
    rows = [[(i, j) for i in range(side)] for j in range(side)] + [[(i, j) for j in range(side)] for i in range(side)]
    return osm_text(points, [(row, STREET) for row in (*rows, ["loose", "loose end"])])


def kilometres(*names):
    """Along these points, on a flat earth."""
    ends = pairwise(POINTS[name] for name in names)
    return sum(111.2 * hypot((x - u) * cos(radians(y)), y - v) for (x, y), (u, v) in ends)


def write_table(*customers, depot="da", path="shops.csv"):
    """Each place is a name among `POINTS`, or (id, longitude, latitude)."""
    places = [(one, *POINTS[one]) if isinstance(one, str) else one for one in (depot, *customers)]
    rows = [f"{name if row else 'depot'},{y},{x},{1 if row else ''}" for row, (name, x, y) in enumerate(places)]
    Path(path).write_text("\n".join(["id,lat,lon,demand", *rows]) + "\n")
    return path


def osrm_programs():
    """Python 3.11 has no wheel, so FUZZYVRP_OSRM may name the package's folder from another Python."""
    spec = find_spec("osrm")
    if not spec and not os.environ.get("FUZZYVRP_OSRM"):
        pytest.skip("there is no osrm-routed")
    return Path(spec.origin).parent if spec else Path(os.environ["FUZZYVRP_OSRM"])


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def osrm_routed(source, folder, profile="car", most=100, options=""):
    """Prepares the map as OSRM's manual says, with none of our code, and gives the server's address."""
    programs = osrm_programs()
    base = folder / f"{profile}.osrm"
    rules = programs / "share" / "profiles" / f"{profile}.lua"
    for command in (["osrm-extract", "-p", rules, source, "-o", base], ["osrm-contract", base]):
        subprocess.run([programs / "bin" / command[0], *command[1:]], check=True, capture_output=True)
    port = free_port()
    options = f"--ip 127.0.0.1 --port {port} --max-table-size {most} --max-viaroute-size {most} {options}".split()
    with subprocess.Popen([programs / "bin" / "osrm-routed", base, *options], stdout=subprocess.DEVNULL) as server:
        try:
            wait_for(port, server)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def wait_for(port, server):
    while server.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise AssertionError("the server has ended")


@contextmanager
def mock_server(answer):
    """`answer(handler)` gives (status, body, headers), or None once it has answered itself. Yields the requests too."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self)
            if reply := answer(self):
                status, body, headers = reply
                self.send_response_only(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
