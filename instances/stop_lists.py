"""A stop list as a plan: one of ours that a planner has edited, or any table with a route and an id in each row."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..core import Assignment, Id, InputError, Instance, Plan
from ..core.clock import DAY
from ..core.errors import listed, warn
from ..core.limits import MAX_CUSTOMERS
from ..sheets.clock import time_in
from ..sheets.grid import Row, id_matcher, read_grid, text_of
from ..sheets.numbers import Numbers
from ..sheets.rows import Rows
from ..sheets.titles import STOP_LIST

MOST_ROWS = 4 * MAX_CUSTOMERS  # Every customer on a route of its own, between two rows of the depot.
UNSERVED = "unserved"
"""In the place of a route, for a customer that is left out."""


class Stop(NamedTuple):
    """`number` and `arrival` are None where the list has none. `is_end` marks an arrival with no departure."""

    row: int
    route: str
    label: str
    number: float | None
    arrival: float | None
    type: str
    vehicle: str
    is_end: bool


class StopList(NamedTuple):
    """`parameters` is the text in the column of that name, or ""."""

    stops: list[Stop]
    parameters: str

    def plan_for(self, instance: Instance | None) -> Plan:
        """Routes that are numbered keep their numbers, so a number that is not used gives an empty route.

        A depot between two customers is a reload. Departures are not read, since any edit makes them stale.
        """
        id_of = _id_reader(instance) if instance else str
        depots = {depot.id for depot in instance.depots} if instance else _depots_in(self.stops)
        by_route: dict[str, list[Stop]] = {}
        for stop in self.stops:
            by_route.setdefault(stop.route, []).append(stop)
        blocks = Counter(route for route, _ in groupby(stop.route for stop in self.stops))
        routes: dict[str, tuple[list[Id], Assignment]] = {}
        for route, stops in by_route.items():
            inner = _without_ends(stops, lambda stop: id_of(stop.label) in depots)
            ids = [id_of(stop.label) for stop in _in_order(route, inner, is_scattered=blocks[route] > 1)]
            if customers := [label for label in ids if label not in depots]:
                reloads_after = [one for one, after in pairwise(ids) if after in depots and one in customers[:-1]]
                routes[route] = customers, _assignment_of(stops, reloads_after, instance)
        order = list(routes)
        if all(route.isdecimal() and 0 < int(route) <= MOST_ROWS and route[0] != "0" for route in routes):
            order = [str(number) for number in range(1, max(map(int, routes), default=0) + 1)]
        entries = [routes.get(route, ([], Assignment())) for route in order]
        assignments = [assignment for _, assignment in entries]
        is_assigned = any(assignment != Assignment() for assignment in assignments)
        return Plan([customers for customers, _ in entries], assignments=assignments if is_assigned else ())


def read_stop_list(data: bytes) -> StopList | None:
    """None if the file has no header with a route and an id. Rows that a filter hides are part of the plan."""
    grid = read_grid(data, lambda titles: {"route", "id"} <= STOP_LIST.columns(titles).keys(), None, MOST_ROWS)
    if grid is None:
        return None
    rows = Rows(grid, STOP_LIST.columns(grid.titles))
    stops = _stops(rows)
    rows.raise_faults()
    return StopList(stops, next(filter(None, map(text_of, rows.cells("parameters"))), ""))


def _stops(rows: Rows) -> list[Stop]:
    numbers = Numbers(rows.cells("stop"), rows.grid.delimiter)
    stops = []
    route = ""
    for row in rows.grid.rows:
        route = rows.value(row, "route", text_of) or route
        label = rows.value(row, "id", text_of)
        if route == UNSERVED:
            continue
        if label and not route:
            rows.note(row, "the route is missing", "route")
        elif label:
            number = rows.optional(row, "stop", numbers.read)
            arrival = _arrival(rows, row)
            route = re.sub(r"[.,]0+$", "", route)
            is_end = arrival is not None and "departure" in rows.columns and rows.cell(row, "departure") == ""
            stops.append(
                Stop(row[0], route, label, number, arrival, rows.text(row, "type"), rows.text(row, "vehicle"), is_end)
            )
    return stops


def _arrival(rows: Rows, row: Row) -> float | None:
    """Only the order of these matters, so a date counts from any day."""
    time = time_in(rows.cell(row, "arrival"))
    if time is None:
        return None
    try:
        return time.value + DAY * dt.date.fromisoformat(rows.text(row, "date")[:10]).toordinal()
    except ValueError:
        return time.value


def _depots_in(stops: list[Stop]) -> set[Id]:
    """Without an instance: in our own lists, a depot is at stop 0 or ends a route without a departure."""
    return {stop.label for stop in stops if stop.number == 0 or stop.is_end}


def _without_ends(stops: list[Stop], is_depot: Callable[[Stop], bool]) -> list[Stop]:
    """The stops less the depots that the route starts and ends at, wherever their rows have been sorted to."""
    ends = [stop for stop in stops if is_depot(stop) and (stop.number == 0 or stop.is_end)]
    if not ends:
        ends = [stop for stop in (stops[0], stops[-1]) if is_depot(stop)]
    return [stop for stop in stops if stop not in ends]


def _assignment_of(stops: list[Stop], reloads_after: list[Id], instance: Instance | None) -> Assignment:
    """Our lists name the vehicle in a route's first row alone, so that a stop which is moved does not bring another.

    A column of vehicles counts only for a fleet that lists them, and otherwise is the planner's own note.
    """
    kind = _only([stop.type for stop in stops], "vehicle types", stops[0].route)
    names = [one.name for one in instance.vehicle_types if one.is_listed] if instance else []
    if not (names if instance else kind):
        return Assignment(kind, None, reloads_after)
    vehicle = _only([stop.vehicle for stop in stops], "vehicles", stops[0].route)
    known = id_matcher(names)(vehicle)
    if not known and vehicle == stops[0].route:  # The column only numbers the routes.
        return Assignment(kind, None, reloads_after)
    if instance and known:  # A planner who gives a route to another vehicle need not change the type too.
        kind = next(one.type for one in instance.vehicle_types if one.name == known)
    return Assignment(kind, None, reloads_after, known or vehicle)


def _only(cells: list[str], what: str, route: str) -> str | None:
    names = list(dict.fromkeys(filter(None, cells)))
    if len(names) > 1:
        raise InputError(f"route {route} has several {what}: {listed(names)}")
    return names[0] if names else None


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
