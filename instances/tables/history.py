"""Past orders, with gaps: rows of day, customer and demand, or one row a day with a column for each customer."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core import InputError, Instance
from ...core.errors import listed, located, warn
from ...core.history import NothingToFitError
from ...core.limits import number
from ...core.storage import FilePath
from ...sheets.grid import content_of, id_matcher
from ...sheets.numbers import Numbers
from ...sheets.rows import Rows
from ...sheets.text import read_bytes
from ...sheets.words import fold
from .demands import MOST_FAULTS, UNDATED, Entry, demand_entries
from .reviews import review_rows

_GAPS = ("", "-", "–", "na", "n/a", "nan", "null", "none", "?")


def read_history(paths: Sequence[FilePath], instance: Instance, encoding: str | None = None) -> np.ndarray:
    """A row for each day and a column for each customer, with NaN for a gap. A zero is a demand, and no gap.

    Customers are matched by id, or else by name.
    """
    days = [day for path in paths for day in _days_in(path, instance, encoding)]
    if not days:
        raise NothingToFitError(f"{listed(paths)}: no real demand is known of any customer of the table")
    return np.array([[day.get(node, np.nan) for node in range(1, len(instance.customers) + 1)] for day in days])


def _days_in(path: FilePath, instance: Instance, encoding: str | None) -> list[dict[int, float]]:
    id_of = id_matcher(customer.id for customer in instance.customers)
    names = Counter(fold(customer.name) for customer in instance.customers)
    by_name = {fold(one.name): str(one.id) for one in instance.customers if one.name and names[fold(one.name)] == 1}

    def match(cell: Any) -> str | None:
        return id_of(cell) or by_name.get(fold(str(cell)))

    with located(path):
        content = content_of(read_bytes(path), encoding)
        review = review_rows(content)
        entries, numbers = _wanted_in(review) if review else demand_entries(content, instance, match)
        entries = [entry for entry in entries if not _is_gap(entry.cell)]
        days: dict[str, dict[int, float]] = defaultdict(dict)
        faults = []
        strangers = []
        repeated = []
        for place, day, label, cell in entries:
            if day == UNDATED:
                raise InputError(f"{place}: there is no day for this order; a history needs a column day or date")
            if (node := instance.customer_node(match(label) or label)) is None:
                strangers.append(label)
                continue
            try:
                amount = number("demand", numbers.read(cell), 0)
            except InputError as error:
                faults.append(f"{place}: {error}")
                continue
            if node in days[day]:
                repeated.append(f"{label} on {day}")
            days[day][node] = days[day].get(node, 0.0) + amount
        if faults:
            raise InputError("\n".join(faults[:MOST_FAULTS]))
        if review:  # It may have orders that came in during the day, and no amounts at all.
            return list(days.values())
        if strangers and not days:
            raise InputError(f"no order belongs to a customer of the table; the history has {listed(strangers)}")
        if not days:
            raise InputError("there is no order with a demand")
    if strangers:
        warn(f"{path}: left out the orders of customers that the table lacks: {listed(list(dict.fromkeys(strangers)))}")
    if repeated:
        warn(f"{path}: several orders of one customer on one day were added up: {listed(repeated)}")
    return list(days.values())


def _wanted_in(review: Rows) -> tuple[list[Entry], Numbers]:
    review.raise_faults()
    column = review.title("wanted")
    entries = [
        Entry(f"row {row[0]}, column {column}", review.text(row, "day"), review.text(row, "id"), cell)
        for row, cell in zip(review.grid.rows, review.cells("wanted"), strict=True)
    ]
    return entries, Numbers(review.cells("wanted"), review.grid.delimiter)


def _is_gap(cell: Any) -> bool:
    return isinstance(cell, str) and fold(cell) in _GAPS
