"""The money in one table."""

from typing import Any

from ..core import InputError
from .amounts import split_price
from .numbers import Numbers
from .words import units

_FOR_ONE = ("day", "tag", "jour", "dia", "vehicle", "route", "tour")


class Prices:
    """Reads cells such as "120", "€ 120" or "$1.20/mi". Currencies cannot be converted, so all must be the same."""

    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers
        self._currency: str | None = None

    def read(self, cell: Any, quantity: str | None = None, unit: float = 1.0) -> float:
        """Returns the price, which for a `quantity` of "length" or "time" is that of a kilometre or a minute.

        The cell is the price of `unit` of those, unless it names a unit of its own.
        """
        price = split_price(cell)
        self._currency = self._currency or price.currency
        if price.currency not in (None, self._currency):
            raise InputError(f"{cell!r} is not in {self._currency}, as the prices before it are; use one currency")
        if quantity and price.per in units(quantity):
            unit = units(quantity)[price.per or ""]
        elif price.per and (quantity or price.per not in _FOR_ONE):
            raise InputError(f"{cell!r} is a price for each {price.per}, which does not fit this column")
        return self._numbers.read(price.amount) / unit
