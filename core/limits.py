"""The tolerance, the size limits, and the checks on single numbers."""

import math
from numbers import Integral, Real

from .errors import InputError

TOLERANCE = 1e-6
"""Slack on times and loads, the same in every solver and in the audit."""

STATED_DISTANCE_SLACK = 0.05
"""Other solvers state a plan's distance as its cost, to one decimal or better."""

MAX_CUSTOMERS = 30_000
MOST_WITH_MATRICES = 10_000
"""Customers. Above so many, only what needs no matrix of all legs is offered."""

MAX_WINDOWS = 100
MAX_FILE_BYTES = 256 * 2**20
MAX_MAGNITUDE = 1e9
"""Above this, a double no longer resolves the tolerance with room to spare."""


def number(what: str, value: object, least: float = -MAX_MAGNITUDE, most: float = MAX_MAGNITUDE) -> float:
    """`value` as a float, if it is a finite number from `least` to `most`."""
    if type(value) is float and least <= value <= most:  # The usual case, and many times quicker to check.
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, not {value!r}")
    if value < least:
        raise InputError(f"{what} must be at least {least:g}, not {value}")
    if not value <= most:
        raise InputError(f"{what} must be at most {most:g}, not {value}")
    return float(value)


def positive(what: str, value: object, most: float = MAX_MAGNITUDE) -> float:
    """`value` as a float, if it is a finite number above zero."""
    checked = number(what, value, most=most)
    if checked <= 0:
        raise InputError(f"{what} must be above 0, not {checked:g}")
    return checked


def limit(what: str, value: object) -> float:
    """As `positive`, but infinity stands for no limit."""
    return math.inf if value == math.inf else positive(what, value)


def whole(what: str, value: object, least: int = 1, most: int = 2**63 - 1) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {value!r}")
    number(what, value, least, most)
    return int(value)


def check_customer_count(count: int) -> None:
    if count > MAX_CUSTOMERS:
        raise InputError(f"{count:,} customers are more than the limit of {MAX_CUSTOMERS:,}")
