"""A stop list as a plan: one of ours that a planner has edited, or any table with a route and an id in each row."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from ..core import Id, InputError, Instance
from ..core.errors import listed, warn
from .tables.clock import read_time
from .tables.grid import Grid, Row, id_matcher, read_grid, text_of
from .tables.numbers import Numbers
from .tables.rows import Rows
from .tables.titles import concepts_of, meaning_of, plain_title

MOST_ROWS = 40_000  # Every customer on a route of its own, between two rows of the depot.
_STOP_TITLES = ("stop", "stopno", "stopnumber", "sequence", "seq", "position", "reihenfolge", "ordre", "顺序")


class Stop(NamedTuple):
    """`number` and `arrival` are None where the list has none."""

    row: int
    route: str
    label: str
    number: float | None
    arrival: float | None


class StopList(NamedTuple):
    """`parameters` is the JSON text in the column of that name, or ""."""

    stops: list[Stop]
    parameters: str

    def routes_for(self, instance: Instance | None) -> list[list[Id]]:
        """Routes that are numbered keep their numbers, so a number that is not used gives an empty route."""
        id_of = _id_reader(instance) if instance else str
        depots = {instance.depot.id} if instance else {stop.label for stop in self.stops if stop.number == 0}
        by_route: dict[str, list[Stop]] = {}
        for stop in self.stops:
            by_route.setdefault(stop.route, []).append(stop)
        scattered = {route for route, count in Counter(_blocks(self.stops)).items() if count > 1}
        routes = {}
        for route, stops in by_route.items():
            customers = [stop for stop in stops if id_of(stop.label) not in depots]
            if customers:
                routes[route] = [id_of(stop.label) for stop in _in_order(route, customers, route in scattered)]
        if all(route.isdecimal() and 0 < int(route) <= MOST_ROWS and route[0] != "0" for route in routes):
            return [routes.get(str(number), []) for number in range(1, max(map(int, routes), default=0) + 1)]
        return list(routes.values())


def read_stop_list(data: bytes) -> StopList | None:
    """None if the file has no header with a route and an id. Rows that a filter hides are part of the plan."""
    grid = read_grid(data, lambda titles: {"route", "id"} <= _columns(titles).keys(), None, MOST_ROWS)
    if grid is None:
        return None
    rows = Rows(grid, _columns(grid.header[1]))
    stops = _stops(rows, grid)
    rows.note_overlong_rows()
    rows.raise_faults()
    return StopList(stops, next(filter(None, (rows.text(row, "parameters") for row in grid.rows)), ""))


def _columns(titles: list[Any]) -> dict[str, int]:
    found = []
    for index, title in enumerate(titles):
        plain, meaning, concepts = plain_title(title), meaning_of(title), set(concepts_of(title)) - {"number"}
        if plain in _STOP_TITLES:
            found.append((0, index, "stop"))
        elif plain in ("arrival", "parameters"):
            found.append((0, index, plain))
        elif concepts in ({"route"}, {"vehicle"}):
            found.append((int(concepts != {"route"}), index, "route"))
        elif meaning and meaning.field in ("id", "customer"):
            found.append((2 * meaning.rank + (meaning.field != "id"), index, "id"))
    return {field: index for _, index, field in sorted(found, reverse=True)}


def _stops(rows: Rows, grid: Grid) -> list[Stop]:
    numbers = Numbers((rows.cell(row, "stop") for row in grid.rows), grid.delimiter)
    stops, route = [], ""
    for row in grid.rows:
        route = rows.value(row, "route", text_of) or route
        label = rows.value(row, "id", text_of)
        if label and not route:
            rows.note(row, "the route is missing", "route")
        elif label:
            number = rows.value(row, "stop", numbers.read) if rows.cell(row, "stop") != "" else None
            stops.append(Stop(row[0], re.sub(r"[.,]0+$", "", route), label, number, _arrival(rows, row)))
    return stops


def _arrival(rows: Rows, row: Row) -> float | None:
    try:
        return read_time(rows.cell(row, "arrival")).value
    except InputError:
        return None


def _blocks(stops: list[Stop]) -> list[str]:
    """The route of each run of rows."""
    return [
        stop.route for before, stop in pairwise([None, *stops]) if stop and (not before or before.route != stop.route)
    ]


def _in_order(route: str, stops: list[Stop], is_scattered: bool) -> list[Stop]:
    """A planner either moves rows or changes stop numbers. The arrival times, which are stale, tell which it was."""
    numbers = [stop.number for stop in stops if stop.number is not None]
    if _rises(numbers):
        return stops
    were_rows_moved = not is_scattered and not _rises([stop.arrival for stop in stops if stop.arrival is not None])
    by_rows = were_rows_moved or len(numbers) < len(stops)
    used = "the order of the rows" if by_rows else "the stop numbers"
    lines = listed([stop.row for stop in stops])
    warn(f"route {route}: its rows ({lines}) are not in the order of their stop numbers; {used} decided")
    return stops if by_rows else sorted(stops, key=lambda stop: stop.number or 0)


def _rises(values: Sequence[float]) -> bool:
    return all(before <= after for before, after in pairwise(values))


def _id_reader(instance: Instance) -> Callable[[str], Id]:
    """From a cell to an id. A spreadsheet drops the zeros of 007, which does no harm unless 7 is an id too."""
    ids = [str(place.id) for place in instance.places]
    match = id_matcher(ids)
    stripped = Counter(label.lstrip("0") for label in ids if label.isdecimal())
    padded = {label.lstrip("0"): label for label in ids if label.isdecimal() and stripped[label.lstrip("0")] == 1}

    def id_of(label: str) -> Id:
        node = instance.node(match(label) or padded.get(label.lstrip("0"), label))
        return label if node is None else instance.places[node].id

    return id_of
