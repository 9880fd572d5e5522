"""How a stored plan or log read its tables: the parameter `reading`, and what the readers make of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from ...core.errors import located
from ...core.json_text import shaped
from ...core.table_reading import READING
from ...sheets.decisions import Decisions, TableRecord
from ...sheets.grid import Grid
from ...sheets.workbooks.book import Workbook
from .releases import FIRST, SECOND, first_sheet, released_record

TableName = Literal["customers", "depots", "fleet", "orders"]


class StoredReading(TypedDict, total=False):
    """The value of the parameter `reading`. The last four keys are for a file from before there was a full record.

    Attributes:
        customers, depots, fleet, orders: The record of each table that was read.
        parts: The amounts that were cut off each order that was split, by its id.
        late_orders: Those of the tables that `add_orders` has read since.
        releases: Those that can have written the file, the latest first.
        format: The file's, if it has one.
        is_dated: Whether its times counted from the midnight of a date, if it says.
        is_assumed: Whether nothing shows that a release has written it, as with a plan that has only its routes.
    """

    customers: TableRecord
    depots: TableRecord
    fleet: TableRecord
    orders: TableRecord
    parts: dict[str, list[float]]
    late_orders: list[TableRecord]
    releases: list[Literal["1.0.0", "1.1.0", "1.2.0"]]
    format: int
    is_dated: bool
    is_assumed: bool


@dataclass(frozen=True)
class Precedent:
    """One way in which the tables can have been read. Without arguments it is that of a new plan.

    Attributes:
        stored: What is on record.
        release: The one whose ways fill the gaps in the record.
        numbers_as_dates: Whether Unix times and a spreadsheet's serial dates are dates, where the record is silent.
        is_on_trial: Whether the tables are read only to see if it fits, so that no account is given.
    """

    stored: StoredReading = field(default_factory=lambda: StoredReading())
    release: str | None = None
    numbers_as_dates: bool = True
    is_on_trial: bool = False

    def decisions(
        self, table: TableName, grid: Grid, chosen: Mapping[str, str], beside: list[str] | None = None
    ) -> Decisions:
        """For a table that is about to be read. Its columns are open again if what stands `beside` it has changed."""
        record = self.stored.get(table, TableRecord()).copy()
        if self.release:
            record = released_record(self.release, table, grid, chosen, record) | {"as_shown": False}
        if not self.numbers_as_dates:
            record["numbers_as_dates"] = False
        if record.get("beside", beside) != beside and not record.get("is_outdated"):
            record.pop("columns", None)
        return Decisions(record, self.release is not None, self.stored.get("is_assumed", False))

    @property
    def reads_fleet_sheet(self) -> bool:
        return self.release != FIRST and self.stored.get("customers", {}).get("fleet_sheet", True)

    def sheet_in(self, book: Workbook) -> str | None:
        """That of the customers, if the workbook still has it."""
        name = first_sheet(book) if self.release == FIRST else self.stored.get("customers", {}).get("sheet")
        return name if name in book.names else None

    def titles(self, table: TableName) -> dict[str, str]:
        """The title of each field, by which the header is found even if today's words do not know it."""
        columns = self.stored.get(table, {}).get("columns", ())
        return {field: title for title, *fields in filter(None, columns) for field in fields[:1]}


def precedents_in(settings: Mapping[str, Any]) -> list[Precedent]:
    """Each way that the parameter `reading` leaves open, the likeliest first."""
    given = settings.get(READING)
    if isinstance(given, Precedent):
        return [given]
    with located(f"the parameter {READING}"):
        stored = shaped({"releases": [given]} if isinstance(given, str) else given or {}, StoredReading)
    ways = []
    for release in stored.get("releases", ()):
        ways.append(Precedent(stored, release))
        # Release 1.1.0 counted Unix times from 1970. As dates they are easier to read, and mostly come to the same.
        ways += [Precedent(stored, release, numbers_as_dates=False)] * (release == SECOND)
    return ways or [Precedent(stored)]
