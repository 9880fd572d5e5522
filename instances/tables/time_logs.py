"""Tables of real times: a review, a stop list with arrivals filled in, or planned beside real minutes."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ...core import InputError, Instance
from ...core.clock import DAY
from ...core.time_log import Call, Span
from ...sheets.amounts import read_duration
from ...sheets.clock import Time, read_time
from ...sheets.grid import Grid, Row, id_matcher, read_grid
from ...sheets.numbers import Numbers
from ...sheets.rows import Rows
from ...sheets.titles import STOP_LIST, TIME_LOG, unit_in
from ...sheets.words import fold, units
from ...sheets.workbooks.book import Workbook
from ..stop_lists import UNSERVED
from .delivery_dates import date_in
from .reviews import MOST_ROWS, ON_THE_WAY, SERVED, outcome_of, review_rows

_KINDS = {"drive": ("drive", "driving", "travel", "leg"), "service": ("service", "stop", "visit")}
_SPAN_FIELDS = {"kind", "planned", "real"}


class TimeLog(NamedTuple):
    """What a file holds: the `calls` of each route in their order, or ready `spans`."""

    calls: list[list[Call]]
    spans: list[Span]


def read_time_table(content: Workbook | str, name: str, instance: Instance) -> TimeLog:
    """Reads a log of times. A table without a column of days is one day, known by its `name`."""
    if review := review_rows(content):
        log = TimeLog(_reviewed_calls(review, name, instance), [])
        review.raise_faults()
        return log
    grid = time_grid(content)
    if grid is None:
        raise InputError(
            "this is no log of times: expected a review, a dispatch state, a trace, a stop list with the columns "
            "route, id and real_arrival, or the columns day, kind, planned and real"
        )
    rows = Rows(grid, _columns(grid.titles))
    has_spans = states_planned_times(grid)
    log = TimeLog([], list(_spans(rows, name))) if has_spans else TimeLog(_calls(rows, name, instance), [])
    rows.raise_faults()
    return log


def time_grid(content: Workbook | str) -> Grid | None:
    def is_header(titles: list[Any]) -> bool:
        fields = _columns(titles).keys()
        return fields >= _SPAN_FIELDS or fields >= {"route", "id", "arrival"}

    return read_grid(content, is_header, most=MOST_ROWS)


def states_planned_times(grid: Grid) -> bool:
    return "planned" in _columns(grid.titles)


def _columns(titles: list[Any]) -> dict[str, int]:
    """Returns the position of each field. `arrival` and `departure` are the real ones, if the table has both kinds."""
    columns = STOP_LIST.columns(titles)
    own = TIME_LOG.columns(titles)
    if own.keys() & {"real_arrival", "real_departure"}:
        columns.pop("arrival", None)
        columns.pop("departure", None)
    unused = set() if own.keys() >= _SPAN_FIELDS else _SPAN_FIELDS
    return columns | {field.removeprefix("real_"): index for field, index in own.items() if field not in unused}


def _spans(rows: Rows, name: str) -> Iterator[Span]:
    numbers = Numbers(rows.cells("planned", "real"), rows.grid.delimiter)

    def minutes(row: Row, field: str) -> float | None:
        unit = units("time").get(unit_in(rows.title(field), "time") or "", 1.0)
        return rows.value(row, field, lambda cell: read_duration(cell, numbers, unit, f"the {field} time"))

    for row in rows.grid.rows:
        if rows.cell(row, "real") == "":
            continue
        kind = next((kind for kind, words in _KINDS.items() if fold(rows.text(row, "kind")) in words), None)
        planned, real = minutes(row, "planned"), minutes(row, "real")
        if kind is None:
            rows.note(row, "the kind must be drive or service", "kind")
        elif planned is not None and real is not None:
            day = fold(rows.text(row, "day")) or name
            yield Span(day, planned * (kind == "drive"), planned * (kind == "service"), real)


def _calls(rows: Rows, name: str, instance: Instance) -> list[list[Call]]:
    id_of = id_matcher(place.id for place in instance.places)
    routes: dict[tuple[str, str], list[Call]] = {}
    vehicles: dict[tuple[str, str], str] = {}
    day = route = ""
    for row in rows.grid.rows:
        day = fold(rows.text(row, "day")) or day
        route = fold(rows.text(row, "route")) or route
        if route == UNSERVED or not rows.text(row, "id"):
            continue
        calls = routes.setdefault((day, route), [])
        vehicle = vehicles[day, route] = (
            vehicles.get((day, route)) or rows.text(row, "vehicle") or rows.text(row, "type")
        )
        label = id_of(rows.cell(row, "id"))
        if label is None:
            rows.note(row, f"the instance has no place {rows.text(row, 'id')}", "id")
        arrival, departure = _times(rows, row, calls)
        calls.append(Call(day or name, instance.node(label or ""), arrival, departure, vehicle or None, route))
    return list(routes.values())


def _reviewed_calls(rows: Rows, name: str, instance: Instance) -> list[list[Call]]:
    """Each review is a day of its own, since the days that were planned from one table share its date."""
    id_of = id_matcher(place.id for place in instance.places)
    routes: dict[tuple[str, str], list[Call]] = {}
    for row in rows.grid.rows:
        outcome = outcome_of(rows, row)
        day = f"{name} {fold(rows.text(row, 'day'))}"
        route = fold(rows.text(row, "route"))
        if not route:
            continue
        calls = routes.setdefault((day, route), [])
        vehicle = rows.text(row, "vehicle") or None
        if outcome in ON_THE_WAY:
            node = instance.node(id_of(rows.cell(row, "id")) or "")
            arrival, departure = _times(rows, row, calls, _iso_date(date_in(rows.cell(row, "day"))))
            calls.append(Call(day, node, arrival, departure, vehicle, route, is_served=outcome == SERVED))
        else:  # A call at no place, so that no drive leads over this row.
            calls.append(Call(day, None, None, None, vehicle, route))
    return list(routes.values())


def _times(rows: Rows, row: Row, earlier: list[Call], day: dt.date | None = None) -> tuple[float | None, float | None]:
    """Returns the row's arrival and departure, which follow those of the `earlier` calls of its route."""
    known = (time for call in reversed(earlier) for time in (call.departure, call.arrival) if time is not None)
    latest = next(known, None)
    arrival = _time(rows, row, "arrival", latest, day)
    return arrival, _time(rows, row, "departure", latest if arrival is None else arrival, day)


def _time(rows: Rows, row: Row, field: str, not_before: float | None, day: dt.date | None) -> float | None:
    """Returns the cell's time in minutes from the `day`'s start. One far before the last is of the next day."""
    time = rows.value(row, field, read_time) if rows.text(row, field).strip("-–") else None
    if time is None:
        return None
    minutes = time.value
    if day and (own_day := _iso_date(time)):
        minutes += DAY * (own_day - day).days
    while not_before is not None and time.kind != "bare" and minutes < not_before - DAY / 2:
        minutes += DAY
    if not_before is not None and minutes < not_before:
        rows.note(row, "this is earlier than the time before it; a route's rows must be in the order driven", field)
    return minutes


def _iso_date(time: Time | None) -> dt.date | None:
    """Returns the time's date, if it has a valid one that was written with the year first."""
    with suppress(ValueError):
        return dt.date(*time.date) if time and time.date and not time.date_mark else None
    return None
