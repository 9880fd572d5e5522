"""What has been reported on a dispatched day, and the state file that keeps it."""

import datetime as dt
import json
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path
from typing import Annotated, Any

import msgspec
from filelock import FileLock

from ...core import Customer, FuzzyDemand, Id, InputError, Instance
from ...core.clock import since_midnight
from ...core.errors import located
from ...core.limits import MAX_MAGNITUDE
from ...core.storage import write_atomically

_LOCK_SECONDS = 30
_SIDE_CONSTRAINTS = ("pickup", "loads", "needs", "vehicles")
_Amount = Annotated[float, msgspec.Meta(ge=0, le=MAX_MAGNITUDE)]


class RoadLeg(msgspec.Struct, frozen=True, array_like=True):
    """Between a new order and the place at `x`, `y`: (km, minutes) `there` from it and `back` to it, or null."""

    x: float
    y: float
    there: tuple[_Amount, _Amount] | None
    back: tuple[_Amount, _Amount] | None


class NewOrder(msgspec.Struct, frozen=True, omit_defaults=True):
    """A customer that was added during the day. Null stands for an open end.

    Its `roads` to its vehicle's other places are kept, so that the day can be replayed without the map.
    """

    name: str
    x: float | None
    y: float | None
    demand: tuple[_Amount, _Amount, _Amount]
    service: _Amount
    windows: tuple[tuple[_Amount, _Amount | None], ...]
    pickup: _Amount = 0.0
    loads: tuple[tuple[str, _Amount], ...] = ()
    needs: tuple[str, ...] = ()
    vehicles: tuple[str, ...] = ()
    roads: tuple[RoadLeg, ...] = ()

    @property
    def needs_format_3(self) -> bool:
        return bool(self.pickup or self.loads or self.needs or self.vehicles or self.roads)

    @classmethod
    def of(cls, customer: Customer, roads: tuple[RoadLeg, ...]) -> "NewOrder":
        windows = tuple((start, None if end == math.inf else end) for start, end in customer.windows)
        rules: dict[str, Any] = {name: getattr(customer, name) for name in _SIDE_CONSTRAINTS} | {"roads": roads}
        return cls(customer.name, customer.x, customer.y, astuple(customer.demand), customer.service, windows, **rules)

    def customer(self, label: Id) -> Customer:
        windows = [(start, math.inf if end is None else end) for start, end in self.windows]
        place: dict[str, Any] = {name: getattr(self, name) for name in ("x", "y", "name", *_SIDE_CONSTRAINTS)}
        return Customer(label, FuzzyDemand(*self.demand), service=self.service, windows=windows, **place)


class Entry(msgspec.Struct, frozen=True, omit_defaults=True):
    """A visit as it was understood when entered, so that replaying it asks no policy. `order` starts with its node.

    After a failure the vehicle goes to the depot as a rule, and `reloaded` is false; `skipped_reload` says it did not.
    `time` is the arrival, and `left` the departure, where those were reported.

    With `cancelled` or `new` it is no visit but a change of orders, and `order` is the one that follows. There, a
    vehicle's k-th new order has the node −k.
    """

    vehicle: int
    customer: int | str
    demand: _Amount
    time: _Amount | None
    reloaded: bool
    order: tuple[int, ...]
    skipped_reload: bool = False
    cancelled: bool = False
    new: NewOrder | None = None
    left: _Amount | None = None


class _State(msgspec.Struct):
    format: int
    fingerprint: str
    entries: list[Entry]


class Journal:
    """The entries of one day, in the file at `path` or else in memory. `fingerprint` ties them to a plan."""

    def __init__(self, path: Path | None, fingerprint: str, instance: Instance) -> None:
        self.path = path
        self._fingerprint = fingerprint
        self._date = instance.date
        self._has_side_constraints = bool(instance.route_rules)
        self.entries: list[Entry] = []
        self.refresh()

    def refresh(self) -> None:
        """Take in what other processes have entered."""
        if self.path is not None:
            with located(self.path):
                self.entries = self._read(self.path)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """In the block `entries` is up to date and locked. It is stored unless the block raises."""
        if self.path is None:
            yield
            return
        try:
            with FileLock(f"{self.path}.lock", timeout=_LOCK_SECONDS):
                self.refresh()
                yield
                if not self.path.exists():
                    logging.getLogger("fuzzyvrp").info("%s: starting a new state file, for a new day", self.path)
                write_atomically(self.path, self.encoded())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be locked for writing: {error.strerror or error}") from None

    def encoded(self) -> bytes:
        return msgspec.json.encode(_State(self._format(), self._fingerprint, self.entries)) + b"\n"

    def _format(self) -> int:
        """A release that would overlook something in the day must refuse its file."""
        if self._has_side_constraints or any(
            one.left is not None or (one.new and one.new.needs_format_3) for one in self.entries
        ):
            return 3
        return 2 if any(one.skipped_reload or one.cancelled or one.new for one in self.entries) else 1

    def _read(self, path: Path) -> list[Entry]:
        try:
            return self.decoded(path.read_bytes())
        except FileNotFoundError:
            return []
        except OSError as error:
            raise InputError(f"this is not a dispatch state: {error}") from None

    def decoded(self, data: bytes) -> list[Entry]:
        try:
            stored = msgspec.convert(json.loads(data), _State)  # json takes any Unicode, marked or not.
        except RecursionError:
            raise InputError("this is not a dispatch state: its JSON is nested too deeply") from None
        except (ValueError, msgspec.ValidationError) as error:
            raise InputError(f"this is not a dispatch state: {error}") from None
        if stored.format not in (1, 2, 3):
            raise InputError(f"format {stored.format} is unknown: this release reads formats 1 to 3")
        if stored.fingerprint != self._fingerprint:
            raise InputError("this state belongs to another plan, instance or capacity")
        return [_on_the_day(entry, self._date) for entry in stored.entries] if self._date else stored.entries


def stored_fingerprint(path: Path | None) -> str | None:
    """None unless the file is a state. `Journal` then says what is wrong with it."""
    try:
        return msgspec.convert(json.loads(path.read_bytes()), _State).fingerprint if path else None
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None


def _on_the_day(entry: Entry, date: dt.date) -> Entry:
    times = {name: time for name in ("time", "left") if (time := getattr(entry, name)) is not None}
    entry = msgspec.structs.replace(entry, **{name: since_midnight(time, date) for name, time in times.items()})
    if entry.new is None:
        return entry
    windows = tuple(
        (since_midnight(start, date), end and since_midnight(end, date)) for start, end in entry.new.windows
    )
    return msgspec.structs.replace(entry, new=msgspec.structs.replace(entry.new, windows=windows))
