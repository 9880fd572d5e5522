"""House numbers such as 12a, 3 bis, 5/7 and 71-75, and the ways in which a map and a user may write one house."""

import re

from .spelling import plain

_WIDEST_RANGE = 20  # Beyond it, as in 5-123, the first number is that of a flat.
_LEAST_REGISTER_NUMBER = 100
_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})")
_LETTER_APART = re.compile(r"(?<=\d)[-/](?=[^\W\d])")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def number_key(text: str) -> str:
    """Returns the number in lower case and without spaces, so that 12 A and 12-a are both 12a."""
    compact = re.sub(r"[^\w/-]", "", plain(text).replace("–", "-"))
    return _LEADING_ZEROS.sub("", _LETTER_APART.sub("", compact))


def numbers_on_map(tag: str) -> list[str]:
    """Returns the keys of the numbers in a tag, which may list several."""
    return [key for key in map(number_key, re.split("[,;]", tag)) if key]


def numbers_within(key: str) -> list[str]:
    """Returns the single numbers that a house of the map also answers to, such as 71, 73 and 75 for 71-75.

    The Polish 5/7 and the Czech 482/7 are both number 7 as well, but 5/2 is only a part of number 5.
    """
    first, slash, second = key.partition("/")
    if not slash:
        return _range_of(key)
    is_register_number = (value_of(first) or 0) >= _LEAST_REGISTER_NUMBER
    return [first, second] if is_register_number or _range_of(f"{first}-{second}") else [first]


def numbers_meant(key: str, leads: bool) -> list[str]:
    """Returns the houses that a user may mean, the likeliest first. `leads` says that the number precedes the street.

    A flat is written after its house in "Długa 5/7", and before it in "7/5 Main St".
    """
    parts = re.split("[-/]", key)
    if len(parts) == 1:
        return parts
    return [key, *(_range_of(key) or [parts[-1] if leads else parts[0]])]


def value_of(key: str) -> int | None:
    """Returns the number without its letter, if it begins with one."""
    digits = re.match(r"\d{1,9}", key)
    return int(digits[0]) if digits else None


def _range_of(key: str) -> list[str]:
    ends = _RANGE.fullmatch(key)
    if not ends:
        return []
    first, last = map(int, ends.groups())
    if not 0 < last - first <= _WIDEST_RANGE:
        return []
    is_one_side = (last - first) % 2 == 0
    return list(map(str, range(first, last + 1, 2 if is_one_side else 1)))
