"""Times as people read them."""

import datetime as dt
import math

from .places import Window

DAY = 1440
HALF_DAY = 720
UNIX_EPOCH = dt.date(1970, 1, 1)


def clock_text(minutes: float, date: dt.date | None = None) -> str:
    """09:30, to the nearest minute. On the next day it is 09:30+1 or, given the `date` of the first, has its own."""
    if not math.isfinite(minutes):
        return ""
    day, minute = divmod(round(minutes), DAY)
    time_of_day = f"{minute // 60:02}:{minute % 60:02}"
    if not day:
        return time_of_day
    if date is None or day > (dt.date.max - date).days:
        return f"{time_of_day}{day:+}"
    return f"{date + dt.timedelta(day)} {time_of_day}"


def span_text(window: Window, date: dt.date | None = None) -> str:
    start, end = (clock_text(time, date) for time in window)
    if not end:
        return f"from {start}" if window[0] else "any time"
    start_date = start.rpartition(" ")[0]
    if start_date and end.startswith(start_date):
        end = end.rpartition(" ")[2]
    return f"{start} to {end}" if " " in end else f"{start}-{end}"


def since_midnight(minutes: float, date: dt.date | None) -> float:
    """A stored time. Release 1.1.0 kept those of a table in Unix times as minutes since 1970."""
    if date is None:
        return minutes
    midnight = DAY * (date - UNIX_EPOCH).days
    return minutes - midnight if 0 < midnight <= minutes else minutes
