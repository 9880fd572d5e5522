"""The days on the road, as the store has them: each is opened under a lock, and kept in one transaction."""

import hashlib
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import msgspec

from ...core.errors import collecting_warnings
from ...core.review import Review
from ...planning.control.day import ControlledDay
from ...planning.control.logbook import Logbook
from ...reopt.dispatch.reports import ReloadQuestion
from ..days.versions import Version, day_row, is_live, live_version
from ..desk import Desk
from ..driver.links import Link, Links, link_in
from ..driver.views import Progress, progress_of
from ..firm.stored import forget_review
from ..limits import Refusal
from .evening import update_history
from .proposals import Proposals

_KEPT_DAYS = 8
_EMPTY_LOGBOOK = b"{}"


class Stored(NamedTuple):
    """A day's live version, its dispatcher's snapshot and its encoded logbook."""

    version: Version
    state: bytes | None
    logbook: bytes

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"%d %s %s" % (self.version.number, self.state or b"", self.logbook)).hexdigest()[:16]


class Days:
    """Each request begins from the store, so that nothing is answered which a kill could lose."""

    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.store = desk.store
        self.links = Links(self.store)
        self.proposals = Proposals()
        self._kept_day = lru_cache(_KEPT_DAYS)(self._new_day)
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

    def stored(self, day_id: str) -> Stored:
        with self.store.reading() as database:
            database.execute("BEGIN")  # So that the three are of one moment.
            logbook = database.execute("SELECT content FROM logbooks WHERE day = ?", (day_id,)).fetchone()
            state = day_row(database, day_id)["state"]
            return Stored(live_version(database, day_id), state, logbook["content"] if logbook else _EMPTY_LOGBOOK)

    @contextmanager
    def opened(self, day_id: str) -> Iterator[ControlledDay]:
        """The day as the store has it, whatever became of an earlier request."""
        with self._opened(day_id) as (day, _):
            yield day

    @contextmanager
    def changing(
        self, day_id: str, link: Link | None = None, also: Callable[[sqlite3.Connection], None] | None = None
    ) -> Iterator[ControlledDay]:
        """If the block has changed the day and not raised, that is on the disk when it ends.

        Args:
            link: The driver's, which must still be valid.
            also: Writes what belongs in the same transaction.

        Raises:
            Refusal: With 422, to ask whether a vehicle really came by the depot.
        """
        with self._opened(day_id) as (day, stored):
            try:
                yield day
            except ReloadQuestion as question:
                raise Refusal(422, f"there seems to have been no time to reload: {question.reason}") from None
            logbook = msgspec.json.encode(day.logbook)
            if logbook == stored.logbook:
                return
            with self.store.changing() as database:
                if link:
                    link_in(database, link.key)
                if not is_live(database, stored.version):
                    raise Refusal(409, "the planner has just changed the route; the page now shows it")
                database.execute("UPDATE days SET state = ? WHERE id = ?", (day.state, day_id))
                database.execute("REPLACE INTO logbooks (day, content) VALUES (?, ?)", (day_id, logbook))
                update_history(database, day_id, day)
                if also:
                    also(database)

    def copy_of(self, day_id: str) -> ControlledDay:
        """Returns a day on which long work can be done while drivers go on with their entries."""
        stored = self.stored(day_id)
        return _restored(self._new_day(stored.version), stored)

    def key_for(self, day_id: str, route: int, plan_id: str | None = None) -> str:
        """Returns the secret of the link for the vehicle that has this route in the live version, or has joined."""
        with self.opened(day_id) as day:
            if route not in day.vehicles or day.vehicles[route].is_idle:
                raise Refusal(404, "this route has no stops now")
            return self.links.key_for(day_id, day.key_of(route), plan_id)

    def for_planner(self, day_id: str) -> dict[str, list[Progress]]:
        """Returns how far each vehicle has got for which something has been entered."""
        if self.stored(day_id).state is None:
            return {"routes": []}
        with self.opened(day_id) as day:
            numbers = [number for number in day.vehicles if day.last_entry_of(number) is not None]
            return {"routes": [progress_of(day, number) for number in numbers]}

    def review(self, day_id: str) -> Review | None:
        """Returns None until the day has begun."""
        if self.stored(day_id).state is None:
            return None
        with self.opened(day_id) as day:
            return day.dispatcher.review()

    def clear(self, day_id: str) -> None:
        """Forget all entries, and make every link void."""
        with self._locks[day_id], self.store.changing(erases=True) as database:
            live_version(database, day_id)
            for table in ("turns", "links", "logbooks"):
                database.execute(f"DELETE FROM {table} WHERE day = ?", (day_id,))
            database.execute("UPDATE days SET state = NULL WHERE id = ?", (day_id,))
            forget_review(database, day_row(database, day_id)["firm"], day_id)

    @contextmanager
    def _opened(self, day_id: str) -> Iterator[tuple[ControlledDay, Stored]]:
        with self._locks[day_id], collecting_warnings():
            stored = self.stored(day_id)
            yield _restored(self._kept_day(stored.version), stored), stored

    def _new_day(self, version: Version) -> ControlledDay:
        held_out = [one for one in self.desk.instance(version.plan_id).customers if str(one.id) in version.held_out]
        with collecting_warnings():
            return ControlledDay(self.desk.driven(version), version.plan, held_out)


def _restored(day: ControlledDay, stored: Stored) -> ControlledDay:
    day.restore(stored.state, msgspec.json.decode(stored.logbook, type=Logbook))
    return day
