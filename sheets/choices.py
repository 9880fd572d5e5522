"""What the user says about columns with `--column FIELD=TITLE`."""

import re
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from ..core import InputError
from ..core.errors import listed
from ..core.questions import Question, QuestionError, Remedy
from .grid import Grid, is_word, text_of
from .titles import plain_title
from .words import fold
from .workbooks.layout import column_of, letters_of

IGNORE = "ignore"
"""In the place of a field: these titles, parted by commas, play no part in planning."""

Choices = dict[str, str]
"""The title for some fields. An empty title says that no column is that field."""

_LETTERS = re.compile(r"([A-Z]{1,2})(:\1)?")


def joined(earlier: Mapping[str, str], later: Mapping[str, str]) -> Choices:
    """Merges two sets of choices. The later choice of a field holds, but columns that are ignored add up."""
    both = {**earlier, **later}
    for field, titles in earlier.items():
        if field.rpartition(".")[2] == IGNORE and titles and both[field] not in ("", titles):
            both[field] = f"{titles},{later[field]}"
    return both


def with_choice(chosen: Mapping[str, str], field: str, title: str) -> Choices:
    """Adds one more choice of the same command. A further column of windows adds to the first, and none withdraws it.

    Raises:
        InputError: If another column has been chosen for the field.
    """
    earlier = chosen.get(field, title)
    own_field = field.rpartition(".")[2]
    if own_field == IGNORE:
        return {**chosen, field: title if earlier == title else f"{earlier},{title}"}
    if earlier == title or not title:
        return {**chosen, field: title}
    if own_field == "windows" and earlier:
        further = next(name for number in count(2) if chosen.get(name := f"{field}_{number}", title) == title)
        return {**chosen, further: title}
    advice = Remedy(f"leave one out, or for a second window write {field}_2")
    cause = f"both {earlier!r} and {title!r} were chosen as the {field}"
    raise QuestionError(Question(cause, (advice if own_field in ("start", "end") else Remedy("leave one out"),)))


def matching(titles: list[Any], wanted: str) -> list[int]:
    """Returns the columns with this title: as typed, or else ignoring case, or else spaces and units too."""
    for form in (str.strip, fold, plain_title):
        if form(wanted) and (found := [i for i, title in enumerate(titles) if form(text_of(title)) == form(wanted)]):
            return found
    return []


def columns_called(titles: list[Any], wanted: str) -> list[int]:
    """Returns the columns with this title, or else the one with this letter. E:E is a letter whatever the titles."""
    letters = _LETTERS.fullmatch(wanted.strip())
    by_title = [] if letters and letters[2] else matching(titles, wanted)
    if by_title or letters is None:
        return by_title
    position = column_of(letters[1])
    return [position] if position < len(titles) else []


def name_of(titles: list[Any], position: int) -> str:
    """Returns what chooses this column and no other: its title, or else its letter."""
    title = text_of(titles[position])
    letters = letters_of(position)
    names = (title, letters) if title == title.strip() and title.isprintable() else (letters,)
    return next((name for name in names if columns_called(titles, name) == [position]), f"{letters}:{letters}")


def chosen_in_header(cells: list[Any], chosen: Mapping[str, str]) -> set[str]:
    """Returns the chosen fields that a row has a column for. A letter counts in a row of nothing but words."""
    fields = {field for field, title in chosen.items() if matching(cells, title)}
    if any(map(is_letter, chosen.values())) and all(cell == "" or is_word(cell) for cell in cells):
        filled = {index for index, cell in enumerate(cells) if cell != ""}
        fields |= {field for field, title in chosen.items() if filled.intersection(columns_called(cells, title))}
    return fields


def is_letter(wanted: str) -> bool:
    """Tells whether a choice can be a column's letter."""
    return _LETTERS.fullmatch(wanted.strip()) is not None


def chosen_column(titles: list[Any], field: str, title: str) -> int:
    """Returns the position of the column that the user has named for a field, or raises if there is none."""
    if found := columns_called(titles, title):
        return found[0]
    raise InputError(f"there is no column {title!r} to take as {field}")


def named_columns(titles: list[Any], chosen: Mapping[str, str]) -> set[int]:
    """Returns the positions of the columns that the user has named for any field."""
    return {index for field, title in chosen.items() if field != IGNORE for index in columns_called(titles, title)[:1]}


def ignored_columns(titles: list[Any], chosen: Mapping[str, str]) -> list[int]:
    given = chosen.get(IGNORE, "")
    with_commas = [title for title in map(text_of, titles) if "," in title and f",{title}," in f",{given},"]
    for title in with_commas:
        given = given.replace(title, "")
    return [index for title in (*with_commas, *given.split(",")) for index in columns_called(titles, title)]


def choosing(grid: Grid, effect: str, **positions: int) -> Remedy:
    """Returns the remedy that takes a column, by its position, for each of these fields."""
    names = {prefix_of(grid) + field: name_of(grid.titles, position) for field, position in positions.items()}
    return Remedy(effect, {"columns": names})


def prefix_of(grid: Grid) -> str:
    """Returns what stands before a field that is chosen for this table, such as "fleet."."""
    return "" if grid.table == "customers" else f"{grid.table}."


def ignoring(grid: Grid, *positions: int, effect: str = "plan without") -> Remedy:
    """Returns the remedy that sets columns aside. It names their table only if it could be taken for another's."""
    names = [name_of(grid.titles, position) for position in positions]
    are_titles = names == [text_of(grid.titles[position]) for position in positions]
    prefix = "" if are_titles else prefix_of(grid)
    if not grid.shared.isdisjoint(positions):
        prefix = f"{grid.table}."
    return Remedy(effect, {"columns": {prefix + IGNORE: ",".join(names)}})


def among(grid: Grid, others: Iterable[Grid]) -> Grid:
    """Returns the table, knowing which of its titles these other tables have too."""
    elsewhere = {plain_title(title) for other in others if other is not grid for title in other.titles}
    return grid._replace(shared=frozenset(i for i, title in enumerate(grid.titles) if plain_title(title) in elsewhere))


def titles_question(grid: Grid) -> Question:
    """Returns a question that lists a table's titles, for a user who has to name a column."""
    found = listed([repr(text_of(title)[:40]) for title in grid.titles if title != ""], 30)
    return grid.question(f"the titles found are {found}")
