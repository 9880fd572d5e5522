"""The readers' faults and doubts as the page shows them: with their cells, and with their remedies as choices."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal

import msgspec

from ...core import Instance
from ...core.questions import Blank, Question, Remedy, questions_in
from ...instances.tables.geocoding import AddressQuestion
from ...roads.addresses import Match
from ...sheets.choices import IGNORE
from ...sheets.grid import Grid, cell_at, text_of
from .settings import Setting, Value, setting_named, with_flat_limits
from .tables import UploadedTable
from .wording import FILES, advice_in_words, cause_in_words, is_offered, label_of_field, with_fields_named

Kind = Literal["fault", "doubt"]

_MOST_MESSAGES = 50  # Of each kind.
_COORDINATES = re.compile(r" \(-?\d+\.\d+, -?\d+\.\d+\)")
_STRANGER = "there is no customer "  # That is said once, however many lines the order has.
_ROWS = re.compile(r"\brows? (\d+(?:, \d+)*)")
_IDS = (  # How the messages that know no row name their customers, and what parts one from the next.
    (re.compile(r"\bcustomer (.+?) at -?\d"), None),
    (re.compile(r"^windows of (.+) lie outside"), ", "),
    (re.compile(r"^(.+) is far from all"), "; "),
)


class ColumnChoice(msgspec.Struct, forbid_unknown_fields=True):
    """The `title` is "" for no column at all, and None while the user has yet to name one."""

    table: str
    field: str
    title: str | None


class Choice(msgspec.Struct):
    """A way to settle a message.

    Attributes:
        settings: Those that it gives a value.
        blanks: Those whose value the user has to give.
        file: The role of a file that the user has to add.
    """

    label: str
    columns: list[ColumnChoice] = []
    settings: dict[str, Value] = {}
    blanks: list[Setting] = []
    file: str | None = None


class Point(msgspec.Struct):
    """`x` is the longitude."""

    label: str
    x: float
    y: float


class Address(msgspec.Struct):
    """Where a row's address was `taken` to be, if anywhere, and where else it may be."""

    taken: Point | None
    candidates: list[Point]


class Message(msgspec.Struct):
    """Its `advice` has the remedies that are no `choices`, since the user has to edit the table for them."""

    kind: Kind
    text: str
    table: str | None = None
    rows: list[int] = []
    columns: list[int] = []
    choices: list[Choice] = []
    advice: list[str] = []
    address: Address | None = None


class Messages:
    """Words questions about these `tables`.

    Args:
        has_map: Whether there is one, so that the planner need not add it.
        has_choices: Whether the page can offer any. Otherwise all remedies are advice.
    """

    def __init__(
        self, tables: Mapping[str, UploadedTable], instance: Instance | None, has_map: bool, has_choices: bool = True
    ) -> None:
        self._has_choices = has_choices
        self._tables = tables
        self._instance = instance
        self._has_map = has_map

    def of(self, kind: Kind, sources: Iterable[object]) -> list[Message]:
        """Returns those for errors or collected warnings. If they are many, a last one counts the rest."""
        questions = {str(one): one for source in sources for whole in questions_in(source) for one in _singly(whole)}
        messages = [self._message(kind, question) for question in list(questions.values())[:_MOST_MESSAGES]]
        if more := len(questions) - len(messages):
            messages.append(Message(kind, f"there are {more:,} more, which are shown as these are settled"))
        return messages

    def _message(self, kind: Kind, question: Question) -> Message:
        table = question.table or self._table_named_in(str(question))
        offered = [one for one in question.remedies if self._has_choices and one.settings and is_offered(one)]
        text = cause_in_words(question, self._title_of)
        message = Message(kind, text, table, list(question.rows), list(question.columns))
        message.choices = [self._choice(remedy, table) for remedy in offered]
        message.advice = advice_in_words(tuple(one for one in question.remedies if one not in offered))
        own = self._tables.get(table or "")
        if own and message.text.startswith("row "):  # A doubt does not name its file.
            message.text = f"{own.name}: {message.text}"
        if isinstance(question, AddressQuestion):
            message.text = _address_text(question, own) if own else message.text
            message.address = _address_of(question.matches[0])
        elif own and _STRANGER in question.cause:
            message.rows = _rows_alike(own.grid, question.rows[0], question.columns[0])
        elif own and not question.rows:
            self._locate(message, own)
        return message

    def _title_of(self, field: str) -> str:
        """Returns that of the field's column, if a table has one."""
        for table in self._tables.values():
            titles = dict(enumerate(table.titles))
            for index, own in table.fields(self._instance).items():
                if own == field and titles.get(index):
                    return titles[index]
        return label_of_field(field)

    def _table_named_in(self, text: str) -> str | None:
        """A text that names no file is about the customers, unless it says that it is about the orders."""
        named = [table for table, one in self._tables.items() if text.startswith(f"{one.name}: ")]
        if named:
            return max(named, key=lambda table: len(self._tables[table].name))
        if re.match(r"[^:]*\.\w+: ", text):
            return None
        table = "orders" if " of the orders: " in text else "customers"
        return table if table in self._tables else None

    def _locate(self, message: Message, table: UploadedTable) -> None:
        """Finds the cells of a message that is only a text."""
        text = message.text
        if found := _ROWS.search(text):
            message.rows = list(map(int, found[1].split(", ")))
        for pattern, separator in _IDS:
            if found := pattern.search(text):
                labels = {one.partition(" at ")[0] for one in (found[1].split(separator) if separator else [found[1]])}
                message.rows += [row for row, own in table.labels(self._instance).items() if own & labels]
        for index, title in enumerate(table.titles):
            if title and (re.search(rf", column {re.escape(title)}[,:]", text) or f"column {title!r}" in text):
                message.columns.append(index)

    def _choice(self, remedy: Remedy, table: str | None) -> Choice:
        effect = with_fields_named(remedy.effect)
        choice = Choice(effect[0].upper() + effect[1:])
        for name, value in with_flat_limits(remedy.settings).items():
            if name == "columns":
                choice.columns = [_column_choice(key, title, table) for key, title in value.items()]
            elif name == "roads" and self._has_map:
                choice.settings["use_roads"] = True
            elif name in FILES:
                choice.file = "map" if name == "roads" else name
            elif isinstance(value, Blank):
                choice.blanks.append(setting_named(name))
            else:
                choice.settings[name] = value
                choice.label += f", {value}" if name == "date" else ""
        return choice


def _rows_alike(grid: Grid, row: int, column: int) -> list[int]:
    """Returns the rows that have the same cell in this column as this one, and begins with that."""
    texts = {one[0]: text_of(cell_at(one, column)) for one in grid.rows}
    return list(dict.fromkeys([row, *(number for number, text in texts.items() if text == texts.get(row))]))


def _column_choice(key: str, title: object, asked_about: str | None) -> ColumnChoice:
    """A remedy names no table for the customers' fields, nor for columns to ignore that only one table has."""
    table, _, field = key.rpartition(".")
    usual = asked_about if field == IGNORE and asked_about else "customers"
    return ColumnChoice(table or usual, field, None if isinstance(title, Blank) else str(title))


def _singly(question: Question) -> list[Question]:
    """Many doubtful addresses come as one question, but each has to be put right by itself."""
    if not isinstance(question, AddressQuestion) or len(question.matches) == 1:
        return [question]
    return [
        replace(question, cause=match.message, places=(f"row {row}",), rows=(row,), matches=(match,))
        for row, match in zip(question.rows, question.matches, strict=True)
    ]


def _address_text(question: AddressQuestion, table: UploadedTable) -> str:
    """Names the customer, and leaves the coordinates to the map."""
    row = question.rows[0]
    place = f"row {row} ({name})" if (name := table.name_in(row)) else f"row {row}"
    return f"{table.name}: {place}: {_COORDINATES.sub('', question.cause)}"


def _address_of(match: Match) -> Address:
    taken, *candidates = (one and Point(one.address, one.lon, one.lat) for one in (match.place, *match.candidates))
    return Address(taken, [one for one in candidates if one])
