"""The questions about a table whose titles do not say where its places are, or are not known at all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise, zip_longest
from typing import Any

from ...core import InputError
from ...core.errors import collecting_warnings
from ...core.questions import Blank, Question, Remedy
from ...sheets.choices import choosing, named_columns, prefix_of, titles_question
from ...sheets.contents import are_streets, numbers_in
from ...sheets.grid import Grid, is_word, read_grid, text_of
from ...sheets.questions import Column, unread_columns
from ...sheets.titles import CUSTOMERS
from ...sheets.workbooks.book import Workbook
from .places import COORDINATES

_MOST_PAIRS_OFFERED = 2
_A_POSITION = r"\(?-?\d{1,3}\.\d+ ?[,; ] ?-?\d{1,3}\.\d+\)?"
_DEGREE_SPAN = 10  # The places of a round lie within so many degrees.


def likely_table(content: Workbook | str, sheet: str | None) -> Grid | None:
    """Guesses a table whose header was not recognised: that is the first of the top rows with the most words."""

    def words_in(cells: list[Any]) -> int:
        count = sum(map(is_word, cells))
        return count if count > 1 else 0

    if isinstance(content, Workbook) and sheet is None:
        sheet = content.active
    with collecting_warnings(), suppress(InputError):
        return read_grid(content, words_in, sheet=sheet)
    return None


def unknown_table(grid: Grid | None, table: str, cause: str) -> InputError:
    """Returns the refusal of a file of "depots", "orders" or the "fleet", in which `grid` is the likely table."""
    if grid is None or not grid.rows or table == "fleet":
        return InputError(cause)
    grid = grid._replace(table=table)
    if table == "depots":
        return grid.header_error(places_question(grid, {}, cause))
    blanks = {f"{table}.{field}": Blank("TITLE") for field in ("id", "demand")}
    remedy = Remedy("name the customer's column and that of the amount", {"columns": blanks})
    return grid.header_error(grid.question(f"{cause}; {titles_question(grid).cause}", remedy))


def places_question(grid: Grid, chosen: Mapping[str, str], cause: str, geographic: bool | None = None) -> Question:
    """Asks for the columns of the places, and offers those that hold such. `geographic` is None if either will do."""
    unread = unread_columns(grid, named_columns(grid.titles, chosen), chosen)
    unread = [one for one in unread if CUSTOMERS.field_of(one.title) in (None, *COORDINATES)]
    has_ids = bool(CUSTOMERS.columns(grid.titles).keys() & {"id", "name", "customer"}) or "id" in chosen
    is_an_id = bool(unread) and unread[0].position == 0 and grid.is_unique(0) and not has_ids
    ids = {"id": 0} if is_an_id and not _has_decimals(unread[0]) else {}
    columns = unread[len(ids) :]
    remedies = [choosing(grid, effect, **ids, **fields) for effect, fields in _coordinates_in(columns, geographic)]
    addresses = [choosing(grid, effect, **ids, **fields) for effect, fields in _addresses_in(columns)]
    on_a_map = [Remedy(one.effect, {**one.settings, "roads": Blank("FILE.osm.pbf")}) for one in addresses]
    remedies += on_a_map if geographic is not False else []
    axes = ("x", "y") if geographic is False else ("lat", "lon")
    if not remedies:
        remedies.append(
            Remedy("name their columns", {"columns": {prefix_of(grid) + one: Blank("TITLE") for one in axes}})
        )
    if grid.table == "customers" and has_ids:
        remedies.append(Remedy("use a matrix", {"distances": Blank("FILE")}))
    return grid.question(f"{cause}; {titles_question(grid).cause}", *remedies)


def _coordinates_in(columns: Sequence[Column], geographic: bool | None) -> Iterator[tuple[str, dict[str, int]]]:
    """Yields the ways to take neighbours among the columns as coordinates, each with what it does."""
    numeric = [one for one in columns if len(numbers_in(one.cells)) == len(one.cells) > 0 and "label" not in one.signs]
    pairs = [(first, second) for first, second in pairwise(numeric) if second.position == first.position + 1]
    degrees = [pair for pair in pairs if all(map(_may_be_degrees, pair))] if geographic is not False else []
    for first, second in degrees[:1]:
        for lat, lon in ((first, second), (second, first)):
            if max(map(abs, numbers_in(lat.cells))) <= 90:
                yield f"take {lat} as the latitude", {"lat": lat.position, "lon": lon.position}
    for x, y in () if geographic else (degrees[:1] or pairs[:_MOST_PAIRS_OFFERED]):
        yield f"take {x} and {y} as kilometres", {"x": x.position, "y": y.position}
    for column in columns if geographic is not False else ():
        if all(re.fullmatch(_A_POSITION, text_of(cell)) for cell in column.cells):
            yield f"take {column} as latitude and longitude", {"position": column.position}


def _addresses_in(columns: Sequence[Column]) -> Iterator[tuple[str, dict[str, int]]]:
    for column, beside in zip_longest(columns, columns[1:]):
        if are_streets(column.cells) and beside and beside.position == column.position + 1 and beside.has_numbers:
            yield f"find {column} and {beside} on a map", {"street": column.position, "house_number": beside.position}
        elif are_streets([re.sub(r"\d.*", "", text_of(cell)).strip(" ,") for cell in column.cells]):
            yield f"find {column} on a map", {"address": column.position}


def _may_be_degrees(column: Column) -> bool:
    numbers = numbers_in(column.cells)
    return _has_decimals(column) and max(numbers) - min(numbers) <= _DEGREE_SPAN and max(map(abs, numbers)) <= 180


def _has_decimals(column: Column) -> bool:
    return any(number % 1 for number in numbers_in(column.cells))
