"""The tables in an order's files, found whether or not the order can be read."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...core import Instance
from ...core.errors import collecting_warnings
from ...instances.tables.overview import customers_grid, fields_of, own_sheets, side_grid
from ...sheets.choices import Choices
from ...sheets.grid import Grid, cell_at, text_of
from .uploads import Order, on_disk, side_tables


class UploadedTable(NamedTuple):
    """One table.

    Attributes:
        name: What messages call it.
        grid: Its `table` says which one it is to the readers.
        is_a_sheet: Whether it is in the customers' workbook, and has no file of its own.
        chosen: The user's choices of its columns.
    """

    name: str
    grid: Grid
    is_a_sheet: bool
    chosen: Choices

    @property
    def titles(self) -> list[str]:
        return list(map(text_of, self.grid.titles))

    def fields(self, instance: Instance | None = None) -> dict[int, str]:
        """Returns what each column became in the `instance`, or else what it seems to be."""
        records = instance.reading.tables if instance and instance.reading is not None else {}
        with collecting_warnings():
            return fields_of(self.grid, self.chosen, records.get(self.grid.table))

    def name_in(self, number: int) -> str:
        """Returns the name in the row with this number, or else its id."""
        columns = {field: index for index, field in self.fields().items()}
        row = next((row for row in self.grid.rows if row[0] == number), (number, []))
        texts = (text_of(cell_at(row, columns[field])) for field in ("name", "id") if field in columns)
        return next(filter(None, texts), "")

    def labels(self, instance: Instance | None = None, fields: Collection[str] = ("id", "name")) -> dict[int, set[str]]:
        """Returns the texts of these `fields` in each row, by its number."""
        columns = [index for index, field in self.fields(instance).items() if field in fields]
        return {row[0]: {text_of(cell_at(row, index)) for index in columns} - {""} for row in self.grid.rows}


def tables_of(order: Order) -> dict[str, UploadedTable]:
    """Returns them by the names that questions have for them. A file without any table has no entry."""
    sides = side_tables(order)
    options = order.options.for_reading
    chosen = options.get("columns", {})
    own = {field.removeprefix("customers."): title for field, title in chosen.items()}
    tables = {}
    with collecting_warnings(), on_disk(*sides.values()) as files:  # The readers give the same warnings.
        grid = customers_grid(order.customers.data, {**options, "columns": own, "orders": order.orders})
        if grid:
            tables["customers"] = UploadedTable(order.customers.name, grid, False, _choices_for("customers", chosen))
            for table, sheet in own_sheets(order.customers.data, grid, options).items():
                name = f"{order.customers.name}: sheet {sheet.sheet}"
                tables[table] = UploadedTable(name, sheet, True, _choices_for(table, chosen))
        for (table, upload), file in zip(sides.items(), files, strict=True):
            tables.pop(table, None)
            if grid := side_grid(table, file, options):
                tables[table] = UploadedTable(upload.name, grid, False, _choices_for(table, chosen))
    return tables


def _choices_for(table: str, chosen: Mapping[str, str]) -> Choices:
    parts = [(*key.rpartition("."), title) for key, title in chosen.items()]
    return {field: title for prefix, _, field, title in parts if (prefix or "customers") == table}
