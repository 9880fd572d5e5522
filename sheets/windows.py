"""From the times that a table has to windows in minutes. What one cell leaves open, the whole table settles."""

import math
from collections.abc import Sequence

from ..core import InputError, Window
from ..core.clock import DAY, HALF_DAY, clock_text
from ..core.questions import Remedy, refusal
from .clock import Range, Time
from .dates import Calendar, is_serial_date
from .decisions import Decisions

TIME_UNITS = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "days": float(DAY), "clock": None}
"""What a bare number can mean, in minutes. With "clock" it is hours and minutes, as in 8.30 or 830."""

_DESCRIPTIONS = {"clock": "hours and minutes", "days": "fractions of a day"}
_LATEST_AFTERNOON_END = 9 * 60  # "9:00-5:00" ends in the afternoon, but "11:00-9:00" is more likely a slip.
_MOST_SERIAL_DAYS = 14  # That a table of dates would span. As minutes, so few would be no working day.
_EARLIEST_USUAL_START = 6 * 60  # Stands in for the opening of a depot that has no hours.


class TimeScale:
    """How the times of one table are to be taken: the unit of bare numbers, and their `calendar`.

    Args:
        times: Every time in the table, the depot's first.
        unit: One of `TIME_UNITS` if the user or a title gives it, and else None.
        calendar: That of all the instance's tables.
        decisions: Those about this table.
    """

    def __init__(
        self, times: Sequence[Time], unit: str | None, calendar: Calendar, decisions: Decisions | None = None
    ) -> None:
        self._decisions = decisions or Decisions()
        bare = [time for time in times if time.kind == "bare"]
        self.has_bare = bool(bare)
        self.has_clock = any(time.kind in ("clock", "dated") for time in times)
        self.is_inferred = unit is None
        self.unit = unit or "minutes"
        if bare:
            self.unit = self._decisions.guess("time_unit", lambda: self._unit_of(bare, unit), self.is_inferred)
        self._is_mixed = self.is_inferred and self.has_clock and self.unit == "minutes"
        self.calendar = calendar
        self.afternoons = 0  # How many windows were moved to the afternoon.

    def __str__(self) -> str:
        parts = ["clock times"] * self.has_clock
        if self.has_bare:
            parts.append(f"bare numbers as {_DESCRIPTIONS.get(self.unit, self.unit)}")
        return ", ".join([*parts, *self.calendar.description]) or "no windows"

    def window(self, written: Range, day: Window | None, earlier: Sequence[Window] = ()) -> Window:
        """Returns the window in minutes. `day` is the depot's hours, or None for those. `earlier` are of its row."""
        largest = max((time.value for time in written if time.kind == "bare"), default=0)
        if self._is_mixed and 0 < largest <= 24:
            raise InputError(f"{largest:g} is ambiguous: minutes or a time of day? Write a time like 09:00")
        start, end = map(self._on_the_clock, written)
        shared = _share_half(start, end)
        if (shared[0].value, shared[1].value) == (start.value, end.value) or self._decisions.habit("afternoons"):
            start, end = shared
        opens, closes = self.calendar.minutes(start), self.calendar.minutes(end)
        if start.date and end.kind == "clock":
            closes += opens - start.value
        if end.kind == "clock" and closes < opens < closes + DAY:
            closes = self._end_after_start(start, end, opens, closes, day)
        if day is None or "dated" in (start.kind, end.kind) or "bare" in (start.kind, end.kind):
            return opens, closes
        if day[1] > DAY and closes < day[0]:  # On a shift past midnight, times before opening are of the next day.
            return opens + DAY * (start.kind != "open"), closes + DAY
        if _means_afternoon(start, end, (opens, closes), day, earlier) and self._decisions.habit("afternoons"):
            self.afternoons += 1
            return opens + HALF_DAY * (start.kind != "open"), closes + HALF_DAY
        return opens, closes

    def _unit_of(self, bare: list[Time], given: str | None) -> str:
        unit = given or self._inferred_unit(bare)
        return _unit_of_hours(bare, self.is_inferred) if unit == "hours" else unit

    def _inferred_unit(self, bare: list[Time]) -> str:
        largest = max((time.value for time in bare), default=math.inf)
        if any(len(time.digits) == 4 and time.digits[0] == "0" and time.digits.isdigit() for time in bare):
            return "clock"
        if 0 < largest < 2 and any(time.value % 1 for time in bare):
            cause = f"{largest:g} is ambiguous as a time: it may be a spreadsheet's share of a day"
            raise refusal(cause, *map(time_unit_remedy, ("days", "hours", "minutes")))
        if _could_be_dates(bare) and self._decisions.habit("numbers_as_dates"):
            cause = f"{largest:g} is ambiguous as a time: it may be a spreadsheet's date"
            raise refusal(cause, *map(time_unit_remedy, ("days", "minutes")))
        return "hours" if 0 < largest <= 24 else "minutes"

    def _on_the_clock(self, time: Time) -> Time:
        """Turns bare hours into clock times, so that they can pass noon and midnight as those do."""
        if time.kind != "bare" or self.unit == "minutes":
            return time
        if self.unit == "seconds":
            return time._replace(value=time.value / 60)
        if self.unit != "clock":
            return time._replace(value=round(time.value * (TIME_UNITS[self.unit] or 1), 9), kind="clock")
        is_run_together = time.value >= 100 or len(time.digits.partition(".")[0]) > 2
        hours, minutes = divmod(round(time.value if is_run_together else 100 * time.value), 100)
        if minutes >= 60:
            raise InputError(f"{time.digits or format(time.value, 'g')} is not a time of day")
        return time._replace(value=60.0 * hours + minutes, kind="clock")

    def _end_after_start(self, start: Time, end: Time, opens: float, closes: float, day: Window | None) -> float:
        """Moves the end of a window that seems to run backwards past noon or past midnight."""
        is_overnight_shift = day is not None and day[1] > DAY and math.isfinite(day[1])
        could_be_afternoon = end.half == "?" and 60 <= end.value < _LATEST_AFTERNOON_END
        passes_noon = could_be_afternoon and opens < closes + HALF_DAY and start.value < HALF_DAY + 60
        if passes_noon and not is_overnight_shift and self._decisions.habit("afternoons"):
            self.afternoons += 1
            return closes + HALF_DAY
        if day is not None and not day[1] > DAY and opens - closes < HALF_DAY and end.value:
            raise InputError(
                f"the window {clock_text(opens)}-{clock_text(closes)} ends before it starts; "
                f"if it ends on the next day, write {clock_text(closes + DAY)}"
            )
        return closes + DAY


def time_unit_remedy(unit: str) -> Remedy:
    """Returns the remedy that takes bare times in one of the `TIME_UNITS`."""
    return Remedy(f"take bare times as {_DESCRIPTIONS.get(unit, unit)}", {"time_unit": unit})


def _could_be_dates(bare: list[Time]) -> bool:
    values = [time.value for time in bare]
    has_times_of_day = any(value % 1 for value in values)
    return has_times_of_day and all(map(is_serial_date, bare)) and max(values) - min(values) < _MOST_SERIAL_DAYS


def _unit_of_hours(bare: list[Time], is_inferred: bool) -> str:
    """Decides whether 8.30 is half past eight ("clock") or 8.3 hours ("hours")."""
    fractional = [time for time in bare if time.value % 1]
    hundredths = {round(time.value % 1 * 100, 6) for time in fractional}
    if not fractional or any(part >= 60 or part % 1 for part in hundredths):
        return "hours"
    two_digits = all(len(time.digits.partition(".")[2]) == 2 for time in fractional)
    quarters = hundredths <= {25, 50}
    if not is_inferred:
        return "clock" if two_digits and not quarters else "hours"
    if quarters and not two_digits:
        return "hours"
    if not quarters and (two_digits or all(part % 5 == 0 for part in hundredths)):
        return "clock"
    example = fractional[0].digits or f"{fractional[0].value:g}"
    raise refusal(f"{example} is ambiguous as a time", *map(time_unit_remedy, ("clock", "hours")))


def _share_half(start: Time, end: Time) -> Range:
    """Gives both ends the am or pm of one, as in "2-6pm" and "下午2点-5点", unless the window would run backwards."""
    if start.half == "?" and end.half in ("a", "p") and start.value < HALF_DAY + 60:
        in_same_half = start.value % HALF_DAY + HALF_DAY * (end.half == "p")
        value = in_same_half if in_same_half <= end.value else (in_same_half + HALF_DAY) % DAY
        return start._replace(value=value, kind="clock", half=""), end
    if start.half in ("a", "p") and end.half == "?" and end.value < HALF_DAY + 60:
        value = start.value + ((end.value - start.value) % HALF_DAY or HALF_DAY)
        return start, end._replace(value=value, kind="clock", half="")
    return start, end


def _means_afternoon(start: Time, end: Time, window: Window, day: Window, earlier: Sequence[Window]) -> bool:
    """Tells whether a window such as "2:00-5:00" makes sense only twelve hours later."""
    given = [time for time in (start, end) if time.kind != "open"]
    if not given or not all(time.half == "?" and 60 <= time.value < HALF_DAY for time in given):
        return False
    opens, closes = window
    if opens + HALF_DAY >= day[1] and start.kind != "open":
        return False
    follows_a_later_one = any(before > opens for before, _ in earlier)
    return closes <= day[0] or (follows_a_later_one and opens < (day[0] or _EARLIEST_USUAL_START))
