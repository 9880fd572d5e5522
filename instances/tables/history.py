"""Past orders and deliveries, with gaps: in reviews, in rows of day, customer and amount, or in one row a day."""

import datetime as dt
import logging
import math
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core import Id, InputError, Instance
from ...core.errors import listed, located, warn
from ...core.history import History, NothingToFitError, whole_order_id
from ...core.limits import number
from ...core.questions import Blank, Question, QuestionError, Remedy
from ...core.storage import FilePath
from ...sheets.choices import Choices
from ...sheets.grid import content_of, id_matcher
from ...sheets.rows import Rows
from ...sheets.text import read_bytes
from ...sheets.words import fold
from .demands import MOST_FAULTS, Entries, Entry, demand_entries, long_entries
from .history_columns import TABLE, Matcher, dates_of
from .reviews import review_rows

_GAPS = ("", "-", "–", "na", "n/a", "nan", "null", "none", "?")
_MOST_OTHERS = 1_000  # Customers that the table lacks. More of them would say no more of what is usual.
_log = logging.getLogger("fuzzyvrp")


class _Day(NamedTuple):
    """For each customer's label, the amount delivered and that ordered, which is NaN if it is not known."""

    date: dt.date | None
    amounts: dict[str, tuple[float, float]]


def read_history(
    paths: Sequence[FilePath], instance: Instance, encoding: str | None, chosen: Choices, unvisited: Collection[Id] = ()
) -> History:
    """Returns the days of all these files. Customers are matched by id, or else by name.

    The `unvisited` customers have no order today, so it is no surprise that the instance lacks them.
    """
    match = _matcher(instance)
    days: dict[Hashable, _Day] = {}
    for path in paths:
        with located(path):
            own = _days_in(path, instance, match, encoding, chosen, id_matcher(unvisited))
        repeated = []
        for key, day in own.items():
            known = days.setdefault(key, _Day(day.date, {})).amounts
            repeated += [f"{label} on {day.date}" for label in day.amounts if label in known]
            known.update(day.amounts)
        if repeated:
            warn(f"{path}: these deliveries take the place of those in an earlier file: {listed(repeated)}")
    history = _as_arrays(list(days.values()), instance)
    if np.isnan(history.amounts[:, : len(instance.customers)]).all() and np.isnan(history.ratios).all():
        raise NothingToFitError(f"{listed(paths)}: no real demand is known of any customer of the table")
    return history


def _matcher(instance: Instance) -> Matcher:
    id_of = id_matcher(customer.id for customer in instance.customers)
    names = Counter(fold(customer.name) for customer in instance.customers)
    by_name = {fold(one.name): str(one.id) for one in instance.customers if one.name and names[fold(one.name)] == 1}
    return lambda cell: id_of(cell) or by_name.get(fold(str(cell)))


def _days_in(
    path: FilePath, instance: Instance, match: Matcher, encoding: str | None, chosen: Choices, unvisited: Matcher
) -> dict[Hashable, _Day]:
    """Returns the days of one file, under keys that those of the same date in other files share.

    A review's day is its own, since the days that were planned from one table have that table's date.
    """
    content = content_of(read_bytes(path), encoding)
    if review := review_rows(content):
        review.raise_faults()
        table = long_entries(Rows(review.grid, {**review.columns, "delivered": review.columns["wanted"]}))
    else:
        table = demand_entries(content, instance, match, chosen)
    entries = [entry for entry in table.entries if not _is_gap(entry.cell)]
    dates = dates_of({entry.day for entry in entries})
    if review:  # It may have orders that came in during the day, and no amounts at all.
        entries = [one._replace(label=match(one.label) or whole_order_id(one.label, instance)) for one in entries]
        days, _ = _added_up(entries, table, dates, match)
        return {(path, key): day for key, day in days.items()}
    _check_days(entries, table)
    days, repeated = _added_up(entries, table, dates, match)
    _tell_of_table(path, table, list(dict.fromkeys(entry.label for entry in entries)), match, unvisited)
    if repeated:
        warn(f"{path}: several orders of one customer on one day were added up: {listed(repeated)}")
    return {(None if isinstance(key, dt.date) else path, key): day for key, day in days.items()}


def _check_days(entries: list[Entry], table: Entries) -> None:
    if not entries:
        raise InputError("there is no order with a demand")
    if undated := None if table.is_wide else next((entry for entry in entries if not entry.day), None):
        naming = Remedy("name it", {"columns": {f"{TABLE}.day": Blank("TITLE")}})
        remedy = Remedy("fill in its day") if "day" in table.titles else naming
        cause = "there is no day for this order; a history needs a column day or date"
        raise QuestionError(Question(cause, (remedy,), (f"row {undated.row}",), TABLE, rows=(undated.row,)))


def _tell_of_table(path: FilePath, table: Entries, labels: list[str], match: Matcher, unvisited: Matcher) -> None:
    """Says how it was read, and which of its customers are unknown."""
    strangers = [label for label in labels if not (match(label) or unvisited(label))]
    if len(strangers) == len(labels):
        raise InputError(f"no order belongs to a customer of the table; the history has {listed(strangers)}")
    if table.titles:
        named = [field if title == field else f"{field} = {title!r}" for field, title in table.titles.items()]
        _log.info("%s: columns: %s", path, ", ".join(named))
    if strangers and "ordered" in table.titles:
        warn(f"{path}: customers that the table lacks count only towards the usual ratio: {listed(strangers)}")
    elif strangers:
        warn(f"{path}: left out the orders of customers that the table lacks: {listed(strangers)}")


def _added_up(
    entries: list[Entry], table: Entries, dates: dict[str, dt.date], match: Matcher
) -> tuple[dict[Hashable, _Day], list[str]]:
    """Returns the days, and the customers with several entries on one. A stranger's bad cell is passed over."""
    days: dict[Hashable, _Day] = {}
    repeated = []
    faults = []
    id_of = cache(match)
    for entry in entries:
        try:
            amount, ordered = _amounts_of(entry, table)
        except InputError as error:
            faults += [str(error)] if id_of(entry.label) else []
            continue
        label = id_of(entry.label) or entry.label
        date = dates.get(entry.day)
        key = entry.row if table.is_wide else date or fold(entry.day)
        amounts = days.setdefault(key, _Day(date, {})).amounts
        if label in amounts:
            repeated += [f"{entry.label} on {table.day_name(entry)}"] if id_of(label) else []
            amount += amounts[label][0]
            ordered = _sum_of_known(ordered, amounts[label][1])
        amounts[label] = amount, ordered
    if faults:
        raise InputError("\n".join(faults[:MOST_FAULTS]))
    return days, repeated


def _amounts_of(entry: Entry, table: Entries) -> tuple[float, float]:
    """Returns what was delivered and what was ordered."""

    def read(cell: Any, column: str, what: str) -> float:
        try:
            return number(what, table.numbers.read(cell), 0)
        except InputError as error:
            raise InputError(f"row {entry.row}, column {column}: {error}") from None

    amount = read(entry.cell, entry.column, "demand")
    return amount, math.nan if _is_gap(entry.ordered) else read(entry.ordered, table.titles["ordered"], "the order")


def _sum_of_known(one: float, other: float) -> float:
    """A line that was delivered without an order adds nothing to the lines that had one."""
    return other if math.isnan(one) else one if math.isnan(other) else one + other


def _as_arrays(days: list[_Day], instance: Instance) -> History:
    own = {str(customer.id): column for column, customer in enumerate(instance.customers)}
    others = Counter(
        label for day in days for label, (_, ordered) in day.amounts.items() if label not in own and ordered > 0
    )
    columns = own | {label: column for column, (label, _) in enumerate(others.most_common(_MOST_OTHERS), len(own))}
    days = [day for day in days if not columns.keys().isdisjoint(day.amounts)]
    both = np.full((len(days), len(columns), 2), np.nan)
    for row, day in zip(both, days, strict=True):
        known = {columns[label]: amounts for label, amounts in day.amounts.items() if label in columns}
        row[list(known)] = list(known.values())
    return History(both[..., 0], both[..., 1], tuple(day.date for day in days))


def _is_gap(cell: Any) -> bool:
    return isinstance(cell, str) and fold(cell) in _GAPS
