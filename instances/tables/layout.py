"""A table of customers or orders whose columns are settled, but whose cells have not been read."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

from ...core.questions import Remedy
from ...sheets.choices import choosing
from ...sheets.decisions import Decisions
from ...sheets.grid import Grid, Row, cell_at, text_of
from ...sheets.merged_cells import with_merged_amounts_once
from ...sheets.questions import Column, unread_columns
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS
from .columns import DEMAND_FIELDS, Columns, field_name, layout_of
from .loads_and_skills import LOAD
from .order_details import ADDRESS_FIELDS, detail_columns
from .places import COORDINATES
from .side_constraints import Offer

_NO_AMOUNTS = {"description", "number", "name", "customer", "date", "cost"}


class Layout(NamedTuple):
    """What each column of a table means.

    Attributes:
        rows: The table, with the column of each field.
        details: The position of each of the `DETAIL_FIELDS` that it has.
        unused: The columns that no field has taken, and that the user has not set aside. The details are among them.
        carried: By position, the title of each column that goes to the stop list as text.
        is_collection: Whether the titles say that the demands are picked up.
        united_orders: The column of the orders' numbers, if those tell all rows apart and yet some rows make one stop.
    """

    rows: Rows
    details: dict[str, int]
    unused: list[Column]
    carried: dict[int, str]
    is_collection: bool
    united_orders: int | None = None

    @property
    def unread(self) -> list[Column]:
        """The columns that have no meaning."""
        return [column for column in self.unused if column.position not in self.details.values()]

    @property
    def amount_fields(self) -> list[str]:
        return [field for field in self.rows.columns if is_amount(field)]

    @property
    def has_amounts(self) -> bool:
        rows = self.rows
        return any(rows.cell(row, field) != "" for field in self.amount_fields for row in rows.grid.rows)

    @property
    def has_orders(self) -> bool:
        """Whether it says what is to be carried: by amounts, or by pairs, which may have none."""
        return "pair" in self.rows.columns or self.has_amounts

    def titles(self, details: Mapping[str, int]) -> dict[str, str]:
        """Returns the title of each field and of these `details`, in the order of the columns."""
        positions = sorted({**self.rows.columns, **details}.items(), key=lambda entry: entry[1])
        return {field_name(field): text_of(self.rows.grid.titles[position]) for field, position in positions}

    def with_rows(self, kept: list[Row]) -> "Layout":
        return self._replace(rows=Rows(self.rows.grid._replace(rows=kept), self.rows.columns, self.rows.decisions))

    def without_fields(self, fields: Collection[str]) -> "Layout":
        columns = {field: position for field, position in self.rows.columns.items() if field not in fields}
        return self._replace(rows=Rows(self.rows.grid, columns, self.rows.decisions))


def is_amount(field: str) -> bool:
    """Tells whether the field is one that adds up over the lines of an order."""
    return field in (*DEMAND_FIELDS, "pickup") or field.startswith(LOAD)


def field_in(grid: Grid, field: str) -> str:
    """Returns the field as a choice of a column names it for this table."""
    return field if grid.table == "customers" else f"{grid.table}.{field}"


def layout_in(
    grid: Grid, options: Mapping[str, Any], decisions: Decisions, offer: Offer, may_unite_orders: bool = False
) -> Layout:
    """Settles the columns.

    Args:
        grid: The table.
        options: Checked `TableOptions`, whose `columns` are this table's alone.
        decisions: Those about this table.
        offer: What the fleet has for its columns to be set against.
        may_unite_orders: Whether the customer is taken for the id even if the orders' numbers tell all rows apart.
    """
    grid = decisions.shown(grid, options.get("hidden_rows", False))
    if not grid.rows:
        raise grid.header_error("there are no rows below the header")
    chosen = options.get("columns", {})
    match = partial(_columns_of, chosen=chosen, offer=offer, has_date="date" in options, may_unite=may_unite_orders)
    columns, finding = decisions.columns(grid, chosen, match)
    is_collection, united_orders = finding or (False, None)
    details = detail_columns(grid, chosen, columns.values())
    amounts = [position for field, position in columns.items() if is_amount(field)]
    keys = [columns["id"], *([details["date"]] if "date" in details else [])] if "id" in columns else []
    grid = with_merged_amounts_once(grid, amounts, keys)
    unused = unread_columns(grid, columns.values(), chosen)
    carried = grid.filled_columns(without=columns.values())
    return Layout(Rows(grid, columns, decisions), details, unused, carried, is_collection, united_orders)


def check_is_a_round(layout: Layout, chosen: Mapping[str, str]) -> None:
    """Asks which column is the demand, if a table without amounts has numbers that were not understood."""
    grid = layout.rows.grid
    doubtful = [column for column in layout.unread if _may_be_an_amount(column)]
    if not doubtful or chosen.get("demand") == "":
        return
    remedies = [choosing(grid, f"take {column}", demand=column.position) for column in doubtful]
    remedies.append(Remedy("plan a round without amounts", {"columns": {field_in(grid, "demand"): ""}}))
    positions = [column.position for column in doubtful]
    raise grid.header_error(grid.question("the column 'demand' is missing", *remedies, columns=positions))


def _may_be_an_amount(column: Column) -> bool:
    is_about_amounts = bool(column.concepts & {"amount", "demand"})
    is_a_label = bool(column.concepts & _NO_AMOUNTS) or not column.can_be_a_rule
    return column.has_numbers and (is_about_amounts or (column.may_count and not is_a_label))


def _columns_of(
    grid: Grid, chosen: Mapping[str, str], offer: Offer, has_date: bool, may_unite: bool, by_contents: bool = True
) -> tuple[Columns, tuple[bool, int | None]]:
    """Returns the columns, with the customer as the id where the rows are orders, and the last two of `Layout`."""
    if "position" not in chosen and _numbers_lines(grid):
        chosen = {**chosen, "position": ""}
    columns, is_collection = layout_of(grid, dict(chosen), offer, demand_is_optional=True, by_contents=by_contents)
    numbers = columns.get("id")
    if numbers is None or "id" in chosen or not _numbers_orders(grid.titles[numbers]):
        return columns, (is_collection, None)
    details = detail_columns(grid, chosen, columns.values())
    are_single_orders = grid.is_unique(numbers) and not has_date
    customers = _customer_column(grid, columns, details, are_single_orders)
    if customers is None or (are_single_orders and (grid.is_unique(customers) or not may_unite)):
        return columns, (is_collection, None)
    columns = {field: position for field, position in columns.items() if position != numbers}
    return columns | {"id": customers}, (is_collection, numbers if are_single_orders else None)


def _numbers_lines(grid: Grid) -> bool:
    """Tells whether a column such as "Pos" counts the lines of orders, and does not hold pairs of coordinates."""
    position = CUSTOMERS.columns(grid.titles).get("position")
    return position is not None and all(text_of(cell).isdecimal() for cell in grid.sample(position) or [""])


def _numbers_orders(title: Any) -> bool:
    concepts = CUSTOMERS.concepts_of(title)
    return "order" in concepts and set(concepts) <= {"order", "number"}


def _customer_column(grid: Grid, columns: Columns, details: Mapping[str, int], is_strict: bool) -> int | None:
    """Returns the column that names the customers, if the rows of each on one date can be one stop.

    They must have one place. If it `is_strict`, they may differ in nothing but amounts and service.
    """
    place = [columns[field] for field in (*COORDINATES, "position") if field in columns]
    place += [] if place else [details[field] for field in ADDRESS_FIELDS if field in details]
    if not place:
        return None
    free = ("id", "name", "service", "task", "kind")
    rules = [position for field, position in columns.items() if field not in free and not is_amount(field)]
    alike = [*place, *rules] if is_strict else place
    numbered, named = [], []
    for position in grid.filled_columns(without=details.values()):
        concepts = set(CUSTOMERS.concepts_of(grid.titles[position]))
        if concepts == {"customer", "number"}:
            numbered.append(position)
        elif position == columns.get("name") and "customer" in concepts:
            named.append(position)
    orders = [row for row in grid.rows if any(cell_at(row, columns[one]) != "" for one in columns if is_amount(one))]
    dates = [details["date"]] if "date" in details else []
    return next((one for one in (*numbered, *named) if _decides(orders or grid.rows, [one, *dates], alike)), None)


def _decides(rows: list[Row], keys: list[int], others: list[int]) -> bool:
    """Tells whether every row has the first of the `keys`, and rows with the same keys have the same `others`."""
    first: dict[tuple[str, ...], list[Any]] = {}
    for row in rows:
        key = tuple(text_of(cell_at(row, position)) for position in keys)
        cells = [cell_at(row, position) for position in others]
        if not key[0] or (any(cell != "" for cell in cells) and first.setdefault(key, cells) != cells):
            return False
    return True
