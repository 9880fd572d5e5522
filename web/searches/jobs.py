"""The queue of searches. Each runs in a worker's process, so that it can neither slow nor crash the server."""

import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from ...planning.request import free_cores
from ...roads.maps.router import RoadSource
from ..store.database import Store, StoreError
from .stored import QUEUED, RUNNING, fail, finish
from .workers import Brief, Outcome, Workers

_Result = TypeVar("_Result")
_AT_ONCE = 2
_ATTEMPTS = 2  # A search that restarts of the server have cut off so often may be their cause.
_LOOK_SECONDS = 1.0
_SECONDS_TO_NEXT_START = 5.0  # Of a search that has found no room for its temporary files.
_log = logging.getLogger("fuzzyvrp")


class Jobs:
    """`after_each` is called whenever a worker is through with a search."""

    def __init__(self, store: Store, roads: RoadSource | None, after_each: Callable[[], None]) -> None:
        self._store = store
        self._roads = roads
        self._after_each = after_each
        self._wake = threading.Event()
        self._is_closing = False
        self._workers = Workers()
        self._faults: dict[str, str] = {}  # By what they hold up: the id of a plan, or a status for all that have it.

    def start(self) -> None:
        """Searches that were cut off run again."""
        # Before any request, so that none sees them as running. On a full disk, `_resume` goes on trying.
        with suppress(StoreError), self._store.changing() as database:
            _queue_again(database)
        threading.Thread(target=self._resume, daemon=True).start()

    def delay_of(self, plan_id: str, status: str) -> str | None:
        """Why this plan does not get on, if a fault holds it up."""
        fault = self._faults.get(plan_id) or self._faults.get(status)
        return fault and f"{fault}; nothing is lost, and this goes on once there is room"

    def wake(self) -> None:
        self._wake.set()

    def close(self) -> None:
        self._is_closing = True
        self._workers.kill_all()

    def _resume(self) -> None:
        self._change_patiently(RUNNING, _queue_again)
        for _ in range(_AT_ONCE):
            threading.Thread(target=self._serve_queue, daemon=True).start()

    def _serve_queue(self) -> None:
        while not self._is_closing:
            if plan_id := self._change_patiently(QUEUED, _claim):
                self._run(plan_id)
            else:
                self._workers.end_unused()
                self._wake.wait(_LOOK_SECONDS)
                self._wake.clear()

    def _change_patiently(self, held_up: str, change: Callable[[sqlite3.Connection], _Result]) -> _Result | None:
        """Try until the store takes the change, or the server closes. Meanwhile the fault is noted for `held_up`."""
        while not self._is_closing:
            try:
                with self._store.changing() as database:
                    result = change(database)
            except (StoreError, sqlite3.Error) as error:
                if held_up not in self._faults:
                    _log.warning("%s: %s; waiting for room", self._store.path, error)
                self._faults[held_up] = str(error)
                time.sleep(_LOOK_SECONDS)
            else:
                self._faults.pop(held_up, None)
                return result
        return None

    def _run(self, plan_id: str) -> None:
        try:
            worker = self._workers.take()
        except OSError as fault:
            self._keep(plan_id, Outcome(error=f"the search could not be started: {fault.strerror}"))
            return
        self._keep(plan_id, worker.search(self._brief(plan_id)))
        self._workers.give_back(worker)
        if not self._is_closing:
            self._after_each()

    def _keep(self, plan_id: str, outcome: Outcome) -> None:
        if outcome.may_pass:
            self._faults[plan_id] = outcome.error
            time.sleep(_SECONDS_TO_NEXT_START)
        self._change_patiently(plan_id, partial(_store_outcome, plan_id, outcome))

    def _brief(self, plan_id: str) -> Brief:
        roads = os.fspath(self._roads) if isinstance(self._roads, os.PathLike) else self._roads
        roads = roads if roads is None or isinstance(roads, str) else dict(roads)
        return Brief(str(self._store.path), plan_id, roads, max(1, free_cores() // _AT_ONCE))


def _queue_again(database: sqlite3.Connection) -> None:
    for row in database.execute("SELECT id, attempts FROM plans WHERE status = ?", (RUNNING,)).fetchall():
        if row["attempts"] >= _ATTEMPTS:
            fail(database, row["id"], "the server stopped twice during this search")
    database.execute("UPDATE plans SET status = ? WHERE status = ?", (QUEUED, RUNNING))


def _claim(database: sqlite3.Connection) -> str | None:
    """The id of the plan that has waited longest, which now counts as running."""
    row = database.execute("SELECT id FROM plans WHERE status = ? ORDER BY created", (QUEUED,)).fetchone()
    if row:
        database.execute(
            "UPDATE plans SET status = ?, attempts = attempts + 1, started = ? WHERE id = ?",
            (RUNNING, time.time(), row["id"]),
        )
    return row and row["id"]


def _store_outcome(plan_id: str, outcome: Outcome, database: sqlite3.Connection) -> None:
    if outcome.result is not None:
        finish(database, plan_id, outcome.result, outcome.notes)
        return
    back_in_the_queue = "UPDATE plans SET status = ?, attempts = attempts - 1 WHERE id = ? AND NOT stop_wanted"
    if not (outcome.may_pass and database.execute(back_in_the_queue, (QUEUED, plan_id)).rowcount):
        fail(database, plan_id, outcome.error)
