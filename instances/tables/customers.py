"""From the rows of a customer table to a depot and customers, with every bad row reported at once."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from ...core import Customer, Depot, FuzzyDemand, Id, InputError, Window
from ...core.errors import warn
from ...core.limits import number, positive
from ...core.places import check_id, merge_windows
from .clock import DAY, Time, clock_text, place_window, read_ranges, read_time
from .columns import columns_of
from .grid import Grid, Row, text_of
from .numbers import Numbers

_Value = TypeVar("_Value")
_DEMANDS = ("demand_low", "demand", "demand_high")


class Table(NamedTuple):
    """`ids` are in the order of the rows, which an unlabelled matrix follows."""

    depot: Depot
    customers: list[Customer]
    ids: list[Id]
    geographic: bool
    capacity: float | None


def parse_table(grid: Grid) -> Table:
    return _Reader(grid).read()


class _Reader:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.columns = grid, columns_of(grid.header)
        numeric = (*_DEMANDS, "x", "y", "lat", "lon", "service", "capacity")
        self.numbers = Numbers((self.cell(row, name) for row in grid.rows for name in numeric), grid.delimiter)
        self.faults: list[tuple[int, str]] = []

    def read(self) -> Table:
        home = self.depot_row()
        ranges = {row[0]: self.ranges(row) for row in self.grid.rows}
        times = [time for own in ranges.values() for _, *pair in own for time in pair]
        self.first_day = min((time.date for time in times if time.date), default=None)
        self.has_clock = any(time.kind != "minutes" for time in times)
        hours = self.windows(home, ranges[home[0]], None)
        if len(hours) > 1:
            self.faults.append((home[0], f"row {home[0]}: the depot can have only one window"))
        day = hours[0] if hours else (0.0, math.inf)
        rows = [row for row in self.grid.rows if row is not home]
        customers = [self.customer(row, self.windows(row, ranges[row[0]], day)) for row in rows]
        place, ids = self.place(home), self.ids()
        capacity = None
        if self.cell(home, "capacity") != "":
            capacity = self.value(home, "capacity", lambda cell: positive("capacity", self.numbers.read(cell)))
        if self.faults:
            raise InputError("\n".join(message for _, message in sorted(self.faults, key=lambda fault: fault[0])))
        if not hours and times:
            warn("the depot has no window, so vehicles leave at 00:00 and are charged for waiting from then")
        elif self.has_clock and day[0] and DAY < day[1] < day[0] + DAY:
            warn(f"the depot is open overnight, from {clock_text(day[0])} to {clock_text(day[1])}")
        depot = Depot(**place, opens=day[0], closes=day[1])
        return Table(depot, [customer for customer in customers if customer], ids, "lat" in self.columns, capacity)

    def cell(self, row: Row, name: str) -> Any:
        index = self.columns.get(name, len(row[1]))
        return row[1][index] if index < len(row[1]) else ""

    @contextmanager
    def noting(self, row: Row, *names: str) -> Iterator[None]:
        """Record an error under this row and these columns, and carry on."""
        try:
            yield
        except InputError as error:
            titles = "".join(f", column {self.grid.header[1][self.columns[name]]}" for name in names)
            self.faults.append((row[0], f"row {row[0]}{titles}: {error}"))

    def value(self, row: Row, name: str, read: Callable[[Any], _Value]) -> _Value | None:
        with self.noting(row, name):
            return read(self.cell(row, name))
        return None

    def depot_row(self) -> Row:
        """The row called depot, or else the first one if it has no demand."""
        if not self.grid.rows:
            raise InputError(f"row {self.grid.header[0]}: there are no rows below the header")
        named = [row for row in self.grid.rows if text_of(self.cell(row, "id")).casefold() == "depot"]
        if len(named) > 1:
            raise InputError(f"row {named[1][0]}: a second depot, after row {named[0][0]}; only one is supported")
        first = self.grid.rows[0]
        if not named and not re.fullmatch(r"[0.,() \[\]]*", text_of(self.cell(first, "demand"))):
            raise InputError(f"row {first[0]}: no depot: give one row the id 'depot', or put it first with no demand")
        return named[0] if named else first

    def ids(self) -> list[Id]:
        rows: dict[str, int] = {}
        for row in self.grid.rows:
            label = text_of(self.cell(row, "id"))
            with self.noting(row, "id"):
                if rows.setdefault(label, row[0]) != row[0] and label:
                    raise InputError(f"the id {label} is repeated from row {rows[label]}")
            with self.noting(row):
                if self.grid.delimiter and any(row[1][len(self.grid.header[1]) :]):
                    raise InputError(
                        f"more cells than the header has; put a cell with {self.grid.delimiter!r} in quotes"
                    )
        return list(rows)

    def place(self, row: Row) -> dict[str, Any]:
        place: dict[str, Any] = {"id": self.value(row, "id", _id), "name": text_of(self.cell(row, "name"))}
        for axis, name, limit in (("x", "x", 0), ("y", "y", 0), ("x", "lon", 180), ("y", "lat", 90)):
            if name in self.columns:
                with self.noting(row, name):
                    value = self.numbers.read(self.cell(row, name), small=bool(limit))
                    place[axis] = number(name, value, -limit, limit) if limit else value
        return place

    def customer(self, row: Row, windows: tuple[Window, ...]) -> Customer | None:
        before = len(self.faults)
        place = self.place(row)
        crisp = self.cell(row, "demand_low") == self.cell(row, "demand_high") == ""
        names = ["demand"] if crisp else _DEMANDS
        if crisp and isinstance(self.cell(row, "demand"), list | tuple):
            amounts, crisp = self.value(row, "demand", self.triple) or [None], False
        else:
            amounts = [self.value(row, name, self.amount) for name in names]
        service = self.value(row, "service", self.minutes) if self.cell(row, "service") != "" else 0.0
        if None not in amounts:
            with self.noting(row, *names):
                demand = FuzzyDemand(*(amount or 0.0 for amount in amounts * (3 if crisp else 1)))
        if len(self.faults) > before:
            return None
        return Customer(demand=demand, service=service or 0.0, windows=windows, **place)

    def amount(self, cell: Any) -> float:
        return number("demand", self.numbers.read(cell), 0)

    def triple(self, cell: Any) -> list[float | None]:
        if len(cell) != 3:
            raise InputError(f"a demand must be one number or (low, likely, high), not {cell!r}")
        return [self.amount(part) for part in cell]

    def minutes(self, cell: Any) -> float:
        """A service time: minutes, or hours and minutes as in 0:15."""
        if isinstance(cell, str) and ":" not in cell:
            return number("service time", self.numbers.read(re.sub(r"(?i)\s*min(ute)?s?$", "", cell)), 0)
        time = read_time(cell)
        if time.kind != "minutes" and time.minutes >= 300:
            raise InputError(f"{str(cell)!r} is ambiguous as a service time; give it in minutes")
        return number("service time", time.minutes, 0)

    def ranges(self, row: Row) -> list[tuple[str, Time, Time]]:
        """(column, start, end) of each window in the row."""
        found = []
        for name in self.columns:
            if name.startswith("windows"):
                found += [(name, *pair) for pair in self.value(row, name, read_ranges) or ()]
            elif name.startswith("start"):
                pair = (name, name.replace("start", "end"))
                if any(self.cell(row, edge) != "" for edge in pair):
                    start, end = (self.value(row, edge, read_time) for edge in pair)
                    found += [(name, start, end)] if start and end else []
        return found

    def windows(self, row: Row, ranges: list[tuple[str, Time, Time]], depot: Window | None) -> tuple[Window, ...]:
        windows: list[Window] = []
        for name, start, end in ranges:
            with self.noting(row, name):
                bare = [time.minutes for time in (start, end) if time.kind == "minutes"]
                if bare and 0 < max(bare) <= (24 if self.has_clock else 1) and (self.has_clock or max(bare) % 1):
                    raise InputError(f"{max(bare):g} is ambiguous: minutes or a time of day? Write a time like 09:00")
                windows += merge_windows([place_window(start, end, self.first_day, depot)])
        with self.noting(row):
            return merge_windows(windows)
        return ()


def _id(cell: Any) -> Id:
    if cell == "":
        raise InputError("the id is missing")
    return check_id(text_of(cell))
