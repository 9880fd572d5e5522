"""The days, their versions and their searches, as the page lists them. static/days/types.js has the same types."""

import json
import sqlite3
import time

import msgspec

from ..reading.wording import without_flags
from ..searches.jobs import Jobs
from ..searches.stored import QUEUED, RUNNING, Status, latest_search, names_of_additions, options_of, row_of, task_of
from .versions import Kind, StopChange, day_row, numbered_version


class Progress(msgspec.Struct, omit_defaults=True):
    """Of a search: its `seconds` so far, the `cost` of its best plan, and the fault that causes a `delay`."""

    seconds: float
    time_limit: float | None
    cost: float | None
    delay: str | None = None


class SearchView(msgspec.Struct):
    """`revision` counts its best plans so far. It starts from the version `parent`, and its result is `version`."""

    id: str
    kind: Kind
    status: Status
    revision: int
    progress: Progress | None
    error: str | None
    parent: int | None
    version: int | None


class VersionEntry(msgspec.Struct):
    """`cost_change` is against its `parent`, the version that it was made from."""

    number: int
    parent: int | None
    plan: str
    created: float
    kind: Kind
    title: str
    cost: float | None
    cost_change: float | None


class DayEntry(msgspec.Struct, kw_only=True):
    """`cost` is that of the `live` version, and `status` that of the last search."""

    id: str
    name: str
    date: str | None
    firm: str | None
    created: float
    live: int | None
    cost: float | None
    status: Status
    has_begun: bool


class DayView(DayEntry, kw_only=True):
    """Its `versions`, the latest first, and its last `search`.

    The `notes` and the names of the files of `late_orders` are those of the search behind the live version.
    """

    versions: list[VersionEntry]
    search: SearchView
    notes: list[str]
    late_orders: list[str]


def listed_days(database: sqlite3.Connection, firm: str | None) -> list[DayEntry]:
    """All, or those of one firm. The latest comes first."""
    database.execute("BEGIN")  # All that is read is of one moment.
    query = "SELECT id FROM days WHERE :firm IS NULL OR firm = :firm ORDER BY created DESC"
    return [_day_entry(database, day_id) for (day_id,) in database.execute(query, {"firm": firm}).fetchall()]


def day_view(database: sqlite3.Connection, jobs: Jobs, day_id: str) -> DayView:
    database.execute("BEGIN")  # All that is read is of one moment.
    entry = _day_entry(database, day_id)
    rows = database.execute(
        "SELECT own.number, own.parent, own.plan, own.created, own.kind, own.title, own.cost, own.cost - former.cost "
        "FROM versions AS own LEFT JOIN versions AS former ON former.day = own.day AND former.number = own.parent "
        "WHERE own.day = ? ORDER BY own.number DESC",
        (day_id,),
    )
    versions = [VersionEntry(*row) for row in rows]
    live = next((version for version in versions if version.number == entry.live), None)
    search = latest_search(database, day_id)
    task = task_of(search)
    notes = json.loads(row_of(database, live.plan)["notes"]) if live else []
    result = min((version.number for version in versions if version.plan == search["id"]), default=None)
    return DayView(
        **msgspec.structs.asdict(entry),
        versions=versions,
        search=SearchView(
            id=search["id"],
            kind=task.kind,
            status=search["status"],
            revision=search["revision"],
            progress=progress_of(search, jobs),
            error=search["error"] and without_flags(search["error"]),
            parent=task.parent,
            version=result,
        ),
        notes=list(map(without_flags, notes)),
        late_orders=names_of_additions(database, live.plan) if live else [],
    )


def changes_of(database: sqlite3.Connection, day_id: str, number: int) -> list[StopChange]:
    numbered_version(database, day_id, number)
    row = database.execute("SELECT changes FROM versions WHERE day = ? AND number = ?", (day_id, number)).fetchone()
    return msgspec.json.decode(row["changes"], type=list[StopChange])


def progress_of(search: sqlite3.Row, jobs: Jobs) -> Progress | None:
    """None once it has ended."""
    if search["status"] not in (QUEUED, RUNNING):
        return None
    seconds = round(time.time() - search["started"], 1) if search["started"] else 0.0
    delay = jobs.delay_of(search["id"], search["status"])
    return Progress(seconds, options_of(search).time_limit, search["cost"], delay)


def _day_entry(database: sqlite3.Connection, day_id: str) -> DayEntry:
    day = day_row(database, day_id)
    live = database.execute("SELECT cost FROM versions WHERE day = ? AND number = ?", (day_id, day["live"])).fetchone()
    return DayEntry(
        id=day_id,
        name=day["name"],
        date=day["date"],
        firm=day["firm"],
        created=day["created"],
        live=day["live"],
        cost=live and live["cost"],
        status=latest_search(database, day_id)["status"],
        has_begun=day["state"] is not None,
    )
