"""A triangle for each customer's ratio of delivered to ordered.

Customers' mean ratios scatter around a usual one. Each customer's own mean is drawn towards that, by as much as its
few days leave in doubt (empirical Bayes), and what doubt remains widens its triangle. A customer without any history
so gets the usual ratio, with the scatter of all. A past order weighs by its size, since one crate more or less says
little about a small order's ratio.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, FuzzyDemand
from ...core.history import History
from .demands import SPREAD_DAYS, decimals_for, ends_of, skew_of, usual_skew_of

FEWEST_RATIOS = 3
_STANDING_DAYS = 8  # So many equal ratios are taken to be the rule.
_OWN_CENTRE_DAYS = 3
_OUTLIER_GAP, _OUTLIER_DEVIATIONS = 0.5, 5  # An outlier is further than both from the customer's median ratio.
_HABIT_SHARE = 0.1  # More outliers than this share of a customer's days are how it behaves.
_DEVIATIONS_IN_MEDIAN_GAP = 1.4826  # For a normal distribution.
_APART_ERRORS = 3  # A customer so many standard errors from the usual ratio is not like the others.
_LOPSIDED_SKEW = 1.0  # No triangle's is above 0.57.
_SMALL_ORDER = 0.5  # As a share of the customer's usual order. Its triangle need not span the ratio of a smaller one.
_RATIOS_FOR_LIMITS = 100  # What so many deliveries have never passed, such as the order itself, is taken as a limit.
_CRISP_DECIMALS = 2


class Ratios(NamedTuple):
    """A triangle for each customer, the `usual` mean ratio, and a mask of the `outliers` that were left out."""

    triangles: list[FuzzyDemand]
    usual: float
    outliers: np.ndarray


class _Own(NamedTuple):
    """One customer's ratios, and their weights, which add up to 1."""

    ratios: np.ndarray
    weights: np.ndarray

    @property
    def days(self) -> float:
        """As many equal orders as would give as sure a mean."""
        return 1 / float(self.weights @ self.weights)

    @property
    def mean(self) -> float:
        return float(self.weights @ self.ratios)

    @property
    def squares(self) -> float:
        """Of the deviations from the mean, summed as for so many `days`."""
        return self.days * float(self.weights @ (self.ratios - self.mean) ** 2)


class _Usual(NamedTuple):
    """What all customers show. A ratio's variance is that `between` customers and that `within` one's days."""

    mean: float
    mean_variance: float
    median: float
    between: float
    within: float
    skew: float
    limits: tuple[float, float]


def ratio_triangles(history: History, customers: int) -> Ratios | None:
    """Those of the history's first so many `customers`. None if it has too few deliveries with their orders."""
    ratios = history.ratios
    is_known = ~np.isnan(ratios)
    if is_known.sum() < FEWEST_RATIOS:
        return None
    outliers = _outliers(ratios, is_known)
    owns = [
        _Own(own[kept], orders[kept] / orders[kept].sum()) if kept.any() else None
        for own, orders, kept in zip(ratios.T, history.ordered.T, (is_known & ~outliers).T, strict=True)
    ]
    usual = _usual([own for own in owns if own])
    return Ratios([_triangle(own, usual) for own in owns[:customers]], usual.mean, outliers)


def times_orders(ratio: FuzzyDemand, orders: np.ndarray, decimals: int) -> np.ndarray:
    """A row of low, likely and high demand for each order. `decimals` are those that real amounts have."""
    demands = np.outer(orders, (ratio.low, ratio.likely, ratio.high))
    widths = demands[:, 2] - demands[:, 0]
    digits = np.where(widths > TOLERANCE, decimals_for(widths, decimals), max(decimals, _CRISP_DECIMALS))
    scale = 10.0 ** digits[:, None]
    return np.round(demands * scale) / scale


def _outliers(ratios: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """A rare delivery that is far from its order, as at a closed shop or by a typing slip, would shape a triangle."""
    days = is_known.sum(axis=0)
    has_own_centre = days >= _OWN_CENTRE_DAYS
    centres = np.full(len(days), np.nanmedian(ratios))
    centres[has_own_centre] = np.nanmedian(ratios[:, has_own_centre], axis=0)
    gaps = np.abs(ratios - centres)
    typical = np.full(len(days), np.nanmedian(gaps))
    typical[has_own_centre] = np.maximum(typical[0], np.nanmedian(gaps[:, has_own_centre], axis=0))
    is_far = gaps > np.maximum(_OUTLIER_GAP, _OUTLIER_DEVIATIONS * _DEVIATIONS_IN_MEDIAN_GAP * typical)
    return is_far & (is_far.sum(axis=0) <= np.maximum(1, _HABIT_SHARE * days))


def _usual(owns: list[_Own]) -> _Usual:
    """By the method of moments. Until customers have several days, all variance counts as that within."""
    ratios = np.concatenate([own.ratios for own in owns])
    means, days, squares = np.array([(own.mean, own.days, own.squares) for own in owns]).T
    total = float(ratios.var(ddof=1)) if len(ratios) > 1 else 0.0
    within = float((squares.sum() + total) / ((days - 1).sum() + 1))
    between = max(0.0, float(means.var(ddof=1) - (within / days).mean())) if len(owns) > 1 else 0.0
    precisions = 1 / (between + within / days + TOLERANCE**2)
    limits = (float(ratios.min()), float(ratios.max())) if len(ratios) >= _RATIOS_FOR_LIMITS else (0.0, math.inf)
    return _Usual(
        mean=float(np.average(means, weights=precisions)),
        mean_variance=1 / float(precisions.sum()) if total else 0.0,
        median=float(np.median(ratios)),
        between=between,
        within=within,
        skew=usual_skew_of(own.ratios for own in owns),
        limits=limits,
    )


def _triangle(own: _Own | None, usual: _Usual) -> FuzzyDemand:
    if own is None:
        variance = usual.within + usual.between + usual.mean_variance
        return _shaped(usual.mean, usual.median, variance, usual.skew, np.array([usual.mean]), usual)
    if len(own.ratios) >= _STANDING_DAYS and np.ptp(own.ratios) <= TOLERANCE:
        return FuzzyDemand.around(float(own.ratios[0]))
    variance = (own.squares + SPREAD_DAYS * usual.within) / (own.days - 1 + SPREAD_DAYS)
    error = variance / own.days
    between = max(usual.between, (own.mean - usual.mean) ** 2 - _APART_ERRORS**2 * error)
    trust = between / (between + error) if error else 1.0
    mean = usual.mean + trust * (own.mean - usual.mean)
    median = usual.median + trust * (float(np.median(own.ratios)) - usual.median)
    variance += trust * error + (1 - trust) * usual.mean_variance
    seen = own.ratios[own.weights >= _SMALL_ORDER / own.days]
    return _shaped(mean, median, variance, skew_of(own.ratios, usual.skew), seen, usual)


def _shaped(mean: float, median: float, variance: float, skew: float, seen: np.ndarray, usual: _Usual) -> FuzzyDemand:
    """The triangle with these moments, widened to span the ratios `seen`."""
    start, end = ends_of(mean, math.sqrt(variance), skew)
    low = max(usual.limits[0], min(start, float(seen.min())))
    high = min(usual.limits[1], max(end, float(seen.max())))
    # Where most deliveries equal their order and a few do not, the mode that keeps the mean is a ratio seldom seen.
    likely = median if abs(skew) > _LOPSIDED_SKEW else 3 * mean - low - high
    return FuzzyDemand(*sorted((low, float(np.clip(likely, low, high)), high)))
