"""The entries of a dispatched day, and the state file that keeps them."""

import datetime as dt
import json
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import msgspec
from filelock import FileLock

from ...core import InputError, Instance
from ...core.clock import since_midnight
from ...core.errors import located
from ...core.storage import write_atomically
from .entries import AnyEntry, Breakdown, Change, Entry

Goods = Literal["shared", "packed"]

_LOCK_SECONDS = 30
_NEWEST_FORMAT = 4
_KINDS: dict[object, type[AnyEntry]] = {"breakdown": Breakdown, "orders": Change}


class _State(msgspec.Struct, omit_defaults=True):
    format: int
    fingerprint: str
    entries: list[Any]
    goods: Goods | None = None


class Journal:
    """The entries of one day, in the file at `path` or else in memory. `fingerprint` ties them to a plan.

    The kind of `goods`, once it has been given, is kept with them.
    """

    def __init__(self, path: Path | None, fingerprint: str, instance: Instance, goods: Goods | None) -> None:
        self.path = path
        self._fingerprint = fingerprint
        self._date = instance.date
        self._least_format = _least_format_for(instance)
        self._given_goods = goods
        self._last_read: bytes | None = None
        self.goods = goods
        self.entries: list[AnyEntry] = []
        self.refresh()

    def refresh(self) -> None:
        """Take in what other processes have entered."""
        if self.path is None:
            return
        with located(self.path):
            try:
                data = self.path.read_bytes()
            except FileNotFoundError:
                self.entries = []
                self._last_read = None
                return
            except OSError as error:
                raise InputError(f"this is not a dispatch state: {error}") from None
            if data != self._last_read:
                self.load(data)
                self._last_read = data

    @contextmanager
    def changing(self) -> Iterator[None]:
        """In the block `entries` is up to date and locked. It is stored unless the block raises."""
        if self.path is None:
            yield
            return
        try:
            with FileLock(f"{self.path}.lock", timeout=_LOCK_SECONDS):
                self.refresh()
                self._last_read = None  # If the block or the writing fails, the file still holds the truth.
                yield
                if not self.path.exists():
                    logging.getLogger("fuzzyvrp").info("%s: starting a new state file, for a new day", self.path)
                write_atomically(self.path, self.encoded())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be locked for writing: {error.strerror or error}") from None

    def encoded(self) -> bytes:
        return msgspec.json.encode(_State(self._format(), self._fingerprint, self.entries, self.goods)) + b"\n"

    def load(self, data: bytes) -> None:
        """Replace the entries by those of an encoded state."""
        try:
            stored = msgspec.convert(json.loads(data), _State)  # json takes any Unicode, marked or not.
            if not 1 <= stored.format <= _NEWEST_FORMAT:
                raise InputError(f"format {stored.format} is unknown: this release reads formats 1 to {_NEWEST_FORMAT}")
            entries = [_entry_in(document, number) for number, document in enumerate(stored.entries, 1)]
        except RecursionError:
            raise InputError("this is not a dispatch state: its JSON is nested too deeply") from None
        except InputError:
            raise
        except (ValueError, msgspec.ValidationError) as error:
            raise InputError(f"this is not a dispatch state: {error}") from None
        if stored.fingerprint != self._fingerprint:
            raise InputError("this state belongs to another plan, instance or capacity")
        self.entries = [_on_the_day(entry, self._date) for entry in entries] if self._date else entries
        self.goods = self._given_goods or stored.goods

    def _format(self) -> int:
        """A release that would overlook something in the day must refuse its file."""
        formats = [one.least_format if isinstance(one, Entry) else 4 for one in self.entries]
        return max([*formats, self._least_format, 4 if self.goods else 1])


def stored_fingerprint(path: Path | None) -> str | None:
    """None unless the file is a state. `Journal` then says what is wrong with it."""
    try:
        return msgspec.convert(json.loads(path.read_bytes()), _State).fingerprint if path else None
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None


def _least_format_for(instance: Instance) -> int:
    if instance.pairs or any(row.max_driving < math.inf for row in instance.vehicle_types):
        return 4
    return 3 if instance.route_rules else 1


def _entry_in(document: Any, number: int) -> AnyEntry:
    kind = str(document.get("kind")) if isinstance(document, dict) else None
    try:
        return msgspec.convert(document, _KINDS.get(kind, Entry))
    except msgspec.ValidationError as error:
        raise InputError(f"this is not a dispatch state: entry {number}: {error}") from None


def _on_the_day(entry: AnyEntry, date: dt.date) -> AnyEntry:
    if not isinstance(entry, Entry):
        return entry
    times = {name: time for name in ("time", "left") if (time := getattr(entry, name)) is not None}
    entry = msgspec.structs.replace(entry, **{name: since_midnight(time, date) for name, time in times.items()})
    if entry.new is None:
        return entry
    windows = tuple(
        (since_midnight(start, date), end and since_midnight(end, date)) for start, end in entry.new.windows
    )
    return msgspec.structs.replace(entry, new=msgspec.structs.replace(entry.new, windows=windows))
