"""From the rows of a customer table to a depot and customers, with an account of how they were read."""

import datetime as dt
from collections.abc import Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from ...core import Customer, Depot, FuzzyDemand, Id, InputError
from ...core.clock import span_text
from ...core.errors import listed, located, warn
from ...core.limits import number, positive
from ...core.places import check_id
from ...core.table_reading import TableReading
from .amounts import mass_unit_in, read_degrees, read_demand, split_pair
from .columns import columns_of, field_name
from .depot import depot_rows
from .grid import Grid, Row, text_of
from .numbers import Numbers
from .plausibility import check_other_columns, check_places, check_times
from .rows import Rows
from .times import Times
from .titles import bracket_in, concepts_of, unit_in
from .vocabulary import units
from .windows import TimeScale

_DEMANDS = ("demand_low", "demand", "demand_high")
_NUMERIC = (*_DEMANDS, "x", "y", "lat", "lon", "service", "capacity", "penalty")
_DEGREE_LIMITS = {"x": ("lon", 180), "y": ("lat", 90)}
_NEW_DEPOT_ID = "depot"


class Table(NamedTuple):
    """`ids` are in the order of the rows, which an unlabelled matrix follows.

    `fleet_grid` is the workbook's fleet sheet, if any. A fleet is read with this table's `scale` and `mass_unit`.
    """

    depot: Depot
    other_depots: list[Depot]
    customers: list[Customer]
    ids: list[Id]
    geographic: bool
    capacity: float | None
    reading: TableReading
    scale: TimeScale
    mass_unit: str | None
    without_demand: frozenset[Id]
    fleet_grid: Grid | None = None


def parse_table(grid: Grid, options: Mapping[str, Any], demand_is_optional: bool = False) -> Table:
    """`options` are checked `TableOptions`."""
    if grid.hidden and not options.get("hidden_rows"):
        if hidden := [line for line, _ in grid.rows if line in grid.hidden]:
            warn(f"the hidden rows {listed(hidden)} were left out; to plan them too, give --hidden-rows")
        grid = grid._replace(rows=[row for row in grid.rows if row[0] not in grid.hidden])
    if not grid.rows:
        raise InputError(f"row {grid.header[0]}: there are no rows below the header")
    return _Reader(grid, options, demand_is_optional).read()


class _Reader:
    def __init__(self, grid: Grid, options: Mapping[str, Any], demand_is_optional: bool) -> None:
        self.options, self.rows = options, Rows(grid, columns_of(grid, options.get("columns", {}), demand_is_optional))
        self.demand_is_optional, self.without_demand = demand_is_optional, set[Id]()
        rows = self.rows
        self.numbers = Numbers((rows.cell(row, field) for row in grid.rows for field in _NUMERIC), grid.delimiter)
        self.depots = depot_rows(rows, options.get("depot"), "depot_at" in options)
        self.depot = self.depots[0] if self.depots else None
        self.times = Times(rows, self.numbers, self.depots, options.get("depot_hours"), options.get("time_unit"))
        self.geographic = "lat" in rows.columns or "position" in rows.columns
        self.is_lon_first = concepts_of(rows.title("position"))[:1] == ["lon"]
        self.length_units = {axis: self.length_unit(axis) for axis in ("x", "y") if axis in rows.columns}
        self.mass_units = {field: unit_in(rows.title(field), "mass") for field in (*_DEMANDS, "capacity")}
        self.mass_unit = self.mass_units["demand"] or self.mass_units["demand_low"] or self.mass_unit_of_cells()
        self.other_columns = {
            index: text_of(title)
            for index, title in enumerate(grid.header[1])
            if title != "" and index not in rows.columns.values() and grid.sample(index)
        }
        self.read_typed_demand = cache(read_demand)  # Most demands repeat.
        self.ids = self.read_ids()

    def read(self) -> Table:
        rows = self.rows
        customers = [c for row in rows.grid.rows if row not in self.depots and (c := self.customer(row))]
        place, capacity = self.depot_place(), self.capacity()
        places = [place, *map(self.place, self.depots[1:])]
        rows.note_overlong_rows()
        rows.raise_faults()
        depot, *others = (
            Depot(**one, opens=opens, closes=closes)
            for one, (opens, closes) in zip(places, self.times.hours, strict=True)
        )
        self.times.warn_of_guesses()
        check_times(self.times.day, customers, self.times.scale)
        check_places([depot, *customers, *others], self.geographic, (rows.title("x"), rows.title("y")))
        check_other_columns(rows.grid, self.other_columns)
        ids = [depot.id] * (self.depot is None) + list(self.ids.values())
        return Table(
            depot,
            others,
            customers,
            ids,
            self.geographic,
            capacity,
            self.reading(depot),
            self.times.scale,
            self.mass_unit,
            frozenset(self.without_demand),
        )

    def reading(self, depot: Depot) -> TableReading:
        rows = self.rows
        details = [f"row {self.depot[0]}"] if self.depot else []
        details += [f"at {self.options['depot_at']}"] if "depot_at" in self.options else []
        others = [f"and {listed([repr(self.ids[row[0]]) for row in self.depots[1:]])}"] if self.depots[1:] else []
        fields = sorted(rows.columns, key=rows.columns.__getitem__)
        return TableReading(
            options=self.options,
            sheet=rows.grid.sheet,
            depot=str(depot.id),
            depot_details=", ".join([*details, f"open {span_text(self.times.hours[0])}", *others]),
            columns={field_name(field): rows.title(field) for field in fields},
            other_columns=tuple(self.other_columns.values()),
            times=f"{self.times}; loads in {self.mass_unit}" if self.mass_unit else str(self.times),
        )

    def read_ids(self) -> dict[int, Id]:
        """The id of each row, by its number."""
        rows = self.rows
        if "id" not in rows.columns:
            warn("no column holds ids, so the customers are numbered from 1 in the order of the rows")
            customers = [row[0] for row in rows.grid.rows if row is not self.depot]
            numbered: dict[int, Id] = {line: str(count) for count, line in enumerate(customers, 1)}
            return {line: numbered.get(line, _NEW_DEPOT_ID) for line, _ in rows.grid.rows}
        ids: dict[int, Id] = {}
        first_use: dict[Id, int] = {}
        for row in rows.grid.rows:
            is_unnamed_depot = row is self.depot and rows.cell(row, "id") == ""
            ids[row[0]] = label = _NEW_DEPOT_ID if is_unnamed_depot else rows.value(row, "id", _id) or ""
            if first_use.setdefault(label, row[0]) != row[0] and label:
                rows.note(row, f"the id {label} is repeated from row {first_use[label]}", "id")
        return ids

    def customer(self, row: Row) -> Customer | None:
        faults = len(self.rows.faults)
        place, demand = self.place(row), self.demand(row)
        service, windows = self.times.service(row), self.times.windows(row)
        penalty = self.rows.value(row, "penalty", self.price) if self.rows.cell(row, "penalty") != "" else None
        if demand is None or len(self.rows.faults) > faults or not place["id"]:
            return None
        return Customer(demand=demand, service=service, windows=windows, penalty=penalty, **place)

    def depot_place(self) -> dict[str, Any]:
        given = self.options.get("depot_at")
        place = self.place(self.depot, with_point=given is None) if self.depot else {"id": _NEW_DEPOT_ID}
        if given is not None:
            with located("the depot's place"):
                if not self.geographic and "x" not in self.rows.columns:
                    raise InputError("the table has no coordinates, so name the depot's row with --depot")
                place |= self.point(given, lon_first=False)
        return place

    def place(self, row: Row, with_point: bool = True) -> dict[str, Any]:
        rows, cells = self.rows, row[1]
        details = [(title, cells[index]) for index, title in self.other_columns.items() if index < len(cells)]
        place: dict[str, Any] = {
            "id": self.ids[row[0]],
            "name": rows.text(row, "name"),
            "details": [(title, _as_shown(cell)) for title, cell in details if cell != ""],
        }
        if with_point and "position" in rows.columns:
            place |= rows.value(row, "position", lambda cell: self.point(cell, self.is_lon_first)) or {}
        for axis, field in (("x", "x"), ("y", "y"), ("x", "lon"), ("y", "lat")) if with_point else ():
            if field in rows.columns:
                place[axis] = rows.value(row, field, partial(self.coordinate, axis))
        return place

    def point(self, cell: Any, lon_first: bool) -> dict[str, float]:
        axes = ("y", "x") if self.geographic and not lon_first else ("x", "y")
        return {axis: self.coordinate(axis, part) for axis, part in zip(axes, split_pair(cell), strict=True)}

    def coordinate(self, axis: str, cell: Any) -> float:
        if not self.geographic:
            return self.numbers.read(cell) * self.length_units[axis]
        name, limit = _DEGREE_LIMITS[axis]
        return number(name, read_degrees(cell, self.numbers), -limit, limit)

    def demand(self, row: Row) -> FuzzyDemand | None:
        rows = self.rows
        if self.demand_is_optional and all(rows.cell(row, field) == "" for field in _DEMANDS):
            self.without_demand.add(self.ids[row[0]])
            return FuzzyDemand.around(0)
        has_range = rows.cell(row, "demand_low") != "" or rows.cell(row, "demand_high") != ""
        fields = ["demand"] if not has_range else _DEMANDS if rows.cell(row, "demand") != "" else _DEMANDS[::2]
        fields = _DEMANDS[::2] if "demand" not in rows.columns else fields
        read = [rows.value(row, field, partial(self.amounts, field)) for field in fields]
        if None in read:
            return None
        amounts = [amount for some in read for amount in some or ()]
        try:
            if len(amounts) > 3:
                raise InputError("a range cannot stand beside a low and a high demand")
            low, high = amounts[0], amounts[-1]
            return FuzzyDemand(low, amounts[1] if len(amounts) == 3 else (low + high) / 2, high)
        except InputError as error:
            rows.note(row, error, *fields)
            return None

    def price(self, cell: Any) -> float:
        return number("the penalty", self.numbers.read(cell), 0)

    def amounts(self, field: str, cell: Any) -> tuple[float, ...]:
        read = self.read_typed_demand if isinstance(cell, str) else read_demand
        return read(cell, self.numbers, self.mass_units[field], self.mass_unit)

    def capacity(self) -> float | None:
        """That in the depot's row or, where the depot has no row, the one that all rows agree on."""
        rows = self.rows
        giving = [row for row in (self.depots or rows.grid.rows) if rows.cell(row, "capacity") != ""]
        if len({rows.text(row, "capacity") for row in self.depots} - {""}) > 1:
            rows.note(
                self.depots[1], "the depots differ in their capacity; give a fleet with a type for each", "capacity"
            )
        if len({rows.text(row, "capacity") for row in giving}) != 1:
            return None
        return rows.value(giving[0], "capacity", lambda cell: positive("capacity", min(self.amounts("capacity", cell))))

    def length_unit(self, axis: str) -> float:
        title = self.rows.title(axis)
        unit = unit_in(title, "length")
        if unit is None and bracket_in(title):
            raise InputError(
                f"row {self.rows.grid.header[0]}: the column {title!r} must be in km, metres or miles; "
                "for degrees, give --column lat=TITLE --column lon=TITLE"
            )
        return units("length")[unit] if unit else 1.0

    def mass_unit_of_cells(self) -> str | None:
        """The one unit that the demands carry, or kilograms if they carry several."""
        cells = (self.rows.cell(row, field) for row in self.rows.grid.rows for field in _DEMANDS)
        texts = sorted({cell for cell in cells if isinstance(cell, str)})
        found = {units("mass")[unit]: unit for unit in map(mass_unit_in, texts) if unit}
        return "kg" if len(found) > 1 else next(iter(found.values()), None)


def _id(cell: Any) -> Id:
    if cell == "":
        raise InputError("the id is missing")
    return check_id(text_of(cell))


def _as_shown(cell: Any) -> str:
    if isinstance(cell, dt.datetime | dt.time) and not cell.second:
        return cell.strftime("%H:%M" if isinstance(cell, dt.time) else "%Y-%m-%d %H:%M")
    return text_of(cell)
