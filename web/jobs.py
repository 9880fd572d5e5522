"""The queue of searches. Each runs in a process of its own, so that it can neither slow nor crash the server."""

import logging
import os
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import msgspec

from ..instances.maps.router import RoadSource
from ..planning.request import free_cores
from .limits import MOST_SECONDS
from .plans import QUEUED, RUNNING, fail
from .store import Store

_AT_ONCE = 2
_ATTEMPTS = 2  # A search that restarts of the server have cut off so often may be their cause.
_LONGEST = 2 * MOST_SECONDS  # With reading and compiling. A search that takes longer is stuck.
_LOOK_SECONDS = 1.0
_log = logging.getLogger("fuzzyvrp")


class Brief(msgspec.Struct):
    """A worker gets it on its standard input, where no other user can read a password in the `roads`."""

    store: str
    plan: str
    roads: str | dict[str, str] | None
    threads: int


class Jobs:
    """`after_each` is called whenever a worker has ended."""

    def __init__(self, store: Store, roads: RoadSource | None, after_each: Callable[[], None]) -> None:
        self._store = store
        self._roads = roads
        self._after_each = after_each
        self._wake = threading.Event()
        self._is_closing = False
        self._workers: set[subprocess.Popen[bytes]] = set()

    def start(self) -> None:
        """Searches that were cut off run again."""
        with self._store.changing() as database:
            for row in database.execute("SELECT id, attempts FROM plans WHERE status = ?", (RUNNING,)).fetchall():
                if row["attempts"] >= _ATTEMPTS:
                    fail(database, row["id"], "the server stopped twice during this search")
            database.execute("UPDATE plans SET status = ? WHERE status = ?", (QUEUED, RUNNING))
        for _ in range(_AT_ONCE):
            threading.Thread(target=self._serve_queue, daemon=True).start()

    def wake(self) -> None:
        self._wake.set()

    def close(self) -> None:
        self._is_closing = True
        for worker in list(self._workers):
            worker.kill()

    def _serve_queue(self) -> None:
        while not self._is_closing:
            try:
                if plan_id := self._claim():
                    self._run(plan_id)
                    continue
            except sqlite3.Error as error:  # As on a full disk. It may pass.
                _log.warning("%s: %s", self._store.path, error)
            self._wake.wait(_LOOK_SECONDS)
            self._wake.clear()

    def _claim(self) -> str | None:
        with self._store.changing() as database:
            row = database.execute("SELECT id FROM plans WHERE status = ? ORDER BY created", (QUEUED,)).fetchone()
            if row:
                database.execute(
                    "UPDATE plans SET status = ?, attempts = attempts + 1, started = ? WHERE id = ?",
                    (RUNNING, time.time(), row["id"]),
                )
        return row and row["id"]

    def _run(self, plan_id: str) -> None:
        try:
            error = self._work_on(plan_id)
        except OSError as fault:
            error = f"the search could not be started: {fault.strerror}"
        if not self._is_closing:
            with self._store.changing() as database:
                fail(database, plan_id, error)  # Unless the worker has finished it.
            self._after_each()

    def _work_on(self, plan_id: str) -> str:
        """Returns what to say if the worker has ended without a word."""
        roads = os.fspath(self._roads) if isinstance(self._roads, os.PathLike) else self._roads
        roads = roads if roads is None or isinstance(roads, str) else dict(roads)
        brief = Brief(str(self._store.path), plan_id, roads, max(1, free_cores() // _AT_ONCE))
        environment = {name: value for name, value in os.environ.items() if name != "FUZZYVRP_TOKEN"}
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, sys.path))
        command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, start_new_session=True) as worker:
            self._workers.add(worker)
            try:
                assert worker.stdin
                with suppress(BrokenPipeError):
                    os.write(worker.stdin.fileno(), msgspec.json.encode(brief) + b"\n")
                return f"the search ended unexpectedly, with the status {worker.wait(_LONGEST)}"
            except subprocess.TimeoutExpired:
                worker.kill()
                return f"the search was ended after {_LONGEST // 60} minutes"
            finally:
                self._workers.discard(worker)
