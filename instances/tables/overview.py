"""An instance's tables as a person is shown them, even while the readers refuse them: the cells, and their fields."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...core import InputError
from ...core.storage import FilePath
from ...sheets.choices import IGNORE, columns_called, ignored_columns
from ...sheets.decisions import Decisions, TableRecord
from ...sheets.grid import Grid, cell_at, content_of, text_of
from ...sheets.text import read_bytes
from ...sheets.titles import CUSTOMERS, FLEET
from ...sheets.workbooks.book import Workbook, is_workbook
from .columns import FIELDS, PLACE_FIELDS, field_name
from .fleet.columns import FIELDS as FLEET_FIELDS, fleet_columns
from .history_columns import dates_of, day_text
from .layout import layout_in
from .order_details import ADDRESS_FIELDS, DETAIL_FIELDS, detail_columns
from .side_constraints import Offer
from .sources import Source, customer_grid, sides_of
from .unknown_titles import likely_table

_SECOND_WINDOW = ("start_2", "end_2")
FIELDS_OF = {
    "customers": (*FIELDS, *_SECOND_WINDOW, *DETAIL_FIELDS),
    "orders": (*FIELDS, *_SECOND_WINDOW, *DETAIL_FIELDS),
    "depots": (*PLACE_FIELDS, "windows", "start", "end", *ADDRESS_FIELDS),
    "fleet": FLEET_FIELDS,
}
"""The fields that a column of each table can be chosen for."""

_ANY_CUSTOMERS = Grid((1, ["id"]), [])


def customers_grid(data: bytes, options: Mapping[str, Any]) -> Grid | None:
    """Returns the table that is read as the customers, or else the likeliest. `options` are `read_instance`'s."""
    has_orders = options.get("orders") is not None
    with suppress(InputError):
        content = _content_of(data, options.get("encoding"))
        with suppress(InputError):
            if grid := customer_grid(content, options, has_orders=has_orders):
                return grid
        return likely_table(content, None)
    return None


def side_grid(table: str, path: FilePath, options: Mapping[str, Any]) -> Grid | None:
    """Returns the "orders", "fleet" or "depots" in a file of their own, or else the likeliest table in it."""
    encoding = options.get("encoding")
    with suppress(InputError):
        sides = sides_of(path, None, _ANY_CUSTOMERS, {table: path, "encoding": encoding}, options.get("columns", {}))
        return getattr(sides, table).grid._replace(table=table)
    with suppress(InputError):
        grid = likely_table(_content_of(read_bytes(path), encoding), None)
        return grid and grid._replace(table=table)
    return None


def own_sheets(data: bytes, customers: Grid, options: Mapping[str, Any]) -> dict[str, Grid]:
    """Returns the "fleet" and the "depots" as far as they are sheets of the customers' workbook."""
    with suppress(InputError):
        if is_workbook(data):
            sides = sides_of("", Workbook(data), customers, {}, options.get("columns", {}))._asdict()
            return {name: side.grid._replace(table=name) for name, side in sides.items() if isinstance(side, Source)}
    return {}


def fields_of(grid: Grid, chosen: Mapping[str, str], record: TableRecord | None = None) -> dict[int, str]:
    """Returns each column's field by its position: as on the reader's `record`, or else as the titles suggest."""
    fields = _recorded(grid, record) if record and "columns" in record else _suggested(grid, chosen)
    if grid.table != "fleet":
        with suppress(InputError):
            fields = {index: field for field, index in detail_columns(grid, chosen, fields).items()} | fields
    own = {index: field for field, title in chosen.items() for index in columns_called(grid.titles, title)[:1]}
    own = {index: field for index, field in own.items() if field != IGNORE}
    others = {index: field for index, field in fields.items() if field not in chosen or (record and index not in own)}
    return others | dict.fromkeys(ignored_columns(grid.titles, chosen), IGNORE) | own


def delivery_days(grid: Grid, fields: Mapping[int, str]) -> list[dt.date]:
    """Returns the days that the table has orders for."""
    return sorted(set(days_of_rows(grid, fields).values()))


def days_of_rows(grid: Grid, fields: Mapping[int, str]) -> dict[int, dt.date]:
    """Returns the day of delivery of each row that has one, by its number. There are none if they are unclear."""
    columns = [index for index, field in fields.items() if field == "date"]
    texts = {row[0]: day_text(cell_at(row, index)) for index in columns for row in grid.rows}
    with suppress(InputError):
        days = dates_of(set(texts.values()) - {""})
        return {row: days[text] for row, text in texts.items() if text in days}
    return {}


def _content_of(data: bytes, encoding: str | None) -> Workbook | str:
    """A last row that is cut short is refused by the readers, but has to be seen to be mended."""
    content = content_of(data, encoding)
    return content if isinstance(content, Workbook) else f"{content}\n"


def _recorded(grid: Grid, record: TableRecord) -> dict[int, str]:
    """The record has the columns that hold anything, in their order. Several may have one title."""
    filled = grid.filled_columns()
    positions = defaultdict(list)
    for index in sorted(range(len(grid.titles)), key=lambda index: index not in filled):
        positions[text_of(grid.titles[index])].append(index)
    found = [(positions[title].pop(0), fields) for title, *fields in record["columns"] if positions[title]]
    return {index: field_name(fields[0]) for index, fields in found if fields}


def _suggested(grid: Grid, chosen: Mapping[str, str]) -> dict[int, str]:
    """Returns the fields as the readers settle them. Where those refuse, each title counts for itself."""
    positions = (FLEET if grid.table == "fleet" else CUSTOMERS).columns(grid.titles)
    if grid.table == "orders" and "id" not in chosen:
        keys = [title for title in grid.titles if set(CUSTOMERS.concepts_of(title)) == {"customer", "number"}]
        chosen = {**chosen, "id": text_of(keys[0])} if keys else chosen
    with suppress(InputError):
        if grid.table == "fleet":
            positions = fleet_columns(grid, chosen, None, ()).positions
        else:
            options = {"columns": chosen, "hidden_rows": True}
            positions = dict(layout_in(grid, options, Decisions(), Offer()).rows.columns)
    if "customer" in positions:
        positions.setdefault("name" if "id" in positions else "id", positions.pop("customer"))
    return {index: field_name(field) for field, index in positions.items()}
