"""The questions about a table whose titles do not say where its places are, or are not known at all."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ...core.questions import Blank, Question, Remedy
from ...sheets.choices import choosing, prefix_of, titles_question
from ...sheets.contents import Contents, numbers_in
from ...sheets.grid import Grid, is_word, read_grid, text_of
from ...sheets.questions import Column, unread_columns
from ...sheets.titles import CUSTOMERS
from ...sheets.workbooks.book import Workbook

_MOST_PAIRS_OFFERED = 2
_DEGREE_SPAN = 10  # The places of a round lie within so many degrees.


def likely_table(content: Workbook | str, sheet: str | None) -> Grid | None:
    """Guesses a table whose header was not recognised: that is the first of the top rows with the most words."""

    def words_in(cells: list[Any]) -> int:
        count = sum(map(is_word, cells))
        return count if count > 1 else 0

    if isinstance(content, Workbook) and sheet is None:
        sheet = content.active
    return read_grid(content, words_in, sheet=sheet)


def places_question(grid: Grid, chosen: Mapping[str, str], cause: str, geographic: bool | None = None) -> Question:
    """Asks for the columns of the places, and offers those that hold such. `geographic` is None if either will do."""
    unread = [one for one in unread_columns(grid, (), chosen) if CUSTOMERS.field_of(one.title) in (None, "x", "y")]
    numeric = [column for column in unread if column.has_numbers and len(numbers_in(column.cells)) == len(column.cells)]
    pairs = [pair for pair in pairwise(numeric) if pair[1].position == pair[0].position + 1]
    pairs.sort(key=lambda pair: not _may_be_degrees(*pair))
    has_ids = CUSTOMERS.columns(grid.titles).keys() & {"id", "name", "customer"} or "id" in chosen
    labels = [one for one in unread[:1] if one.contents in (Contents.TEXT, Contents.CODES) and not has_ids]
    ids = {"id": labels[0].position} if labels and grid.is_unique(labels[0].position) else {}
    remedies = []
    for first, second in pairs[:_MOST_PAIRS_OFFERED]:
        are_degrees = _may_be_degrees(first, second) if geographic is None else geographic
        for lat, lon in ((first, second), (second, first)) if are_degrees else ():
            if max(map(abs, numbers_in(lat.cells))) <= 90 and max(map(abs, numbers_in(lon.cells))) <= 180:
                remedies.append(
                    choosing(grid, f"take {lat} as the latitude", **ids, lat=lat.position, lon=lon.position)
                )
        if not geographic:
            remedies.append(
                choosing(grid, f"take {first} and {second} as kilometres", **ids, x=first.position, y=second.position)
            )
        if are_degrees:
            break
    axes = ("x", "y") if geographic is False else ("lat", "lon")
    blanks = Remedy("name their columns", {"columns": {prefix_of(grid) + axis: Blank("TITLE") for axis in axes}})
    return grid.question(f"{cause}; {titles_question(grid).cause}", *remedies or [blanks])


def _may_be_degrees(*columns: Column) -> bool:
    """Tells whether the numbers have decimals and lie close together."""
    for column in columns:
        numbers = numbers_in(column.cells)
        has_decimals = any(number % 1 for number in numbers) or "." in text_of(column.cells[0]).replace(",", ".")
        if not has_decimals or max(numbers) - min(numbers) > _DEGREE_SPAN or max(map(abs, numbers)) > 180:
            return False
    return True
