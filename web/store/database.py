"""All that the server must not forget, in one SQLite file. The server and its workers each open it for themselves."""

import hashlib
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from ...core import InputError
from ...core.storage import is_disk_full
from .migration import migrate
from .schema import create_tables

VERSION = 2
_FIRST_VERSION = 1
_APPLICATION = 0x46565250  # "FVRP".
_PATIENCE = 30  # Seconds that a writer waits for another.
_DISK_ERRORS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")  # How their names begin.
_FULL = "the server's disk is full"
_LEAST_ROOM = 2**16  # Bytes. With less, SQLite cannot make the files that it keeps beside the database.


class StoreError(Exception):
    """The disk has failed the database. The change is undone, and can be tried again. The message names no path."""


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path

    def prepare(self) -> None:
        """Make the tables, or check that those in the file are ours, and migrate those of an earlier release."""
        try:
            with self.changing() as database:
                version, application = (
                    database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("user_version", "application_id")
                )
                if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                    create_tables(database)
                    database.execute(f"PRAGMA user_version = {VERSION}")
                    database.execute(f"PRAGMA application_id = {_APPLICATION}")
                elif application != _APPLICATION:
                    raise InputError(f"{self.path}: this database is not one of fuzzyvrp")
                elif version == _FIRST_VERSION:
                    migrate(database)
                    database.execute(f"PRAGMA user_version = {VERSION}")
                elif version != VERSION:
                    raise InputError(f"{self.path}: its version {version} is unknown: this release reads {VERSION}")
            with self.reading() as database:
                database.execute("PRAGMA journal_mode = WAL")  # Readers then wait for no writer.
        except (sqlite3.Error, StoreError) as error:
            raise InputError(f"{self.path}: cannot be opened: {error}") from None

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=_PATIENCE, isolation_level=None)) as database:
                database.row_factory = sqlite3.Row
                database.execute("PRAGMA fullfsync = ON")  # On macOS, fsync leaves the data in the drive's own cache.
                yield database
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname.startswith(_DISK_ERRORS):
                raise StoreError(self._cause_of(error)) from None
            raise

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """During the block it can be read even on a full disk.

        A reader needs SQLite's index of the log, a file that is removed when the last connection closes.
        """
        with self.reading() as database:
            database.execute("SELECT 1 FROM plans LIMIT 1").fetchall()
            yield

    @contextmanager
    def changing(self, erases: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction. It is on the disk when the block ends, or undone if that raises.

        If it `erases` something, SQLite's log is emptied, which may hold old copies. Otherwise the log keeps its size,
        so that small changes still fit when the disk is full.
        """
        with self.reading() as database:
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA synchronous = FULL")
            database.execute("PRAGMA secure_delete = ON")
            database.execute("BEGIN IMMEDIATE")
            yield database
            database.execute("COMMIT")
            with suppress(sqlite3.OperationalError):  # The change is safe in the log, and a later one moves it on.
                database.execute(f"PRAGMA wal_checkpoint({'TRUNCATE' if erases else 'PASSIVE'})")

    def _cause_of(self, error: sqlite3.Error) -> str:
        """SQLite reports only some of the writes that find no room as such."""
        with suppress(OSError):
            if error.sqlite_errorcode == sqlite3.SQLITE_FULL or shutil.disk_usage(self.path.parent).free < _LEAST_ROOM:
                return _FULL
        return f"the server's disk is full or faulty ({error})"


def disk_fault(error: BaseException) -> str | None:
    """What to tell users, if the database or a temporary file has met a fault that may pass."""
    if isinstance(error, StoreError):
        return str(error)
    return _FULL if is_disk_full(error) else None


def keep_file(database: sqlite3.Connection, data: bytes) -> str:
    """Returns its digest. Plans from one upload share it."""
    digest = hashlib.sha256(data).hexdigest()
    database.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", (digest, data))
    return digest


def forget_unused_files(database: sqlite3.Connection) -> None:
    """Deletes those that no table refers to."""
    references = database.execute(
        'SELECT tables.name, keys."from" FROM sqlite_master AS tables, pragma_foreign_key_list(tables.name) AS keys '
        "WHERE tables.type = 'table' AND keys.\"table\" = 'files'"
    )
    used = " UNION ".join(f"SELECT {column} FROM {table} WHERE {column} NOT NULL" for table, column in references)
    database.execute(f"DELETE FROM files WHERE digest NOT IN ({used})")
