"""Loads, durations, lengths, money and degrees as people type them, with their units."""

import datetime as dt
import re
from functools import cache
from typing import Any

from ..core import InputError
from ..core.limits import number
from .clock import ISO_DURATION, read_time
from .numbers import Numbers
from .words import cell_pattern, concepts, fold, quantity_of, units

_LONGEST_CLOCK_SERVICE = 300  # Minutes. Above this, 10:00 is more likely minutes and seconds.
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?(?:h|hrs?|std\.?) ?(\d+) ?(?:m|mins?)?")
_DEGREES = re.compile(
    r"""([nsewo])? ?([-+−]?[\d.,]+) ?°? ?(?:([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:"|''|′′|”))?)? ?([nsewo])?"""
)
_FOR_ONE = ("day", "tag", "jour", "dia", "vehicle", "route", "tour")
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "gbp": "£", "元": "¥", "rs": "₹", "inr": "₹"}


def load_unit_in(cell: Any) -> str | None:
    match = _WITH_UNIT.fullmatch(fold(cell)) if isinstance(cell, str) else None
    return match[2] if match and match[2] in units("load") else None


def read_demand(cell: Any, numbers: Numbers, column_unit: str | None, unit: str | None) -> tuple[float, ...]:
    """Returns one amount or (low, likely, high) in `unit`. The middle of a range such as "80-120" is the likely one."""
    if isinstance(cell, dt.date):
        raise InputError(f"this is a date, {cell:%d %B}; a spreadsheet turns 8-12 into one unless the cell is text")
    parts = cell if isinstance(cell, list | tuple) else [cell]
    own_unit = column_unit
    if isinstance(cell, str) and not cell.isdigit():
        text = _about().sub("", fold(cell))
        match = _WITH_UNIT.fullmatch(text)
        if match and (match[2] in units("load") or concepts().get(match[2]) == "amount"):
            text = match[1]
            own_unit = match[2] if match[2] in units("load") else column_unit
        parts = _range_mark().split(text)
        parts = parts if len(parts) > 1 or text != fold(cell) else [cell]
    if len(parts) > 3 or (isinstance(cell, list | tuple) and len(parts) != 3) or (len(parts) == 2 and "/" in str(cell)):
        raise InputError(f"a demand must be one number, a range such as 80-120, or low, likely and high, not {cell!r}")
    if own_unit and unit and quantity_of(own_unit) != quantity_of(unit):
        raise InputError(f"{str(cell)[:40]!r} is in {own_unit}, which cannot be converted to {unit}")
    factor = units("load")[own_unit] / units("load")[unit] if own_unit and unit else 1
    amounts = [number("demand", numbers.read(part) * factor, 0) for part in parts]
    return (amounts[0], sum(amounts) / 2, amounts[1]) if len(amounts) == 2 else tuple(amounts)


def read_duration(cell: Any, numbers: Numbers, unit: float, what: str = "service time") -> float:
    """Returns minutes, from a bare number of `unit` minutes, a number with its unit, or a time such as 0:15."""
    is_plain_text = isinstance(cell, str) and ":" not in cell and not ISO_DURATION.fullmatch(cell)
    if is_plain_text:
        text = fold(cell)
        if match := _HOURS_AND_MINUTES.fullmatch(text):
            return 60.0 * int(match[1]) + int(match[2])
        if (match := _WITH_UNIT.fullmatch(text)) and (match[2] == "m" or match[2] in units("time")):
            cell = match[1]
            unit = units("time").get(match[2], 1)
    if isinstance(cell, int | float) or is_plain_text:
        value = numbers.read(cell)
        return number(what, value if unit == 1 else round(value * unit, 9), 0)
    time = read_time(cell)
    if what == "service time" and time.kind != "bare" and time.value >= _LONGEST_CLOCK_SERVICE:
        raise InputError(f"{str(cell)!r} is ambiguous as a service time; give it in minutes")
    return number(what, time.value, 0)


def read_length(cell: Any, numbers: Numbers, unit: float) -> float:
    """Returns kilometres, from a bare number of `unit` kilometres or a number with its unit."""
    match = _WITH_UNIT.fullmatch(fold(cell)) if isinstance(cell, str) else None
    if match and match[2] in units("length"):
        return numbers.read(match[1]) * units("length")[match[2]]
    return numbers.read(cell) * unit


class Prices:
    """Reads cells such as "120", "€ 120" or "$1.20/mi". Currencies cannot be converted, so all must be the same."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers
        self._currency: str | None = None

    def read(self, cell: Any, quantity: str | None = None, unit: float = 1.0) -> float:
        """Returns the price, which for a `quantity` of "length" or "time" is that of a kilometre or a minute.

        The cell is the price of `unit` of those, unless it names a unit of its own.
        """
        amount, currency, per = _split_price(cell)
        self._currency = self._currency or currency
        if currency not in (None, self._currency):
            raise InputError(f"{cell!r} is not in {self._currency}, as the prices before it are; use one currency")
        if quantity and per in units(quantity):
            unit = units(quantity)[per or ""]
        elif per and (quantity or per not in _FOR_ONE):
            raise InputError(f"{cell!r} is a price for each {per}, which does not fit this column")
        return self._numbers.read(amount) / unit


def _split_price(cell: Any) -> tuple[Any, str | None, str | None]:
    """Returns the amount, the currency and the word after the slash of a cell such as "$1.20/km" or "120,- €"."""
    match = _price().fullmatch(fold(cell)) if isinstance(cell, str) else None
    if not match:
        return cell, None, None
    currency = match["before"] or match["after"]
    return match["amount"], currency and _SAME_CURRENCY.get(currency, currency), match["per"]


def has_currency(cell: Any) -> bool:
    return _split_price(cell)[1] is not None


def bare_number(cell: Any) -> Any:
    """Returns the cell without its unit or currency, whose marks would mislead `Numbers`."""
    amount, _, _ = _split_price(cell)
    match = _WITH_UNIT.fullmatch(amount) if isinstance(amount, str) else None
    return match[1] if match else amount


def read_degrees(cell: Any, numbers: Numbers) -> float:
    """Returns decimal degrees, or degrees, minutes and seconds, with a sign or a point of the compass."""
    has_marks = isinstance(cell, str) and re.search(r"°|º|^[NSEWnsew]|[NSEWnsew]$", cell)
    match = _DEGREES.fullmatch(fold(cell.replace("º", "°"))) if has_marks else None
    if not match:
        return numbers.read(cell, small=True)
    if "o" in (match[1], match[5]):
        raise InputError(f"{cell!r} is ambiguous: O is east in German and west in French; write a signed number")
    degrees, minutes, seconds = (numbers.read(part or "0", small=True) for part in match.group(2, 3, 4))
    is_negative = match[2][0] in "-−" or (match[1] or match[5]) in ("s", "w")
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def split_pair(cell: Any) -> tuple[Any, Any]:
    """Returns the two coordinates of a cell such as "51.3, 9.5"."""
    if isinstance(cell, list | tuple) and len(cell) == 2:
        return cell[0], cell[1]
    for separator in (";", ", ", " ", ",", "/"):
        parts = [part.strip() for part in str(cell).strip("()[] ").split(separator)]
        if len(parts) == 2:
            return parts[0], parts[1]
    raise InputError(f"expected two coordinates such as 51.3,9.5, not {str(cell)[:40]!r}")


@cache
def _price() -> re.Pattern[str]:
    signs = "|".join(map(re.escape, sorted(units("currency"), key=len, reverse=True)))
    return re.compile(
        rf"(?:(?:[a-z]{{1,2}}(?=\$))?(?P<before>{signs})\.? ?)?(?P<amount>[-+]?[\d.,'’ ]*\d)(?:[.,]-+)?"
        rf"(?: ?(?P<after>{signs}))?(?: ?(?:/|per |pro |par |por ) ?(?P<per>[^\W\d]+)\.?)?"
    )


@cache
def _about() -> re.Pattern[str]:
    return re.compile(rf"^(?:{cell_pattern('about')}) ?")


@cache
def _range_mark() -> re.Pattern[str]:
    return re.compile(rf"(?<=\d) ?(?:[-‐-―−~〜/]|\.\.+|{cell_pattern('to')}) ?(?=\d)")
