"""The rows with one id, which are the lines of one stop: what they add up to, and how a driver is shown them."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ...core import FuzzyDemand, Id
from ...core.errors import listed, warn
from ...sheets.grid import Row, cell_at
from ...sheets.rows import Rows
from ...sheets.text import is_number
from .layout import Layout
from .places import as_shown

LINES = "lines"
"""The title of the detail that lists a stop's lines."""

_MOST_SHOWN = 500  # Lines of a stop, or different cells of a column. A workbook's cell holds 32,767 characters.
_DECIMALS = 9  # Of a sum, so that 0.1 and 0.2 make 0.3.
_Value = TypeVar("_Value")


def lines_by_id(rows: Iterable[Row], ids: Mapping[int, Id]) -> dict[Id, list[Row]]:
    """Returns the rows of each id, in the order of their first. `ids` are by the rows' numbers."""
    lines: dict[Id, list[Row]] = {}
    for row in rows:
        lines.setdefault(ids[row[0]], []).append(row)
    return lines


def sum_of(orders: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Adds up the keywords of `Customer` that `Orders.of` gives for each line. The needs of all lines hold."""
    if len(orders) == 1:
        return dict(orders[0])
    demands = [order["demand"] for order in orders]
    loads = [order.get("loads", {}) for order in orders]
    return {
        "demand": FuzzyDemand(*(_total(getattr(one, end) for one in demands) for end in ("low", "likely", "high"))),
        "pickup": _total(order["pickup"] for order in orders),
        "loads": {name: _total(own[name] for own in loads) for name in loads[0]},
        "needs": list(dict.fromkeys(need for order in orders for need in order.get("needs", ()))),
    }


def first_conflict(
    given: Sequence[tuple[Row, _Value]], agree: Callable[[_Value, _Value], bool] = operator.eq
) -> tuple[Row, Row] | None:
    """Returns the first row, and the first whose value does not `agree` with that row's."""
    return next(((given[0][0], row) for row, value in given[1:] if not agree(given[0][1], value)), None)


def vehicles_for_all(rows: Rows, row: Row, wishes: Iterable[Sequence[str]]) -> list[str]:
    """Returns the vehicles that all `wishes` allow, of which an empty one allows any. Having none is a fault."""
    first, *others = [wish for wish in wishes if wish] or [()]
    common = [name for name in first if all(name in wish for wish in others)]
    if first and not common:
        rows.note(row, "the lines of one stop ask for different vehicles; give each an id of its own", "vehicles")
    return common


def warn_of_copies(stops: Iterable[list[Row]], are_orders: bool) -> None:
    """A row that was pasted twice looks like two lines."""
    copies = []
    for lines in (lines for lines in stops if len(lines) > 1):
        first: dict[str, int] = {}
        copies += [line for line, cells in lines if first.setdefault(str(cells), line) != line]
    if copies:
        where = f"row {listed(sorted(copies))}{' of the orders' * are_orders}"
        warn(f"{where}: each is the same as a row above it, and their amounts were added up")


class Description:
    """Words the details of a table's `stops`. The columns in which the lines of a stop differ go to `LINES`."""

    def __init__(self, layout: Layout, stops: Iterable[list[Row]], shows_lines: bool) -> None:
        self._carried = layout.carried
        self._labels = _label_columns(layout, [lines for lines in stops if len(lines) > 1]) if shows_lines else []
        self._shows_lines = shows_lines and bool(self._labels or layout.amount_fields)

    def of(self, lines: Sequence[Row], orders: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
        """Returns a stop's details. `orders` has what each line asks for."""
        details = [
            (title, listed(texts, _MOST_SHOWN))
            for position, title in self._carried.items()
            if position not in self._labels and (texts := _different_texts(lines, position))
        ]
        if self._shows_lines and (self._labels or len(lines) > 1):
            shown = zip(lines[: _MOST_SHOWN + 1], orders, strict=False)
            if texts := [text for row, order in shown if (text := self._line_text(row, order))]:
                details.append((LINES, listed(texts, _MOST_SHOWN, "; " if self._labels else " + ")))
        return details

    def _line_text(self, row: Row, order: Mapping[str, Any]) -> str:
        """Returns a text such as "Still (Price 3.5): 20"."""
        first, *others = [as_shown(cell_at(row, position)) for position in self._labels] or [""]
        titles = [self._carried[position] for position in self._labels[1:]]
        further = ", ".join(f"{title} {text}" for title, text in zip(titles, others, strict=True) if text)
        label = f"{first} ({further})".strip() if further else first
        return ": ".join(filter(None, [label, _amount_text(order)]))


def _label_columns(layout: Layout, stops: Sequence[list[Row]]) -> list[int]:
    """Returns the columns that tell lines apart, the article first. The order's number is a last resort."""
    article = layout.details.get("article")
    of_stops = {position for field, position in layout.details.items() if field not in ("article", "ordered")}
    varying = [
        position
        for position in layout.carried
        if position == article or any(len(_different_texts(lines, position)) > 1 for lines in stops)
    ]
    labels = [one for one in varying if one not in of_stops]
    labels = labels or [one for one in varying if one == layout.details.get("order")]
    grid = layout.rows.grid
    return sorted(labels, key=lambda one: (one != article, is_number(as_shown(grid.sample(one)[0]).replace(",", "."))))


def _different_texts(lines: Sequence[Row], position: int) -> list[str]:
    return list(dict.fromkeys(as_shown(cell) for row in lines if (cell := cell_at(row, position)) != ""))


def _amount_text(order: Mapping[str, Any]) -> str:
    demand = order["demand"]
    parts = [f"{demand.low:.12g} to {demand.high:.12g}" if demand.low < demand.high else f"{demand.high:.12g}"]
    parts = parts if demand.high else []
    return ", ".join([*parts, f"{order['pickup']:.12g} back"] if order["pickup"] else parts)


def _total(amounts: Iterable[float]) -> float:
    return round(math.fsum(amounts), _DECIMALS)
