"""The stored firms, with their files and their histories."""

import hashlib
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import msgspec

from ..limits import Refusal
from ..reading.uploads import Upload, path_of_map
from ..store.database import Store
from .record import File, Firm, Role

_STAMP_DIGITS = 16


class PastDays(NamedTuple):
    """One file of a history: a day's review, or an upload."""

    key: str
    is_review: bool
    file: Upload


class Kept(NamedTuple):
    """A firm with the bytes of its files, and its history from the earliest entry on."""

    firm: Firm
    data: dict[Role, bytes]
    history: list[PastDays]

    @property
    def stamp(self) -> str:
        """It changes with anything that a plan would be made with."""
        parts = self.firm, [(past.key, past.file.data) for past in self.history]
        return hashlib.sha256(msgspec.msgpack.encode(parts)).hexdigest()[:_STAMP_DIGITS]


class ListedFirm(msgspec.Struct):
    id: str
    name: str


class Firms:
    def __init__(self, store: Store) -> None:
        self._store = store

    def listed(self) -> list[ListedFirm]:
        with self._store.reading() as database:
            rows = database.execute("SELECT id, content FROM firms ORDER BY created").fetchall()
        return [ListedFirm(row["id"], msgspec.json.decode(row["content"], type=Firm).name) for row in rows]

    def add(self, firm: Firm, files: dict[Role, Upload] | None = None) -> str:
        """Returns its id. It gets a number after its name if another firm has that."""
        firm_id = secrets.token_hex(8)
        names = {one.name for one in self.listed()}
        wishes = (firm.name, *(f"{firm.name} {number}" for number in range(2, len(names) + 2)))
        firm.name = next(name for name in wishes if name not in names)
        with self._store.changing() as database:
            database.execute("INSERT INTO firms VALUES (?, ?, '{}')", (firm_id, time.time()))
            for role, upload in (files or {}).items():
                _put_file(database, firm_id, firm, role, upload)
            _save(database, firm_id, firm)
        return firm_id

    def kept(self, firm_id: str) -> Kept:
        with self._store.reading() as database:
            database.execute("BEGIN")  # Its parts must be of one moment.
            return _kept(database, firm_id)

    @contextmanager
    def changing(self, firm_id: str) -> Iterator[Kept]:
        """What the block does to the `firm` is stored, unless it raises."""
        with self._store.changing() as database:
            kept = _kept(database, firm_id)
            yield kept
            _save(database, firm_id, kept.firm)

    def delete(self, firm_id: str) -> None:
        """Its days stay, since each has all that it was made with."""
        with self._store.changing(erases=True) as database:
            _firm(database, firm_id)
            database.execute("DELETE FROM firms WHERE id = ?", (firm_id,))

    def put_file(self, firm_id: str, role: Role, upload: Upload) -> None:
        with self._store.changing(erases=True) as database:
            firm = _firm(database, firm_id)
            _put_file(database, firm_id, firm, role, upload)
            if role == ("orders" if "orders" in firm.files else "customers"):
                firm.settings.pop("date", None)  # It was that of the earlier orders.
            _save(database, firm_id, firm)

    def remove_file(self, firm_id: str, role: Role) -> None:
        with self._store.changing(erases=True) as database:
            firm = _firm(database, firm_id)
            firm.files.pop(role, None)
            database.execute("DELETE FROM firm_files WHERE firm = ? AND role = ?", (firm_id, role))
            _save(database, firm_id, firm)

    def add_history(self, firm_id: str, upload: Upload) -> None:
        with self._store.changing() as database:
            _firm(database, firm_id)
            _put_history(database, firm_id, PastDays(hashlib.sha256(upload.data).hexdigest(), False, upload))

    def remove_history(self, firm_id: str, key: str) -> None:
        with self._store.changing(erases=True) as database:
            forget_review(database, firm_id, key)

    def map_of(self, firm_id: str) -> Path | None:
        """The firm's own map, if it has one."""
        with self._store.reading() as database:
            file = _firm(database, firm_id).files.get("map")
            row = database.execute("SELECT data FROM firm_files WHERE firm = ? AND role = 'map'", (firm_id,)).fetchone()
        return path_of_map(Upload(file.name, row["data"])) if file and row else None


def is_a_firm(database: sqlite3.Connection, firm_id: str | None) -> bool:
    return database.execute("SELECT 1 FROM firms WHERE id = ?", (firm_id,)).fetchone() is not None


def keep_review(database: sqlite3.Connection, firm_id: str, day_id: str, name: str, review: bytes) -> None:
    """Puts a day's review into the history, in place of an earlier one."""
    _put_history(database, firm_id, PastDays(day_id, True, Upload(name, review)))


def forget_review(database: sqlite3.Connection, firm_id: str | None, day_id: str) -> None:
    database.execute("DELETE FROM history WHERE firm = ? AND key = ?", (firm_id, day_id))


def _firm(database: sqlite3.Connection, firm_id: str) -> Firm:
    if (row := database.execute("SELECT content FROM firms WHERE id = ?", (firm_id,)).fetchone()) is None:
        raise Refusal(404, "there is no such firm")
    return msgspec.json.decode(row["content"], type=Firm)


def _kept(database: sqlite3.Connection, firm_id: str) -> Kept:
    firm = _firm(database, firm_id)
    data = dict(database.execute("SELECT role, data FROM firm_files WHERE firm = ?", (firm_id,)).fetchall())
    rows = database.execute("SELECT * FROM history WHERE firm = ? ORDER BY rowid", (firm_id,))
    history = [PastDays(row["key"], bool(row["is_review"]), Upload(row["name"], row["data"])) for row in rows]
    return Kept(firm, data, history)


def _save(database: sqlite3.Connection, firm_id: str, firm: Firm) -> None:
    database.execute("UPDATE firms SET content = ? WHERE id = ?", (msgspec.json.encode(firm).decode(), firm_id))


def _put_file(database: sqlite3.Connection, firm_id: str, firm: Firm, role: Role, upload: Upload) -> None:
    """The same file again keeps its mends."""
    digest = hashlib.sha256(upload.data).hexdigest()
    earlier = firm.files.get(role)
    file = earlier if earlier and earlier.digest == digest else File(upload.name, digest)
    firm.files[role] = msgspec.structs.replace(file, name=upload.name)
    database.execute("INSERT OR REPLACE INTO firm_files VALUES (?, ?, ?)", (firm_id, role, upload.data))


def _put_history(database: sqlite3.Connection, firm_id: str, past: PastDays) -> None:
    database.execute(
        "INSERT INTO history VALUES (?, ?, ?, ?, ?) "
        "ON CONFLICT (firm, key) DO UPDATE SET name = excluded.name, data = excluded.data",
        (firm_id, past.key, past.file.name, past.is_review, past.file.data),
    )
