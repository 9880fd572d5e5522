"""Bayes' rule for a day's two common factors: that of its demands, and that of its drives.

Each is standard normal beforehand. On the normal scale, a demand or a drive is a known multiple of its factor plus
independent noise. So the factor stays normal, and two sums hold all that has been seen.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.noise import Noise

_RAREST = 1e-3  # No demand counts as further out in its distribution, so that one odd order cannot decide the day.
_OUTLIER = 3.0  # Nor does a reported drive count as more standard deviations out.
_LEAST_VARIANCE = 1e-9


class Belief(NamedTuple):
    """Of a common factor, on one day or on each of several."""

    mean: Any = 0.0
    variance: Any = 1.0


class Evidence(NamedTuple):
    """The sum of the observations, each weighted by its precision, and the sum of those precisions."""

    total: Any = 0.0
    precision: Any = 0.0

    def joined(self, other: "Evidence") -> "Evidence":
        return Evidence(self.total + other.total, self.precision + other.precision)

    def belief(self) -> Belief:
        return Belief(self.total / (1 + self.precision), 1 / (1 + self.precision))


def evidence_of_demands(corners: np.ndarray, is_poisson: bool, correlation: float, amounts: np.ndarray) -> Evidence:
    """`amounts[day, i]` is the demand of a customer with `corners[i]` = (low, likely, high), or NaN."""
    from scipy.special import ndtri

    low, likely, high = corners.T
    counts = ~np.isnan(amounts) & (likely > 0 if is_poisson else high > low)
    chances = _poisson_ranks(likely, amounts) if is_poisson else _triangular_ranks(low, likely, high, amounts)
    scores = np.where(counts, ndtri(np.clip(chances, _RAREST, 1 - _RAREST)), 0.0)
    rest = 1 - correlation
    return Evidence(scores.sum(axis=1) * math.sqrt(correlation) / rest, counts.sum(axis=1) * correlation / rest)


def evidence_of_drives(noise: Noise, factors: np.ndarray) -> Evidence:
    """From the real factor on one drive of each day."""
    common = noise.common_deviation
    variance = max(noise.own_deviation**2, _LEAST_VARIANCE)
    centred = np.log(factors) + (common**2 + variance) / 2
    return Evidence(centred * common / variance, common**2 / variance)


def evidence_of_report(noise: Noise, planned: float, real: float, error: float) -> Evidence:
    """From a drive whose `real` minutes are known only to within a standard `error`, and may even seem negative.

    The factor less 1 then stands in for its logarithm.
    """
    common = noise.common_deviation
    variance = noise.own_deviation**2 + (error / planned) ** 2
    most = _OUTLIER * math.sqrt(common**2 + variance)
    return Evidence(min(max(real / planned - 1, -most), most) * common / variance, common**2 / variance)


def slowness_of(noise: Noise, belief: Belief) -> Any:
    """The mean factor on a drive that is still to come."""
    common = noise.common_deviation
    return np.exp(common * belief.mean - common**2 * (1 - belief.variance) / 2)


def noise_left(noise: Noise, belief: Belief) -> Noise:
    """The scatter around that mean."""
    common = noise.common_deviation**2 * belief.variance
    variance = common + noise.own_deviation**2
    return Noise(math.sqrt(math.expm1(variance)), noise.service, common / variance if variance else 0.0)


def _triangular_ranks(low: np.ndarray, likely: np.ndarray, high: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    amounts = np.clip(amounts, low, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        rising = (amounts - low) ** 2 / ((high - low) * (likely - low))
        falling = 1 - (high - amounts) ** 2 / ((high - low) * (high - likely))
    return np.where((amounts < likely) | (likely == high), rising, falling)


def _poisson_ranks(means: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """The middle of each count's step in the distribution function."""
    from scipy.special import pdtr

    below = np.where(amounts >= 1, pdtr(np.maximum(amounts - 1, 0), means), 0.0)
    return (below + pdtr(amounts, means)) / 2
