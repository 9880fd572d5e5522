"""What each row of a fleet table is: a type with its name, or one vehicle with its name and that of its type."""

from collections import Counter
from typing import NamedTuple

from ....sheets.grid import Row
from ....sheets.rows import Rows
from ....sheets.titles import plain_title

NAMING = ("vehicle", "name", "plate", "id", "driver")
"""The fields that can name a vehicle, the best first."""

_ONE_AT_MOST = ("", "0", "1")


class Names(NamedTuple):
    """`vehicle` is None for a type."""

    type: str
    vehicle: str | None


class Naming(NamedTuple):
    """`by_row` is by the rows' numbers, and `fields` are those that the names came from."""

    by_row: dict[int, Names]
    fields: dict[str, str]


def naming_of(rows: Rows) -> Naming:
    """Rows with an id, a plate, a name or a driver are single vehicles, unless they have counts."""
    naming = [field for field in NAMING if field in rows.columns]
    if "count" in rows.columns:
        field = next((one for one in naming if _lists_beside_counts(rows, one)), None)
        return _listed(rows, field) if field else _types(rows, naming)
    if naming:
        return _listed(rows, next((one for one in naming if _is_a_key(rows, one)), naming[0]))
    if "type" in rows.columns:
        return _types(rows, naming)
    return Naming({row[0]: Names(str(number), str(number)) for number, row in enumerate(rows.grid.rows, 1)}, {})


def _lists_beside_counts(rows: Rows, field: str) -> bool:
    """One table can list the own vehicles and count the hired ones."""
    is_a_vehicle = field in ("vehicle", "plate")
    is_a_vehicle |= field == "name" and "type" in rows.columns and plain_title(rows.title(field)) == "vehicle"
    named = [row for row in rows.grid.rows if rows.text(row, field)]
    return is_a_vehicle and all(rows.text(row, "count") in _ONE_AT_MOST for row in named)


def _is_a_key(rows: Rows, field: str) -> bool:
    return rows.grid.is_unique(rows.columns[field]) and "" not in rows.grid.cells(rows.columns[field])


def _types(rows: Rows, naming: list[str]) -> Naming:
    plain = sorted((one for one in ("type", "name") if one in rows.columns), key=rows.columns.__getitem__)
    fields = [*plain, *naming]
    if not fields:
        return Naming({row[0]: Names(f"type {number}", None) for number, row in enumerate(rows.grid.rows, 1)}, {})
    field = next((one for one in fields if _is_a_key(rows, one)), fields[0])
    names = {row[0]: Names(rows.text(row, field), None) for row in rows.grid.rows}
    _check(rows, names, field, field)
    return Naming(names, {"type": field})


def _listed(rows: Rows, field: str) -> Naming:
    """A name that several vehicles share, such as "Van", is that of their type, and they are numbered."""
    type_field = next((one for one in ("type", "name") if one in rows.columns), field)
    totals = Counter(rows.text(row, field) for row in rows.grid.rows)
    seen = Counter[str]()
    names = {}
    for row in rows.grid.rows:
        vehicle, type_name = rows.text(row, field), rows.text(row, type_field)
        seen[vehicle] += 1
        if vehicle and field == "name" and totals[vehicle] > 1:
            vehicle = f"{vehicle} #{seen[vehicle]}"
        is_a_type = not vehicle and "count" in rows.columns
        names[row[0]] = Names(type_name or vehicle, None if is_a_type else vehicle)
    _check(rows, names, type_field, field)
    return Naming(names, {"vehicle": field} | ({"type": type_field} if type_field != field else {}))


def _check(rows: Rows, names: dict[int, Names], type_field: str, vehicle_field: str) -> None:
    first_rows: dict[str, int] = {}
    for row in rows.grid.rows:
        type_name, vehicle = names[row[0]]
        if vehicle is None:
            hint = "" if "count" in rows.columns else "; for single vehicles, add a column vehicle with their names"
            _check_name(rows, row, "type", type_name, type_field, first_rows, hint)
        else:
            _check_name(rows, row, "vehicle", vehicle, vehicle_field, first_rows, "")


def _check_name(rows: Rows, row: Row, what: str, name: str, field: str, first_rows: dict[str, int], hint: str) -> None:
    if not name:
        rows.note(row, f"the {what} is missing", field)
    elif not any(character.isalnum() for character in name) and not any(cell != "" for cell in row[1] if cell != name):
        rows.note(row, f"{name[:40]!r} is no name of a {what}; remove the row", field)
    elif first_rows.setdefault(name, row[0]) != row[0]:
        rows.note(row, f"the {what} {name} is repeated from row {first_rows[name]}{hint}", field)
