"""Picks the rows of one day from a table that has a column of delivery dates."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import counted, listed
from ...core.questions import Question, Remedy, warn_about
from ...sheets.choices import choosing, ignoring
from ...sheets.clock import Time, names_weekdays, time_in
from ...sheets.dates import from_serial_date
from ...sheets.grid import Grid, Row, cell_at, text_of
from ...sheets.rows import Rows
from .layout import Layout, field_in

_MOST_REMEDIES = 7
_SHORT_YEAR = re.compile(r"(\d\d?([-/.])\d\d?\2)(\d\d)")
_RUN_TOGETHER = re.compile(r"(20\d\d)([01]\d)([0-3]\d)")


def on_one_date(layout: Layout, depots: Sequence[Row], options: Mapping[str, Any]) -> tuple[Layout, dt.date | None]:
    """Returns the table with the `depots` and the rows of the date in the `options`, or of its only one, and that date.

    Raises:
        InputError: If it has several dates and none is chosen, or no row of the one that is.
    """
    wanted = dt.date.fromisoformat(options["date"]) if "date" in options else None
    if "date" not in layout.details and options.get("columns", {}).get("date") != "":
        layout = _with_column_of_dates(layout, is_wanted=wanted is not None)
    if "date" not in layout.details:
        return layout, wanted
    grid = layout.rows.grid
    position = layout.details["date"]
    depot_lines = {line for line, _ in depots}
    orders = [row for row in grid.rows if row[0] not in depot_lines]
    times = _times_in(grid, position)
    day_of = _days_of(times, wanted)
    days = sorted({day for row in orders if (day := day_of.get(text_of(cell_at(row, position))))})
    undated = sorted({text_of(cell_at(row, position)) for row in orders} - day_of.keys() - {""})
    if undated and (wanted is None or not days):
        _doubt_other_texts(layout.rows, position, undated, len(days), has_date=wanted is not None)
    if wanted is None:
        if len(days) > 1:
            _ask(layout.rows, _about_dates(grid, position, days, "only one day can be planned"))
        _warn_of_times(grid, position, list(times.values()))
        is_sure = len(days) == 1 and not any(map(_has_two_readings, times.values()))
        return layout, days[0] if is_sure else None
    if days and wanted not in days:
        raise grid.header_error(_about_dates(grid, position, days, f"no order is for {wanted}"))
    _refuse_undated(Rows(grid, {"date": position}), orders, day_of, is_blank_allowed=len(days) <= 1)
    _warn_of_times(grid, position, [time for text, time in times.items() if day_of.get(text) == wanted])
    if len(days) <= 1:
        return layout, wanted
    today = {row[0] for row in grid.rows if day_of.get(text_of(cell_at(row, position))) == wanted}
    kept = today | _lines_of_depots(layout.rows, depots, today)
    return layout.with_rows([row for row in grid.rows if row[0] in kept]), wanted


def only_date(grid: Grid, position: int) -> dt.date | None:
    """Returns the date that all filled cells of a column have, unless its day and month could be either way round."""
    times = _times_in(grid, position)
    day_of = _days_of(times, None)
    days = {day_of.get(text) for text in map(text_of, grid.cells(position)) if text}
    return days.pop() if len(days) == 1 and not any(map(_has_two_readings, times.values())) else None


def _with_column_of_dates(layout: Layout, is_wanted: bool) -> Layout:
    """Looks for the dates of delivery under a title that is not known, if a date `is_wanted` or lines would add up."""
    rows = layout.rows
    grid = rows.grid
    has_lines = grid.table == "orders" or ("id" in rows.columns and not grid.is_unique(rows.columns["id"]))
    dated = [column for column in layout.unread if (is_wanted or has_lines) and all(map(date_in, column.cells))]
    several = [one for one in dated if len(set(map(text_of, grid.cells(one.position))) - {""}) > 1]
    unknown = [one for one in several if one.concepts <= {"date", "unknown"} and "record" not in one.signs]
    if is_wanted and len(dated) == 1 and unknown:
        other = Remedy("plan all rows for that day", {"columns": {field_in(grid, "date"): ""}})
        cause = f"the column {unknown[0].title!r} was taken for the date of delivery"
        warn_about(grid.question(cause, other, columns=[unknown[0].position]))
        return layout._replace(details=layout.details | {"date": unknown[0].position})
    if doubtful := several if is_wanted else unknown:
        remedies = [choosing(grid, f"take {column.title!r}", date=column.position) for column in doubtful]
        remedies.append(Remedy("plan all rows as one day", {"columns": {field_in(grid, "date"): ""}}))
        cause = "the rows have several dates, but no column is known to hold those of delivery"
        _ask(rows, grid.question(cause, *remedies, columns=[one.position for one in doubtful]), is_wanted)
    return layout


def _times_in(grid: Grid, position: int) -> dict[str, Time]:
    """Returns the date and time that each different cell holds, by its text."""
    cells = {text_of(cell): cell for cell in grid.cells(position)}
    return {text: time for text, cell in cells.items() if (time := date_in(cell))}


def date_in(cell: Any) -> Time | None:
    """Returns the cell's date, also in the forms that would be no date among times: 17.03.31, 20310317 and 47924."""
    text = text_of(cell)
    if match := _SHORT_YEAR.fullmatch(text):
        cell = f"{match[1]}20{match[3]}"
    elif match := _RUN_TOGETHER.fullmatch(text):
        cell = "-".join(match.groups())
    time = time_in(cell)
    time = time and from_serial_date(time)
    return time if time and time.date else None


def _days_of(times: Mapping[str, Time], wanted: dt.date | None) -> dict[str, dt.date]:
    """Returns the day for each text.

    Where day and month can be either way round, the way is taken that has the `wanted` day, and else the one that
    keeps the dates closest together.
    """

    def in_order(month_first: bool) -> dict[str, dt.date]:
        return {text: day for text, time in times.items() if (day := _day(time, month_first))}

    def unlikeliness(days: dict[str, dt.date]) -> tuple[int, bool, dt.timedelta]:
        span = max(days.values()) - min(days.values()) if days else dt.timedelta()
        return len(times) - len(days), wanted not in days.values(), span

    if any(time.date_mark == "." for time in times.values()):  # Those who write dots put the day first.
        return in_order(month_first=False)
    return min(in_order(month_first=False), in_order(month_first=True), key=unlikeliness)


def _day(time: Time, month_first: bool) -> dt.date | None:
    year, first, second = time.date or (0, 0, 0)
    try:
        return dt.date(year, first, second) if month_first or not time.date_mark else dt.date(year, second, first)
    except ValueError:
        return None


def _has_two_readings(time: Time) -> bool:
    days = {_day(time, month_first) for month_first in (False, True)}
    return time.date_mark != "." and len(days - {None}) > 1


def _ask(rows: Rows, question: Question, has_date: bool = False) -> None:
    """Without a date, a plan that was made of all rows, as release 1.2.0 did, still gets them."""
    if has_date or rows.decisions.unanswered([question], is_new=True):
        raise rows.grid.header_error(question)


def _doubt_other_texts(rows: Rows, position: int, texts: list[str], days: int, has_date: bool) -> None:
    """Cells that are no dates may still tell days apart, as "Mon" and "Thu" do."""
    grid = rows.grid
    found = listed([repr(text[:20]) for text in texts], 3)
    cause = f"the column {text_of(grid.titles[position])!r} has {found}, by which no day can be chosen"
    remedies = Remedy("write dates like 2031-03-17"), ignoring(grid, position, effect="plan all rows as one day")
    question = grid.question(cause, *remedies, columns=[position])
    if has_date or (len(texts) > 1 and all(map(names_weekdays, texts))):
        _ask(rows, question, has_date)
    elif days + len(texts) > 1:
        warn_about(question)


def _about_dates(grid: Grid, position: int, days: list[dt.date], trouble: str) -> Question:
    title = text_of(grid.titles[position])
    span = f"{counted(len(days), 'date')}, from {days[0]} to {days[-1]}" if days[1:] else f"only {days[0]}"
    remedies = [Remedy(f"plan {day:%A}", {"date": str(day)}) for day in days[-_MOST_REMEDIES:]]
    remedies.append(ignoring(grid, position, effect="plan all rows as one day"))
    return grid.question(f"the column {title!r} has {span}, and {trouble}", *remedies, columns=[position])


def _refuse_undated(rows: Rows, orders: list[Row], day_of: Mapping[str, dt.date], is_blank_allowed: bool) -> None:
    """An order whose day is not known can neither be planned nor left out."""
    for row in orders:
        text = rows.text(row, "date")
        if text not in day_of and (text or not is_blank_allowed):
            cause = f"{text[:40]!r} is not a date; write it like 2031-03-17" if text else "the date is missing"
            rows.note(row, cause, "date")
    if rows.faults:
        rows.raise_faults()


def _lines_of_depots(rows: Rows, depots: Sequence[Row], today: set[int]) -> set[int]:
    """A depot is there on any day. Of one that has a row for each day, today's is taken."""
    by_id: dict[str, int] = {}
    for row in depots:
        if row[0] in today or rows.text(row, "id") not in by_id:
            by_id[rows.text(row, "id")] = row[0]
    return set(by_id.values())


def _warn_of_times(grid: Grid, position: int, times: Sequence[Time]) -> None:
    if any(time.value for time in times):
        cause = f"the times of day in the column {text_of(grid.titles[position])!r} play no part"
        warn_about(grid.question(cause, Remedy("to keep them, copy them to a column of windows"), columns=[position]))
