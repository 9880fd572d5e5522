"""What kind of thing a column holds, told from its cells alone and so in any language."""

import datetime as dt
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from itertools import pairwise
from typing import Any

from ..core import InputError
from .amounts import bare_number, has_currency, load_unit_in
from .cells import are_flags
from .clock import Range, Time, read_ranges, time_in
from .grid import text_of
from .month_names import is_weekday
from .numbers import Numbers
from .words import cell_words, concepts, fold, units, word_list

_LONGEST_DURATION = 120  # Minutes. A column of clock times up to 2:00 holds durations.
_MOST_EXCEPTIONS = 3  # Different words, such as "any time", that may stand among times however often.
_MOST_WORDS_BESIDE_A_TIME = 2  # With more the cell is a remark.
_LONGEST_SHORT_WORD = 4  # Letters, as of a weekday before hours. A street before two numbers has more.
_EARLIEST_HOUR = 4
_ROUND_MINUTES = 5
_SHORTEST_CODE = 4  # Digits, as in a postcode or a year.
_LARGEST_AMOUNT = 100_000

_CLOCK = re.compile(r"(?<![\d:])\d\d?[:：]\d\d(?!\d)|(?<![\d.])\d\d?\.[0-5][05](?![\d.])")
_HOURS = re.compile(r"(?<![\w/.-])(\d\d?)(?: ?[-–] ?| [^\W\d]{1,3} )(\d\d?)(?![\d/.-])")
_DAY_AND_MONTH = re.compile(r"([0-3]?\d)[./-](0[1-9]|1[0-2])\.?")
_NUMBER = re.compile(r"[-+−]?\d+(?:[.,]\d+)?|\d{1,3}(?:[.,'’]\d{3})+(?:[.,]\d+)?|\d{1,3}(?: \d{3})+[.,]\d+")
_NUMBER_AND_WORD = re.compile(r"(\d{1,3}(?:[.,]\d+)?) ?([^\W\d]{2,}|[^\W\da-z])\.?")
_HOURS_AND_MINUTES = re.compile(r"[0-2] ?h ?\d\d(?: ?min)?")
_HOUSE_NUMBER = re.compile(r"\d+ ?[a-z]|\d+[a-z]?/\d+|\d+ (?:bis|ter)")


class Contents(Enum):
    WINDOWS = auto()  # 08:00-12:00
    WORDED_WINDOWS = auto()  # ma-vr 8:00-12:00, which we cannot read
    RANGES = auto()  # 9-12 or 480-720
    TIMES = auto()  # 08:00
    WORDED_TIMES = auto()  # ennen 12:00
    DATED_TIMES = auto()  # 2031-03-17 08:00
    DATES = auto()
    DAYS = auto()  # Monday, or 17.03 without a year
    DURATIONS = auto()  # 15 min or 0:15
    LOADS = auto()  # 120 kg or 3 pallets
    NUMBERS = auto()
    PRICES = auto()
    CODES = auto()  # Postcodes, years, and the numbers of orders, phones and houses
    FLAGS = auto()
    TEXT = auto()


_OF_TIMES = (Contents.WINDOWS, Contents.TIMES, Contents.DATED_TIMES, Contents.DURATIONS)


def contents_of(cells: Sequence[Any]) -> Contents:
    """Returns what most of these cells are. None of them is empty."""
    if are_flags(cells):
        return Contents.FLAGS
    if _are_days_of_a_month(cells):
        return Contents.DAYS
    found = [(cell, _contents_of_cell(cell)) for cell in cells]
    words = {text_of(cell) for cell, kind in found if kind is Contents.TEXT and not _has_digits(cell)}
    counts = Counter(kind for cell, kind in found if text_of(cell) not in words)
    if not counts:
        return Contents.TEXT
    counts[Contents.WINDOWS] += counts.pop(Contents.RANGES, 0) if counts[Contents.WINDOWS] else 0
    counts[Contents.DATED_TIMES] += counts.pop(Contents.DATES, 0) if counts[Contents.DATED_TIMES] else 0
    kind, count = counts.most_common(1)[0]
    exceptions = _MOST_EXCEPTIONS if kind in _OF_TIMES else 1 if kind is Contents.NUMBERS else 0
    among = counts.total() if len(words) <= exceptions else len(cells)
    if 2 * count <= among:
        is_mixed = 2 * sum(counts[one] for one in (*_OF_TIMES, Contents.WORDED_WINDOWS)) >= len(cells)
        return Contents.WORDED_WINDOWS if is_mixed else Contents.TEXT
    own = [cell for cell, own_kind in found if own_kind is kind]
    if kind is Contents.TIMES and all(time.value <= _LONGEST_DURATION for time in times_in(own)):
        return Contents.DURATIONS
    if kind is Contents.NUMBERS:
        return Contents.CODES if counts[Contents.CODES] else _kind_of_numbers(own)
    return Contents.TEXT if kind is Contents.WORDED_TIMES and count == 1 else kind


def are_times_of_day(cells: Sequence[Any]) -> bool:
    return contents_of(cells) in (Contents.WINDOWS, Contents.TIMES, Contents.DATED_TIMES)


def times_in(cells: Sequence[Any]) -> list[Time]:
    return [time for time in map(time_in, cells) if time]


def are_round(times: Sequence[Time]) -> bool:
    """Tells whether most times are such as people agree on. Those that a clock has recorded seldom are."""
    return 2 * sum(time.value % _ROUND_MINUTES == 0 for time in times) > len(times)


def numbers_in(cells: Sequence[Any]) -> list[float]:
    """Returns the numbers among the cells, without their units."""
    numbers = Numbers((), "")
    found = []
    for cell in cells:
        with suppress(InputError):
            found.append(numbers.read(bare_number(cell), small=True))
    return found


def ranges_in(cell: Any) -> list[Range] | None:
    """Returns the cell's windows, or None if it holds anything else."""
    try:
        return read_ranges(cell)
    except InputError:
        return None


def are_streets(cells: Sequence[Any]) -> bool:
    """Tells whether many cells name a street, without a number."""

    def is_a_street(text: str) -> bool:
        has_the_word = not set(re.findall(r"\w+", text)).isdisjoint(word_list("streets", "words"))
        return (has_the_word or text.rstrip(".").endswith(word_list("streets", "endings"))) and not _has_digits(text)

    return 3 * sum(is_a_street(fold(text_of(cell))) for cell in cells) > len(cells)


def _are_days_of_a_month(cells: Sequence[Any]) -> bool:
    matches = [_DAY_AND_MONTH.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
    days = {(int(match[1]), match[2]) for match in matches if match}
    is_one_week = len({month for _, month in days}) == 1 and max(days)[0] - min(days)[0] < 7
    return all(matches) and is_one_week and min(days)[0] > 12  # Smaller ones may be hours, as in 8-12.


def _contents_of_cell(cell: Any) -> Contents:
    text = fold(text_of(cell))
    if not _has_digits(text):
        if text in cell_words("parts_of_day"):
            return Contents.WORDED_TIMES
        days = re.findall(r"[^\W\d]+(?:-feira)?", text)
        return Contents.DAYS if days and all(map(is_weekday, days)) else Contents.TEXT
    if isinstance(cell, int | float) or _NUMBER.fullmatch(text):
        return Contents.NUMBERS
    if has_currency(cell) and not re.fullmatch(r"euro \d", text):  # That is a class of emissions.
        return Contents.PRICES
    if load_unit_in(cell):
        return Contents.LOADS
    if _is_a_duration(cell, text):
        return Contents.DURATIONS
    if (time := time_in(cell)) and time.kind in ("clock", "dated") and not _is_open_ended(cell):
        if time.date is None:
            return Contents.TIMES
        return Contents.DATED_TIMES if time.value else Contents.DATES
    if (ranges := ranges_in(cell)) and (kind := _kind_of_ranges(ranges, text)):
        return kind
    if match := _NUMBER_AND_WORD.fullmatch(text):
        return Contents.LOADS if concepts().get(match[2]) == "amount" else Contents.NUMBERS
    return Contents.CODES if _HOUSE_NUMBER.fullmatch(text) else _kind_of_words(text)


def _is_a_duration(cell: Any, text: str) -> bool:
    """Tells whether the cell is like 15 min or 1h30. With more hours, as in 8h, it is a time of day."""
    if isinstance(cell, dt.timedelta):
        return False
    match = re.fullmatch(r"(\d+)(?:[.,]\d+)? ?([^\W\d]+)\.?", text)
    if match and match[2] in units("time") and match[2] != "s":
        return units("time")[match[2]] < 60 or 60 * int(match[1]) <= _LONGEST_DURATION
    return _HOURS_AND_MINUTES.fullmatch(text) is not None


def _is_open_ended(cell: Any) -> bool:
    """Tells whether a single time is a window too, as "after 14:00" is."""
    return isinstance(cell, str) and bool(ranges_in(cell))


def _kind_of_ranges(ranges: Sequence[Range], text: str) -> Contents | None:
    """Returns None for numbers with a dash that cannot be times, as in a postcode or a phone's number."""
    times = [time for pair in ranges for time in pair if time.kind != "open"]
    if any(time.kind != "bare" for time in times):
        return None if re.fullmatch(r"[-+\d ]+", text) else Contents.WINDOWS  # As a sum, 2+3 is no time three days on.
    if all(re.fullmatch(r"[012]?\d\.[0-5][05]", time.digits) for time in times):
        return Contents.WINDOWS
    if len(times) < 2 * len(ranges):  # "Before 11" is a window. "A11" and "Van 11" only can be read as one.
        is_an_hour = all(_EARLIEST_HOUR <= time.value <= 24 for time in times)
        return Contents.RANGES if is_an_hour and " " in text and not text.startswith("van") else None
    are_in_order = all(start.value < end.value for start, end in ranges)
    if are_in_order and all(re.fullmatch(r"[012]\d[0-5][05]", time.digits) for time in times):
        return Contents.WINDOWS
    are_hours = all(time.value <= 24 and len(time.digits.partition(".")[0]) <= 2 for time in times)
    are_minutes = are_in_order and all(time.value == 0 or 100 <= time.value <= 2400 for time in times)
    return Contents.RANGES if are_hours or (are_minutes and are_round(times)) else None


def _kind_of_words(text: str) -> Contents:
    """Tells a time with a word or two, such as "until", from a remark."""
    clocks = len(_CLOCK.findall(text))
    words = re.findall(r"[a-zа-яıł]+|[^\W\d]{1,2}", text)
    words = [word for word in words if word not in cell_words("oclock") and not is_weekday(word)]
    has_hours = any(_EARLIEST_HOUR <= int(start) < int(end) <= 24 for start, end in _HOURS.findall(text))
    if has_hours and not clocks and all(len(word) <= _LONGEST_SHORT_WORD for word in words):
        return Contents.WORDED_TIMES
    if not clocks or len(words) > _MOST_WORDS_BESIDE_A_TIME * (1 + clocks // 2):
        return Contents.TEXT
    return Contents.WORDED_WINDOWS if clocks > 1 else Contents.WORDED_TIMES


def _kind_of_numbers(cells: Sequence[Any]) -> Contents:
    texts = [text_of(cell) for cell in cells]
    if all(text.isascii() and text.lstrip("+").isdigit() for text in texts):
        return Contents.CODES if _are_codes(texts) else Contents.NUMBERS
    if len({match[2] for text in texts if (match := _NUMBER_AND_WORD.fullmatch(fold(text)))}) > 1:
        return Contents.TEXT  # Numbers of one kind have one unit.
    return Contents.NUMBERS


def _are_codes(texts: Sequence[str]) -> bool:
    """Tells whether whole numbers name things and do not count them: they are of one length, or run on."""
    numbers = [int(text[:20]) for text in texts]
    if any(text[0] in "0+" and len(text) > 2 for text in texts) or statistics.median(numbers) >= _LARGEST_AMOUNT:
        return True
    are_round_amounts = all(number % 50 == 0 for number in numbers)
    if len(set(map(len, texts))) == 1 and len(texts[0]) >= _SHORTEST_CODE and not are_round_amounts:
        return True
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    counts_the_rows = len(steps) > 1 and set(steps) == {1} and (numbers[0] <= 1 or len(steps) > 3)
    return counts_the_rows or (bool(steps) and numbers[0] > 100 and all(0 < step < 5 for step in steps))


def _has_digits(cell: Any) -> bool:
    return any(character.isdigit() for character in text_of(cell))
