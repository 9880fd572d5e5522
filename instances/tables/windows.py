"""From the times that a table has to windows in minutes. What one cell leaves open, the whole table settles."""

import datetime as dt
import math
from collections.abc import Sequence

from ...core import InputError, Window
from ...core.clock import DAY, HALF_DAY, clock_text
from ...core.errors import warn
from .clock import Range, Time

TIME_UNITS = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "days": float(DAY), "clock": None}
"""What a bare number can mean, in minutes. With "clock" it is hours and minutes, as in 8.30 or 830."""

_DESCRIPTIONS = {"clock": "hours and minutes", "days": "fractions of a day"}
_LATEST_AFTERNOON_END = 9 * 60  # "9:00-5:00" ends in the afternoon, but "11:00-9:00" is more likely a slip.
_EARLIEST_USUAL_START = 6 * 60  # Stands in for the opening of a depot that has no hours.


class TimeScale:
    """How the times of one table are to be taken: the unit of bare numbers, the first day and the zone.

    Args:
        times: Every time in the table, the depot's first.
        unit: One of `TIME_UNITS` if the user or a title gives it, and else None.
    """

    def __init__(self, times: Sequence[Time], unit: str | None) -> None:
        bare = [time for time in times if time.kind == "bare"]
        self.has_bare, self.has_clock = bool(bare), any(time.kind in ("clock", "dated") for time in times)
        self.is_inferred = unit is None
        self.unit = self._inferred_unit(bare) if unit is None else unit
        if self.unit == "hours":
            self.unit = _unit_of_hours(bare, self.is_inferred)
        self._is_mixed = self.is_inferred and self.has_clock and self.unit == "minutes"
        self.zone = next((time.zone for time in times if time.zone is not None), None)
        self._month_first = _is_month_first([time for time in times if time.date_mark])
        self.first_day = min(filter(None, map(self._day_of, times)), default=None)
        self.afternoons = 0  # How many windows were moved to the afternoon.

    def __str__(self) -> str:
        parts = ["clock times"] * self.has_clock
        if self.has_bare:
            parts.append(f"bare numbers as {_DESCRIPTIONS.get(self.unit, self.unit)}")
        if self.first_day:
            parts.append(f"from midnight of {self.first_day}")
        if self.zone is not None:
            parts.append(f"in UTC{'-' if self.zone < 0 else '+'}{clock_text(abs(self.zone))}")
        return ", ".join(parts) or "no windows"

    def window(self, written: Range, day: Window | None, earlier: Sequence[Window] = ()) -> Window:
        """The window in minutes. `day` is the depot's hours, or None for those; `earlier` precede it in its row."""
        largest = max((time.value for time in written if time.kind == "bare"), default=0)
        if self._is_mixed and 0 < largest <= 24:
            raise InputError(f"{largest:g} is ambiguous: minutes or a time of day? Write a time like 09:00")
        start, end = _share_half(*map(self._on_the_clock, written))
        opens, closes = self._minutes(start), self._minutes(end)
        if start.date and end.kind == "clock":
            closes += opens - start.value
        if end.kind == "clock" and closes < opens < closes + DAY:
            closes = self._end_after_start(start, end, opens, closes, day)
        if day is None or "dated" in (start.kind, end.kind) or "bare" in (start.kind, end.kind):
            return opens, closes
        if day[1] > DAY and closes < day[0]:  # On a shift past midnight, times before opening are of the next day.
            return opens + DAY * (start.kind != "open"), closes + DAY
        if _means_afternoon(start, end, (opens, closes), day, earlier):
            self.afternoons += 1
            return opens + HALF_DAY * (start.kind != "open"), closes + HALF_DAY
        return opens, closes

    def _inferred_unit(self, bare: list[Time]) -> str:
        largest = max((time.value for time in bare), default=math.inf)
        if any(len(time.digits) == 4 and time.digits[0] == "0" and time.digits.isdigit() for time in bare):
            return "clock"
        if 0 < largest < 2 and any(time.value % 1 for time in bare):
            raise InputError(
                f"{largest:g} is ambiguous as a time: it may be a spreadsheet's share of a day. "
                "Write times like 09:00, or give --time-unit days, hours or minutes"
            )
        return "hours" if 0 < largest <= 24 else "minutes"

    def _on_the_clock(self, time: Time) -> Time:
        """Bare hours become clock times, so that they can pass noon and midnight as those do."""
        if time.kind != "bare":
            return time
        if self.unit == "minutes":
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
        """A window that seems to end before it starts passes either noon or midnight."""
        is_overnight_shift = day is not None and day[1] > DAY and math.isfinite(day[1])
        could_be_afternoon = end.half == "?" and 60 <= end.value < _LATEST_AFTERNOON_END
        if could_be_afternoon and opens < closes + HALF_DAY and start.value < HALF_DAY + 60 and not is_overnight_shift:
            self.afternoons += 1
            return closes + HALF_DAY
        if day is not None and not day[1] > DAY and opens - closes < HALF_DAY and end.value:
            raise InputError(
                f"the window {clock_text(opens)}-{clock_text(closes)} ends before it starts; "
                f"if it ends on the next day, write {clock_text(closes + DAY)}"
            )
        return closes + DAY

    def _minutes(self, time: Time) -> float:
        if time.date is None:
            return time.value
        day = self._date(time)
        if day is None or self.first_day is None:
            raise InputError(f"{'-'.join(map(str, time.date))} is no valid date")
        return DAY * (day - self.first_day).days + time.value + self._zone_shift(time)

    def _zone_shift(self, time: Time) -> int:
        return 0 if time.zone is None or self.zone is None else self.zone - time.zone

    def _date(self, time: Time) -> dt.date | None:
        return _as_date(time, self._month_first)

    def _day_of(self, time: Time) -> dt.date | None:
        """The date in the table's zone."""
        day = self._date(time)
        return day - dt.timedelta(1) if day and time.value + self._zone_shift(time) < 0 else day


def _unit_of_hours(bare: list[Time], is_inferred: bool) -> str:
    """Whether 8.30 is half past eight ("clock") or 8.3 hours ("hours")."""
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
    raise InputError(
        f"{example} is ambiguous as a time: give --time-unit clock for hours and minutes, or hours for a decimal"
    )


def _share_half(start: Time, end: Time) -> Range:
    """In "2-6pm" and "下午2点-5点" one mark serves both ends, unless the window would then run backwards."""
    if start.half == "?" and end.half in ("a", "p") and start.value < HALF_DAY + 60:
        in_same_half = start.value % HALF_DAY + HALF_DAY * (end.half == "p")
        value = in_same_half if in_same_half <= end.value else (in_same_half + HALF_DAY) % DAY
        return start._replace(value=value, kind="clock", half=""), end
    if start.half in ("a", "p") and end.half == "?" and end.value < HALF_DAY + 60:
        value = start.value + ((end.value - start.value) % HALF_DAY or HALF_DAY)
        return start, end._replace(value=value, kind="clock", half="")
    return start, end


def _means_afternoon(start: Time, end: Time, window: Window, day: Window, earlier: Sequence[Window]) -> bool:
    """Whether a window such as "2:00-5:00" makes sense only twelve hours later."""
    given = [time for time in (start, end) if time.kind != "open"]
    if not given or not all(time.half == "?" and 60 <= time.value < HALF_DAY for time in given):
        return False
    opens, closes = window
    if opens + HALF_DAY >= day[1] and start.kind != "open":
        return False
    follows_a_later_one = any(before > opens for before, _ in earlier)
    return closes <= day[0] or (follows_a_later_one and opens < (day[0] or _EARLIEST_USUAL_START))


def _as_date(time: Time, month_first: bool) -> dt.date | None:
    if time.date is None:
        return None
    year, first, second = time.date
    try:
        return dt.date(year, first, second) if month_first or not time.date_mark else dt.date(year, second, first)
    except ValueError:
        return None


def _is_month_first(times: list[Time]) -> bool:
    """Dates with the year last are day first, unless only the other order is valid or keeps them closer together."""
    times = list({time.date: time for time in times}.values())
    spans = {}
    for month_first in (False, True) if all(time.date_mark != "." for time in times) else ():
        dates = [date for time in times if (date := _as_date(time, month_first))]
        if dates and len(dates) == len(times):
            spans[month_first] = (max(dates) - min(dates)).days
    chosen = min(spans, key=spans.__getitem__, default=False)
    if len(set(spans.values())) > 1:
        order = "month" if chosen else "day"
        warn(
            f"the dates were read {order} first, which keeps them closest together; write them as 2031-05-04 to be sure"
        )
    return chosen
