"""How a table of late orders would be read, so that the planner can mend it before it is added to a day."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings, located
from ...core.questions import Question, questions_in
from ...instances.late_lines import choices_for_late_orders
from ...instances.tables.overview import customers_grid
from ...roads.maps.router import RoadSource
from ...sheets.choices import IGNORE
from ...sheets.mending import Mend, mended
from .messages import Message, Messages
from .preview import Table, table_view, unservable
from .tables import UploadedTable, tables_of
from .uploads import Order, Upload, with_late_orders

_LATE = "customers"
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
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerow(titles)
    return BlankTable(text.getvalue())


def late_preview_of(
    order: Order, instance: Instance, table: Upload, mends: Sequence[Mend], roads: RoadSource | None
) -> LatePreview:
    """The `instance` is that of the `order`. The rows that are skipped are still shown."""
    shown = _table_of(order, _mended(order, table, [mend for mend in mends if mend.column is not None]))
    upload = _mended(order, table, mends)
    faults = []
    hopeless = []
    with collecting_warnings() as doubts:
        try:
            after = with_late_orders(instance, order, upload, roads)
        except InputError as error:
            faults.append(error)
        else:
            known = set(instance.customers)
            hopeless = unservable(after, [one for one in after.customers if one not in known], shown)
    wording = Messages({_LATE: shown} if shown else {}, None, has_map=False, has_choices=False)
    own_doubts = [one for doubt in doubts for one in questions_in(doubt) if str(one).startswith(table.name)]
    messages = wording.of("fault", [_placed(one, table) for fault in faults for one in questions_in(fault)])
    messages += wording.of("doubt", [replace(one, table=_LATE, remedies=()) for one in hopeless])
    messages += wording.of("doubt", [_placed(one, table) for one in own_doubts])
    marked = {row for message in messages if message.table == _LATE for row in message.rows}
    return LatePreview(messages, shown and table_view(shown, None, marked | {one.row for one in mends}), upload.data)


def _table_of(order: Order, upload: Upload) -> UploadedTable | None:
    chosen = choices_for_late_orders(order.options.for_reading | {"orders": order.orders})
    with collecting_warnings():
        grid = customers_grid(upload.data, {"encoding": order.options.encoding, "columns": chosen})
    return grid and UploadedTable(upload.name, grid, False, chosen)


def _mended(order: Order, upload: Upload, mends: Sequence[Mend]) -> Upload:
    table = _table_of(order, upload)
    if table is None:
        return upload
    own = [msgspec.structs.replace(mend, sheet=table.grid.sheet) for mend in mends]
    with collecting_warnings(), located(upload.name):
        return Upload(upload.name, mended(upload.data, own, table.grid.delimiter, order.options.encoding))


def _placed(question: Question, table: Upload) -> Question:
    """Beside a list of customers the readers call it the orders, and a question may be about the list."""
    is_of_the_list = question.places and question.places[0] != table.name
    return replace(question, table="list" if is_of_the_list else _LATE)
