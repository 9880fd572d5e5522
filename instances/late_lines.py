"""Late orders of a firm that keeps a list of customers. Like the day's own orders, they need not say where they go."""

from collections.abc import Mapping
from typing import Any

from ..core import InputError
from ..core.errors import located
from ..core.storage import FilePath
from ..core.table_reading import READING
from ..sheets.choices import IGNORE, Choices, columns_called
from ..sheets.grid import Grid, content_of
from ..sheets.text import read_bytes
from ..sheets.titles import CUSTOMERS
from ..sheets.writing import render_table
from .tables.order_details import detail_columns
from .tables.sources import customer_grid
from .tables.writing import customer_rows, with_units
from .unfitted import read_unfitted

_ORDERS = "orders."
_PLACES = {"x", "lat", "position", "address", "street"}


def choices_for_late_orders(settings: Mapping[str, Any]) -> Choices:
    """Returns the choices of columns that were made for the table with the day's own amounts, without its prefix."""
    prefix = _ORDERS if settings.get("orders") is not None else "customers."
    chosen = settings.get("columns", {})
    plain = {field: title for field, title in chosen.items() if "." not in field and prefix != _ORDERS}
    return plain | {field.removeprefix(prefix): title for field, title in chosen.items() if field.startswith(prefix)}


def has_places(grid: Grid, chosen: Choices) -> bool:
    """Whether a table of late orders says itself where they go."""
    own = {field: title for field, title in chosen.items() if columns_called(grid.titles, title)}
    return not _PLACES.isdisjoint({*CUSTOMERS.columns(grid.titles), *detail_columns(grid, own), *own})


def joined_to_list(customers: FilePath, late: FilePath, settings: Mapping[str, Any]) -> bytes | None:
    """Returns a workbook for `add_orders`, in which the `late` orders have all that the list says of their customers.

    There is none if they have places of their own. The `settings` are those with which the day's orders were read.
    """
    own = choices_for_late_orders(settings)
    with located(late):
        grid = customer_grid(content_of(read_bytes(late), settings.get("encoding")), {"columns": own})
        if grid is None:
            raise InputError("late orders must come as a table, with the customer and the amount of each")
    own = {field: title for field, title in own.items() if field == IGNORE or columns_called(grid.titles, title)}
    if has_places(grid, own):
        return None
    columns = {field: title for field, title in settings.get("columns", {}).items() if not field.startswith(_ORDERS)}
    columns |= {_ORDERS + field: title for field, title in own.items()}
    joined = read_unfitted(customers, {**settings, "orders": late, "columns": columns, READING: None}, False)
    rows = customer_rows(joined.instance.with_parameters(spread=0.0), has_fleet_sheet=True)
    return render_table(with_units(rows, joined.units), "xlsx")
