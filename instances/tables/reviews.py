"""The review that dispatch writes of a day: a row for each thing that happened, with its real times and amounts."""

from typing import Any

from ...sheets.grid import Row, read_grid
from ...sheets.rows import Rows
from ...sheets.titles import plain_title
from ...sheets.words import fold
from ...sheets.workbooks.book import Workbook

MOST_ROWS = 500_000
SERVED = "served"
ON_THE_WAY = ("start", "reload", SERVED, "short", "closed")
"""The outcomes between which a vehicle drives straight from one row to the next."""

_OUTCOMES = (*ON_THE_WAY, "end", "breakdown", "open", "unassigned", "cancelled")
_TITLES = {
    plain_title(title): title.removeprefix("real_")
    for title in ("day", "route", "vehicle", "id", "outcome", "real_arrival", "real_departure", "ordered", "wanted")
}
_NEEDED = {"route", "id", "outcome", "wanted"}


def review_rows(content: Workbook | str) -> Rows | None:
    """Returns the rows of a review, or None if this is none. `arrival` and `departure` are the real ones."""
    grid = read_grid(content, lambda titles: _columns(titles).keys() >= _NEEDED, most=MOST_ROWS)
    return None if grid is None else Rows(grid, _columns(grid.titles))


def outcome_of(rows: Rows, row: Row) -> str:
    """Notes a fault if it is none that a review has."""
    outcome = fold(rows.text(row, "outcome"))
    if outcome not in _OUTCOMES:
        rows.note(row, f"the outcome must be one of {', '.join(_OUTCOMES)}, not {outcome[:40]!r}", "outcome")
    return outcome


def _columns(titles: list[Any]) -> dict[str, int]:
    return {_TITLES[plain]: index for index, plain in enumerate(map(plain_title, titles)) if plain in _TITLES}
