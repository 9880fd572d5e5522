"""Finds the column that names the pairs, and asks about one that may.

A title such as "shipment" may as well number plain orders. So it names pairs only if its cells link the row of a pickup
with that of a delivery at another place.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ...core.places import Role
from ...core.questions import Remedy
from ...sheets.cells import pickup_marks
from ...sheets.choices import ignored_columns
from ...sheets.contents import numbers_in
from ...sheets.grid import Grid, Row, cell_at, is_dash, text_of
from ...sheets.questions import Column, Finding, Questions
from ...sheets.rows import Rows
from ...sheets.titles import PAIRS, plain_title
from ...sheets.words import cell_words, fold
from .order_details import ADDRESS_FIELDS
from .places import COORDINATES

PAIRED = "pairs of a pickup and a delivery"
A_ROW_EACH = Remedy("give the pickup and the delivery a row each, with the same name in a column pair")
_ZERO = re.compile(r"[0.,]*\s*([^\W\d]\w*)?")  # With any unit.
_OF_NO_PAIRS = {"amount", "demand", "volume", "description", "date", "time", "customer"}


class _Link(NamedTuple):
    """The rows that share a cell, among them a pickup and a delivery at two places."""

    pickups: list[Row]
    deliveries: list[Row]
    has_equal_amounts: bool

    @property
    def is_even(self) -> bool:
        return self.has_equal_amounts or len(self.pickups) == len(self.deliveries)


def roles_in(rows: Rows) -> dict[int, Role]:
    """Returns by its number whether a row is only a pickup or only a delivery. Of amounts of 0, the one given tells."""
    tasks = {row[0]: fold(rows.text(row, "task")) for row in rows.grid.rows}
    marks = pickup_marks(set(tasks.values()))
    roles: dict[int, Role] = {}
    for row in rows.grid.rows:
        cells: dict[Role, str] = {
            "pickup": rows.text(row, "pickup"),
            "delivery": rows.text(row, "demand") or rows.text(row, "demand_high"),
        }
        with_amount = [role for role, text in cells.items() if not _ZERO.fullmatch(text)]
        given = [role for role, text in cells.items() if text]
        if tasks[row[0]] in marks:
            roles[row[0]] = "pickup"
        elif len(with_amount) == 1:
            roles[row[0]] = with_amount[0]
        elif tasks[row[0]] and not with_amount:
            roles[row[0]] = "delivery"
        elif len(given) == 1:
            roles[row[0]] = given[0]
    return roles


def pair_columns(questions: Questions, details: Mapping[str, int], is_collection: bool) -> dict[str, int]:
    """Returns the position of the pairs' names, with those of their amounts that only pairs make clear.

    It is empty if the table has no pairs. `is_collection` says that its pickups have been taken for the demands.
    """
    grid = questions.grid
    if questions.chosen.get("pair") == "":
        return {}
    taken = {position for field, position in questions.positions.items() if field not in ("id", "name", "pair")}
    taken |= {questions.positions.get(field, -1) for field in questions.chosen if field != "pair"}
    taken |= set(ignored_columns(grid.titles, questions.chosen))
    free = {position: title for position, title in enumerate(grid.titles) if position not in taken}
    amounts = _amount_columns(questions, free, is_collection)
    if "pair" in questions.positions:
        return {"pair": questions.positions["pair"], **amounts}
    links = _Links(Rows(grid, {**questions.positions, **amounts}), details)
    meanings = {position: PAIRS.meaning_of(title) for position, title in free.items() if grid.values(position)}
    for _, position, kind in sorted((one.rank, position, one.field) for position, one in meanings.items() if one):
        if links.bear_out(position, kind):
            if kind == "order":
                questions.warn_of_guess({"pair": Column(grid, position)}, f"naming {PAIRED}")
            return {"pair": position, **amounts}
    return {}


def check_unpaired(rows: Rows, unused: Sequence[Column], details: Mapping[str, int]) -> None:
    """Refuses a table without pairs in which an `unused` column surely names some, and warns of one that may."""
    if "pair" in rows.columns or rows.decisions.chosen.get("pair") == "":
        return
    links = _Links(rows, details)
    questions = Questions(rows.grid, rows.columns, rows.decisions.chosen)
    for column in unused if links.pickups else ():
        if finding := _finding(questions, column, links):
            if not finding.is_certain:
                finding.warn()
            elif rows.decisions.unanswered([finding.question], is_new=True):
                raise rows.grid.header_error(finding.question)


def _finding(questions: Questions, column: Column, links: "_Links") -> Finding | None:
    is_a_number = bool(column.concepts & {"order", "number"}) and column.concepts <= {"order", "number", "unknown"}
    is_titled = is_a_number or PAIRS.meaning_of(column.title) is not None
    if not is_titled and (column.concepts & _OF_NO_PAIRS or not column.can_be_a_rule):
        return None
    found = links.in_column(column.position)
    links_all = sum(len(link.pickups) for link in found) == links.pickups
    are_equal = all(link.has_equal_amounts for link in found)
    if not found or not (is_titled or are_equal):
        return None
    is_certain = (are_equal and len(found) > 1) or (links_all and is_titled and "task" in questions.positions)
    return questions.finding(column, PAIRED, "pair", is_certain)


def _amount_columns(questions: Questions, free: Mapping[int, object], is_collection: bool) -> dict[str, int]:
    """Returns a column "pickup" that has nothing but zeros, or the demand under a bare title such as "delivery"."""
    by_title = {fold(plain_title(title)): position for position, title in free.items()}
    if is_collection:
        deliveries = [position for title, position in by_title.items() if title in cell_words("delivery")]
        is_certain = "demand" in questions.positions and "demand_low" not in questions.positions
        return {"pickup": questions.positions["demand"], "demand": deliveries[0]} if deliveries and is_certain else {}
    is_open = "pickup" not in (*questions.positions, *questions.chosen)
    return {"pickup": by_title["pickup"]} if is_open and "pickup" in by_title else {}


class _Links:
    """Looks for the pickups and deliveries that the cells of a column link."""

    def __init__(self, rows: Rows, details: Mapping[str, int]) -> None:
        self._rows = rows
        self._can_pick_up = not rows.columns.keys().isdisjoint(("pickup", "task"))
        self._place = [rows.columns[field] for field in (*COORDINATES, "position") if field in rows.columns]
        self._place += [details[field] for field in ADDRESS_FIELDS if field in details]

    @cached_property
    def pickups(self) -> int:
        """How many rows are only a pickup."""
        return list(self._roles.values()).count("pickup")

    def bear_out(self, position: int, kind: str) -> bool:
        """Tells whether a column names pairs, whose title is of this `kind` in the vocabulary."""
        if kind == "pair":
            return self._can_pick_up or set(Counter(_names_in(self._rows.grid, position).values()).values()) == {2}
        links = self.in_column(position)
        fitting = [link for link in links if (link.is_even if kind == "shipment" else link.has_equal_amounts)]
        return 2 * len(fitting) >= len(links) > 0

    def in_column(self, position: int) -> list[_Link]:
        if not self.pickups:
            return []
        names = _names_in(self._rows.grid, position)
        groups: dict[str, list[Row]] = defaultdict(list)
        for row in self._rows.grid.rows:
            if row[0] in names:
                groups[names[row[0]]].append(row)
        links = []
        for group in groups.values():
            pickups = [row for row in group if self._roles.get(row[0]) == "pickup"]
            deliveries = [row for row in group if self._roles.get(row[0]) != "pickup"]
            if any(self._lie_apart(*ends, position) for ends in product(pickups[:1], deliveries)):
                links.append(_Link(pickups, deliveries, math.isclose(self._sum(pickups), self._sum(deliveries))))
        return links

    @cached_property
    def _roles(self) -> dict[int, Role]:
        return roles_in(self._rows) if self._can_pick_up else {}

    def _lie_apart(self, one: Row, other: Row, position: int) -> bool:
        """A customer's lines need to give its place only once, so their ids tell, unless those are in question."""
        places = [[text_of(cell_at(row, column)) for column in self._place] for row in (one, other)]
        are_placed = all(map(any, places))
        if self._rows.columns.get("id", position) == position:
            return are_placed and places[0] != places[1]
        is_one_customer = self._rows.text(one, "id") == self._rows.text(other, "id")
        return places[0] != places[1] if are_placed else not is_one_customer

    def _sum(self, lines: Sequence[Row]) -> float:
        return sum(numbers_in([self._rows.cell(row, field) for row in lines for field in ("pickup", "demand")]))


def _names_in(grid: Grid, position: int) -> dict[int, str]:
    """Returns the text of each filled cell, by the number of its row."""
    cells = ((row[0], cell_at(row, position)) for row in grid.rows)
    return {line: text_of(cell) for line, cell in cells if cell != "" and not is_dash(cell)}
