"""What the user says about columns with `--column FIELD=TITLE`."""

import shlex
from collections.abc import Mapping
from typing import Any

from ..core import InputError
from ..core.errors import listed
from .grid import text_of
from .titles import plain_title
from .words import fold

IGNORE = "ignore"
"""In the place of a field: these titles, parted by commas, play no part in planning."""

Choices = dict[str, str]
"""The title for some fields. An empty title says that no column is that field."""


def joined(earlier: Mapping[str, str], later: Mapping[str, str]) -> Choices:
    """Merges two sets of choices. The later choice of a field holds, but columns that are ignored add up."""
    both = {**earlier, **later}
    if earlier.get(IGNORE) and later.get(IGNORE) and earlier[IGNORE] != later[IGNORE]:
        both[IGNORE] = f"{earlier[IGNORE]},{later[IGNORE]}"
    return both


def matching(titles: list[Any], wanted: str) -> list[int]:
    """Returns the columns with this title: as typed, or else ignoring case, or else spaces and units too."""
    for form in (str.strip, fold, plain_title):
        if form(wanted) and (found := [i for i, title in enumerate(titles) if form(text_of(title)) == form(wanted)]):
            return found
    return []


def chosen_column(titles: list[Any], field: str, title: str) -> int:
    """Returns the position of the column that the user has named for a field, or raises if there is none."""
    if found := matching(titles, title):
        return found[0]
    raise InputError(f"there is no column {title!r} to take as {field}")


def named_columns(titles: list[Any], chosen: Mapping[str, str]) -> set[int]:
    """Returns the positions of the columns that the user has named for any field."""
    return {index for field, title in chosen.items() if field != IGNORE for index in matching(titles, title)}


def ignored_columns(titles: list[Any], chosen: Mapping[str, str]) -> list[int]:
    given = chosen.get(IGNORE, "")
    with_commas = [title for title in map(text_of, titles) if "," in title and f",{title}," in f",{given},"]
    for title in with_commas:
        given = given.replace(title, "")
    return [index for title in (*with_commas, *given.split(",")) for index in matching(titles, title)]


def column_option(field: str, title: str) -> str:
    """Returns the option that names a column, quoted for a shell."""
    choice = f"{field}={title}"
    return f"--column {shlex.quote(choice)}" if "'" in choice else f"--column '{choice}'"


def titles_hint(titles: list[Any], example: str = "demand=Crates") -> str:
    found = listed([repr(text_of(title)[:40]) for title in titles if title != ""], 30)
    return f"the titles found are {found}; name a column with --column FIELD=TITLE, as in --column {example}"
