"""Changes by the id of a plan, for programs that know no days.

The id of a search stands for its result and then for each edit of that, under a `revision`. Its version need not be the
day's live one, and can be edited all the same.
"""

import sqlite3
from functools import partial

import msgspec

from ...core.errors import collecting_warnings
from ...planning.locking import standing_locks
from ..board.views import VersionView
from ..days.drafts import after_move, with_locks
from ..days.late_orders import examined
from ..days.versions import (
    Version,
    add_day,
    add_version,
    close_gaps,
    day_row,
    find_version,
    has_begun,
    is_live,
    make_current,
    make_live,
)
from ..desk import Desk
from ..limits import Refusal
from ..reading.uploads import Upload
from ..searches import starting
from ..searches.stored import DONE, current_version, row_of


def version_of(desk: Desk, plan_id: str) -> Version:
    with desk.store.reading() as database:
        return current_version(database, plan_id)


def view(desk: Desk, plan_id: str) -> VersionView:
    """Of the finished plan, or of the best so far."""
    with desk.store.reading() as database:
        database.execute("BEGIN")  # A search that ends just now is seen before or after that.
        row = row_of(database, plan_id)
        if row["status"] != DONE:
            return desk.best_so_far(row)
        version = current_version(database, plan_id)
        can_undo = _before_last_move(database, version) is not None
    shown = desk.view(version, counts_held_out=True)
    return msgspec.structs.replace(shown, revision=row["revision"], can_undo=can_undo)


def move(desk: Desk, plan_id: str, revision: int, customer: str, route: int | None, position: int | None) -> None:
    with desk.store.reading() as database:
        version = _editable(database, plan_id, revision)
    with collecting_warnings():
        draft = after_move(desk.instance(plan_id), version, customer, route, position)
    with desk.store.changing() as database:
        if _editable(database, plan_id, revision) != version:  # Its locks have changed.
            raise _changed_meanwhile()
        add_version(database, version.day, plan_id, version.number, draft)
        _count_revision(database, plan_id, revision)


def undo(desk: Desk, plan_id: str, revision: int) -> None:
    """Takes back the last move. The locks stay on the routes which that does not change."""
    with desk.store.changing() as database:
        version = _editable(database, plan_id, revision)
        if (earlier := _before_last_move(database, version)) is None:
            raise Refusal(409, "there is nothing to undo")
        if is_live(database, version):
            make_live(database, earlier)
        else:
            make_current(database, earlier)
        _set_locks(database, earlier, standing_locks(version.locked, version.plan, earlier.plan))
        _count_revision(database, plan_id, revision)


def lock(desk: Desk, plan_id: str, routes: list[int]) -> None:
    with desk.store.changing() as database:
        _set_locks(database, current_version(database, plan_id), routes)


def improve(desk: Desk, plan_id: str, time_limit: float | None) -> str:
    check = partial(row_of, plan_id=plan_id)
    return starting.improve(desk, version_of(desk, plan_id), time_limit, check, settles=False)


def add_orders(desk: Desk, plan_id: str, table: Upload) -> str:
    """A row with a known id replaces that order, and the new plan's notes say so."""
    version = version_of(desk, plan_id)
    return starting.fit_in(desk, version, examined(desk, version, table), partial(row_of, plan_id=plan_id))


def day_to_drive(desk: Desk, plan_id: str) -> str:
    """Makes this plan the live one, and returns the id of its day. If another is being driven, it gets a new day."""
    with desk.store.changing() as database:
        version = current_version(database, plan_id)
        if is_live(database, version) or (_is_linked(database, plan_id) and has_begun(database, version.day)):
            return version.day
        if has_begun(database, version.day):
            _give_own_day(database, plan_id, version.day)
            version = current_version(database, plan_id)
        make_live(database, version)
    return version.day


def driven_day(desk: Desk, plan_id: str) -> str | None:
    """Returns the id of its day, if it is the live plan or the links were handed out by it."""
    with desk.store.reading() as database:
        version = current_version(database, plan_id)
        return version.day if is_live(database, version) or _is_linked(database, plan_id) else None


def _is_linked(database: sqlite3.Connection, plan_id: str) -> bool:
    return database.execute("SELECT 1 FROM links WHERE plan = ?", (plan_id,)).fetchone() is not None


def _give_own_day(database: sqlite3.Connection, plan_id: str, day_id: str) -> None:
    day = day_row(database, day_id)
    own = add_day(database, day["name"], day["date"], day["firm"])
    database.execute("UPDATE days SET last_version = ? WHERE id = ?", (day["last_version"], own))
    database.execute("UPDATE plans SET day = ? WHERE id = ?", (own, plan_id))
    database.execute("UPDATE versions SET day = ? WHERE plan = ?", (own, plan_id))
    for one in (day_id, own):
        close_gaps(database, one)


def _set_locks(database: sqlite3.Connection, version: Version, routes: list[int]) -> None:
    if set(routes) != set(version.locked):
        add_version(database, version.day, version.plan_id, version.number, with_locks(version, routes))


def _before_last_move(database: sqlite3.Connection, version: Version) -> Version | None:
    last: Version | None = version
    while last is not None and last.kind == "lock":
        last = find_version(database, version.day, last.parent)
    return find_version(database, version.day, last.parent) if last is not None and last.kind == "move" else None


def _count_revision(database: sqlite3.Connection, plan_id: str, revision: int) -> None:
    """Also for a move that leaves the routes as they were."""
    database.execute("UPDATE plans SET revision = ? WHERE id = ?", (revision + 1, plan_id))


def _editable(database: sqlite3.Connection, plan_id: str, revision: int) -> Version:
    version = current_version(database, plan_id)
    if row_of(database, plan_id)["revision"] != revision:
        raise _changed_meanwhile()
    if has_begun(database, version.day) and is_live(database, version):
        raise Refusal(409, "drivers have begun this day, so its routes cannot change")
    return version


def _changed_meanwhile() -> Refusal:
    return Refusal(409, "the plan has changed meanwhile, perhaps in another window")
