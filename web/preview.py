"""How an upload was read, for the page: its tables, what each column became, and the cells that messages are about."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ..core import InputError, Instance
from ..core.errors import collecting_warnings
from ..core.roads import STRAIGHT_LINES
from ..core.travel import is_on_straight_lines
from ..instances.tables.columns import FIELDS
from ..instances.tables.fleet.columns import FIELDS as FLEET_FIELDS, fleet_columns, fleet_header_score
from ..instances.tables.sources import Source, customer_grid, sides_of
from ..report.tables import assumptions
from ..roads.maps.router import RoadSource
from ..sheets.choices import IGNORE
from ..sheets.grid import Grid, read_grid, text_of
from ..sheets.text import decode
from ..sheets.titles import CUSTOMERS
from ..sheets.workbooks.book import Workbook, is_workbook
from .uploads import Order, Upload, instance_of
from .views import places_of

_FIRST_ROWS = 100  # Those that a message is about are shown too.
_MOST_COLUMNS = 60
_MOST_MESSAGES = 50
_LONGEST_CELL = 200
_ROWS = re.compile(r"\brows? (\d+(?:, \d+)*)")
_IDS = (  # How the messages that know no row name their customers, and what parts one from the next.
    (re.compile(r"\bcustomer (.+?) at -?\d"), None),
    (re.compile(r"^windows of (.+) lie outside"), ", "),
    (re.compile(r"^(.+) is far from all"), "; "),
)


def preview_of(order: Order, roads: RoadSource | None) -> dict[str, Any]:
    instance = None
    faults: list[str] = []
    with collecting_warnings() as doubts:
        try:
            instance = instance_of(order, roads)
        except InputError as error:
            faults = str(error).splitlines()
    with collecting_warnings():  # They have all been given by now.
        tables = _tables_of(order, instance)
    messages = [
        _located(text, kind, tables)
        for kind, texts in (("fault", faults), ("doubt", list(dict.fromkeys(doubts))))
        for text in texts[:_MOST_MESSAGES]
    ]
    return {
        "messages": messages,
        "tables": [table.shown(messages) for table in tables],
        "facts": _facts_of(instance) if instance else [],
        **(places_of(instance) if instance else {"places": []}),
    }


class _Table:
    """`fields` has what each title became, and `choices` what it could be."""

    def __init__(self, role: str, name: str, grid: Grid, fields: Mapping[str, str], choices: tuple[str, ...]) -> None:
        self.role = role
        self.name = name
        self.titles = [text_of(title) for title in grid.header[1][:_MOST_COLUMNS]]
        self._grid = grid
        self._fields = fields
        self._choices = choices

    def rows_of(self, labels: list[str]) -> list[int]:
        """Of the customers with these ids."""
        columns = [index for index, title in enumerate(self.titles) if self._fields.get(title) in ("id", "name")]
        return [
            row
            for row, cells in self._grid.rows
            if any(text_of(cells[index]) in labels for index in columns if index < len(cells))
        ]

    def shown(self, messages: list[dict[str, Any]]) -> dict[str, Any]:
        marked = {row for message in messages if message["table"] == self.role for row in message["rows"]}
        rows = [row for index, row in enumerate(self._grid.rows) if index < _FIRST_ROWS or row[0] in marked]
        return {
            "role": self.role,
            "name": self.name,
            "header_row": self._grid.header[0],
            "columns": [{"title": title, "field": self._fields.get(title, "")} for title in self.titles],
            "choices": [*self._choices, IGNORE],
            "rows": [[row, [text_of(cell)[:_LONGEST_CELL] for cell in cells[:_MOST_COLUMNS]]] for row, cells in rows],
            "row_count": len(self._grid.rows),
        }


def _tables_of(order: Order, instance: Instance | None) -> list[_Table]:
    settings = order.options.for_reading
    chosen = settings.get("columns", {})
    encoding = order.options.encoding
    tables = []

    def customers(data: bytes) -> Grid | None:
        return customer_grid(Workbook(data) if is_workbook(data) else decode(data, encoding), settings)

    if (instance is None or instance.reading) and (grid := _grid_in(order.customers, customers, encoding)):
        guessed = {
            text_of(title): meaning.field for title in grid.header[1] if (meaning := CUSTOMERS.meaning_of(title))
        }
        own = {field: title for field, title in chosen.items() if "." not in field}
        fields = _by_title(instance.reading.columns) if instance and instance.reading else guessed
        tables.append(_Table("customers", order.customers.name, grid, fields | _by_title(own), FIELDS))
    own = {field.removeprefix("fleet."): title for field, title in chosen.items() if field.startswith("fleet.")}

    def fleet(data: bytes) -> Grid | None:
        return read_grid(data, lambda titles: fleet_header_score(titles, own), encoding)

    name, grid = (order.fleet.name, _grid_in(order.fleet, fleet, encoding)) if order.fleet else _fleet_sheet(order)
    if grid:
        fields = {}
        with suppress(InputError):
            positions = fleet_columns(grid, own, None, ()).positions
            fields = {text_of(grid.header[1][index]): field for field, index in positions.items()}
        tables.append(_Table("fleet", name, grid, fields | _by_title(own), FLEET_FIELDS))
    return tables


def _fleet_sheet(order: Order) -> tuple[str, Grid | None]:
    """The fleet in the customers' own workbook, with the name that messages give it."""
    settings = order.options.for_reading
    with suppress(InputError):
        if is_workbook(order.customers.data):
            book = Workbook(order.customers.data)
            customers = customer_grid(book, settings)
            sheet = sides_of(order.customers.name, book, customers, {}, settings.get("columns", {})).fleet
            if isinstance(sheet, Source):
                return str(sheet.name), sheet.grid
    return "", None


def _grid_in(upload: Upload, read: Callable[[bytes], Grid | None], encoding: str | None) -> Grid | None:
    """A table whose titles mean nothing to us is shown all the same, so that the user can say what they are."""
    try:
        return read(upload.data) or read_grid(upload.data, lambda cells: sum(map(bool, cells)) > 2, encoding)
    except InputError:
        return None


def _by_title(columns: Mapping[str, str]) -> dict[str, str]:
    ignored = dict.fromkeys(filter(None, columns.get(IGNORE, "").split(",")), IGNORE)
    return {title: field for field, title in columns.items() if title and field != IGNORE} | ignored


def _located(text: str, kind: str, tables: list[_Table]) -> dict[str, Any]:
    named = [table for table in reversed(tables) if text.startswith(f"{table.name}: ")]
    is_of_another_sheet = bool(named) and text.startswith(f"{named[0].name}: sheet ")
    table = None if is_of_another_sheet else next(iter(named or tables), None)
    message: dict[str, Any] = {"kind": kind, "text": text, "table": table and table.role, "rows": [], "columns": []}
    if table is None:
        return message
    if found := _ROWS.search(text):
        message["rows"] = list(map(int, found[1].split(", ")))
    for pattern, separator in _IDS:
        if found := pattern.search(text):
            labels = found[1].split(separator) if separator else [found[1]]
            message["rows"] += table.rows_of([label.partition(" at ")[0] for label in labels])
    for index, title in enumerate(table.titles):
        if title and (re.search(rf", column {re.escape(title)}[,:]", text) or f"column {title!r}" in text):
            message["columns"].append(index)
    return message


def _facts_of(instance: Instance) -> list[str]:
    reading = instance.reading
    facts = [assumptions(instance)]
    facts += [f"the depot is “{reading.depot}” ({reading.depot_details})", f"times: {reading.times}"] if reading else []
    facts += [STRAIGHT_LINES.partition(";")[0]] * is_on_straight_lines(instance.travel)
    return [f"{fact[0].upper()}{fact[1:]}." for fact in facts]
