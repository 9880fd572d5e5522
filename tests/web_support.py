"""`fuzzyvrp serve` as a process of its own, on loopback."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx

TOKEN = "token-of-the-tests"
PATIENCE = 300  # Seconds. A first search compiles.
QUICK = {"iterations": 300}

SHOPS = """id,name,lat,lon,demand_low,demand,demand_high,service,windows,capacity
depot,Yard,47.00,9.00,,,,,08:00-18:00,35
A,Ash,47.05,9.00,8,10,14,10,08:00-12:00,
B,Beech,47.10,9.01,8,10,12,10,08:00-12:00 14:00-16:00,
C,Cedar,47.12,9.06,8,10,12,10,09:00-17:00,
D,Dogwood,46.95,9.00,8,10,12,10,08:00-17:00,
E,Elm,46.90,8.98,8,10,12,10,08:00-17:00,
"""
"""The best plan has a route to the north, A B C, and one to the south."""

LATE_ORDER = "id,name,lat,lon,demand\nF,Fir,46.92,8.95,4\n"


class Server:
    """It keeps its port and its folder when it starts again. `api` sends the token, and `stranger` does not."""

    def __init__(self, folder, *options, port=0):
        self.folder = folder
        self.options = options
        self.port = port
        self.start()
        self.url = f"http://127.0.0.1:{self.port}"
        self.stranger = httpx.Client(base_url=self.url, trust_env=False, timeout=PATIENCE)
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        self.api = httpx.Client(base_url=self.url, trust_env=False, timeout=PATIENCE, headers=bearer)

    def start(self):
        command = [sys.executable, "-m", "fuzzyvrp", "serve"]
        command += ["--port", str(self.port), "--data", str(self.folder / "data"), *self.options]
        with (self.folder / "server.log").open("a") as log:
            environment = os.environ | {"FUZZYVRP_TOKEN": TOKEN}
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, env=environment, text=True)
        self.link = self.process.stdout.readline().removeprefix("Open ").strip()
        assert self.link, self.log
        self.port = self.port or int(re.search(r":(\d+)/", self.link)[1])

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def restart(self):
        self.kill()
        self.start()

    @property
    def log(self):
        return (self.folder / "server.log").read_text()

    def upload(self, table=SHOPS, options=QUICK, fleet=None, path="/api/plans", name="shops.csv"):
        files = {"customers": (name, table)} | ({"fleet": ("fleet.csv", fleet)} if fleet else {})
        return self.api.post(path, files=files, data={"options": json.dumps(options)})

    def queued(self, answer):
        """The path of the plan."""
        assert answer.status_code == 202, answer.text
        return f"/api/plans/{answer.json()['id']}"

    def until(self, path, holds):
        ends = time.monotonic() + PATIENCE
        while not holds(status := self.api.get(path).json()):
            assert time.monotonic() < ends, status
            time.sleep(0.05)
        return status

    def ended(self, path):
        return self.until(path, lambda status: status["status"] in ("done", "failed"))

    def planned(self, *upload, **more):
        path = self.queued(self.upload(*upload, **more))
        assert (status := self.ended(path))["status"] == "done", status
        return path

    def planned_day(self, *upload, **more):
        """The path of its day."""
        return f"/api/days/{self.api.get(self.planned(*upload, **more)).json()['day']}"

    def settled(self, day):
        """The day, once its search has ended."""
        return self.until(day, lambda answer: answer["status"] in ("done", "failed"))

    def route_of(self, path, customer):
        return next(n for n, route in enumerate(self.api.get(path).json()["plan"]["routes"], 1) if customer in route)

    def driver(self, path, route):
        """The path of its page."""
        return httpx.URL(self.api.post(f"{path}/routes/{route}/link").json()["url"]).path


@contextmanager
def serving(folder, *options, port=0):
    server = Server(folder, *options, port=port)
    try:
        yield server
    finally:
        server.kill()
        server.api.close()
        server.stranger.close()
    assert "Traceback" not in server.log, server.log
