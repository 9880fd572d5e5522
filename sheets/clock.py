"""Times and windows as people type them. What a bare number or an unmarked hour means is left to `windows`."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ..core import InputError
from ..core.clock import DAY, HALF_DAY, UNIX_EPOCH
from ..core.limits import number
from .month_names import with_iso_dates
from .words import cell_pattern, cell_words, fold

_DATE = r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?[-/.]\d\d?[-/.]\d{4}"
_DATE += r"|(?:\d\d?/\d\d?/|\d\d\.\d\d\.)\d\d(?=\s\d\d?:)"  # A short year needs a time behind it to be told as one.
ISO_DURATION = re.compile(r"pt(?=\d)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?", re.IGNORECASE)
_EXCEL_DAY_ZERO = {1899: dt.date(1899, 12, 31), 1900: dt.date(1899, 12, 31), 1904: dt.date(1904, 1, 1)}
_LARGEST_BARE = 1e13  # Milliseconds since 1970 fit.
_UNIX_SECONDS = 1.1e9, 4.1e9  # The years 2004 to 2099. No time in minutes may be as large.
_NO_END = (2**31 - 1, 2**32 - 1, 9_999_999_999)  # What programs write for a window that never closes.


class Time(NamedTuple):
    """One time as it was written.

    Attributes:
        value: Minutes from midnight, or the number itself if it is bare.
        kind: "bare" for a number without any mark, "clock", "dated" for one with a date or a day, or "open".
        digits: The number as it was typed, if it could be hours and minutes run together or parted by a dot.
        half: "a" or "p" if am or pm is given, "?" if the hour could be of either half of the day, and else "".
        date: (year, first, second), the latter being month and day unless `date_mark` says how they were parted.
        zone: Minutes ahead of UTC, if given.
        is_unix: Whether it was written as seconds or milliseconds since 1970.
        number: As it was written, if a number was taken for a date or for no end.
    """

    value: float
    kind: str
    digits: str = ""
    half: str = ""
    date: tuple[int, int, int] | None = None
    date_mark: str = ""
    zone: int | None = None
    is_unix: bool = False
    number: float | None = None


Range = tuple[Time, Time]
DAY_START = Time(0.0, "open")
NEVER = Time(math.inf, "open")


def read_time(cell: Any, *, is_end: bool = False) -> Time:
    """Reads a cell with one time. A date alone stands for the start of that day, or with `is_end` for its end."""
    if isinstance(cell, dt.timedelta | dt.date | dt.time):
        return _spreadsheet_time(cell, is_end)
    if not isinstance(cell, str):
        if cell == math.inf:
            return NEVER
        return _bare_time(cell, "", "?")
    return _typed_time(cell, is_end)


@lru_cache(8192)
def _typed_time(cell: str, is_end: bool) -> Time:
    text = _plain(cell)
    if text in cell_words("always"):
        return NEVER if is_end else DAY_START
    if match := ISO_DURATION.fullmatch(text):  # As OpenDocument stores a time past 24:00.
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return Time(60 * hours + minutes + seconds / 60, "clock")
    tokens = _tokens(text, decimal_comma=True, west_zones=True, is_end=is_end) or []
    times = [token for token in tokens if isinstance(token, Time)]
    fitting = ("to", "before", "before_suffix") if is_end else ("after", "after_suffix")
    if len(times) != 1 or any(token not in fitting for token in tokens if isinstance(token, str)):
        raise InputError(f"{cell[:40]!r} is not a time; write it like 09:30, or in minutes")
    return times[0]


def time_in(cell: Any) -> Time | None:
    """Returns the cell's time, or None if it holds anything else."""
    try:
        return read_time(cell)
    except InputError:
        return None


def read_ranges(cell: Any) -> list[Range]:
    """Returns the windows in a cell, such as "09:00-11:00 14:00-16:30" or "before 11". An empty list means any time."""
    if isinstance(cell, list | tuple):
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in cell):
            raise InputError("windows must be (start, end) pairs")
        return [(read_time(start), read_time(end, is_end=True)) for start, end in cell]
    if isinstance(cell, dt.date) and cell.year not in _EXCEL_DAY_ZERO:
        raise InputError(
            f"this is a date, {cell:%d %B}, not a window; a spreadsheet turns 8-12 into one, but not 8:00-12:00"
        )
    return list(_ranges_in(str(cell)))


def names_weekdays(cell: Any) -> bool:
    return isinstance(cell, str) and _weekdays_before(_plain(cell)) is not None


def holds_times(cells: Sequence[Any]) -> bool:
    """Tells whether most cells are single times that are more than a bare number."""
    times = [time for time in map(time_in, cells) if time and time.kind in ("clock", "dated")]
    return 2 * len(times) > len(cells)


def holds_windows(cells: Sequence[Any]) -> bool:
    """Tells whether most cells are windows. Bare numbers count only if they can be hours."""
    windows = 0
    for cell in cells:
        with suppress(InputError):
            windows += all(time.kind != "bare" or time.value <= 24 for pair in read_ranges(cell) for time in pair)
    return 2 * windows > len(cells)


@lru_cache(4096)
def _ranges_in(cell: str) -> tuple[Range, ...]:
    text = _plain(cell)
    if text in cell_words("closed"):
        raise InputError(f"{cell!r} leaves no time to deliver; remove the row, or give it a window")
    if days := _weekdays_before(text):
        text = text[days.end() :]
    if not text or text in cell_words("always"):
        return ()
    # "5,30" may be one number or two, and "09:00-05:00" after a date a window or a zone. Only one reading will parse.
    for decimal_comma, west_zones in ((False, True), (False, False), (True, False)):
        tokens = _tokens(text, decimal_comma, west_zones)
        if tokens and (ranges := _pair_up(tokens)):
            return tuple(ranges)
    if re.search(rf"(?<![a-z])(?:{cell_pattern('weekday')})", text):
        raise InputError(f"{cell[:60]!r} has hours for several days of the week; keep only those of the day to plan")
    raise InputError(f"{cell[:40]!r} is not a window; write it like 09:00-11:00 or 540-660")


def _pair_up(tokens: list[Time | str]) -> list[Range] | None:
    """Returns the windows that the tokens spell, or None if they spell anything else."""
    letters = {"to": "-", "and": "&", "comma": ",", "between": "w", "after": "a", "before": "b"}
    letters |= {"after_suffix": "A", "before_suffix": "B"}
    spelling = "".join(letters[token] if isinstance(token, str) else "D" if token.date else "T" for token in tokens)
    ranges = []
    position = 0
    while position < len(spelling):
        match = _WINDOW.match(spelling, position)
        if match is None:
            return None
        times = [token for token in tokens[position : match.end()] if isinstance(token, Time)]
        start = times[0] if match["both"] or match["after"] else DAY_START
        end = NEVER if match["after"] else times[-1]
        ranges.append((start, end))
        position = match.end()
    return ranges


# Over the spelling of `_pair_up`, in which T is a time and D a time with a date. ISO parts two dates by a slash.
_WINDOW = re.compile(
    r"(?:(?P<both>[aw]?[TD][-b][TD]|w[TD]&w?[TD]|D,D(?!-))|(?P<after>a[TD]|[TD]A|[TD]-(?=$|,))|(?<![TD])-b?[TD]|b[TD]|[TD]B)[,&]*"
)


def _tokens(text: str, decimal_comma: bool, west_zones: bool, is_end: bool = False) -> list[Time | str] | None:
    """Returns the times and the kind of each word between them, or None if something is neither."""
    tokens: list[Time | str] = []
    pattern = _token_pattern(decimal_comma, west_zones)
    position = 0
    while position < len(text):
        match = pattern.match(text, position)
        if match is None:
            return None
        if match["time"]:
            ends_window = is_end or tokens[-1:] in (["to"], ["before"])
            tokens.append(_parsed_time(match["time"], decimal_comma, west_zones, ends_window))
        else:
            tokens.append(match.lastgroup or "")
        position = match.end()
    return tokens


@cache
def _token_pattern(decimal_comma: bool, west_zones: bool) -> re.Pattern[str]:
    am_or_pm = r"\ ?(?P<half>[ap])(?:\.?\ ?m\b\.?|(?<=\d[ap])\b)"
    zone = rf"(?P<zone>\ ?(?:z|utc|gmt)\b|\ ?[+{'-' * west_zones}](?:\d\d:?\d\d|0\d)(?![\d:]))"
    kinds = "after_suffix", "before_suffix", "after", "before", "to", "between", "and"
    patterns = {kind: cell_pattern(kind) for kind in kinds}
    patterns["to"] += r"|-|\.\.+"
    words = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items())
    return re.compile(
        rf"""(?:(?P<time>
            (?:(?P<date>{_DATE})(?:,?\ |t|(?<=日))?)?
            (?:(?:(?P<am>{cell_pattern("am")})|(?P<pm>{cell_pattern("pm")}))\ ?)?
            (?:(?P<noon>(?:12\ )?(?:{cell_pattern("noon")}))|(?P<midnight>{cell_pattern("midnight")})|(?P<inf>inf\b)|
               (?P<hours>\d+)
               (?:\ ?[:h点时]\ ?(?P<minutes>\d\d|(?<=:)\d(?=:\d)|(?<=:)0)(?![\d])分?(?::(?P<seconds>\d\d?(?:\.\d+)?))?
                 |(?P<half_past>点半)|(?P<whole>[点时]钟?)|[.{"," * decimal_comma}](?P<fraction>\d+))?
               (?:\ ?(?P<oclock>{cell_pattern("oclock")}))?(?:{am_or_pm})?
               (?(date){zone}?)(?:\ ?\+(?P<days>\d{{1,3}})(?![\d:])d?)?
             |(?(date)|(?!)))
        )|{words}|(?P<comma>[,;|/&+]))\ ?""",
        re.VERBOSE,
    )


@lru_cache(8192)  # A table has far fewer different times than cells.
def _parsed_time(text: str, decimal_comma: bool, west_zones: bool, is_end: bool) -> Time:
    match = _token_pattern(decimal_comma, west_zones).match(text)
    assert match
    if match["inf"]:
        return NEVER
    date, mark = _date_of(match["date"]) if match["date"] else (None, "")
    kind = "dated" if date or match["days"] else "clock"
    if match["hours"] is None:
        return Time(HALF_DAY if match["noon"] else DAY * is_end, kind, date=date, date_mark=mark)
    hours, fraction = match["hours"], match["fraction"]
    half = match["half"] or ("a" if match["am"] else "p" if match["pm"] else "")
    unmarked = "" if hours.startswith("0") else "?"
    marks = ("minutes", "half_past", "whole", "oclock")
    if kind == "clock" and not half and not any(match[name] for name in marks):
        digits = f"{hours}.{fraction}" if fraction else hours
        return _bare_time(float(digits), digits, unmarked)
    hour = int(hours[:6])
    second = float(match["seconds"] or 0)
    minute: float = int(match["minutes"] or 0) + 30 * bool(match["half_past"])
    if fraction:
        minute = int(fraction) if len(fraction) == 2 else 60 * float(f"0.{fraction}")
    elif len(hours) in (3, 4) and not match["minutes"] and (half or match["oclock"]):  # 930am, or 0930 hrs.
        hour, minute = divmod(hour, 100)
    if minute >= 60 or second >= 60 or hour > 999 or (half == "a" and hour > 12) or (half == "p" and not 0 < hour < 24):
        raise InputError(f"{match['time'].strip()!r} is not a time of day")
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    minutes = int(match["days"] or 0) * DAY + hour * 60 + minute + second / 60
    # Those who write "Uhr" or "h" count to 24.
    half = half or (unmarked if kind == "clock" and not match["oclock"] and "h" not in match["time"] else "")
    return Time(minutes, kind, "", half, date, mark, _zone_of(match["zone"]))


def _bare_time(cell: Any, digits: str, half: str) -> Time:
    """Reads a bare number. It is a Unix time, in seconds or milliseconds, if it is too large for anything else."""
    value = number("a time", cell, 0, _LARGEST_BARE)
    if value in _NO_END:
        return NEVER._replace(number=value)
    for seconds in (value, value / 1000):
        if _UNIX_SECONDS[0] <= seconds <= _UNIX_SECONDS[1]:
            day, second = divmod(seconds, 60 * DAY)
            return on_day(UNIX_EPOCH + dt.timedelta(day), second / 60)._replace(zone=0, is_unix=True, number=value)
    return Time(value, "bare", digits, half)


def on_day(day: dt.date, minutes: float) -> Time:
    return Time(minutes, "dated", date=(day.year, day.month, day.day))


def _date_of(text: str) -> tuple[tuple[int, int, int], str]:
    parts = re.findall(r"\d+", text)
    if len(parts[0]) == 4:
        return (int(parts[0]), int(parts[1]), int(parts[2])), ""
    year = int(parts[2]) + 2000 * (len(parts[2]) == 2)
    return (year, int(parts[0]), int(parts[1])), text[len(parts[0])]


def _zone_of(text: str | None) -> int | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text)
    minutes = 60 * int(digits[:2] or 0) + int(digits[2:] or 0)
    return -minutes if "-" in text else minutes


def _spreadsheet_time(cell: dt.timedelta | dt.date | dt.time, is_end: bool) -> Time:
    if isinstance(cell, dt.timedelta):
        return Time(round(cell.total_seconds()) / 60, "clock")
    minutes = 0.0
    zone = None
    if isinstance(cell, dt.datetime | dt.time):
        minutes = cell.hour * 60 + cell.minute + round(cell.second + cell.microsecond / 1e6) / 60
        offset = cell.utcoffset()
        zone = None if offset is None else round(offset.total_seconds() / 60)
    if isinstance(cell, dt.time):
        return Time(minutes, "clock")
    date = dt.date(cell.year, cell.month, cell.day)
    if cell.year in _EXCEL_DAY_ZERO:  # A time past 24:00 is stored as one on the first days of the workbook's calendar.
        return Time(minutes + DAY * max(0, (date - _EXCEL_DAY_ZERO[cell.year]).days), "clock")
    minutes += DAY * (is_end and not isinstance(cell, dt.datetime))
    return on_day(date, minutes)._replace(zone=zone)


@lru_cache(8192)
def _weekdays_before(text: str) -> re.Match[str] | None:
    """Finds the days with which a cell begins. Before a single time, "do" is the Polish "until" and no Thursday."""
    return None if re.fullmatch(r"do [\d:.]+", text) else _weekdays().match(text)


@cache
def _weekdays() -> re.Pattern[str]:
    """Returns the pattern for one group of days at the start of a cell, such as "Mo-Fr"."""
    day = rf"(?:{cell_pattern('weekday')})\.?"
    return re.compile(rf"{day}(?: ?[-,/] ?{day})*:? ?")


@lru_cache(8192)
def _plain(text: str) -> str:
    text = re.sub("[‐-―−~〜]|--", "-", with_iso_dates(fold(text))).replace("、", ",").replace("’", "'")
    return " ".join(re.sub(r"\s*\n\s*", ", ", text.strip()).split())
