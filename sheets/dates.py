"""The dates and zones in an instance's tables. Its times count from midnight of the first day, in one zone."""

import datetime as dt
import re
from collections.abc import Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..core import InputError
from ..core.clock import DAY, clock_text
from ..core.errors import warn
from .clock import Range, Time, on_day
from .decisions import Decisions

_SERIAL_DAY_ZERO = dt.date(1899, 12, 30)
_SERIAL_DAYS = 36526, 73051  # The years 2000 to 2099, as a spreadsheet counts days.


class Calendar:
    """Turns dates into minutes. `times` are all the tables', the depot's first. By default the first zone holds."""

    def __init__(self, times: Sequence[Time], time_zone: str | None = None, decisions: Decisions | None = None) -> None:
        self.has_unix_times = any(time.is_unix for time in times)
        self._month_first = _settled_order([time for time in times if time.date_mark], decisions or Decisions())
        zoned = next((time for time in times if time.zone is not None and self._date(time)), None)
        self.zone = None if zoned is None else zoned.zone
        if zoned is not None and time_zone is not None:
            self.zone = self._offset_at(zoned, zone_named(time_zone))
        self.first_day = min(filter(None, map(self._day_of, times)), default=None)

    @property
    def description(self) -> list[str]:
        parts = [f"from midnight of {self.first_day}"] if self.first_day else []
        if self.zone is not None:
            parts.append(f"in UTC{'-' if self.zone < 0 else '+'}{clock_text(abs(self.zone))}")
        return parts

    def minutes(self, time: Time) -> float:
        if time.date is None:
            return time.value
        day = self._date(time)
        if day is None or self.first_day is None:
            raise InputError(f"{'-'.join(map(str, time.date))} is no valid date")
        minutes = DAY * (day - self.first_day).days + time.value + self._zone_shift(time)
        if minutes < 0:
            raise InputError(f"{day} lies before the first day of the orders, {self.first_day}")
        return minutes

    def _offset_at(self, time: Time, zone: dt.tzinfo) -> int:
        """Returns the zone's offset at this time. It holds throughout, so durations stay true over a clock change."""
        midnight = dt.datetime.combine(self._date(time) or dt.date.min, dt.time(), dt.UTC)
        moment = midnight + dt.timedelta(minutes=time.value - (time.zone or 0))
        return round((moment.astimezone(zone).utcoffset() or dt.timedelta()).total_seconds() / 60)

    def _zone_shift(self, time: Time) -> int:
        return 0 if time.zone is None or self.zone is None else self.zone - time.zone

    def _date(self, time: Time) -> dt.date | None:
        return _as_date(time, self._month_first)

    def _day_of(self, time: Time) -> dt.date | None:
        """Returns the date in the calendar's zone."""
        day = self._date(time)
        shift = self._zone_shift(time)
        return day + dt.timedelta((time.value + shift) // DAY) if day and shift else day


def zone_named(name: str) -> dt.tzinfo:
    if offset := re.fullmatch(r"(?i)(?:utc|gmt)?([+-])(\d|0\d|1[0-4])(?::?([0-5]\d))?", name.strip()):
        ahead = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return dt.timezone(ahead if offset[1] == "+" else -ahead)
    try:
        return ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"the time zone must be a name such as Europe/Berlin, or like +02:00, not {name!r}") from None


def is_serial_date(time: Time) -> bool:
    return time.kind == "bare" and _SERIAL_DAYS[0] <= time.value < _SERIAL_DAYS[1]


def from_serial_date(time: Time) -> Time:
    """Converts a spreadsheet's number for a date and time, to the second. Any other time stays as it is."""
    if not is_serial_date(time):
        return time
    day, second = divmod(round(time.value * DAY * 60), DAY * 60)
    return on_day(_SERIAL_DAY_ZERO + dt.timedelta(day), second / 60)._replace(number=time.value)


def as_decided(written: Range, decisions: Decisions) -> Range:
    """Turns numbers that were taken for dates back into bare numbers, if a stored plan read them so."""
    if all(time.number is None for time in written) or decisions.habit("numbers_as_dates"):
        return written
    start, end = (time if time.number is None else Time(time.number, "bare") for time in written)
    return start, end


def _as_date(time: Time, month_first: bool) -> dt.date | None:
    if time.date is None:
        return None
    year, first, second = time.date
    try:
        return dt.date(year, first, second) if month_first or not time.date_mark else dt.date(year, second, first)
    except ValueError:
        return None


def _settled_order(times: list[Time], decisions: Decisions) -> bool:
    """Tells whether the month comes first. The order on record holds while it gives valid dates."""
    if not times:
        return False
    still_fits = all(_as_date(time, bool(decisions.earlier("month_first"))) for time in times)
    return decisions.guess("month_first", lambda: _is_month_first(times), still_fits)


def _is_month_first(times: list[Time]) -> bool:
    """Tells whether month first is the only valid order, or keeps the dates closer together than day first."""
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
