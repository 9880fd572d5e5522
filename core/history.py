"""What `fit` is given of past days, and how a fitted customer keeps the order that its demand came from."""

import datetime as dt
import math
import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .errors import InputError
from .instance import Instance
from .places import Customer

ORDERED = "ordered"
"""The title of the detail that keeps a customer's order once its demand is fitted."""


class NothingToFitError(InputError):
    """The files are sound, but say too little of the amounts, or of the times, for those to be fitted."""


class History(NamedTuple):
    """Real demands and their orders, with a row a day, a column a customer, and NaN for a gap.

    The instance's customers come first. Any others show only how deliveries usually stand to orders.
    """

    amounts: np.ndarray
    ordered: np.ndarray
    dates: tuple[dt.date | None, ...]

    @property
    def ratios(self) -> np.ndarray:
        """Delivered over ordered, or NaN."""
        return self.amounts / np.where(self.ordered > 0, self.ordered, np.nan)

    @property
    def weekdays(self) -> np.ndarray:
        """From 0 for Monday, and -1 for a day without a date."""
        return np.array([date.weekday() if date else -1 for date in self.dates], dtype=int)

    def on(self, days: np.ndarray) -> "History":
        """The days for which this mask is true."""
        return History(self.amounts[days], self.ordered[days], tuple(self.dates[day] for day in np.flatnonzero(days)))


def kept_order(customer: Customer) -> float | None:
    """The order that the customer's range was fitted to, if any. A certain demand is itself an order."""
    text = dict(customer.details).get(ORDERED, "")
    is_kept = customer.demand.low < customer.demand.high and re.fullmatch(r"\d+([.,]\d+)?", text)
    return amount if is_kept and math.isfinite(amount := float(text.replace(",", "."))) else None


def with_order_kept(customer: Customer, order: float) -> Customer:
    details = [(title, text) for title, text in customer.details if title != ORDERED]
    return replace(customer, details=[*details, (ORDERED, np.format_float_positional(order, 6, trim="-"))])


def ordered_amounts(instance: Instance) -> list[float]:
    """What each customer has ordered: its `kept_order`, or else its likely demand. Split parts share their order."""
    wholes = [whole_order_id(str(customer.id), instance) for customer in instance.customers]
    kept: dict[str, float] = {}
    likely: dict[str, float] = defaultdict(float)
    for whole, customer in zip(wholes, instance.customers, strict=True):
        likely[whole] += customer.demand.likely
        if (order := kept_order(customer)) is not None:
            kept[whole] = order
    return [
        kept.get(whole, likely[whole]) * (customer.demand.likely / likely[whole] if likely[whole] else 1)
        for whole, customer in zip(wholes, instance.customers, strict=True)
    ]


def whole_order_id(label: str, instance: Instance) -> str:
    """The id of the instance's order that a part such as A#2 was split from. Any other stays as it is."""
    whole = re.sub(r"(?<=.)#\d+$", "", label)
    return whole if instance.customer_node(whole) else label
