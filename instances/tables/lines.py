"""The rows with one id, which are the lines of one stop: what they add up to, and how a driver is shown them."""

import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ...core import FuzzyDemand, Id
from ...core.errors import listed, warn
from ...core.questions import Remedy, warn_about
from ...sheets.grid import Row, cell_at, text_of
from ...sheets.rows import Rows
from ...sheets.text import is_number
from .layout import Layout
from .places import as_shown

LINES = "lines"
"""The title of the detail that lists a stop's lines."""

_MOST_SHOWN = 500  # Lines of a stop, or different cells of a column. A workbook's cell holds 32,767 characters.
_DECIMALS = 9  # Of a sum, so that 0.1 and 0.2 make 0.3.
_CANCELLED = re.compile(
    r"(?i)cancell?ed|void(ed)?|storniert|storno|annul[ée]e?|(anul|cancel)ad[oa]|annullat[oa]|geannuleerd"
    r"|anulowan[eay]|[iİ]ptal|已?取消"
)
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
        **orders[0],  # All are of one pair, or of none.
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


def warn_of_cancellations(layout: Layout) -> None:
    """An export may still have the orders that were cancelled, with a status that says so."""
    grid = layout.rows.grid
    for position, title in layout.carried.items():
        cells = grid.cells(position)
        marks = {cell for cell in set(map(text_of, cells)) if _CANCELLED.fullmatch(cell)}
        if marks:
            lines = [row[0] for row, cell in zip(grid.rows, cells, strict=True) if text_of(cell) in marks]
            cause = f"row {listed(lines)} is planned, although the column {title!r} says {min(marks)!r}"
            remedy = Remedy("delete or hide such a row to leave it out")
            warn_about(grid.question(cause, remedy, columns=[position], rows=lines))


class Description:
    """Words the names and details of a table's `stops`. The columns in which a stop's lines differ go to `LINES`.

    Names that differ among them are those of articles. A table of orders has lines even if each stop has only one.
    """

    def __init__(self, layout: Layout, stops: Iterable[list[Row]], are_orders: bool) -> None:
        rows = layout.rows
        several = [lines for lines in stops if len(lines) > 1]
        self._name = rows.columns.get("name")
        self._carried = layout.carried
        if self._name not in (None, rows.columns.get("id")) and _varies(several, rows.columns["name"]):
            self._carried = {**layout.carried, rows.columns["name"]: rows.title("name")}
            self._name = None
        self._article = layout.details.get("article")
        self._labels = _label_columns(layout, self._carried, several) if several or are_orders else []

    def name(self, lines: Sequence[Row]) -> str:
        names = [] if self._name is None else [text_of(cell_at(row, self._name)) for row in lines]
        return next(filter(None, names), "")

    def of(self, lines: Sequence[Row], orders: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
        """Returns a stop's details. `orders` has what each line asks for."""
        details = [
            (title, listed(texts, _MOST_SHOWN))
            for position, title in self._carried.items()
            if position not in self._labels and (texts := _different_texts(lines, position))
        ]
        if self._labels or len(lines) > 1:
            shown = zip(lines[: _MOST_SHOWN + 1], orders, strict=False)
            if texts := [text for row, order in shown if (text := self._line_text(row, order))]:
                details.append((LINES, listed(texts, _MOST_SHOWN, "; " if self._labels else " + ")))
        return details

    def _line_text(self, row: Row, order: Mapping[str, Any]) -> str:
        """Returns a text such as "Still (Price 3.5): 20"."""
        texts = {position: as_shown(cell_at(row, position)) for position in self._labels}
        titled = [f"{self._carried[position]} {text}" for position, text in texts.items() if text]
        first = texts[self._labels[0]] if self._labels else ""
        if first and (self._labels[0] == self._article or not _is_numeric(first)):
            label = f"{first} ({', '.join(titled[1:])})" if titled[1:] else first
        else:
            label = ", ".join(titled)
        return ": ".join(filter(None, [label, _amount_text(order)]))


def _label_columns(layout: Layout, carried: Iterable[int], stops: Sequence[list[Row]]) -> list[int]:
    """Returns the columns that tell lines apart, words before numbers. The order's number is a last resort."""
    article = layout.details.get("article")
    of_stops = {position for field, position in layout.details.items() if field not in ("article", "ordered")}
    varying = [position for position in carried if position == article or _varies(stops, position)]
    labels = [one for one in varying if one not in of_stops]
    labels = labels or [one for one in varying if one == layout.details.get("order")]
    grid = layout.rows.grid
    return sorted(
        labels, key=lambda one: (all(_is_numeric(as_shown(cell)) for cell in grid.sample(one)), one != article)
    )


def _varies(stops: Iterable[list[Row]], position: int) -> bool:
    return any(len(_different_texts(lines, position)) > 1 for lines in stops)


def _is_numeric(text: str) -> bool:
    return is_number(text.replace(",", "."))


def _different_texts(lines: Sequence[Row], position: int) -> list[str]:
    return list(dict.fromkeys(as_shown(cell) for row in lines if (cell := cell_at(row, position)) != ""))


def _amount_text(order: Mapping[str, Any]) -> str:
    demand = order["demand"]
    parts = [f"{demand.low:.12g} to {demand.high:.12g}" if demand.low < demand.high else f"{demand.high:.12g}"]
    parts = parts if demand.high else []
    way = "to pick up" if "pair" in order else "back"
    return ", ".join([*parts, f"{order['pickup']:.12g} {way}"] if order["pickup"] else parts)


def _total(amounts: Iterable[float]) -> float:
    return round(math.fsum(amounts), _DECIMALS)
