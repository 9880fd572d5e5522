"""The stored days and their versions. A version never changes, and one of a day's versions is live.

A version holds the routes together with all that was decided about them, so that going back to it restores everything.
The functions take an open connection, so that a check and the change that rests on it are one transaction.
"""

import json
import secrets
import sqlite3
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import msgspec

from ...core import Instance, Plan
from ...instances.documents import FORMAT, render_document
from ...instances.plans import plan_document, plan_from_document
from ..limits import Refusal

Kind = Literal["plan", "improvement", "orders", "move", "lock"]
_ID_BYTES = 8
_LARGEST_NUMBER = 2**63 - 1  # That SQLite can be asked for.
_LISTED, _NUMBERED = "vehicle ", "route "  # How the key of a vehicle begins.


class StopChange(msgspec.Struct):
    """As `Change`, with the customer's name. Its `kind` may also be "replaced", by a late order with its id."""

    customer: str
    name: str
    kind: str
    from_route: int | None
    to_route: int | None


class Draft(msgspec.Struct):
    """A version that is not stored yet.

    Attributes:
        kind, title, changes: How it came about, that in words, and its differences from the version before.
        content: Its plan, as `solve` writes it.
        locked: The numbers of the routes that no edit or search may change.
        held_out: The ids of the customers that were left out by hand, and that no search puts back.
    """

    kind: Kind
    title: str
    content: str
    cost: float | None
    locked: list[int] = []
    held_out: list[str] = []
    changes: list[StopChange] = []


@dataclass(frozen=True)
class Version:
    """A stored `Draft`. `plan_id` names the search whose uploads and options it is read with."""

    day: str
    number: int
    parent: int | None
    plan_id: str
    kind: Kind
    content: str
    cost: float | None
    locked: tuple[int, ...]
    held_out: tuple[str, ...]

    @cached_property
    def plan(self) -> Plan:
        return plan_in(self.content)


def plan_text(instance: Instance, plan: Plan) -> str:
    """As `solve` writes it."""
    reading = instance.reading and {name: value for name, value in vars(instance.reading).items() if name != "options"}
    document = {"format": FORMAT, "instance": instance.name, **plan_document(plan)}
    return render_document(document | ({"reading": reading} if reading else {}))


def plan_in(text: str) -> Plan:
    return plan_from_document(json.loads(text))


def vehicle_key(plan: Plan, route: int) -> str:
    """Returns what stands for a route's vehicle in all versions of a day: its name if it is listed, else its number."""
    name = plan.assignments[route - 1].vehicle if 1 <= route <= len(plan.assignments) else None
    return f"{_NUMBERED}{route}" if name is None else f"{_LISTED}{name}"


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def add_day(database: sqlite3.Connection, name: str, date: str | None, firm: str | None) -> str:
    """Returns its id."""
    day_id = new_id()
    row = day_id, firm, name, date, time.time()
    database.execute("INSERT INTO days (id, firm, name, date, created) VALUES (?, ?, ?, ?, ?)", row)
    return day_id


def day_row(database: sqlite3.Connection, day_id: str) -> sqlite3.Row:
    if (row := database.execute("SELECT * FROM days WHERE id = ?", (day_id,)).fetchone()) is None:
        raise Refusal(404, "there is no such day")
    return row


def has_begun(database: sqlite3.Connection, day_id: str) -> bool:
    """Whether something has been entered. The live version then stays, and the dispatcher holds all later changes."""
    return day_row(database, day_id)["state"] is not None


def find_version(database: sqlite3.Connection, day_id: str, number: int | None) -> Version | None:
    if number is None or abs(number) > _LARGEST_NUMBER:
        return None
    row = database.execute("SELECT * FROM versions WHERE day = ? AND number = ?", (day_id, number)).fetchone()
    if row is None:
        return None
    locked = tuple(json.loads(row["locked"]))
    held_out = tuple(json.loads(row["held_out"]))
    return Version(
        day_id, row["number"], row["parent"], row["plan"], row["kind"], row["content"], row["cost"], locked, held_out
    )


def numbered_version(database: sqlite3.Connection, day_id: str, number: int) -> Version:
    day_row(database, day_id)
    if (version := find_version(database, day_id, number)) is None:
        raise Refusal(404, f"this day has no version {number}")
    return version


def live_version(database: sqlite3.Connection, day_id: str) -> Version:
    if (version := find_version(database, day_id, day_row(database, day_id)["live"])) is None:
        raise Refusal(409, "this day has no plan yet")
    return version


def is_live(database: sqlite3.Connection, version: Version) -> bool:
    return bool(day_row(database, version.day)["live"] == version.number)


def add_version(database: sqlite3.Connection, day_id: str, plan_id: str, parent: int | None, draft: Draft) -> Version:
    """Stores it as the one that `plan_id` stands for.

    It becomes live if its parent is, unless the drivers have begun to drive other routes.
    """
    day = day_row(database, day_id)
    number = day["last_version"] + 1
    known_parent = parent if find_version(database, day_id, parent) else None
    lists = [msgspec.json.encode(one).decode() for one in (sorted(draft.locked), draft.held_out, draft.changes)]
    row = day_id, number, known_parent, plan_id, time.time(), draft.kind, draft.title, draft.cost, *lists, draft.content
    database.execute("INSERT INTO versions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)
    database.execute("UPDATE days SET last_version = ? WHERE id = ?", (number, day_id))
    version = numbered_version(database, day_id, number)
    if day["live"] in (parent, None) and (day["state"] is None or draft.kind == "lock"):
        make_live(database, version)
    else:
        make_current(database, version)
    return version


def make_live(database: sqlite3.Connection, version: Version) -> None:
    database.execute("UPDATE days SET live = ? WHERE id = ?", (version.number, version.day))
    make_current(database, version)


def make_current(database: sqlite3.Connection, version: Version) -> None:
    """Lets the id of its search stand for it. The revision of that counts only changes of the routes."""
    (number,) = database.execute("SELECT version FROM plans WHERE id = ?", (version.plan_id,)).fetchone()
    former = find_version(database, version.day, number)
    is_changed = former is None or former.content != version.content
    database.execute(
        "UPDATE plans SET version = ?, cost = ?, revision = revision + ? WHERE id = ?",
        (version.number, version.cost, is_changed, version.plan_id),
    )


def close_gaps(database: sqlite3.Connection, day_id: str) -> None:
    """After versions have left a day: nothing refers to them any more, and a day without any search is gone."""
    numbers = "(SELECT number FROM versions WHERE day = :day)"
    has_lost_live = f"(SELECT live FROM days WHERE id = :day) NOT IN {numbers}"
    latest = "(SELECT max(version) FROM plans WHERE day = :day)"
    for statement in (
        f"UPDATE versions SET parent = NULL WHERE day = :day AND parent NOT IN {numbers}",
        f"DELETE FROM turns WHERE day = :day AND {has_lost_live}",
        f"DELETE FROM logbooks WHERE day = :day AND {has_lost_live}",
        f"UPDATE days SET live = {latest}, state = NULL WHERE id = :day AND live NOT IN {numbers}",
        "DELETE FROM days WHERE id = :day AND NOT EXISTS (SELECT 1 FROM plans WHERE day = :day)",
    ):
        database.execute(statement, {"day": day_id})
