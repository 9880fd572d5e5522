"""Triangles and their correlation from past orders. A history has a row a day, a column a customer, and NaN for a gap.

A triangle is fitted to a customer's mean, variance and skew. The last two are hardly known from a few days, so each
is drawn towards what all customers together show, the more so the fewer its days.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import ndtri

from ...core import TOLERANCE, FuzzyDemand
from ...core.digits import decimals_in

SPREAD_DAYS, _SKEW_DAYS = 4, 20  # What all customers show counts like so many days of a customer's own.
_MOST_CORRELATION = 0.95
_STEPS_ACROSS = 6, 200  # The last digit divides a triangle into at least so many steps, and need give no more.

# Triangles on [0, 1] by their mode. Skew falls as the mode rises.
_MODES = np.linspace(0, 1, 201)
_DEVIATIONS = np.sqrt((1 - _MODES + _MODES**2) / 18)
_SKEWS = (1 - 2 * _MODES) * (1 + _MODES) * (2 - _MODES) / 270 / _DEVIATIONS**3


def triangles(history: np.ndarray, decimals: Sequence[int] | None = None) -> list[FuzzyDemand | None]:
    """None for a customer without an order. `decimals` are those of each one's real orders, if these are rescaled."""
    orders = [column[~np.isnan(column)] for column in history.T]
    relative = [own / own.mean() - 1 for own in orders if len(own) > 1 and own.mean() > 0]
    # The median, so that a few erratic customers do not widen all the others. With few days a variance's median lies
    # below its mean, by the factor of Wilson and Hilferty.
    variances = [own.var(ddof=1) / (1 - 2 / (9 * (len(own) - 1))) ** 3 for own in relative]
    usual_variance = float(np.median(variances)) if variances else 0.0
    usual_skew = usual_skew_of(relative)
    if decimals is None:
        decimals = decimals_of(history)
    return [
        _triangle(own, usual_variance, usual_skew, digits) if len(own) else None
        for own, digits in zip(orders, decimals, strict=True)
    ]


def correlation_of(history: np.ndarray) -> tuple[float, float]:
    """The mean correlation of two customers' normal scores on one day, or else 0, and its standard error."""
    from scipy.stats import rankdata  # It takes half a second, and every search of the server imports this module.

    scores = np.full(history.shape, np.nan)
    for own, column in zip(scores.T, history.T, strict=True):
        days = ~np.isnan(column)
        if days.sum() > 2 and np.ptp(column[days]) > 0:
            normal = ndtri(rankdata(column[days]) / (days.sum() + 1))
            own[days] = (normal - normal.mean()) / normal.std()
    counts = (~np.isnan(scores)).sum(axis=1)
    pairs = counts * (counts - 1)
    products = np.nansum(scores, axis=1) ** 2 - np.nansum(scores**2, axis=1)
    if (days := int((pairs > 0).sum())) < 3:
        return 0.0, math.inf
    correlation = float(np.clip(products.sum() / pairs.sum(), 0, _MOST_CORRELATION))
    together = float(counts[pairs > 0].mean())
    error = (
        (1 - correlation) * (1 + (together - 1) * correlation) * math.sqrt(2 / together / (together - 1) / (days - 1))
    )
    return correlation, error


def decimals_of(history: np.ndarray) -> list[int]:
    """The decimals that each customer's amounts have."""
    return [decimals_in(column[~np.isnan(column)].tolist()) for column in history.T]


def decimals_for(width: np.ndarray | float, decimals: int) -> np.ndarray:
    """The amounts' own `decimals`, but enough for a triangle of this width to keep its shape, and no idle ones."""
    spans = np.where(width, width, 1.0)
    fewest, most = (np.maximum(0, np.ceil(np.log10(steps / spans))) for steps in _STEPS_ACROSS)
    return np.where(width, np.minimum(most, np.maximum(fewest, decimals)), decimals).astype(int)


def usual_skew_of(customers: Iterable[np.ndarray]) -> float:
    """The mean skew of these customers' values, drawn towards 0 if they are few."""
    skews = [(_skew(own), len(own)) for own in customers if len(own) > 2 and np.ptp(own) > TOLERANCE]
    return sum(skew * days for skew, days in skews) / (sum(days for _, days in skews) + _SKEW_DAYS)


def skew_of(values: np.ndarray, usual_skew: float) -> float:
    """That of one customer's values, drawn towards the usual one."""
    days = len(values)
    own_skew = _skew(values) if days > 2 and np.ptp(values) > TOLERANCE else usual_skew
    return (days * own_skew + _SKEW_DAYS * usual_skew) / (days + _SKEW_DAYS)


def ends_of(mean: float, deviation: float, skew: float) -> tuple[float, float]:
    """The low and the high end of the triangle with these moments, or with the nearest skew that one can have."""
    mode = float(np.interp(-skew, -_SKEWS, _MODES))
    width = deviation / float(np.interp(mode, _MODES, _DEVIATIONS))
    start = mean - width * (1 + mode) / 3
    return start, start + width


def _triangle(orders: np.ndarray, usual_variance: float, usual_skew: float, decimals: int) -> FuzzyDemand:
    """It spans every order seen, and keeps their mean where a triangle can."""
    days = len(orders)
    mean = float(orders.mean())
    if days > SPREAD_DAYS and np.ptp(orders) <= TOLERANCE:  # A standing order.
        return FuzzyDemand.around(round(float(orders[0]), decimals))
    variance = (days * orders.var() + SPREAD_DAYS * usual_variance * mean**2) / (days - 1 + SPREAD_DAYS)
    deviation = math.sqrt(variance * (1 + 1 / days))  # The mean is uncertain too.
    start, end = ends_of(mean, deviation, skew_of(orders, usual_skew))
    least, most = (round(float(amount), decimals) for amount in (orders.min(), orders.max()))
    low = max(0.0, min(start, least))
    high = max(end, most)
    digits = int(decimals_for(high - low, decimals))
    low = min(round(low, digits), least)
    high = max(round(high, digits), most)
    return FuzzyDemand(low, float(np.clip(round(3 * mean - low - high, digits), low, high)), high)


def _skew(values: np.ndarray) -> float:
    """Corrected for the size of the sample."""
    days = len(values)
    return float(((values - values.mean()) ** 3).mean() / values.std() ** 3) * math.sqrt(days * (days - 1)) / (days - 2)
