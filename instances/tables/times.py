"""The windows and service times in the rows of a table of customers or depots."""

import math
import statistics
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

from ...core import InputError, Window
from ...core.clock import DAY, clock_text
from ...core.errors import listed, located, warn
from ...core.places import merge_windows
from ...core.questions import Blank, Question, Remedy, warn_about
from ...sheets.amounts import read_duration
from ...sheets.clock import DAY_START, NEVER, Range, Time, names_weekdays, read_ranges, read_time
from ...sheets.dates import Calendar, as_decided, from_serial_date
from ...sheets.grid import Row
from ...sheets.numbers import Numbers
from ...sheets.rows import Rows
from ...sheets.titles import WINDOW_FIELDS, bracket_in
from ...sheets.windows import TIME_UNITS, TimeScale, time_unit_remedy
from ...sheets.words import units

WHOLE_TIME = (0.0, math.inf)
DEPOT_HOURS = Remedy("say when the depot is open", {"depot_hours": Blank("HH:MM-HH:MM")})
_LONGEST_SERVICE_IN_HOURS = 3  # Beside windows in hours, larger service times are minutes.
_LONGEST_SERVICE_BESIDE_UNIX = 60  # Beside Unix times, a usual service above this may well be in seconds.


class WrittenWindows:
    """The windows of each row as they were typed, with their fields. `unit` is that of bare numbers, if it is given."""

    def __init__(self, rows: Rows, first_rows: Sequence[Row], unit: str | None) -> None:
        self.rows = rows
        self.fields = [field for field in rows.columns if field.startswith(WINDOW_FIELDS)]
        self.unit = unit or self._unit_in_titles()
        self.by_row = {row[0]: self._ranges(row) for row in (*first_rows, *rows.grid.rows)}

    @property
    def times(self) -> list[Time]:
        return [time for ranges in self.by_row.values() for _, pair in ranges for time in pair]

    def _ranges(self, row: Row) -> list[tuple[str, Range]]:
        rows = self.rows
        found = []
        for field in self.fields:
            kind = field.partition("_")[0]
            start_field, end_field = (field.replace(kind, edge) for edge in ("start", "end"))
            if kind == "windows":
                found += [(field, pair) for pair in rows.value(row, field, read_ranges) or ()]
            elif kind == "start" or start_field not in rows.columns:
                found += [(field, pair) for pair in edges_in(rows, row, start_field, end_field)]
        if self.unit == "days":
            found = [(field, (from_serial_date(start), from_serial_date(end))) for field, (start, end) in found]
        return [(field, as_decided(pair, rows.decisions)) for field, pair in found]

    def _unit_in_titles(self) -> str | None:
        found = {unit_name(unit) for field in self.fields if (unit := self.rows.unit(field, "time"))}
        if len(found) > 1:
            raise self.rows.grid.header_error("the columns of windows differ in their units")
        return found.pop() if found else None


def edges_in(rows: Rows, row: Row, start_field: str, end_field: str) -> list[Range]:
    """The window in a pair of columns, if any. An empty cell leaves its end open."""
    has_start, has_end = (rows.cell(row, field) != "" for field in (start_field, end_field))
    start = rows.value(row, start_field, read_time) if has_start else DAY_START
    end = rows.value(row, end_field, partial(read_time, is_end=True)) if has_end else NEVER
    return [(start, end)] if start and end and (has_start or has_end) else []


class Times:
    """The written windows in minutes. `given_unit` is the user's for bare numbers, which holds for services too."""

    def __init__(self, written: WrittenWindows, numbers: Numbers, calendar: Calendar, given_unit: str | None) -> None:
        self._rows = written.rows
        self._numbers = numbers
        self._written = written
        self.scale = TimeScale(written.times, written.unit, calendar, self._rows.decisions)
        self._service_unit = self._settled_service_unit(given_unit)
        self._afternoon_rows: list[int] = []

    def __str__(self) -> str:
        service = f"; service in {self._service_unit}" if "service" in self._rows.columns else ""
        return f"{self.scale}{service}"

    def service(self, row: Row) -> float:
        read = partial(read_duration, numbers=self._numbers, unit=TIME_UNITS[self._service_unit] or 1.0)
        return self._rows.optional(row, "service", read) or 0.0

    def warn_of_guesses(self) -> None:
        scale = self.scale
        rows = self._rows
        if scale.is_inferred and scale.unit != "minutes" and not scale.has_clock:
            cause = "the windows were read as times of day, not as minutes"
            warn_about(self._about(self._written.fields, cause, time_unit_remedy("minutes")))
        if self._afternoon_rows:
            warn(
                f"row {listed(self._afternoon_rows)}: hours such as 2:00-5:00 or 9-5 were read as reaching into the "
                "afternoon; write 02:00 or 2am for the night"
            )
        if weekdays := [
            row[0] for row in rows.grid.rows if any(names_weekdays(rows.cell(row, f)) for f in self._written.fields)
        ]:
            warn(f"row {listed(weekdays)}: the days of the week were ignored, and the hours taken for the day to plan")

    def warn_of_hours(self, hours: Sequence[Window], shifts_decide: bool) -> None:
        """`hours` are those of each depot. Without any, the vehicles' shifts may say when they leave."""
        opens, closes = span_of(hours)
        if WHOLE_TIME in hours and (self.scale.has_clock or self.scale.has_bare):
            if not shifts_decide:
                cause = "the depot has no window, so vehicles leave at 00:00 and pay for waiting from then"
                warn_about(Question(cause, (DEPOT_HOURS,)))
        elif self.scale.has_clock and opens and DAY < closes < opens + DAY:
            warn(f"the depot is open overnight, from {clock_text(opens)} to {clock_text(closes)}")

    def depot_hours(self, depots: Sequence[Row | None], given: str | None) -> list[Window]:
        """The hours that are `given` hold for the first depot, and for others whose rows have none."""
        has_own = [index > 0 and row is not None and self._written.by_row[row[0]] for index, row in enumerate(depots)]
        return [self._depot_hours(row, None if own else given) for row, own in zip(depots, has_own, strict=True)]

    def _depot_hours(self, depot: Row | None, given: str | None) -> Window:
        if given is not None:
            with located("the depot's hours"):
                ranges = [as_decided(pair, self._rows.decisions) for pair in read_ranges(given)]
                if len(ranges) > 1:
                    raise InputError("the depot can have only one window")
                own_unit = (
                    self.scale.unit if self.scale.has_bare and self.scale.unit in ("minutes", "seconds") else None
                )
                is_dated = ranges and ranges[0][0].date
                scale = self.scale if is_dated else TimeScale([*chain(*ranges)], own_unit, self.scale.calendar)
                return merge_windows([scale.window(ranges[0], None)])[0] if ranges else WHOLE_TIME
        hours = self.windows(depot, None) if depot else ()
        if depot and len(hours) > 1:
            self._rows.note(depot, "the depot can have only one window")
        return hours[0] if hours else WHOLE_TIME

    def windows(self, row: Row, day: Window | None) -> tuple[Window, ...]:
        """`day` spans the hours of the depots, and is None for one of those."""
        windows: list[Window] = []
        afternoons = self.scale.afternoons
        for field, written in self._written.by_row[row[0]]:
            with self._rows.noting(row, field):
                windows += merge_windows([self.scale.window(written, day, windows)])
        if self.scale.afternoons > afternoons:
            self._afternoon_rows.append(row[0])
        if len(windows) > 1:
            with self._rows.noting(row):
                return merge_windows(windows)
        return tuple(windows[:1])

    def _settled_service_unit(self, unit: str | None) -> str:
        """The unit in its title, or else the one on record unless the user has given another `unit` since."""
        rows = self._rows
        if "service" not in rows.columns:
            return "minutes"
        if own := rows.unit("service", "time"):
            return unit_name(own)
        still_fits = rows.decisions.has_unit("service") and unit == rows.decisions.earlier("given_time_unit")
        name = rows.decisions.guess("service_unit", lambda: self._unit_of_service(unit), still_fits)
        if unit is not None:
            rows.decisions.note("given_time_unit", unit)
        return name

    def _unit_of_service(self, unit: str | None) -> str:
        """That of the windows, if that is plausible."""
        rows = self._rows
        title = rows.title("service")
        bracket = bracket_in(title)
        if bracket and ":" not in bracket and bracket.lower() != "m" and unit != "minutes":
            keeps_the_windows = unit is None and (not self.scale.has_bare or self.scale.unit == "minutes")
            remedy = time_unit_remedy("minutes") if keeps_the_windows else Remedy("put (min), (h) or (s) in its title")
            cause = f"the column {title!r} must be in minutes, hours or seconds"
            raise rows.grid.header_error(self._about(["service"], cause, remedy, rows.ignoring("service")))
        if unit == "seconds":
            return unit
        if unit is None and self.scale.calendar.has_unix_times and not self.scale.has_bare:
            values = self._bare_services()
            if values and statistics.median(values) > _LONGEST_SERVICE_BESIDE_UNIX:
                cause = f"beside Unix times, the column {title!r} could be in seconds or in minutes"
                remedies = map(time_unit_remedy, ("seconds", "minutes"))
                raise rows.grid.header_error(self._about(["service"], cause, *remedies))
        is_beside_hours = unit == "hours" or (self.scale.has_bare and self.scale.unit == "hours")
        values = self._bare_services() if is_beside_hours else []
        if not values or max(values) > _LONGEST_SERVICE_IN_HOURS:
            return "minutes"
        if unit is not None:
            return "hours"
        guess = "hours" if any(value % 1 for value in values) else "minutes"
        warn(f"the column {title!r} was read as {guess}; to settle it, add (min) or (h) to its title")
        return guess

    def _about(self, fields: Sequence[str], cause: str, *remedies: Remedy) -> Question:
        return self._rows.grid.question(cause, *remedies, columns=[self._rows.columns[field] for field in fields])

    def _bare_services(self) -> list[float]:
        """Returns the service times that are bare numbers other than zero."""
        values = []
        for cell in self._rows.cells("service"):
            with suppress(InputError):
                values.append(self._numbers.read(cell))
        return list(filter(None, values))


def span_of(hours: Sequence[Window]) -> Window:
    return min(opens for opens, _ in hours), max(closes for _, closes in hours)


def unit_name(word: str) -> str:
    """Returns the one of `TIME_UNITS` that a title's word, such as "hrs", stands for."""
    return next(name for name, worth in TIME_UNITS.items() if worth and math.isclose(worth, units("time")[word]))
