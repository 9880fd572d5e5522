"""Dates whose month is spelt out, such as "Monday, 17 March 2031", "17-Mar-31" or "March 17th, 2031"."""

import re
from functools import cache

from .words import fold, section

_SHORTEST_NAME = 3  # Letters. A name may be cut short anywhere after them.
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?"
_MONTH = r"(?P<month>[^\W\d]{3,})\.?"
_BETWEEN = r"(?:\ de\ |\ of\ |[-./]\ ?|\ )?"
_YEAR = r"(?P<year>\d{4}|(?<=-)\d\d)(?![\d:])(?:\ ?[rг]\.)?"  # Polish and Russian end with a letter for "year".
_WEEKDAY = r"(?:(?P<weekday>[^\W\d]{2,}(?:-feira)?)\.?,?\ (?:den\ |le\ )?)?"
_PATTERNS = (
    re.compile(rf"(?<![\w:]){_WEEKDAY}{_DAY}{_BETWEEN}{_MONTH},?{_BETWEEN}{_YEAR}"),
    re.compile(rf"(?<![\w:]){_WEEKDAY}{_MONTH}\ {_DAY},?\ {_YEAR}"),
)


def with_iso_dates(text: str) -> str:
    """Returns a folded text with each such date written as 2031-03-17, and without the weekday before it."""
    for pattern in _PATTERNS:
        text = pattern.sub(_iso_date, text)
    return text


def _iso_date(match: re.Match[str]) -> str:
    months = {number for name, number in _months().items() if name.startswith(match["month"])}
    month = _months().get(match["month"]) or (months.pop() if len(months) == 1 else None)
    if month is None:
        return match[0]
    word = match["weekday"]
    before = f"{word} " if word and not is_weekday(word) else ""
    year = match["year"] if len(match["year"]) == 4 else f"20{match['year']}"
    return f"{before}{year}-{month:02}-{int(match['day']):02}"


def is_weekday(word: str) -> bool:
    """Tells whether a folded word is the name of a day of the week, or is short for one."""
    is_short_for = any(name.startswith(word) for name in _weekdays())
    return word in _weekdays() or (is_short_for and len(word) >= _SHORTEST_NAME)


@cache
def _months() -> dict[str, int]:
    return {fold(name): number for number, names in enumerate(section("months"), 1) for name in names.split()}


@cache
def _weekdays() -> frozenset[str]:
    return frozenset(fold(section("weekdays")).split())
