"""Triangles and their correlation from past orders. A history has a row a day, a column a customer, and NaN for a gap.

A triangle is fitted to a customer's mean, variance and skew. The last two are hardly known from a few days, so each
is drawn towards what all customers together show, the more so the fewer its days.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from ...core import FuzzyDemand
from ...core.digits import decimals_in
from ...core.real_demand import RealDemand

_SPREAD_DAYS, _SKEW_DAYS = 4, 20  # What all customers show counts like so many days of a customer's own.
_MOST_CORRELATION = 0.95
_FOLDS = 5
_STEPS_ACROSS = 6, 200  # The last digit divides a triangle into at least so many steps, and need give no more.
CENTRAL_SHARE = 0.8

# Triangles on [0, 1] by their mode. Skew falls as the mode rises.
_MODES = np.linspace(0, 1, 201)
_DEVIATIONS = np.sqrt((1 - _MODES + _MODES**2) / 18)
_SKEWS = (1 - 2 * _MODES) * (1 + _MODES) * (2 - _MODES) / 270 / _DEVIATIONS**3


class Coverage(NamedTuple):
    """Of so many `orders` that were held back, the shares `inside` their triangle, `above` it, and in its middle."""

    orders: int
    inside: float
    above: float
    central: float


def triangles(history: np.ndarray) -> list[FuzzyDemand | None]:
    """None for a customer without an order."""
    orders = [column[~np.isnan(column)] for column in history.T]
    relative = [own / own.mean() - 1 for own in orders if len(own) > 1 and own.mean() > 0]
    # The median, so that a few erratic customers do not widen all the others. With few days a variance's median lies
    # below its mean, by the factor of Wilson and Hilferty.
    variances = [own.var(ddof=1) / (1 - 2 / (9 * (len(own) - 1))) ** 3 for own in relative]
    usual_variance = float(np.median(variances)) if variances else 0.0
    skews = [(_skew(own), len(own)) for own in relative if len(own) > 2 and own.std() > 0]
    usual_skew = sum(skew * days for skew, days in skews) / (sum(days for _, days in skews) + _SKEW_DAYS)
    return [_triangle(own, usual_variance, usual_skew) if len(own) else None for own in orders]


def correlation_of(history: np.ndarray) -> tuple[float, float]:
    """The mean correlation of two customers' normal scores on one day, or else 0, and its standard error."""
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


def coverage_of(history: np.ndarray) -> Coverage | None:
    """Each fifth of the days is held back in turn, and set against a fit to the rest. None if there is only one day."""
    counts = np.zeros(4)
    tails = np.array([1 - CENTRAL_SHARE, 1 + CENTRAL_SHARE]) / 2
    for days in np.array_split(np.arange(len(history)), min(_FOLDS, len(history))):
        for demand, column in zip(triangles(np.delete(history, days, axis=0)), history[days].T, strict=True):
            if demand:
                orders = column[~np.isnan(column)]
                (lower, upper) = RealDemand.of(demand, "triangular").quantile(tails)
                inside, central = (
                    (a <= orders) & (orders <= b) for a, b in ((demand.low, demand.high), (lower, upper))
                )
                counts += len(orders), inside.sum(), (orders > demand.high).sum(), central.sum()
    return Coverage(int(counts[0]), *(counts[1:] / counts[0]).tolist()) if counts[0] else None


def _triangle(orders: np.ndarray, usual_variance: float, usual_skew: float) -> FuzzyDemand:
    """It spans every order seen, and keeps their mean where a triangle can."""
    days = len(orders)
    mean = float(orders.mean())
    if days > _SPREAD_DAYS and not np.ptp(orders):  # A standing order.
        return FuzzyDemand.around(float(orders[0]))
    variance = (days * orders.var() + _SPREAD_DAYS * usual_variance * mean**2) / (days - 1 + _SPREAD_DAYS)
    deviation = math.sqrt(variance * (1 + 1 / days))  # The mean is uncertain too.
    own_skew = _skew(orders) if days > 2 and orders.std() > 0 else usual_skew
    skew = (days * own_skew + _SKEW_DAYS * usual_skew) / (days + _SKEW_DAYS)
    mode = float(np.interp(-skew, -_SKEWS, _MODES))
    width = deviation / float(np.interp(mode, _MODES, _DEVIATIONS))
    start = mean - width * (1 + mode) / 3
    low = max(0.0, min(start, orders.min()))
    high = max(start + width, orders.max())
    decimals = _decimals_for(orders, high - low)
    low = min(round(low, decimals), orders.min())
    high = max(round(high, decimals), orders.max())
    return FuzzyDemand(low, float(np.clip(round(3 * mean - low - high, decimals), low, high)), high)


def _skew(values: np.ndarray) -> float:
    """Corrected for the size of the sample."""
    days = len(values)
    return float(((values - values.mean()) ** 3).mean() / values.std() ** 3) * math.sqrt(days * (days - 1)) / (days - 2)


def _decimals_for(orders: np.ndarray, width: float) -> int:
    """Those of the orders, but so many that a triangle of this `width` keeps its shape, and none that add nothing."""
    if not width:
        return decimals_in(orders.tolist())
    fewest, most = (max(0, math.ceil(math.log10(steps / width))) for steps in _STEPS_ACROSS)
    return min(most, max(fewest, decimals_in(orders.tolist())))
