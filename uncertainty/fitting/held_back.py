"""How well ranges cover deliveries that played no part in fitting them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...core.history import History

CENTRAL_SHARE = 0.8
_FOLDS = 5

Forecaster = Callable[[History, History], Iterable[tuple[np.ndarray, np.ndarray]]]
"""From the days to fit and those held back: real amounts of the latter, with a row of low, likely and high for each."""


class Coverage(NamedTuple):
    """Of so many `orders` that were held back, the shares `inside` their triangle, `above` it, and in its middle.

    They were held back by `weeks`, or by days if that is 0.
    """

    orders: int
    inside: float
    above: float
    central: float
    weeks: int


def coverage_of(history: History, forecast: Forecaster) -> Coverage | None:
    """Each fifth of the weeks is held back in turn, or else of the days. None if nothing can be."""
    periods, weeks = _periods(history)
    found: list[tuple[np.ndarray, np.ndarray]] = []
    for held in np.array_split(np.unique(periods), min(_FOLDS, periods.max() + 1)):
        is_held = np.isin(periods, held)
        if not is_held.all():
            found += forecast(history.on(~is_held), history.on(is_held))
    if not any(len(amounts) for amounts, _ in found):
        return None
    real = np.concatenate([amounts for amounts, _ in found])
    low, likely, high = np.concatenate([demands for _, demands in found]).T
    lower, upper = (_quantile(low, likely, high, (1 + side * CENTRAL_SHARE) / 2) for side in (-1, 1))
    inside, central = ((a - TOLERANCE <= real) & (real <= b + TOLERANCE) for a, b in ((low, high), (lower, upper)))
    above = real > high + TOLERANCE
    return Coverage(len(real), float(inside.mean()), float(above.mean()), float(central.mean()), weeks)


def _periods(history: History) -> tuple[np.ndarray, int]:
    """The number of each day's week and how many there are, or else each day's own number and 0."""
    mondays = [date.toordinal() - date.weekday() for date in history.dates if date]
    weeks, numbers = np.unique(mondays, return_inverse=True)
    if len(mondays) < len(history.dates) or len(weeks) < 2:
        return np.arange(len(history.dates)), 0
    return numbers, len(weeks)


def _quantile(low: np.ndarray, likely: np.ndarray, high: np.ndarray, chance: float) -> np.ndarray:
    width = high - low
    rising = low + np.sqrt(chance * (likely - low) * width)
    falling = high - np.sqrt((1 - chance) * (high - likely) * width)
    return np.where(chance * width <= likely - low, rising, falling)
