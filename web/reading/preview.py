"""How an upload was read, for the page: its tables, what each column became, and the cells that messages are about."""

from collections.abc import Iterable, Mapping
from itertools import islice

import msgspec

from ...core import Customer, InputError, Instance
from ...core.errors import collecting_warnings
from ...core.questions import Question, Remedy
from ...core.roads import STRAIGHT_LINES
from ...core.travel import is_on_straight_lines
from ...instances.splitting import has_oversize_orders
from ...instances.tables.overview import FIELDS_OF
from ...planning.whole_orders import order_title, whole_orders
from ...report.tables import assumptions
from ...roads.maps.router import RoadSource
from ...sheets.choices import IGNORE
from ...sheets.grid import Row, text_of
from ...validation.omissions import why_not_alone
from ..board.views import PlacesView, places_of
from .messages import Message, Messages
from .tables import UploadedTable, tables_of
from .uploads import Order, instance_of

SHOWN_ROWS = 100  # Those that a message is about are shown too.
_MOST_COLUMNS = 60
_LONGEST_CELL = 2000
_MOST_UNSERVABLE = 10
_LEAVE_OUT = Remedy("leave out who cannot be served", {"partial": True})
_OVERSIZE = Question("some orders are more than any vehicle holds", (Remedy("split them", {"split": True}),))

ShownRow = tuple[int, list[str]]


class Column(msgspec.Struct):
    title: str
    field: str


class Table(msgspec.Struct):
    """`choices` are the fields that a column can be, and `rows` only some of the `row_count`."""

    role: str
    name: str
    header_row: int
    columns: list[Column]
    choices: list[str]
    rows: list[ShownRow]
    row_count: int


class Preview(PlacesView, kw_only=True):
    messages: list[Message]
    tables: list[Table]
    facts: list[str]


class Attempt(msgspec.Struct):
    """The outcome of reading an order: an `instance` or else `faults`, and the `doubts` in either case."""

    instance: Instance | None
    faults: list[InputError]
    doubts: list[object]


def attempt_at(order: Order, roads: RoadSource | None) -> Attempt:
    with collecting_warnings() as doubts:
        try:
            return Attempt(instance_of(order, roads), [], [*doubts])
        except InputError as error:
            return Attempt(None, [error], [*doubts])


def preview_of(order: Order, roads: RoadSource | None) -> Preview:
    return preview_from(attempt_at(order, roads), tables_of(order), roads is not None, {})


def preview_from(
    attempt: Attempt, tables: Mapping[str, UploadedTable], has_map: bool, wanted_rows: Mapping[str, Iterable[int]]
) -> Preview:
    """Of each table, the `wanted_rows` are shown however far down they are."""
    instance = attempt.instance
    if instance and not instance.reading:  # It is no table, and only its fleet can be one.
        tables = {name: table for name, table in tables.items() if name != "customers"}
    doubts = attempt.doubts
    if instance:
        oversize = [_OVERSIZE] if has_oversize_orders(instance) else []
        table = tables.get("orders") or tables.get("customers")
        doubts = [*oversize, *unservable(instance, instance.customers, table), *doubts]
    wording = Messages(tables, instance, has_map)
    messages = wording.of("fault", attempt.faults) + wording.of("doubt", doubts)
    shown = []
    for name, own in tables.items():
        marked = {row for message in messages if message.table == name for row in message.rows}
        shown.append(table_view(own, instance, {*marked, *wanted_rows.get(name, ())}))
    places = places_of(instance) if instance else PlacesView(places=[], geographic=True, credit="")
    facts = _facts_of(instance) if instance else []
    return Preview(**msgspec.structs.asdict(places), messages=messages, tables=shown, facts=facts)


def unservable(instance: Instance, customers: Iterable[Customer], table: UploadedTable | None) -> list[Question]:
    """Returns a question for each order that no vehicle can serve even alone, so that no search need fail first."""
    required = {one for one in customers if one.penalty is None and not (instance.deliveries_first and one.pickup)}
    orders = [stops for stops in whole_orders(instance.customers) if not required.isdisjoint(stops)]
    reasons = ((stops, why_not_alone(instance, stops[0])) for stops in orders)
    found = list(islice(((stops, reason) for stops, reason in reasons if reason), _MOST_UNSERVABLE))
    labels = table.labels() if table and found else {}
    pairs = table.labels(fields=["pair"]) if table and found else {}
    remedies = () if instance.partial else (_LEAVE_OUT,)
    questions = []
    for stops, reason in found:
        if stops[0].pair is None:
            rows = tuple(row for row, own in labels.items() if str(stops[0].id) in own and not pairs[row])
        else:
            rows = tuple(row for row, own in pairs.items() if str(stops[0].pair) in own)
        cause = f"{order_title(stops)} cannot be served even alone: {reason}"
        questions.append(Question(cause, remedies, table=table.grid.table if table else "", rows=rows))
    return questions


def rows_with(table: UploadedTable, words: str) -> list[ShownRow]:
    """Returns the first rows that have each of the words, in any letter case."""
    wanted = words.casefold().split()
    rows = map(_shown, table.grid.rows)
    return list(islice((row for row in rows if all(one in " ".join(row[1]).casefold() for one in wanted)), SHOWN_ROWS))


def table_view(table: UploadedTable, instance: Instance | None, wanted_rows: set[int]) -> Table:
    grid = table.grid
    rows = [row for index, row in enumerate(grid.rows) if index < SHOWN_ROWS or row[0] in wanted_rows]
    fields = table.fields(instance)
    overhang = max((len(cells) for _, cells in rows if any(cells[len(grid.titles) :])), default=0) - len(grid.titles)
    titles = [*table.titles, *[""] * overhang][:_MOST_COLUMNS]
    columns = [Column(title, fields.get(index, "")) for index, title in enumerate(titles)]
    choices = [*FIELDS_OF[grid.table], IGNORE]
    return Table(grid.table, table.name, grid.header[0], columns, choices, list(map(_shown, rows)), len(grid.rows))


def _shown(row: Row) -> ShownRow:
    return row[0], [text_of(cell)[:_LONGEST_CELL] for cell in row[1][:_MOST_COLUMNS]]


def _facts_of(instance: Instance) -> list[str]:
    reading = instance.reading
    facts = [assumptions(instance).replace(f", alpha {instance.alpha:g}", "")]  # The page asks "How safe".
    facts += [f"the depot is “{reading.depot}” ({reading.depot_details})", f"times: {reading.times}"] if reading else []
    facts += [STRAIGHT_LINES.partition(";")[0]] * is_on_straight_lines(instance.travel)
    return [f"{fact[0].upper()}{fact[1:]}." for fact in facts]
