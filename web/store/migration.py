"""Taking a store of version 1, which releases 1.1 and 1.2 wrote, to version 2.

Those knew no days. Each plan had its own links and entries, so each becomes a day under its own id, and the states
that its undo led back to become the earlier versions. Plans, options, entries and snapshots keep their very text.
"""

import json
import sqlite3

from ...core.plan import Plan
from ...planning.locking import standing_locks
from ..days.versions import Draft, add_version, plan_in, vehicle_key
from .schema import create_tables

_OLD_TABLES = ("turns", "links", "earlier_versions", "uploads", "plans")  # Each before those that it refers to.
_FIRST_ADDITION = 2  # The position of an upload. The customers and the fleet came before.


def migrate(database: sqlite3.Connection) -> None:
    """Within the caller's transaction, so that a crash or a full disk leaves the store as it was."""
    for table in _OLD_TABLES:
        database.execute(f"CREATE TABLE old_{table} AS SELECT * FROM {table}")
        database.execute(f"DROP TABLE {table}")
    create_tables(database)
    _copy_searches(database)
    for row in database.execute("SELECT * FROM old_plans WHERE status = 'done'").fetchall():
        _copy_versions(database, row)
        _copy_driving(database, row)
    for table in _OLD_TABLES:
        database.execute(f"DROP TABLE old_{table}")


def _copy_searches(database: sqlite3.Connection) -> None:
    database.execute("INSERT INTO days (id, name, created) SELECT id, name, created FROM old_plans")
    same = "id, created, name, status, attempts, stop_wanted, started, error, revision, cost, notes, options, task"
    database.execute(
        f"INSERT INTO plans ({same}, day, best_so_far) "
        f"SELECT {same}, id, CASE status WHEN 'done' THEN NULL ELSE plan END FROM old_plans"
    )
    database.execute(
        "INSERT INTO uploads SELECT plan,"
        " CASE position WHEN 0 THEN 'customers' WHEN 1 THEN 'fleet' ELSE 'additions' END,"
        " CASE WHEN position >= :first THEN position - :first END, name, digest FROM old_uploads",
        {"first": _FIRST_ADDITION},
    )


def _copy_versions(database: sqlite3.Connection, row: sqlite3.Row) -> None:
    plan_id = row["id"]
    query = "SELECT content, cost FROM old_earlier_versions WHERE plan = ? ORDER BY revision"
    states = [(state["content"], state["cost"]) for state in database.execute(query, (plan_id,))]
    states.append((row["plan"], row["cost"]))
    latest = plan_in(row["plan"])
    parent = None
    once_served: set[str] = set()
    for content, cost in states:
        plan = plan_in(content)
        once_served |= _served(plan)
        locked = standing_locks(json.loads(row["locked"]), latest, plan)
        held_out = sorted(once_served - _served(plan))
        if parent is None:
            draft = Draft("plan", "Planned", content, cost, locked, held_out)
        else:
            draft = Draft("move", "Moved a stop", content, cost, locked, held_out)
        parent = add_version(database, plan_id, plan_id, parent, draft).number
    database.execute("UPDATE versions SET created = ? WHERE day = ?", (row["created"], plan_id))
    database.execute("UPDATE plans SET revision = ? WHERE id = ?", (row["revision"], plan_id))


def _copy_driving(database: sqlite3.Connection, row: sqlite3.Row) -> None:
    plan_id = row["id"]
    plan = plan_in(row["plan"])
    database.execute("UPDATE days SET state = ? WHERE id = ?", (row["day"], plan_id))
    for link in database.execute("SELECT * FROM old_links WHERE plan = ? ORDER BY route", (plan_id,)).fetchall():
        values = link["key"], plan_id, vehicle_key(plan, link["route"]), plan_id
        database.execute("INSERT INTO links (key, day, vehicle, plan) VALUES (?, ?, ?, ?)", values)
    for turn in database.execute("SELECT * FROM old_turns WHERE plan = ?", (plan_id,)).fetchall():
        values = plan_id, vehicle_key(plan, turn["route"]), turn["turn"], turn["request"]
        database.execute("INSERT INTO turns (day, vehicle, turn, request) VALUES (?, ?, ?, ?)", values)


def _served(plan: Plan) -> set[str]:
    return {str(stop) for route in plan.routes for stop in route}
