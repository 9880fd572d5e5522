"""The planner's changes to a day. Each names the version that the planner saw, so that none undoes another unseen."""

import sqlite3
from collections.abc import Callable
from functools import partial

from ...core import InputError
from ...core.errors import collecting_warnings
from ...planning.locking import standing_locks
from ..desk import Desk
from ..limits import Refusal
from ..searches import starting
from ..searches.stored import QUEUED, RUNNING, latest_search
from .drafts import after_move, with_locks
from .late_orders import LateOrders
from .versions import Version, add_version, day_row, has_begun, live_version, make_live, numbered_version


def move(desk: Desk, day_id: str, seen: int, customer: str, route: int | None, position: int | None) -> Version:
    version = editable_version(desk, day_id, seen)
    with collecting_warnings():
        draft = after_move(desk.instance(version.plan_id), version, customer, route, position)
    with desk.store.changing() as database:
        _editable(database, day_id, seen)
        return add_version(database, day_id, version.plan_id, seen, draft)


def lock(desk: Desk, day_id: str, seen: int, route: int, is_locked: bool) -> Version:
    """Other changes since the version `seen` do no harm, as long as they left this route alone."""
    with desk.store.reading() as database:
        shown = numbered_version(database, day_id, seen)
    if not 1 <= route <= len(shown.plan.routes) or not shown.plan.routes[route - 1]:
        raise InputError(f"there is no route {route}")
    if is_locked and (broken := [one for one in desk.view(shown).violations if one.route == route]):
        raise Refusal(409, f"a route that breaks a rule cannot be locked: {broken[0].text}")
    with desk.store.changing() as database:
        live = live_version(database, day_id)
        check_editable(database, day_id, live.number)
        if not standing_locks([route], shown.plan, live.plan):
            raise Refusal(409, f"route {route} has changed meanwhile, perhaps in another window")
        if is_locked == (route in live.locked):
            return live
        return add_version(database, day_id, live.plan_id, live.number, with_locks(live, set(live.locked) ^ {route}))


def undo(desk: Desk, day_id: str, seen: int) -> Version:
    """Makes the version live that the live one was made from. The one that is undone stays in the list."""

    def parent(live: Version) -> int:
        if live.parent is None:
            raise Refusal(409, "there is nothing to undo")
        return live.parent

    return _switch(desk, day_id, seen, parent)


def choose_live(desk: Desk, day_id: str, seen: int, number: int) -> Version:
    return _switch(desk, day_id, seen, lambda _: number)


def improve(desk: Desk, day_id: str, seen: int, time_limit: float | None) -> str:
    """Returns the id of the search."""
    check = partial(_editable, day_id=day_id, seen=seen)
    return starting.improve(desk, editable_version(desk, day_id, seen), time_limit, check, settles=True)


def add_orders(desk: Desk, version: Version, late: LateOrders) -> str:
    """Returns the id of the search."""
    return starting.fit_in(desk, version, late, partial(_editable, day_id=version.day, seen=version.number))


def editable_version(desk: Desk, day_id: str, seen: int) -> Version:
    with desk.store.reading() as database:
        return _editable(database, day_id, seen)


def _switch(desk: Desk, day_id: str, seen: int, number_after: Callable[[Version], int]) -> Version:
    with desk.store.changing() as database:
        version = numbered_version(database, day_id, number_after(_editable(database, day_id, seen)))
        make_live(database, version)
    return version


def check_editable(database: sqlite3.Connection, day_id: str, seen: int | None) -> None:
    """Refuses unless the version `seen` is live, or with None that there is none, and nothing else is at work."""
    live = day_row(database, day_id)["live"]
    if has_begun(database, day_id):
        raise Refusal(409, "the drivers have begun this day; the page now shows it as it is driven")
    if latest_search(database, day_id)["status"] in (QUEUED, RUNNING):
        raise Refusal(409, "a search is running for this day; wait for it, or stop it")
    if seen != live:
        raise Refusal(409, f"the day has changed meanwhile, perhaps in another window: version {live} is live")


def _editable(database: sqlite3.Connection, day_id: str, seen: int) -> Version:
    live = live_version(database, day_id)
    check_editable(database, day_id, seen)
    return live
