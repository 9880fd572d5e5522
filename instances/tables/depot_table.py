"""A table of depots alone. Its titles are those of a customer table, and may say "depot" as well."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...core import Depot, Id, InputError
from ...sheets.choices import Choices, ignored_columns, named_columns
from ...sheets.dates import Calendar
from ...sheets.decisions import Decisions
from ...sheets.grid import Grid, Row, id_matcher, text_of
from ...sheets.numbers import Numbers
from ...sheets.questions import Column, Questions, unread_columns
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS, WINDOW_FIELDS, bracket_in, title_words
from ...sheets.words import concepts
from .columns import PLACE_FIELDS, header_score, is_field, layout_of
from .geocoding import Addresses, Point, map_needed
from .order_details import detail_columns
from .places import COORDINATES, Coordinates, labels_in, read_ids
from .plausibility import check_bare_times
from .side_constraints import Offer
from .times import Times, WrittenWindows
from .unknown_titles import places_question
from .unread import OWN_RULE, warn_of_depots_columns

_FIELDS = (*PLACE_FIELDS, *WINDOW_FIELDS)


def is_depot_field(name: str) -> bool:
    return is_field(name) and name.startswith(_FIELDS)


def depot_header_score(titles: list[Any], chosen: Mapping[str, str]) -> int:
    return header_score(list(map(_as_for_customers, titles)), chosen)


class DepotTable:
    """Reads the depots. `options` are this table's, and `geographic` is None if the customers have no coordinates."""

    def __init__(self, grid: Grid, options: Mapping[str, Any], decisions: Decisions, geographic: bool | None) -> None:
        grid = decisions.shown(grid._replace(table="depots"), options.get("hidden_rows", False))
        if not grid.rows:
            raise grid.header_error("there is no depot below the header")
        self._options = options
        chosen = options.get("columns", {})
        columns, _ = decisions.columns(grid, chosen, partial(_columns, chosen=chosen))
        self.rows = Rows(grid, columns, decisions)
        self._numbers = Numbers(self.rows.cells(*COORDINATES), grid.delimiter)
        self.coordinates = Coordinates(self.rows, self._numbers)
        self.written = WrittenWindows(self.rows, [], options.get("time_unit"))
        details = detail_columns(grid, chosen, columns.values())
        self._addresses = Addresses(grid, details if geographic else {})
        if self._addresses.columns and not self.coordinates.fields:
            self.coordinates.geographic = True
        elif geographic is not None and (not self.coordinates.fields or self.coordinates.geographic != geographic):
            cause = f"the customers have {'lat and lon' if geographic else 'x and y'}, so the depots need them too"
            raise grid.header_error(places_question(grid, chosen, cause, geographic))

    def depots(self, calendar: Calendar, customers_unit: str | None = None, roads: Any = None) -> list[Depot]:
        """Returns the depots, the one that the option `depot` names first. Bare times may take the customers' unit."""
        rows = self.rows
        ids = read_ids(rows) if "id" in rows.columns else _numbered(rows.grid)
        order = sorted(rows.grid.rows, key=lambda row: not self._is_chosen(ids[row[0]], rows.text(row, "name")))
        self.written.unit = self.written.unit or customers_unit
        times = Times(self.written, self._numbers, calendar, None)
        hours = times.depot_hours(order, self._options.get("depot_hours"))
        found = self._found({ids[row[0]]: row for row in order}, roads)
        points = [found[ids[row[0]]] if ids[row[0]] in found else self.coordinates.of(row) for row in order]
        rows.raise_faults()
        if "depot" in self._options and not self._is_chosen(ids[order[0][0]], rows.text(order[0], "name")):
            raise InputError(f"no row has the id or the name {self._options['depot']!r}, which was given as the depot")
        times.warn_of_guesses()
        check_bare_times(hours, times.scale)
        carried = rows.grid.filled_columns(without=rows.columns.values())
        return [
            Depot(**labels_in(rows, row, ids[row[0]], carried), **point, opens=opens, closes=closes)
            for row, point, (opens, closes) in zip(order, points, hours, strict=True)
        ]

    def _found(self, depots: Mapping[Id, Row], roads: Any) -> dict[Id, Point]:
        """Returns the place of each depot that has an address and no coordinates."""
        lacking = {label: row for label, row in depots.items() if not self.coordinates.are_given(row)}
        places = {label: row for label, row in lacking.items() if self._addresses.parts(row)}
        for label in () if self.coordinates.fields or not self._addresses.columns else lacking.keys() - places.keys():
            self.rows.note(lacking[label], f"{label} has no address")
        if not places:
            return {}
        if roads is None:
            raise map_needed(list(places))
        self.rows.decisions.note("is_new_kind", True)
        return {label: {} for label in places} | self._addresses.points(self.rows, places, roads)

    def _is_chosen(self, label: Id, name: str) -> bool:
        return "depot" in self._options and id_matcher([label, name])(self._options["depot"]) is not None


def _numbered(grid: Grid) -> dict[int, Id]:
    if len(grid.rows) == 1:
        return {grid.rows[0][0]: "depot"}
    return {row[0]: f"depot {number}" for number, row in enumerate(grid.rows, 1)}


def _columns(grid: Grid, chosen: Choices, by_contents: bool = True) -> tuple[dict[str, int], None]:
    """Finds each field's column. A capacity or a time for loading is a rule of the depot itself, and is refused."""
    titles = grid.titles
    kept = {*named_columns(titles, chosen), *ignored_columns(titles, chosen)}
    reworded = [title if index in kept else _as_for_customers(title) for index, title in enumerate(titles)]
    found, _ = layout_of(grid.with_titles(reworded), chosen, Offer(), True, by_contents)
    columns = {field: index for field, index in found.items() if field.startswith(_FIELDS)}
    details = detail_columns(grid, chosen, columns.values())
    unread = unread_columns(grid, [*columns.values(), *details.values()], chosen)
    questions = Questions(grid, columns, chosen)
    if faults := [questions.not_applied(column, OWN_RULE) for column in unread if _is_a_rule(column)]:
        raise grid.header_error(*faults)
    warn_of_depots_columns(questions, unread)
    return columns, None


def _is_a_rule(column: Column) -> bool:
    is_about_a_limit = column.concepts & {"capacity", "service", "cost", "vehicle", "high"}
    is_about_numbers = column.has_numbers and bool(is_about_a_limit or column.signs & {"vehicles", "pickups"})
    return column.can_be_a_rule and (is_about_numbers or "skills" in column.signs)


def _as_for_customers(title: Any) -> Any:
    """Rewords a title such as "Warehouse name" with "site" for the depot. Any other stays as it is."""
    words = title_words(title) if isinstance(title, str) else []
    if not any(concepts().get(word) == "depot" for word in words):
        return title
    reworded = " ".join("site" if concepts().get(word) == "depot" else word for word in words)
    reworded += f" ({bracket})" if (bracket := bracket_in(text_of(title))) else ""
    return reworded if CUSTOMERS.meaning_of(reworded) else title
