"""How a table of late orders would be read, so that the planner can mend it before it is added to a day."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings, counted, listed, located
from ...core.questions import Question, questions_in
from ...instances.late_lines import choices_for_late_orders, has_places
from ...instances.tables.overview import customers_grid, days_of_rows
from ...roads.maps.router import RoadSource
from ...sheets.choices import IGNORE
from ...sheets.mending import Mend, mended
from .messages import Message, Messages
from .preview import Table, table_view, unservable
from .tables import UploadedTable, tables_of
from .uploads import Order, Upload, with_late_orders

_NOT_TYPED = ("date", "order", "article", "kind", "capacity", IGNORE)


class LatePreview(msgspec.Struct):
    """`data` is the file with its mends."""

    messages: list[Message]
    table: Table | None
    data: bytes


class BlankTable(msgspec.Struct):
    """The `text` of a CSV file that has only titles."""

    text: str


def blank_table_for(order: Order, instance: Instance) -> BlankTable:
    """Returns one for late orders that are typed in. It has the columns that were read from the day's own."""
    tables = tables_of(order)
    table = tables.get("orders") or tables.get("customers")
    if table is None or instance.reading is None:
        titles = ["id", "name", *(("lat", "lon") if instance.travel.geographic else ("x", "y")), "demand", "windows"]
    else:
        fields = sorted(table.fields(instance).items())
        titles = [table.titles[index] for index, field in fields if field and field not in _NOT_TYPED]
        if all(field not in ("id", "name") for _, field in fields):
            titles.insert(0, "name")
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerow(titles)
    return BlankTable(text.getvalue())


def late_preview_of(
    order: Order, instance: Instance, table: Upload, mends: Sequence[Mend], roads: RoadSource | None
) -> LatePreview:
    """The `instance` is that of the `order`. The rows that are skipped are still shown."""
    shown = _table_of(order, _mended(order, table, [mend for mend in mends if mend.column is not None]))
    upload = _mended(order, table, mends)
    role = shown.grid.table if shown else "customers"
    faults, doubts = _questions_about(order, instance, upload, roads)
    wording = Messages({role: shown} if shown else {}, None, has_map=False, has_choices=False)
    messages = wording.of("fault", [_placed(one, table, role) for one in faults])
    messages += wording.of("doubt", [_placed(one, table, role) for one in doubts])
    marked = {row for message in messages if message.table == role for row in message.rows}
    return LatePreview(messages, shown and table_view(shown, None, marked | {one.row for one in mends}), upload.data)


def _questions_about(
    order: Order, instance: Instance, upload: Upload, roads: RoadSource | None
) -> tuple[list[Question], list[Question]]:
    """Returns the faults and the doubts. Doubts about the firm's other tables were shown when the day was planned."""
    table = _table_of(order, upload)
    if table and (faults := _of_other_days(table, instance)):
        return faults, []
    with collecting_warnings() as warnings:
        try:
            after = with_late_orders(instance, order, upload, roads)
        except InputError as error:
            return list(questions_in(error)), []
    known = set(instance.customers)
    hopeless = unservable(after, [one for one in after.customers if one not in known], table)
    has_own_places = table is not None and table.grid.table == "customers"
    doubts = [
        one
        for warning in warnings
        for one in questions_in(warning)
        if str(one).startswith(upload.name) or (has_own_places and one.table == "customers")
    ]
    return [], [*(replace(one, remedies=()) for one in hopeless), *doubts]


def _of_other_days(table: UploadedTable, instance: Instance) -> list[Question]:
    """The readers would pass over such rows, and the planner would take them for added."""
    fields = table.fields()
    others = {row: day for row, day in days_of_rows(table.grid, fields).items() if instance.date not in (None, day)}
    if not others:
        return []
    days = listed(sorted(set(others.values())))
    cause = f"it has {counted(len(others), 'row')} for {days}, but this day is {instance.date}"
    columns = tuple(index for index, field in fields.items() if field == "date")
    return [Question(cause, places=(table.name,), rows=tuple(others), columns=columns)]


def _table_of(order: Order, upload: Upload) -> UploadedTable | None:
    """Beside a list of customers it is one of "orders", unless it has places of its own."""
    chosen = choices_for_late_orders(order.options.for_reading | {"orders": order.orders})
    with collecting_warnings():
        grid = customers_grid(upload.data, {"encoding": order.options.encoding, "columns": chosen})
    if grid and order.orders and not has_places(grid, chosen):
        grid = grid._replace(table="orders")
    return grid and UploadedTable(upload.name, grid, False, chosen)


def _mended(order: Order, upload: Upload, mends: Sequence[Mend]) -> Upload:
    table = _table_of(order, upload)
    if table is None:
        return upload
    own = [msgspec.structs.replace(mend, sheet=table.grid.sheet) for mend in mends]
    with collecting_warnings(), located(upload.name):
        return Upload(upload.name, mended(upload.data, own, table.grid.delimiter, order.options.encoding))


def _placed(question: Question, table: Upload, role: str) -> Question:
    """A question that names another file is about the list of customers, which cannot be mended here."""
    is_of_the_list = role == "orders" and question.places and question.places[0] != table.name
    return replace(question, table="list" if is_of_the_list else role)
