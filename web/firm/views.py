"""A firm as its screen shows it."""

from contextlib import suppress

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings
from ...instances.tables.kept_places import addresses_to_find, key_of
from ...instances.tables.overview import delivery_days
from ...planning.results import Fit
from ...roads.maps.router import RoadSource
from ...sheets.grid import cell_at, content_of, likely_titles, text_of
from ..reading.messages import Choice, Message
from ..reading.preview import Attempt, Preview, preview_from
from ..reading.settings import LIMIT, READING, SETTINGS, Setting, Value, setting_named
from ..reading.uploads import origin_of
from .record import Firm, Role
from .stored import Kept
from .tables import FirmTables
from .today import today_of

_LISTS = {
    "lat": Choice("Add a list of customers with their places", file="customers"),
    "capacity": Choice("Add a list of vehicles", file="fleet"),
}


class RowAddress(msgspec.Struct):
    """The address of a row without coordinates. `point` is the latitude and longitude that the planner gave it."""

    text: str
    id: str
    point: tuple[float, float] | None


class Marks(msgspec.Struct):
    """What the planner has done to a table, whose file has the `role`. `mended` has rows with columns."""

    role: Role
    mended: list[tuple[int, int]]
    skipped: list[int]
    addresses: dict[int, RowAddress]
    has_choices: bool


class HistoryEntry(msgspec.Struct):
    key: str
    name: str
    is_review: bool


class FittedRange(msgspec.Struct):
    """`days` counts those of the history that have this customer."""

    customer: str
    days: int
    ordered: float | None
    low: float
    likely: float
    high: float


class HistoryView(msgspec.Struct):
    """`titles` are those of the uploaded files, for a choice of their columns."""

    entries: list[HistoryEntry]
    is_used: bool
    titles: list[str]
    learnt: list[str]
    ranges: list[FittedRange]


class FirmView(msgspec.Struct):
    """All of the screen.

    Attributes:
        id: None for a firm that nothing has been done to yet, and that is not stored.
        edition: What a change to a table has to name.
        stamp: What a request for a plan has to name.
        files: Their names.
        form: The settings that are offered, of which some have `values`.
        answers: The names of those values that say how the tables are read.
        dates: Those that there are orders for. `date` is the one that would be planned.
        are_amounts_certain: If so, "How safe" changes nothing.
    """

    id: str | None
    name: str
    edition: str
    stamp: str
    files: dict[Role, str]
    form: list[Setting]
    values: dict[str, Value]
    answers: list[str]
    preview: Preview
    marks: dict[str, Marks]
    dates: list[str]
    date: str | None
    history: HistoryView
    has_map: bool
    can_plan: bool
    are_amounts_certain: bool


def firm_view(firm_id: str | None, kept: Kept, roads: RoadSource | None) -> FirmView:
    firm = kept.firm
    tables = FirmTables(kept)
    today = today_of(kept, tables, roads) if tables.has_stops else None
    attempt = today.attempt if today else Attempt(None, [], [])
    instance = attempt.instance
    shown = {}
    with suppress(InputError):  # The attempt has the same fault.
        shown = tables.shown
    marks = {name: _marks_of(tables, name, instance) for name in shown}
    touched = {name: _touched_rows(own) for name, own in marks.items()}
    has_map = roads is not None or "map" in firm.files
    values = firm.settings
    dated = shown.get("orders") or shown.get("customers")
    learnt = origin_of(today.order).learnt if today and today.order else []
    preview = preview_from(attempt, shown, has_map, touched)
    for message in preview.messages:
        message.choices = [*_lists_that_settle(message, firm), *message.choices]
    return FirmView(
        id=firm_id,
        name=firm.name,
        edition=firm.edition,
        stamp=kept.stamp,
        files={role: file.name for role, file in firm.files.items()},
        form=[*SETTINGS.values(), *map(setting_named, _limits_of(values, instance))],
        values=values,
        answers=[name for name in values if setting_named(name).group == READING],
        preview=preview,
        marks=marks,
        dates=[day.isoformat() for day in delivery_days(dated.grid, dated.fields(instance))] if dated else [],
        date=instance.date.isoformat() if instance and instance.date else None,
        history=_history_view(kept, learnt, today.fit if today else None),
        has_map=has_map,
        can_plan=instance is not None,
        are_amounts_certain=instance is not None and all(one.low == one.high for one in instance.demands),
    )


def blank_view(roads: RoadSource | None) -> FirmView:
    return firm_view(None, Kept(Firm(), {}, []), roads)


def _lists_that_settle(message: Message, firm: Firm) -> list[Choice]:
    """The readers ask for a column or a number, where a firm may rather have a list that it has not added yet."""
    lacking = {one.field for choice in message.choices for one in choice.columns if one.title is None}
    lacking |= {setting.name for choice in message.choices for setting in choice.blanks}
    return [choice for name, choice in _LISTS.items() if name in lacking and choice.file not in firm.files]


def _marks_of(tables: FirmTables, name: str, instance: Instance | None) -> Marks:
    table = tables.table(name)
    mends = tables.mends_of(name)
    fields = table.fields(instance)
    ids = [index for index, field in fields.items() if field == "id"]
    labels = {row[0]: text_of(cell_at(row, index)) for row in table.grid.rows for index in ids}
    texts = addresses_to_find(table.grid, fields) if name in ("customers", "depots") else {}
    places = tables.firm.places
    return Marks(
        role=tables.role_of_file(name),
        mended=[(mend.row, mend.column) for mend in mends if mend.column is not None],
        skipped=[mend.row for mend in mends if mend.column is None],
        addresses={row: RowAddress(text, labels.get(row, ""), places.get(key_of(text))) for row, text in texts.items()},
        has_choices=bool(table.chosen),
    )


def _touched_rows(marks: Marks) -> set[int]:
    placed = (row for row, address in marks.addresses.items() if address.point)
    return {*marks.skipped, *placed, *(row for row, _ in marks.mended)}


def _limits_of(values: dict[str, Value], instance: Instance | None) -> list[str]:
    """Returns the names of the settings for further loads: those that the orders have, and those that are limited."""
    loads = [LIMIT + load for load in instance.further_loads] if instance else []
    return sorted({*loads, *(name for name in values if name.startswith(LIMIT))})


def _history_view(kept: Kept, learnt: list[str], fit: Fit | None) -> HistoryView:
    entries = [HistoryEntry(past.key, past.file.name, past.is_review) for past in kept.history]
    titles: list[str] = []
    for past in kept.history:
        with collecting_warnings(), suppress(InputError):
            content = "" if past.is_review else content_of(past.file.data, kept.firm.encoding)
            titles += [text_of(title) for title in likely_titles(content, None) if title != ""]
    ranges = [
        FittedRange(one.name or str(one.id), days, ordered, one.demand.low, one.demand.likely, one.demand.high)
        for one, days, ordered in (zip(fit.instance.customers, fit.orders, fit.ordered, strict=True) if fit else ())
        if one.pair is None
    ]
    return HistoryView(entries, kept.firm.uses_history, list(dict.fromkeys(titles)), learnt, ranges)
