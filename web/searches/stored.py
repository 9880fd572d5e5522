"""The stored searches: what each reads, what it starts from, and how far it is. The API calls one a plan."""

import json
import sqlite3
import time
from typing import Literal, NamedTuple

import msgspec

from ..days.versions import Draft, Kind, Version, add_day, add_version, close_gaps, new_id, numbered_version, plan_in
from ..limits import MOST_WAITING, Refusal
from ..reading.options import Options
from ..reading.uploads import Order, Upload
from ..store.database import Store, forget_unused_files, keep_file

Status = Literal["queued", "running", "done", "failed"]
QUEUED, RUNNING, DONE, FAILED = "queued", "running", "done", "failed"


class Task(msgspec.Struct, omit_defaults=True):
    """What a search does beyond its options.

    Attributes:
        start, parent: The plan that it starts from, and the number of that version.
        keep: Whether it only fits late orders in.
        anew: If it plans the day anew from other files or settings, the names of those that have changed.
        locked, held_out: As in a `Draft`.
        replaced: The ids of the orders that the late orders replace.
        notes: What to tell the planner with its result.
        settles: Whether it settles for its best plan where none keeps the limit on lateness. Otherwise it fails.
    """

    start: str | None = None
    keep: bool = False
    anew: list[str] | None = None
    locked: list[int] = []
    parent: int | None = None
    held_out: list[str] = []
    replaced: list[str] = []
    notes: list[str] = []
    settles: bool = False

    @property
    def kind(self) -> Kind:
        if self.start is None or self.anew is not None:
            return "plan"
        return "orders" if self.keep else "improvement"


class NewDay(NamedTuple):
    name: str
    date: str | None = None
    firm: str | None = None


class Plans:
    def __init__(self, store: Store) -> None:
        self.store = store

    def add(self, order: Order, day: NewDay, task: Task) -> str:
        """Queues the first search of a new day. Returns its id."""
        with self.store.changing() as database:
            return queue(database, add_day(database, *day), order, task)

    def row(self, plan_id: str) -> sqlite3.Row:
        with self.store.reading() as database:
            return row_of(database, plan_id)

    def order(self, plan_id: str) -> Order:
        with self.store.reading() as database:
            row = row_of(database, plan_id)
            order = _order_of(database, row)
            task = task_of(row)
            start = task.start if task.anew is None else None  # That was read from other files.
            is_done = row["status"] == DONE
            made = current_version(database, plan_id).content if is_done else row["best_so_far"] or start
        return order._replace(reading=plan_in(made).parameters.get("reading") if made else None)

    def delete(self, plan_id: str) -> None:
        """With its versions and the files that no other has, and with the day's entries if it is being driven."""
        with self.store.changing(erases=True) as database:
            day_id = row_of(database, plan_id)["day"]
            database.execute("DELETE FROM plans WHERE id = ?", (plan_id,))
            close_gaps(database, day_id)
            forget_unused_files(database)

    def ask_to_stop(self, plan_id: str) -> None:
        with self.store.changing() as database:
            if row_of(database, plan_id)["status"] == QUEUED:
                fail(database, plan_id, "it was stopped before it began")
            database.execute("UPDATE plans SET stop_wanted = 1 WHERE id = ?", (plan_id,))


def check_room(database: sqlite3.Connection) -> None:
    if database.execute("SELECT count(*) FROM plans WHERE status = ?", (QUEUED,)).fetchone()[0] >= MOST_WAITING:
        raise Refusal(429, f"{MOST_WAITING} searches are waiting already, which is the limit; try again later")


def queue(database: sqlite3.Connection, day_id: str, order: Order, task: Task) -> str:
    """Returns the id of the new search."""
    check_room(database)
    plan_id = new_id()
    texts = [msgspec.json.encode(value).decode() for value in (order.options, task)]
    database.execute(
        "INSERT INTO plans (id, day, name, created, status, options, task) "
        "SELECT ?, id, name, ?, ?, ?, ? FROM days WHERE id = ?",
        (plan_id, time.time(), QUEUED, *texts, day_id),
    )
    for role, value in order._asdict().items():
        for position, upload in _uploads_in(value):
            row = plan_id, role, position, upload.name, keep_file(database, upload.data)
            database.execute("INSERT INTO uploads VALUES (?, ?, ?, ?, ?)", row)
    return plan_id


def _uploads_in(value: object) -> list[tuple[int | None, Upload]]:
    """Those in a field of an order, each with its position if the field holds several."""
    if isinstance(value, Upload):
        return [(None, value)]
    return list(enumerate(value)) if isinstance(value, tuple) else []


def _order_of(database: sqlite3.Connection, search: sqlite3.Row) -> Order:
    """Without its `reading`."""
    query = "SELECT role, name, data FROM uploads JOIN files USING (digest) WHERE plan = ? ORDER BY position"
    uploads = [(role, Upload(name, data)) for role, name, data in database.execute(query, (search["id"],))]
    single = dict(uploads)
    return Order(
        single["customers"],
        single.get("fleet"),
        options_of(search),
        additions=tuple(upload for role, upload in uploads if role == "additions"),
        orders=single.get("orders"),
        depots=single.get("depots"),
        map=single.get("map"),
        origin=single.get("origin"),
    )


def names_of_additions(database: sqlite3.Connection, plan_id: str) -> list[str]:
    query = "SELECT name FROM uploads WHERE plan = ? AND role = 'additions' ORDER BY position"
    return [name for (name,) in database.execute(query, (plan_id,))]


def row_of(database: sqlite3.Connection, plan_id: str) -> sqlite3.Row:
    if (row := database.execute("SELECT * FROM plans WHERE id = ?", (plan_id,)).fetchone()) is None:
        raise Refusal(404, "there is no such plan")
    return row


def options_of(row: sqlite3.Row) -> Options:
    return msgspec.json.decode(row["options"], type=Options)


def task_of(row: sqlite3.Row) -> Task:
    return msgspec.json.decode(row["task"], type=Task)


def current_version(database: sqlite3.Connection, plan_id: str) -> Version:
    """Returns the version that the id of a search stands for: its result, or an edit of that."""
    if (row := row_of(database, plan_id))["status"] != DONE:
        raise Refusal(409, f"there is no finished plan: its search is {row['status']}")
    return numbered_version(database, row["day"], row["version"])


def latest_search(database: sqlite3.Connection, day_id: str) -> sqlite3.Row:
    """Returns the day's search that has not ended, or else its last. Every day has one."""
    query = "SELECT * FROM plans WHERE day = ? ORDER BY status IN (?, ?) DESC, rowid DESC"
    return database.execute(query, (day_id, QUEUED, RUNNING)).fetchone()


def set_best_so_far(database: sqlite3.Connection, plan_id: str, text: str, cost: float | None) -> None:
    database.execute(
        "UPDATE plans SET best_so_far = ?, cost = ?, revision = revision + 1 WHERE id = ? AND status = ?",
        (text, cost, plan_id, RUNNING),
    )


def finish(database: sqlite3.Connection, plan_id: str, draft: Draft, notes: list[str]) -> None:
    """Its result becomes a version of its day, unless it has been deleted meanwhile."""
    if row := database.execute("SELECT * FROM plans WHERE id = ?", (plan_id,)).fetchone():
        add_version(database, row["day"], plan_id, task_of(row).parent, draft)
        database.execute(
            "UPDATE plans SET status = ?, notes = ?, best_so_far = NULL WHERE id = ?",
            (DONE, json.dumps(notes), plan_id),
        )


def fail(database: sqlite3.Connection, plan_id: str, error: str) -> None:
    database.execute(
        "UPDATE plans SET status = ?, error = ? WHERE id = ? AND status IN (?, ?)",
        (FAILED, error, plan_id, QUEUED, RUNNING),
    )
