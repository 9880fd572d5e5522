"""The ids, coordinates and descriptions in the rows of a table."""

import datetime as dt
from collections.abc import Container, Mapping
from functools import partial
from typing import Any

from ...core import Id, InputError
from ...core.limits import number
from ...core.places import check_id
from ...core.questions import Blank, Remedy
from ...sheets.amounts import read_degrees, split_pair
from ...sheets.choices import prefix_of
from ...sheets.grid import Row, cell_at, text_of
from ...sheets.numbers import Numbers
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS, bracket_in
from ...sheets.words import units

COORDINATES = ("x", "y", "lat", "lon")
_DEGREE_LIMITS = {"x": ("lon", 180), "y": ("lat", 90)}
_AXES = {"x": "x", "y": "y", "lon": "x", "lat": "y"}


class Coordinates:
    """Those in the fields of `COORDINATES` or "position", each after the `prefix`. A longitude is an x."""

    def __init__(self, rows: Rows, numbers: Numbers, prefix: str = "", pairs_are_degrees: bool = True) -> None:
        self._rows = rows
        self._numbers = numbers
        self._position = f"{prefix}position"
        self._axes = {prefix + field: axis for field, axis in _AXES.items() if prefix + field in rows.columns}
        has_pairs = self._position in rows.columns
        self.fields = [*self._axes, self._position] if has_pairs else list(self._axes)
        self.geographic = f"{prefix}lat" in rows.columns or (has_pairs and pairs_are_degrees)
        named = [concept for concept in CUSTOMERS.concepts_of(rows.title(self._position)) if concept in ("lat", "lon")]
        self._is_lon_first = named[:1] == ["lon"]
        planar = {} if self.geographic else self._axes
        self._kilometres = {axis: self._length_unit(field) for field, axis in planar.items()}

    def are_given(self, row: Row) -> bool:
        return any(self._rows.cell(row, field) != "" for field in self.fields)

    def of(self, row: Row) -> dict[str, Any]:
        """x and y, as far as the table has them."""
        rows = self._rows
        point = {axis: rows.value(row, field, partial(self._coordinate, axis)) for field, axis in self._axes.items()}
        if self._position in rows.columns:
            return (rows.value(row, self._position, partial(self.point, lon_first=self._is_lon_first)) or {}) | point
        return point

    def point(self, cell: Any, lon_first: bool = False) -> dict[str, float]:
        """From both coordinates in one cell."""
        axes = ("y", "x") if self.geographic and not lon_first else ("x", "y")
        return {axis: self._coordinate(axis, part) for axis, part in zip(axes, split_pair(cell), strict=True)}

    def _coordinate(self, axis: str, cell: Any) -> float:
        if not self.geographic:
            return self._numbers.read(cell) * self._kilometres.get(axis, 1.0)
        name, limit = _DEGREE_LIMITS[axis]
        return number(name, read_degrees(cell, self._numbers), -limit, limit)

    def _length_unit(self, field: str) -> float:
        title = self._rows.title(field)
        unit = self._rows.unit(field, "length")
        if unit is None and bracket_in(title) and not self._rows.decisions.has_unit(field):
            grid = self._rows.grid
            degrees = {f"{prefix_of(grid)}{field[:-1]}{axis}": Blank("TITLE") for axis in ("lat", "lon")}
            remedy = Remedy("take the columns as degrees", {"columns": degrees})
            cause = f"the column {title!r} must be in km, metres or miles"
            raise grid.header_error(grid.question(cause, remedy, columns=[self._rows.columns[field]]))
        return units("length")[unit] if unit else 1.0


def read_ids(rows: Rows, unnamed: Row | None = None, stand_in: Id = "", lines: Container[int] = ()) -> dict[int, Id]:
    """The id of each row, by its number. The row `unnamed` may lack one, and then gets the `stand_in`.

    Only the rows whose numbers are among `lines` may share an id.
    """
    ids: dict[int, Id] = {}
    first_use: dict[Id, int] = {}
    for row in rows.grid.rows:
        is_unnamed = row is unnamed and rows.cell(row, "id") == ""
        label = stand_in if is_unnamed else rows.value(row, "id", _id) or ""
        ids[row[0]] = label
        first = first_use.setdefault(label, row[0])
        if first != row[0] and label and not (first in lines and row[0] in lines):
            rows.note(row, f"the id {label} is repeated from row {first_use[label]}", "id")
    return ids


def labels_in(rows: Rows, row: Row, label: Id, carried: Mapping[int, str]) -> dict[str, Any]:
    """Returns a place's id, name and details. `carried` has the titles of the columns that are only carried along."""
    details = [(title, as_shown(cell)) for index, title in carried.items() if (cell := cell_at(row, index)) != ""]
    return {"id": label, "name": rows.text(row, "name"), "details": details}


def _id(cell: Any) -> Id:
    if cell == "":
        raise InputError("the id is missing")
    return check_id(text_of(cell))


def as_shown(cell: Any) -> str:
    """Returns a cell as a stop list shows it."""
    if isinstance(cell, dt.datetime | dt.time) and not cell.second:
        return cell.strftime("%H:%M" if isinstance(cell, dt.time) else "%Y-%m-%d %H:%M")
    return text_of(cell)
