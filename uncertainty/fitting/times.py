"""The bias, the noises and their correlation, from spans with planned and real minutes.

A span's mean is its planned drive times the day's pace, plus its planned service times the services' bias. Its variance
is a multiple of the square of each, plus that of rounded clocks. Means and variances are fitted in turn by weighted
least squares, which needs no logarithm of a drive that was logged as no minutes, and takes spans that mix the two.
The scatter of the days' paces, less what chance accounts for, is the common part.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.special import ndtri

from ...core.noise import Noise

CENTRAL_SHARE = 0.8
_ROUNDS = 12
_FOLDS = 5
_FIRST_VARIANCE = 0.05
_LEAST_VARIANCE = 1e-6


class Spans(NamedTuple):
    """Arrays with an entry for each. Days are numbered, and `rounding` is the variance that the clocks add."""

    day: np.ndarray
    drive: np.ndarray
    service: np.ndarray
    real: np.ndarray
    rounding: np.ndarray

    def where(self, chosen: np.ndarray) -> "Spans":
        return Spans(*(values[chosen] for values in self))


class Estimate(NamedTuple):
    """A bias is the mean of real over planned minutes. `days` counts those with drives."""

    travel_bias: float
    service_bias: float
    noise: Noise
    days: int


class Prediction(NamedTuple):
    """Of held-back spans, and of whole days, the shares that lay in the middle `CENTRAL_SHARE` of their range."""

    central: float
    central_days: float


def estimate_from(spans: Spans) -> Estimate:
    _, day = np.unique(spans.day, return_inverse=True)
    variances = np.full(2, _FIRST_VARIANCE)  # Of a drive within its day, and of a service, as shares of their squares.
    driving = spans.drive
    service_bias = 1.0
    for _ in range(_ROUNDS):
        squares = np.column_stack([driving, service_bias * spans.service]) ** 2
        weights = 1 / (squares @ np.maximum(variances, _LEAST_VARIANCE) + spans.rounding + _LEAST_VARIANCE)
        paces, precisions, service_bias = _means(spans, day, weights)
        driving = paces[day] * spans.drive
        leverage = np.divide(weights * spans.drive**2, precisions[day], np.zeros(len(day)), where=precisions[day] > 0)
        errors = (spans.real - driving - service_bias * spans.service) ** 2 / np.maximum(1 - leverage, _LEAST_VARIANCE)
        trust = weights * (1 - leverage)
        squares = np.column_stack([driving, service_bias * spans.service]) ** 2
        variances = nnls(squares * trust[:, None], (errors - spans.rounding) * trust)[0]
    travel_bias, common = _across_days(paces[precisions > 0], precisions[precisions > 0])
    total = math.log1p(common) + math.log1p(variances[0])
    noise = Noise(math.sqrt(math.expm1(total)), math.sqrt(variances[1]), math.log1p(common) / total if total else 0.0)
    return Estimate(travel_bias, service_bias, noise, int((precisions > 0).sum()))


def prediction_of(spans: Spans) -> Prediction | None:
    """Each fifth of the days is held back in turn, and set against a fit to the rest. None if there is only one."""
    days = np.unique(spans.day)
    if len(days) < 2:
        return None
    single = []
    whole = []
    for held in np.array_split(days, min(_FOLDS, len(days))):
        is_held = np.isin(spans.day, held)
        travel_bias, service_bias, noise, _ = estimate_from(spans.where(~is_held))
        own = spans.where(is_held)
        driving, serving = travel_bias * own.drive, service_bias * own.service
        common = math.expm1(noise.common_deviation**2)
        apart = driving**2 * (noise.travel**2 - common) + (serving * noise.service) ** 2 + own.rounding
        single += _is_central(own.real, driving + serving, apart + common * driving**2).tolist()
        real, driving, serving, apart = (
            np.array([values[own.day == day].sum() for day in held]) for values in (own.real, driving, serving, apart)
        )
        whole += _is_central(real, driving + serving, apart + common * driving**2).tolist()
    return Prediction(float(np.mean(single)), float(np.mean(whole)))


def _means(spans: Spans, day: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Each day's pace with its precision, and the services' bias. Solving for the paces first leaves one equation."""

    def by_day(values: np.ndarray) -> np.ndarray:
        return np.bincount(day, weights * values)

    precisions = by_day(spans.drive**2)
    alone, per_service = (
        np.divide(by_day(spans.drive * values), precisions, np.zeros(len(precisions)), where=precisions > 0)
        for values in (spans.real, spans.service)
    )
    unexplained = spans.service - per_service[day] * spans.drive
    information = weights @ unexplained**2
    service_bias = float(weights @ (unexplained * spans.real) / information) if information > _LEAST_VARIANCE else 1.0
    return alone - service_bias * per_service, precisions, service_bias


def _across_days(paces: np.ndarray, precisions: np.ndarray) -> tuple[float, float]:
    """Their mean, and their true variance as a share of its square."""
    if len(paces) < 2:
        return float(paces[0]) if len(paces) else 1.0, 0.0
    errors = 1 / precisions / np.maximum(paces, _LEAST_VARIANCE) ** 2  # A slow day is no less sure than a quick one.
    mean = float(paces.mean())
    common = 0.0
    for _ in range(_ROUNDS):
        weights = 1 / (common + errors)
        mean = float(np.average(paces, weights=weights))
        excess = (paces / mean - 1) ** 2 * len(paces) / (len(paces) - 1) - errors
        common = max(0.0, float(np.average(excess, weights=weights**2)))
    return mean, common


def _is_central(real: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Of the lognormal distribution with this mean and variance."""
    mean = np.maximum(mean, _LEAST_VARIANCE)
    deviation = np.sqrt(np.log1p(variance / mean**2))
    reach = ndtri((1 + CENTRAL_SHARE) / 2) * deviation + _LEAST_VARIANCE
    median = mean * np.exp(-(deviation**2) / 2)
    return (median * np.exp(-reach) <= real) & (real <= median * np.exp(reach))
