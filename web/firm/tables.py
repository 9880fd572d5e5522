"""A firm's files with its mends, its places and its choices of columns: first as they are shown, then as an order."""

from functools import cached_property, lru_cache
from pathlib import PurePath
from typing import cast

import msgspec

from ...core.errors import collecting_warnings, counted, located
from ...instances.tables.delivery_dates import only_date
from ...instances.tables.history_columns import TABLE as HISTORY
from ...instances.tables.kept_places import placing
from ...sheets.choices import IGNORE, Choices, matching
from ...sheets.mending import Mend, mended
from ...sheets.workbooks.book import is_workbook
from ..limits import Refusal
from ..reading.settings import options_from
from ..reading.tables import UploadedTable, tables_of
from ..reading.uploads import Order, Upload
from .record import Columns, File, Role
from .stored import Kept

_KEPT_COPIES = 8


class FirmTables:
    """Each attribute is worked out when it is first used, so make a new one after a change to the firm."""

    def __init__(self, kept: Kept) -> None:
        self.firm = kept.firm
        self._data = kept.data

    @property
    def has_stops(self) -> bool:
        return self.firm.first_role in self.firm.files

    @cached_property
    def shown(self) -> dict[str, UploadedTable]:
        """The tables with their mended cells. They still have the rows that are skipped, and lack the kept places."""
        if not self.has_stops:
            return {}
        mends = {role: [one for one in file.mends if one.column is not None] for role, file in self.firm.files.items()}
        stored = {table: self.columns_of(table).chosen for table in ("customers", "orders", "fleet", "depots")}
        tables = tables_of(self._order(mends, stored))
        return {
            name: table._replace(chosen=_still_valid(self.columns_of(name), table)) for name, table in tables.items()
        }

    @cached_property
    def order(self) -> Order:
        """Without the `origin`, which needs the history."""
        if not self.has_stops:
            raise Refusal(409, "there are no orders yet")
        mends = {role: list(file.mends) for role, file in self.firm.files.items()}
        delimiters = {}
        for name, own in self._placing.items():
            mends[self.role_of_file(name)] += own
            delimiters[self.role_of_file(name)] = self.shown[name].grid.delimiter
        return self._dated(self._order(mends, {name: table.chosen for name, table in self.shown.items()}, delimiters))

    @property
    def history_columns(self) -> Choices:
        return self.columns_of(HISTORY).chosen

    @property
    def changes(self) -> list[str]:
        """Says for each table what the planner has changed in it."""
        sentences = []
        for name, table in self.shown.items():
            mends = self.mends_of(name)
            placed = {mend.row for mend in self._placing.get(name, ())} - {table.grid.header[0]}
            counts = (
                (sum(mend.column is not None for mend in mends), "cell", "mended"),
                (sum(mend.column is None for mend in mends), "row", "skipped"),
                (len(placed), "place", "set by hand"),
                (len(table.chosen), "column", "chosen"),
            )
            if parts := [f"{counted(count, noun)} {done}" for count, noun, done in counts if count]:
                sentences.append(f"{table.name}: {', '.join(parts)}.")
        return sentences

    def table(self, name: str) -> UploadedTable:
        if name not in self.shown:
            raise Refusal(404, "the firm has no such table")
        return self.shown[name]

    def columns_of(self, name: str) -> Columns:
        return self.firm.columns.get(self.firm.role_of(name), Columns())

    def role_of_file(self, name: str) -> Role:
        """Returns that of the file which holds this table."""
        return self.firm.first_role if self.table(name).is_a_sheet else cast(Role, self.firm.role_of(name))

    def file_of(self, name: str) -> File:
        return self.firm.files[self.role_of_file(name)]

    def data_of(self, name: str) -> bytes:
        """Returns the table's file as it came."""
        return self._data[self.role_of_file(name)]

    def mends_of(self, name: str) -> list[Mend]:
        return [mend for mend in self.file_of(name).mends if mend.sheet == self.table(name).grid.sheet]

    def upload(self, role: Role) -> Upload:
        """Returns the file as it is planned with. A workbook of any format is an xlsx once it is mended."""
        if role not in self.firm.files:
            raise Refusal(404, "the firm has no such file")
        came = Upload(self.firm.files[role].name, self._data[role])
        upload = getattr(self.order, "customers" if role == self.firm.first_role else role) if self.has_stops else came
        is_converted = upload.data != came.data and is_workbook(upload.data)
        return upload._replace(name=f"{PurePath(upload.name).stem}.xlsx") if is_converted else upload

    @cached_property
    def _placing(self) -> dict[str, list[Mend]]:
        """The orders of a firm with a list of customers get their places from that."""
        tables = {name: self.shown[name] for name in ("customers", "depots") if name in self.shown and self.firm.places}
        mends = {name: placing(table.grid, table.fields(), self.firm.places) for name, table in tables.items()}
        return {name: own for name, own in mends.items() if own}

    def _dated(self, order: Order) -> Order:
        """A plain table of stops gets no date from its column unless that is asked for, and a firm's day needs it."""
        table = self.shown.get("customers")
        if table is None or order.orders or order.options.date:
            return order
        dates = [only_date(table.grid, index) for index, field in table.fields().items() if field == "date"]
        if not dates or dates[0] is None:
            return order
        return order._replace(options=msgspec.structs.replace(order.options, date=dates[0].isoformat()))

    def _order(
        self, mends: dict[Role, list[Mend]], chosen: dict[str, Choices], delimiters: dict[Role, str] | None = None
    ) -> Order:
        firm = self.firm
        encoding = firm.encoding
        uploads = {}
        for role, file in firm.files.items():
            delimiter = (delimiters or {}).get(role) or file.delimiter
            with located(file.name):
                uploads[role] = Upload(file.name, _mended(self._data[role], tuple(mends[role]), delimiter, encoding))
        columns = {f"{table}.{field}": title for table, own in chosen.items() for field, title in own.items()}
        customers = uploads.pop(firm.first_role)
        return Order(
            customers,
            uploads.get("fleet"),
            options_from(firm.settings, columns),
            orders=uploads.get("orders"),
            depots=uploads.get("depots"),
            map=uploads.get("map"),
        )


def _mended(data: bytes, mends: tuple[Mend, ...], delimiter: str, encoding: str | None) -> bytes:
    return _mended_copy(data, mends, delimiter, encoding) if mends else data


@lru_cache(_KEPT_COPIES)
def _mended_copy(data: bytes, mends: tuple[Mend, ...], delimiter: str, encoding: str | None) -> bytes:
    """A workbook takes a while to write, and is needed again for each change of a setting."""
    with collecting_warnings():
        return mended(data, mends, delimiter, encoding)


def _still_valid(columns: Columns, table: UploadedTable) -> Choices:
    """Under other titles only the choices by a title hold. A letter, or that there is no such column, may be wrong."""
    titles = table.titles
    if titles == columns.titles:
        return columns.chosen
    ignored = ",".join(title for title in columns.chosen.get(IGNORE, "").split(",") if matching(titles, title))
    chosen = {field: title for field, title in columns.chosen.items() if field != IGNORE and matching(titles, title)}
    return chosen | ({IGNORE: ignored} if ignored else {})
