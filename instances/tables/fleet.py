"""A fleet table: one row for each vehicle type."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from ...core import Depot, InputError, VehicleType, Window
from ...core.errors import listed, warn
from ...core.fleet import FIELDS, OPEN_END, check_shift, checked_field, depot_named, depots_of
from ...core.places import merge_windows
from ..text import format_number
from .amounts import read_demand, read_duration
from .clock import DAY_START, NEVER, Range, read_ranges, read_time
from .columns import ignored_columns, unsupported_rules
from .grid import Grid, Row, text_of
from .numbers import Numbers
from .rows import Rows
from .times import unit_name
from .titles import concepts_of, plain_title, unit_in
from .vocabulary import cell_words, fold, section, units
from .windows import TimeScale

SHEET_NAMES = ("fleet", "flotte", "fuhrpark", "flota", "车队")
_NUMERIC = ("count", "capacity", "vehicle_cost", "distance_cost", "hour_cost", "max_duration", "max_distance")
_SHORTEST_USUAL_LIMIT = 24  # Minutes. A limit up to this was probably meant in hours.


def fleet_header_score(titles: list[Any]) -> int:
    fields = set(map(_field_of, titles)) - {None}
    return len(fields) if "type" in fields else 0


def parse_fleet(
    grid: Grid, depots: Sequence[Depot], options: Mapping[str, Any], scale: TimeScale | None, mass_unit: str | None
) -> list[VehicleType]:
    """`scale` and `mass_unit` are those of the customer table, so that both tables mean the same by a number."""
    rows = Rows(grid, _columns(grid, options.get("columns", {})))
    if hidden := [row[0] for row in grid.rows if row[0] in grid.hidden and not options.get("hidden_rows")]:
        warn(f"the fleet's hidden rows {listed(hidden)} were left out; to use them too, give --hidden-rows")
    reader = _Reader(rows, depots, scale, mass_unit)
    types = [vehicle for row in grid.rows if row[0] not in hidden and (vehicle := reader.vehicle_type(row))]
    rows.note_overlong_rows()
    rows.raise_faults()
    if not any(vehicle.count != 0 for vehicle in types):
        raise InputError(f"row {grid.header[0]}: there is no vehicle below the header")
    if short := [one.name for one in types if one.max_duration and one.max_duration <= _SHORTEST_USUAL_LIMIT]:
        warn(f"the longest duration of {listed(short)} was read as minutes; for hours, add (h) to the column's title")
    if 0 < len(bare := [one.name for one in types if one == VehicleType(one.name)]) < len(types):
        warn(f"the fleet's row {listed(bare)} has only a name, and was read as any number of the instance's vehicles")
    return types


def fleet_rows(fleet: Sequence[VehicleType]) -> list[list[Any]]:
    """The table that `parse_fleet` reads back, header first."""
    rows: list[list[Any]] = [["type", *("shift (min)" if name == "shift" else name for name in FIELDS)]]
    for vehicle in fleet:
        values = {name: getattr(vehicle, name) for name in FIELDS}
        values["shift"] = vehicle.shift and "-".join(map(format_number, vehicle.shift))
        rows.append(
            [
                vehicle.name,
                *("" if value is None else "inf" if value == math.inf else value for value in values.values()),
            ]
        )
    return rows


def _field_of(title: Any) -> str | None:
    return _fields_by_title().get(fold(plain_title(title))) if isinstance(title, str) else None


@cache
def _fields_by_title() -> dict[str, str]:
    return {fold(plain_title(title)): field for field, titles in section("fleet").items() for title in titles.split()}


def _columns(grid: Grid, chosen: Mapping[str, str]) -> dict[str, int]:
    """A misspelt limit must not vanish, so a column that is neither a field nor a description earns a warning."""
    (line, titles), columns = grid.header, dict[str, int]()
    ignored = ignored_columns(titles, chosen)
    faults = unsupported_rules(grid, ignored)
    for index, title in enumerate(titles):
        field = _field_of(title)
        if index in ignored or not grid.sample(index):
            continue
        if field is None:
            if not faults and "description" not in concepts_of(title):
                dimensions = " (several load dimensions are not supported)" * bool(
                    {"capacity", "amount"} & set(concepts_of(title))
                )
                warn(f"ignored the fleet's column {title!r}{dimensions}; the columns are type, {', '.join(FIELDS)}")
        elif columns.setdefault(field, index) != index and field != "type":
            several = "; several load dimensions are not supported" * (field == "capacity")
            faults.append(f"the columns {titles[columns[field]]!r} and {title!r} mean the same{several}")
    if faults:
        raise InputError("\n".join(f"row {line}: {fault}" for fault in faults))
    return columns


class _Reader:
    def __init__(self, rows: Rows, depots: Sequence[Depot], scale: TimeScale | None, mass_unit: str | None) -> None:
        self.rows, self.depots, self.mass_unit = rows, depots, mass_unit
        self.numbers = Numbers(
            (rows.cell(row, field) for row in rows.grid.rows for field in _NUMERIC), rows.grid.delimiter
        )
        self.first_rows: dict[str, int] = {}
        self.shifts = {row[0]: self.written_shift(row) for row in rows.grid.rows}
        times = [time for shift in self.shifts.values() for time in shift or ()]
        title_unit = unit_in(" ".join(rows.title(field) for field in ("shift", "shift_start")).strip(), "time")
        unit = unit_name(units("time")[title_unit]) if title_unit else None
        if unit is None and scale and scale.has_bare and not scale.is_inferred:
            unit = scale.unit
        self.scale = scale if scale and any(time.date for time in times) else TimeScale(times, unit)

    def vehicle_type(self, row: Row) -> VehicleType | None:
        rows, faults = self.rows, len(self.rows.faults)
        name = rows.text(row, "type")
        if not name or self.first_rows.setdefault(name, row[0]) != row[0]:
            rows.note(
                row,
                f"the type {name} is repeated from row {self.first_rows[name]}" if name else "the type is missing",
                "type",
            )
        values: dict[str, Any] = {
            field: rows.value(row, field, partial(self.value, field))
            for field in FIELDS
            if field != "shift" and rows.cell(row, field) != ""
        }
        shift_fields = ("shift", "shift_start", "shift_end")
        with rows.noting(row, *shift_fields):
            values["shift"] = self.shift(row)
        if len(rows.faults) > faults:
            return None
        vehicle = VehicleType(name, **values)
        with rows.noting(row, *(shift_fields if vehicle.shift else ("end",))):
            check_shift(vehicle, *depots_of(vehicle, self.depots))
        return vehicle

    def value(self, field: str, cell: Any) -> Any:
        if field in ("start", "end"):
            label = text_of(cell)
            is_open = (
                field == "end"
                and fold(label) in cell_words("nowhere")
                and label not in (str(d.id) for d in self.depots)
            )
            return OPEN_END if is_open else depot_named(label, self.depots).id
        if field in ("count", "max_duration", "max_distance") and fold(text_of(cell)) in cell_words("unlimited"):
            return None if field == "count" else math.inf
        return checked_field(field, self.reader_of(field)(cell))

    def reader_of(self, field: str) -> Callable[[Any], float]:
        title, numbers = self.rows.title(field), self.numbers
        if field == "count":
            return lambda cell: int(value) if (value := numbers.read(cell)).is_integer() else value
        if field == "capacity":
            unit = unit_in(title, "mass")
            return lambda cell: min(read_demand(cell, numbers, unit, self.mass_unit or unit))
        if field == "max_duration":
            minutes = units("time").get(unit_in(title, "time") or "", 1)
            return lambda cell: read_duration(cell, numbers, minutes, "the longest duration")
        kilometres = units("length").get(unit_in(title, "length") or "", 1)
        factor = {"max_distance": kilometres, "distance_cost": 1 / kilometres}.get(field, 1)
        return lambda cell: numbers.read(cell) * factor

    def written_shift(self, row: Row) -> Range | None:
        rows = self.rows
        ranges = rows.value(row, "shift", read_ranges) or []
        if len(ranges) > 1:
            rows.note(row, "a shift in several parts asks for breaks, which fuzzyvrp does not apply", "shift")
        if rows.cell(row, "shift_start") == rows.cell(row, "shift_end") == "":
            return ranges[0] if ranges else None
        start = rows.value(row, "shift_start", read_time) if rows.cell(row, "shift_start") != "" else DAY_START
        end = (
            rows.value(row, "shift_end", partial(read_time, is_end=True))
            if rows.cell(row, "shift_end") != ""
            else NEVER
        )
        return (start, end) if start and end else None

    def shift(self, row: Row) -> Window | None:
        written = self.shifts[row[0]]
        day = min(depot.opens for depot in self.depots), max(depot.closes for depot in self.depots)
        return written and merge_windows([self.scale.window(written, day)])[0]
