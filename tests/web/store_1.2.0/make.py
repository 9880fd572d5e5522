"""Makes plans.sqlite and answers.json here. Run it with the Python of release 1.2.0, and tests/ on its path."""

import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from web_support import LATE_ORDER, QUICK, serving

HERE = Path(__file__).parent
FLEET = "vehicle,capacity\nBig Bertha,40\nSmall Sam,25\n"


def edit(server, path, **move):
    revision = server.api.get(path).json()["revision"]
    server.api.post(f"{path}/moves", json={"revision": revision, **move}).raise_for_status()


def drive(server, path, customer, amounts):
    """Returns the link. An amount of None takes the last entry back."""
    link = server.driver(path, server.route_of(path, customer))
    for turn, amount in enumerate(amounts):
        stop = server.stranger.get(f"{link}state").json()["stops"][0]["id"]
        entry = {"undo": True} if amount is None else {"customer": stop, "amount": amount}
        server.stranger.post(f"{link}turns", json={"turn": turn, **entry}).raise_for_status()
    return link


def fill(server):
    plans = {"edited": server.planned(), "driven": server.planned(), "listed": server.planned(fleet=FLEET)}
    edit(server, plans["edited"], customer="E", route=3)
    edit(server, plans["edited"], customer="B", route=None)
    server.api.put(f"{plans['edited']}/locks", json={"routes": [3]}).raise_for_status()
    late = server.api.post(f"{plans['listed']}/orders", files={"customers": ("late.csv", LATE_ORDER)})
    plans["late"] = server.queued(late)
    plans["failed"] = server.queued(server.upload(options=QUICK | {"capacity": 11}))
    for name in ("late", "failed"):
        server.ended(plans[name])
    links = [
        drive(server, plans["driven"], "A", [12, None, 30]),
        drive(server, plans["driven"], "D", []),
        drive(server, plans["late"], "D", [9]),
    ]
    paths = [f"{path}{part}" for path in plans.values() for part in ("", "/view", "/day")]
    answers = {path: server.api.get(path).json() for path in [*paths, *(f"{link}state" for link in links)]}
    plans["cut off"] = server.queued(server.api.post(f"{plans['listed']}/improvements", json={}))
    return {"plans": plans, "links": links, "answers": answers}


assert version("fuzzyvrp") == "1.2.0"
with tempfile.TemporaryDirectory() as folder:
    with serving(Path(folder)) as server:
        (HERE / "answers.json").write_text(json.dumps(fill(server)) + "\n")
    store = Path(folder, "data", "plans.sqlite")
    with closing(sqlite3.connect(store)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    shutil.copy(store, HERE)
