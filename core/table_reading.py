"""The record of how a customer table was understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .errors import listed


@dataclass(frozen=True)
class TableReading:
    """It is printed when a table is read, and stored with the plans that are made from it.

    Attributes:
        options: What the user said about the table. A plan records these among its parameters.
        sheet: The name of the workbook's sheet, or "".
        depot: Its id.
        depot_details: Its row or its place, and its hours.
        columns: The title of each field.
        other_columns: The titles of those that are only carried along.
        times: How times and loads were taken.
    """

    options: Mapping[str, Any]
    sheet: str
    depot: str
    depot_details: str
    columns: Mapping[str, str]
    other_columns: Sequence[str]
    times: str

    def lines(self) -> list[str]:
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
