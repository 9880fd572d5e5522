"""The cells of a table by field, with every bad one reported at once under its row and column."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from ..core import InputError
from ..core.questions import Question, QuestionError, Remedy, questions_in
from .choices import ignoring, prefix_of
from .decisions import Decisions
from .grid import Grid, Row, cell_at, is_dash, text_of
from .titles import unit_anywhere_in, unit_in
from .words import units
from .workbooks.layout import Unreadable

_Value = TypeVar("_Value")
_FIELDS_WITH_DASHES = ("id", "name", "type", "status", "returns")  # There a dash is a label, or says no.


class Rows:
    """Reads a table's cells by field, and gathers their faults. `columns` gives the position of each field."""

    def __init__(self, grid: Grid, columns: Mapping[str, int], decisions: Decisions | None = None) -> None:
        self.grid = grid
        self.columns = columns
        self.decisions = decisions or Decisions()
        self.faults: list[tuple[int, Question]] = []

    def title(self, field: str) -> str:
        return text_of(self.grid.titles[self.columns[field]]) if field in self.columns else ""

    def unit(self, field: str, quantity: str, find: Callable[[str, str], str | None] = unit_in) -> str | None:
        """Returns the unit of this quantity in the field's title, or else beside all the numbers below it."""
        title = self.title(field)
        shown = self.grid.units.get(self.columns.get(field, -1))
        unit = find(title, quantity) or (unit_in(f"({shown})", quantity) if shown else None)
        return self.decisions.unit(field, title, quantity, unit)

    def unit_worth(self, field: str, quantity: str) -> float | None:
        """Returns what a unit anywhere in the field's title is worth in kilometres, minutes or km/h."""
        unit = self.unit(field, quantity, unit_anywhere_in)
        return units(quantity)[unit] if unit else None

    def ignoring(self, field: str, effect: str = "plan without") -> Remedy:
        """Returns the remedy that sets the field's column aside, and takes back the user's choice of it."""
        remedy = ignoring(self.grid, self.columns[field], effect=effect)
        if not self.decisions.chosen.get(field):
            return remedy
        return Remedy(effect, {"columns": {prefix_of(self.grid) + field: "", **remedy.settings["columns"]}})

    def cell(self, row: Row, field: str) -> Any:
        cell = cell_at(row, self.columns[field]) if field in self.columns else ""
        return "" if is_dash(cell) and field not in _FIELDS_WITH_DASHES else cell

    def text(self, row: Row, field: str) -> str:
        return text_of(self.cell(row, field))

    def is_given(self, row: Row, field: str) -> bool:
        """Tells whether the cell holds more than a dash."""
        return bool(self.text(row, field).strip("-–—"))

    def cells(self, *fields: str) -> list[Any]:
        return [self.cell(row, field) for row in self.grid.rows for field in fields]

    def value(self, row: Row, field: str, read: Callable[[Any], _Value]) -> _Value | None:
        """Returns the cell as `read` takes it, or None after noting why it cannot."""
        cell = self.cell(row, field)
        try:
            if isinstance(cell, Unreadable):
                raise InputError(cell.cause)
            return read(cell)
        except InputError as error:
            self.note(row, error, field)
            return None

    def optional(self, row: Row, field: str, read: Callable[[Any], _Value]) -> _Value | None:
        """Returns the cell's `value`, or None if it is empty."""
        return None if self.cell(row, field) == "" else self.value(row, field, read)

    @contextmanager
    def noting(self, row: Row, *fields: str) -> Iterator[None]:
        """Notes an error under this row and these columns, and carries on."""
        try:
            yield
        except InputError as error:
            self.note(row, error, *fields)

    def note(self, row: Row, cause: object, *fields: str) -> None:
        """Notes a fault in these cells of the row. The `cause` is a text, a `Question` or an error."""
        present = [field for field in fields if field in self.columns]
        titles = "".join(f", column {self.title(field)}" for field in present)
        cells = self.grid.question("", columns=[self.columns[field] for field in present], rows=[row[0]])
        for question in questions_in(cause):
            here = replace(cells, cause=question.cause, remedies=question.remedies, places=question.places)
            self.faults.append((row[0], here.within(f"row {row[0]}{titles}")))

    def raise_faults(self) -> None:
        """Raises one error for all that was noted, and for rows of a text that are longer than the header."""
        grid = self.grid
        for row in grid.rows if grid.delimiter else ():
            if any(row[1][len(grid.titles) :]):
                self.note(row, f"more cells than the header has; put a cell with {grid.delimiter!r} in quotes")
        if self.faults:
            in_order = sorted(self.faults, key=lambda fault: fault[0])
            raise QuestionError(*{str(question): question for _, question in in_order}.values())
