"""How the releases that kept no full record read a table, told as the record that they would have kept.

The titles of release 1.0.0 and the fleet titles of 1.1.0 have vocabularies of their own. The other titles of 1.1.0 and
those of 1.2.0 are stated as a difference from today's, so whoever changes what a title means must make up for it here.
The files in `tests/api/released_tables/` show whether that was done.
"""

import re
from collections.abc import Mapping
from typing import Any

from ...core.errors import collecting_warnings
from ...sheets.choices import ignored_columns, named_columns
from ...sheets.decisions import TableRecord
from ...sheets.grid import Grid, text_of, workbook_grid
from ...sheets.titles import (
    CUSTOMERS,
    EXACT,
    LAST_RESORT,
    WINDOW_FIELDS,
    Vocabulary,
    bracket_in,
    title_words,
)
from ...sheets.words import concepts, quantity_of, units, words_of
from ...sheets.workbooks.book import Workbook
from .columns import basic_columns

FIRST, SECOND, THIRD = "1.0.0", "1.1.0", "1.2.0"
RELEASES = (THIRD, SECOND, FIRST)

_FIRST_CUSTOMERS = Vocabulary("customers-1.0.0")
_SECOND_FLEET = Vocabulary("fleet-1.1.0")
_WORDS_SINCE_THIRD = {"nome", "cutoff", "capacidade", "cost", "kms"}
_QUANTITIES_SINCE_THIRD = ("volume", "speed", "currency")
_SECOND_QUANTITIES = {
    "length": ("x", "y", "max_distance", "distance_cost"),
    "mass": ("demand", "capacity"),
    "time": ("windows", "start", "end", "service", "shift", "max_duration"),
}
"""The fields, by how they begin, in whose titles release 1.1.0 looked for a unit."""


def released_record(release: str, table: str, grid: Grid, chosen: Mapping[str, str], kept: TableRecord) -> TableRecord:
    """Completes the record that the `release` has `kept` about the "customers", the "depots" or the "fleet"."""
    if release == FIRST and table == "customers":
        return _first_customers(grid) | kept
    if table == "fleet":
        kept = kept | {"own_profiles": False}
    if release != SECOND or table == "depots":
        return kept
    if "columns" in kept:
        columns = kept["columns"]
    else:
        columns = _second_fleet(grid, chosen) if table == "fleet" else _second_customers(grid, chosen)
    found = {field: _second_unit(title, field) for title, *fields in filter(None, columns) for field in fields}
    return kept | {"columns": columns, "units": {field: unit for field, unit in found.items() if unit}}


def first_sheet(book: Workbook) -> str | None:
    """Returns the sheet that release 1.0.0 read, whichever was open or hidden."""

    def is_header(titles: list[Any]) -> bool:
        return len(_FIRST_CUSTOMERS.columns(titles).keys() - set(WINDOW_FIELDS)) >= 2

    with collecting_warnings():  # The sheet is read again.
        return next((name for name in book.names if workbook_grid(book, is_header, sheet=name)), None)


def _first_customers(grid: Grid) -> TableRecord:
    """Returns the record for 1.0.0: bare times in minutes, no units, and the row "depot" or else the first as depot."""
    positions = {field: index for index, title in enumerate(grid.titles) if (field := _first_field(title))}
    if "customer" in positions:
        positions.setdefault("name" if "id" in positions else "id", positions.pop("customer"))
    if "name" in positions:
        positions.setdefault("id", positions["name"])
    if not positions.keys() >= {"id", "demand"} or not grid.rows:
        raise grid.header_error(f"release {FIRST} read no table without ids and demands")
    ids = list(map(text_of, grid.cells(positions["id"])))
    return {
        "columns": _columns_of(grid, positions),
        "units": {},
        "depot": next((label for label in ids if label.casefold() == "depot"), ids[0]),
        "time_unit": "minutes",
        "service_unit": "minutes",
        "hidden_rows": True,
        "fleet_sheet": False,
        "afternoons": False,
        "numbers_as_dates": False,
    }


def _first_field(title: Any) -> str | None:
    meaning = _FIRST_CUSTOMERS.meaning_of(title)
    return f"{meaning.field}_{meaning.number}".rstrip("_") if meaning else None


def _second_customers(grid: Grid, chosen: Mapping[str, str]) -> list[list[str]]:
    titles = grid.titles
    named = named_columns(titles, chosen)
    known = [title if index in named or _is_known_to_second(title) else "" for index, title in enumerate(titles)]
    return _columns_of(grid, basic_columns(grid.with_titles(known), chosen))


def _is_known_to_second(title: Any) -> bool:
    meaning = CUSTOMERS.meaning_of(title)
    if meaning is None or meaning.rank == EXACT or meaning.field in ("lat", "lon"):
        return True
    words = _words_outside_brackets(title)
    has_a_phrase = words != title_words(title)
    has_new_words = any(word in _WORDS_SINCE_THIRD or quantity_of(word) in _QUANTITIES_SINCE_THIRD for word in words)
    is_an_edge_in_minutes = words[-1:] == ["min"] and concepts().get(words[-2]) in ("start", "end", "opening")
    return not (has_a_phrase or has_new_words or is_an_edge_in_minutes or meaning.rank == LAST_RESORT)


def _second_fleet(grid: Grid, chosen: Mapping[str, str]) -> list[list[str]]:
    """Returns the fleet's columns in release 1.1.0, where every row was a type, also one with a plate and no count."""
    ignored = ignored_columns(grid.titles, chosen)
    positions: dict[str, int] = {}
    for index, title in enumerate(grid.titles):
        if index not in ignored and grid.sample(index) and (field := _SECOND_FLEET.field_of(title)):
            positions.setdefault(field, index)
    if "type" not in positions:
        raise grid.header_error(f"release {SECOND} read no fleet without types")
    return _columns_of(grid, positions)


def _second_unit(title: str, field: str) -> str | None:
    """Returns the unit that release 1.1.0 found in a title: last in the brackets, or as the last word."""
    quantity = next((name for name, fields in _SECOND_QUANTITIES.items() if field.startswith(fields)), None)
    words = _words_outside_brackets(title)
    candidates = [] if ":" in bracket_in(title) else words_of(bracket_in(title))[-1:]
    is_a_span = field.startswith(("windows", "start", "end"))
    if len(words) > 1 and not (is_a_span and concepts().get(words[-1]) in ("hours", "time")):  # "Opening hours".
        candidates.append(words[-1])
    return next((word for word in candidates if quantity and word in units(quantity)), None)


def _words_outside_brackets(title: str) -> list[str]:
    return words_of(re.sub(r"[(\[][^)\]]*[)\]]", " ", title))


def _columns_of(grid: Grid, positions: Mapping[str, int]) -> list[list[str]]:
    return [
        [text_of(title), *(field for field, position in positions.items() if position == index)]
        for index, title in enumerate(grid.titles)
        if title != ""
    ]
