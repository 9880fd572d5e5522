"""The record of how an instance's tables were understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .errors import listed

READING = "reading"
"""The parameter under which a plan or a run has the `tables` of its instance's reading."""


@dataclass(frozen=True, eq=False)
class TableReading:
    """How the tables of an instance were understood. Commands print this, and plans store it.

    If only the fleet or the depots came from a table, it has nothing but `tables` and counts as false.

    Attributes:
        options: What the user said about the customer table. A plan records these among its parameters.
        sheet: The name of the workbook's sheet, or "".
        depot: The id of the depot.
        depot_details: The depot's row or place, and its hours.
        columns: The title of the column for each field.
        other_columns: The titles of the columns that are only carried along.
        times: How times and loads were taken.
        tables: For each table, all that is needed to read it in the same way again, as plain data.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    sheet: str = ""
    depot: str = ""
    depot_details: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    other_columns: Sequence[str] = ()
    times: str = ""
    tables: Mapping[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.columns)

    def lines(self) -> list[str]:
        """Put the reading into words, as the commands print it.

        Returns:
            Three lines: the sheet and the depot, the columns, and the times.
        """
        sheet = f"sheet {self.sheet!r}; " if self.sheet else ""
        columns = ", ".join(
            field if field == title else f"{field} = {title!r}" for field, title in self.columns.items()
        )
        others = f"; carried along: {listed(list(map(repr, self.other_columns)))}" if self.other_columns else ""
        return [
            f"{sheet}depot {self.depot!r} ({self.depot_details})",
            f"columns: {columns}{others}",
            f"times: {self.times}",
        ]
