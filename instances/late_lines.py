"""Late orders of a firm that keeps a list of customers. Like the day's own orders, they need not say where they go."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core import InputError, Instance
from ..core.errors import located
from ..core.storage import FilePath, write_atomically
from ..core.table_reading import READING
from ..sheets.choices import IGNORE, columns_called
from ..sheets.grid import Grid, content_of
from ..sheets.text import read_bytes
from ..sheets.titles import CUSTOMERS
from ..sheets.writing import render_table
from .late_orders import add_orders
from .tables.order_details import detail_columns
from .tables.sources import customer_grid
from .tables.writing import customer_rows, with_units
from .unfitted import read_unfitted

_OF_THE_FIRMS_TABLES = ("columns", "time_unit", "time_zone", "encoding", "date", "orders")


def add_lines(instance: Instance, customers: FilePath, late: FilePath, settings: Mapping[str, Any]) -> Instance:
    """As `add_orders`, for an instance that was read from these `customers` with `orders` among its `settings`."""
    chosen = settings.get("columns", {})
    with located(late):
        own = {field.removeprefix("orders."): title for field, title in chosen.items() if field.startswith("orders.")}
        grid = customer_grid(content_of(read_bytes(late), settings.get("encoding")), {"columns": own})
        if grid is None:
            raise InputError("late orders must come as a table, with the customer and the amount of each")
    own = {field: title for field, title in own.items() if field == IGNORE or columns_called(grid.titles, title)}
    if _has_places(grid, own):
        return add_orders(instance, late, **{**settings, "columns": own})
    columns = {field: title for field, title in chosen.items() if not field.startswith("orders.")}
    columns |= {f"orders.{field}": title for field, title in own.items()}
    joined = read_unfitted(customers, {**settings, "orders": late, "columns": columns, READING: None}, False)
    rows = with_units(customer_rows(joined.instance.with_parameters(spread=0.0), True), joined.units)
    plain: dict[str, Any] = {name: value for name, value in settings.items() if name not in _OF_THE_FIRMS_TABLES}
    with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder:
        path = Path(folder, "late orders.csv")
        write_atomically(path, render_table(rows, "csv"))
        return add_orders(instance, path, **plain)


def _has_places(grid: Grid, chosen: Mapping[str, str]) -> bool:
    fields = {*CUSTOMERS.columns(grid.titles), *detail_columns(grid, chosen), *chosen}
    return not fields.isdisjoint({"x", "lat", "address", "street"})
