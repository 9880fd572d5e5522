"""Describes the columns that no field has taken, and words the refusals and warnings about them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..core.errors import listed, warn
from .choices import IGNORE, column_option, ignored_columns
from .clock import time_in
from .grid import Grid, text_of
from .titles import CUSTOMERS, plain_title
from .words import cell_words, fold, section, word_list, words_of

_MOST_WORDS_OF_A_NEED = 3  # Longer cells are sentences, and so remarks.


class Column(NamedTuple):
    """A column that no field has taken. `cells` are its first filled ones, and `signs` are those in its title."""

    position: int
    title: str
    cells: list[Any]
    signs: frozenset[str]

    @property
    def concepts(self) -> set[str]:
        return set(CUSTOMERS.concepts_of(self.title))

    @property
    def has_numbers(self) -> bool:
        """Tells whether most cells begin like a number, a price or a time."""
        starts = (text_of(cell).lstrip("+-−$€£¥ ")[:1] for cell in self.cells)
        return 2 * sum(start.isdigit() for start in starts) > len(self.cells)

    @property
    def says_something(self) -> bool:
        return any(text_of(cell).strip("0.,:- ") and fold(text_of(cell)) not in cell_words("no") for cell in self.cells)

    @property
    def is_terse(self) -> bool:
        return all(len(text_of(cell).split()) <= _MOST_WORDS_OF_A_NEED for cell in self.cells)

    @property
    def names_vehicles(self) -> bool:
        return "vehicle" in self.concepts or "vehicles" in self.signs

    @property
    def can_be_a_rule(self) -> bool:
        return self.says_something and not self.signs & {"remark", "record"}


def unread_columns(grid: Grid, used: Iterable[int], chosen: Mapping[str, str]) -> list[Column]:
    """Returns the columns with a title and cells that no field has taken and the user has not set aside."""
    titles = grid.titles
    settled = {*used, *ignored_columns(titles, chosen)}
    declined = {field for field, title in chosen.items() if not title}
    return [
        Column(index, title, grid.sample(index), _signs_in(title))
        for index, title in grid.filled_columns(without=settled).items()
        if CUSTOMERS.field_of(titles[index]) not in declined
    ]


def refusal(column: Column, rule: str, fields: str = "") -> str:
    """Words the refusal of a column that looks like a `rule`. `fields` are those it might be, parted by spaces."""
    ignore = column_option(IGNORE, column.title)
    if not fields:
        return (
            f"the column {column.title!r} asks for {rule}, which fuzzyvrp does not apply; "
            f"to plan without, remove it or give {ignore}"
        )
    first, *others = fields.split()
    or_else = f" (or {', '.join(f'{field}=' for field in others)})" if others else ""
    return (
        f"the column {column.title!r} looks like {rule}, but was not understood; "
        f"to use it, give {column_option(first, column.title)}{or_else}; to plan without, give {ignore}"
    )


def tie(one: Any, other: Any, field: str, table: str = "", reason: str = "") -> str:
    """Words the refusal of two titles for one field. `table` is the prefix of fields, such as "fleet."."""
    choice = f"--column '{table}{field}={one}'"
    return f"the columns {one!r} and {other!r} could both be the {field}{reason}; choose one, as in {choice}"


def half_pairs(titles: list[Any], positions: Mapping[str, int], pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Returns a refusal for each field, such as "lat", whose partner has no column."""
    return [
        f"the column {titles[positions[present]]!r} needs a column {absent!r} beside it"
        for pair in pairs
        for present, absent in (pair, pair[::-1])
        if present in positions and absent not in positions
    ]


def warn_of_the_rest(unread: Iterable[Column]) -> None:
    unknown = []
    for column in unread:
        if (days := days_in(column.cells)) > 1:
            warn(f"the column {column.title!r} has several dates, but all rows are planned for the same day")
        is_description = {"description", "name", "customer", "number"} & column.concepts
        if not days and not is_description and not column.signs & {"remark", "record"}:
            unknown.append(repr(column.title))
    if unknown:
        warn(f"ignored the columns {listed(unknown, 20)} in planning; --column FIELD=TITLE would use one")


def days_in(cells: list[Any]) -> int:
    """Returns how many different days a column of mere dates has; 0 for any other column."""
    days = {time.date if time and not time.value else None for time in map(time_in, cells)}
    return 0 if None in days else len(days)


def _signs_in(title: str) -> frozenset[str]:
    words = {*words_of(title), plain_title(fold(title))}
    return frozenset(sign for sign in section("signs") if words.intersection(word_list("signs", sign)))
