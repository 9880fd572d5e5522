"""What a workbook knows about a sheet besides its values."""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Protocol

from ...core import InputError

MOST_CELLS = 30_000_000
Cell = tuple[int, int]
"""Row and column, both from 0."""

NO_HEIGHT = 1.0
"""Points. Nothing can be read in a row that is no higher."""

_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|.)')


@dataclass(frozen=True)
class Unreadable:
    """Stands in for a cell that has no value, but must not pass for an empty one or a zero."""

    shown: str
    cause: str

    def __str__(self) -> str:
        return self.shown


@dataclass
class Layout:
    """One sheet.

    Attributes:
        hidden_rows: From 0. A filter hides rows too.
        flat_rows: Those that are not hidden, but have no height.
        merged: The top left cell of each merged range, with its last row.
        unreadable: Errors, and formulas that were never calculated.
        padded: The width to which a cell's number is shown with leading zeros.
        units: The words that a cell's format shows beside its number, such as "h".
        size: The rows and columns that its values reach over.
    """

    hidden_rows: set[int] = field(default_factory=set)
    flat_rows: set[int] = field(default_factory=set)
    merged: dict[Cell, int] = field(default_factory=dict)
    unreadable: dict[Cell, Unreadable] = field(default_factory=dict)
    padded: dict[Cell, int] = field(default_factory=dict)
    units: dict[Cell, str] = field(default_factory=dict)
    size: tuple[int, int] = (0, 0)

    def note_format(self, cell: Cell, number_format: str) -> None:
        if width := _padded_width(number_format):
            self.padded[cell] = width
        elif unit := _unit_of_format(number_format):
            self.units[cell] = unit

    def check_size(self, sheet: str) -> None:
        """Refuses a sheet that is too large. Calamine holds the whole rectangle, however empty."""
        if self.size[0] * self.size[1] > MOST_CELLS:
            raise InputError(f"the sheet {sheet!r} reaches over more than the limit of {MOST_CELLS:,} cells")


class Layouts(Protocol):
    """The layouts of one workbook. `active` is the sheet that it opens with, if it says."""

    active: str | None

    def of(self, sheet: str) -> Layout: ...


def error_in(cell: Cell, shown: str) -> Unreadable:
    return Unreadable(shown, f"the cell {address(cell)} holds the error {shown}")


def never_calculated(cell: Cell, formula: str) -> Unreadable:
    cause = f"the formula {formula[:40]} in cell {address(cell)} was never calculated"
    return Unreadable(formula, f"{cause}; recalculate the workbook in a spreadsheet program and save it")


def _padded_width(number_format: str) -> int:
    """Returns the width of a format such as 00000, and 0 for any other."""
    return len(number_format) if len(number_format) > 1 and not number_format.strip("0") else 0


@lru_cache(1024)
def _unit_of_format(number_format: str) -> str:
    """Returns the words that a format such as 0.0 "h" adds to a number. One that shows thousands has none."""
    positive = _FIRST_SECTION.match(number_format)
    parts = _FORMAT_PART.findall(positive[0] if positive else "")
    digits = "".join(other for *_, other in parts)
    if not re.search("[0#]|General", digits) or re.search(r"[0#],+(?![0#,])|[%hs]", digits):
        return ""
    words = ("".join(literals) + other * (other in "$€£¥") for *literals, other in parts)
    return "".join(words).strip()


def address(cell: Cell) -> str:
    """Returns the cell's address, such as D3."""
    return f"{letters_of(cell[1])}{cell[0] + 1}"


def letters_of(column: int) -> str:
    """Returns a spreadsheet's name for the column at this position: A for 0, and AA for 26."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@cache
def column_of(letters: str) -> int:
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1
