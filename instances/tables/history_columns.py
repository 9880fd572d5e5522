"""Which columns of a table of real demands hold the day, the customer, and what was ordered and delivered."""

import datetime as dt
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from ...core import InputError
from ...core.clock import DAY
from ...core.errors import listed
from ...core.questions import Blank, Question, Remedy, warn_about
from ...sheets.choices import Choices, choosing, chosen_column, chosen_in_header
from ...sheets.clock import holds_times
from ...sheets.contents import numbers_in
from ...sheets.dates import Calendar
from ...sheets.grid import Grid, is_word, text_of
from ...sheets.titles import CUSTOMERS, DEMANDS, Vocabulary, measure_of, unit_in
from ...sheets.words import fold, units, word_list, words_of
from .delivery_dates import date_in

TABLE = "history"
"""The prefix of its fields in `--column`."""

Matcher = Callable[[Any], str | None]
"""Gives the id of the customer that a cell names, if any."""

_FIELDS = ("day", "id", "ordered", "delivered")
_SYNONYMS = {"date": "day", "customer": "id", "demand": "delivered"}
_LABELS = ("id", "customer", "name")
_FAR_APART = 2


def choices_among(columns: Mapping[str, str]) -> Choices:
    """Returns the history's share of `--column`. It needs its prefix, so that other commands can pass over it."""
    if bare := [field for field in columns if field.lower() in ("day", "delivered")]:
        raise InputError(f"{bare[0]} is a field of the history, so write --column {TABLE}.{bare[0]}=TITLE")
    return history_choices({key: title for key, title in columns.items() if key.lower().startswith(f"{TABLE}.")})


def history_choices(columns: Mapping[str, str]) -> Choices:
    """Returns the choices with their checked fields. They may have the table's prefix."""
    if not isinstance(columns, Mapping):
        raise InputError("columns must map fields to titles, such as {'delivered': 'Crates'}")
    chosen = {}
    for key, title in columns.items():
        field = str(key).strip().lower().removeprefix(f"{TABLE}.")
        if (field := _SYNONYMS.get(field, field)) not in _FIELDS:
            raise InputError(f"a history has no field {field!r}; its fields are {', '.join(_FIELDS)}")
        chosen[field] = str(title)
    return chosen


def is_long(titles: list[Any], chosen: Choices) -> bool:
    """Tells whether these are the titles of a table with a row for each customer and day."""
    fields = {*CUSTOMERS.columns(titles), *DEMANDS.columns(titles), *chosen_in_header(titles, chosen)}
    return not fields.isdisjoint(_LABELS) and not fields.isdisjoint(("demand", "delivered", "ordered"))


def long_columns(grid: Grid, chosen: Choices, match: Matcher) -> dict[str, int]:
    """Returns the positions of `id` and `delivered`, and of `day` and `ordered` if the table has them."""
    columns = _named(grid, chosen)
    free = grid.filled_columns(without=columns.values())
    columns |= {field: index for field, index in _amounts(grid, free, chosen).items() if index is not None}
    if "id" not in chosen and (labels := _ranked(CUSTOMERS, free, *_LABELS)):
        columns["id"] = max(labels, key=lambda index: _matches(grid.cells(index), match))
    if (day := day_column(grid, chosen, columns.values())) is not None:
        columns["day"] = day
    if not columns.keys() >= {"id", "delivered"}:
        raise grid.header_error(unknown_titles(grid.titles, chosen))
    if "ordered" in columns and "ordered" not in chosen and _differ_in_unit(grid, columns):
        ordered = columns.pop("ordered")
        cause = f"the column {text_of(grid.titles[ordered])!r} is left out, since the deliveries have another unit"
        remedy = choosing(grid, "turn today's orders into that unit by their ratio", ordered=ordered)
        warn_about(grid.question(cause, remedy, columns=[ordered]))
    elif "ordered" not in columns and "ordered" not in chosen:
        _warn_of_other_amounts(grid, columns)
    return columns


def day_column(grid: Grid, chosen: Choices, used: Iterable[int]) -> int | None:
    """Returns the column of the day of delivery. Dates are preferred, unless they tell fewer days apart."""
    if "day" in chosen:
        return _named(grid, chosen).get("day")
    free = grid.filled_columns(without=set(used))
    found = [index for index in _ranked(DEMANDS, free, "day") if "amount" not in DEMANDS.concepts_of(free[index])]
    found = [index for index in found if not _is_of_ordering(free[index])] or found
    found.sort(key=lambda index: len(words_of(free[index])) > 1)  # "Day" comes before "Day rate".
    dated = [index for index in found if date_in(grid.sample(index)[0])]
    return max([*dated[:1], *found[:1]], key=lambda index: len(set(map(day_text, grid.cells(index)))), default=None)


def unknown_titles(titles: list[Any], chosen: Choices | None) -> Question:
    """Returns the question for a table that was not understood. `chosen` is None where no column can be named."""
    cause = "expected the columns id and demand, or one column for each customer id, and rows below"
    words = [repr(text_of(title)[:40]) for title in titles if is_word(title)]
    if chosen is None or len(words) < 2:
        return Question(cause)
    known = {_SYNONYMS.get(field, field) for field in (*CUSTOMERS.columns(titles), *DEMANDS.columns(titles), *chosen)}
    lacking = [field for field in ("day", "id", "delivered") if field not in known] or ["id", "delivered"]
    remedy = Remedy("name its columns", {"columns": {f"{TABLE}.{field}": Blank("TITLE") for field in lacking}})
    return Question(f"{cause}, but the titles are {listed(words, 30)}", (remedy,), table=TABLE)


def day_text(cell: Any) -> str:
    """Returns the cell's text without any time of day."""
    return re.sub(r"(?<=\d)[ T]\d{1,2}:\d\d.*", "", text_of(cell))


def dates_of(days: Iterable[str]) -> dict[str, dt.date]:
    """Returns the date of each `day_text` that has one. They settle together whether the month comes first."""
    times = {day: time._replace(value=0.0, zone=None) for day in days if (time := date_in(day))}
    calendar = Calendar(list(times.values()))
    dates = {}
    for day, time in times.items():
        with suppress(InputError):  # A day that no calendar has is still told from the others by its text.
            dates[day] = (calendar.first_day or dt.date.min) + dt.timedelta(calendar.minutes(time) // DAY)
    return dates


def _named(grid: Grid, chosen: Choices) -> dict[str, int]:
    return {field: chosen_column(grid.titles, field, title) for field, title in chosen.items() if title}


def _ranked(vocabulary: Vocabulary, titles: Mapping[int, str], *fields: str) -> list[int]:
    """Returns the columns of these fields in their order, and of each field the best title first."""
    meanings = {index: vocabulary.meaning_of(title) for index, title in titles.items()}
    found = [(fields.index(one.field), one.rank, at) for at, one in meanings.items() if one and one.field in fields]
    return [index for _, _, index in sorted(found)]


def _amounts(grid: Grid, free: Mapping[int, str], chosen: Choices) -> dict[str, int | None]:
    """Returns the columns `ordered` and `delivered`, unless they are chosen. A plain "Qty" is whichever is left."""
    ordered, delivered = (
        [index for index in _ranked(DEMANDS, free, field) if _holds_amounts(grid.sample(index))]
        for field in ("ordered", "delivered")
    )
    plain = [index for index in _ranked(CUSTOMERS, free, "demand") if index not in (*ordered, *delivered)]
    if plain:  # Beside an amount, a column of 0 and 1 says whether it was delivered.
        delivered = [index for index in delivered if not set(map(text_of, grid.cells(index))) <= {"0", "1", ""}]
    demands = [index for index in plain if "demand" in CUSTOMERS.concepts_of(free[index])]
    real = next(iter(demands + delivered + plain), None)
    if real is None and "delivered" not in chosen:  # Past orders alone are amounts like any others.
        return {"delivered": next(iter(ordered), None)}
    if real is not None:
        if real in delivered and not ordered:
            ordered = [index for index in plain if _unit_of(free[index]) == _unit_of(free[real])]
        ordered.sort(key=lambda index: _unit_of(free[index]) != _unit_of(free[real]))
    found = {"delivered": real, "ordered": next(iter(ordered), None)}
    return {field: index for field, index in found.items() if field not in chosen}


def _holds_amounts(cells: list[Any]) -> bool:
    """A column "Delivered" may as well have dates, times, or yes and no."""
    numeric = [cell for cell in cells if text_of(cell)[0].isdigit()]
    return bool(numeric) and not holds_times(numeric)


def _warn_of_other_amounts(grid: Grid, columns: Mapping[str, int]) -> None:
    """Beside a single amount, numbers under a title that is not understood may be the other half of the ratio."""
    known = columns["delivered"]
    for index, title in grid.filled_columns(without=columns.values()).items():
        is_unknown = set(DEMANDS.concepts_of(title)) - {"amount"} == {"unknown"} and not CUSTOMERS.field_of(title)
        if is_unknown and _holds_amounts(grid.sample(index)) and _are_near(grid, index, known):
            remedies = [
                choosing(grid, "take it as what was ordered", ordered=index, delivered=known),
                choosing(grid, "take it as what was delivered", ordered=known, delivered=index),
            ]
            if DEMANDS.field_of(grid.titles[known]) == "ordered":
                remedies.reverse()
            warn_about(grid.question(f"the column {title!r} plays no part", *remedies, columns=[index]))


def _are_near(grid: Grid, one: int, other: int) -> bool:
    """Tells whether two columns have numbers of about one size, as orders and their deliveries do."""
    sizes = [statistics.mean(numbers_in(grid.sample(index)) or [0]) for index in (one, other)]
    return max(sizes) < _FAR_APART * min(sizes)


def _unit_of(title: str) -> tuple[str | None, float | None]:
    """Returns the title's measure, and the worth of its unit."""
    return measure_of(title), units("load").get(unit_in(title, "load") or "")


def _differ_in_unit(grid: Grid, columns: Mapping[str, int]) -> bool:
    ordered, delivered = (_unit_of(text_of(grid.titles[columns[field]])) for field in ("ordered", "delivered"))
    return any(one and other and one != other for one, other in zip(ordered, delivered, strict=True))


def _matches(cells: list[Any], match: Matcher) -> int:
    return sum(count for text, count in Counter(map(text_of, cells)).items() if match(text))


def _is_of_ordering(title: str) -> bool:
    """Tells a title such as "Order date" or "Date created"."""
    concepts = set(DEMANDS.concepts_of(title))
    is_record = not set(words_of(fold(title))).isdisjoint(word_list("signs", "record"))
    return bool(concepts & {"order", "ordered"}) or (is_record and "real" not in concepts)
