"""Bayes' rule for a day's two common factors: that of its demands, and that of its drives.

Each is standard normal beforehand. On the normal scale, a demand or a drive is a known multiple of its factor plus
independent noise. So the factor stays normal, and two sums hold all that has been seen.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core import FuzzyDemand
from ..core.noise import Noise
from ..core.real_demand import RealDemand, day_levels

_RAREST = 1e-3  # No demand counts as further out in its distribution, so that one odd order cannot decide the day.
_OUTLIER = 3.0  # Nor does a reported drive count as more standard deviations out.
_LEAST_VARIANCE = 1e-9
_MEAN_STEP = 0.5  # Days whose beliefs round alike share what a policy has worked out.
_FURTHEST = 3.0
_VARIANCE_STEP = 3.0  # A belief's variance is rounded to a power of this.
_STOPS_AT_STAKE = 10
_QUADRATURE = np.array(day_levels(1.0, 9)).T  # Over one standard normal number.


class Belief(NamedTuple):
    """Of a common factor, on one day or on each of several."""

    mean: Any = 0.0
    variance: Any = 1.0

    def rounded(self) -> "Belief":
        """Returns the nearest of a few beliefs."""
        mean = np.round(np.clip(self.mean, -_FURTHEST, _FURTHEST) / _MEAN_STEP) * _MEAN_STEP + 0.0
        return Belief(mean, _VARIANCE_STEP ** np.round(np.log(self.variance) / math.log(_VARIANCE_STEP)))


class Evidence(NamedTuple):
    """The sum of the observations, each weighted by its precision, and the sum of those precisions."""

    total: Any = 0.0
    precision: Any = 0.0

    def joined(self, other: "Evidence") -> "Evidence":
        return Evidence(self.total + other.total, self.precision + other.precision)

    def belief(self) -> Belief:
        return Belief(self.total / (1 + self.precision), 1 / (1 + self.precision))


def evidence_of_demands(demands: Sequence[RealDemand], correlation: float, amounts: np.ndarray) -> Evidence:
    """Returns the evidence of each of some days. `amounts[day, i]` is what the i-th of the demands was, or NaN."""
    from scipy.special import ndtri

    low, likely, high, _ = np.array(demands, float).T
    is_poisson = demands[0].is_poisson
    counts = ~np.isnan(amounts) & (likely > 0 if is_poisson else high > low)
    chances = _poisson_ranks(likely, amounts) if is_poisson else _triangular_ranks(low, likely, high, amounts)
    scores = np.where(counts, ndtri(np.clip(chances, _RAREST, 1 - _RAREST)), 0.0)
    rest = 1 - correlation
    return Evidence(scores.sum(axis=1) * math.sqrt(correlation) / rest, counts.sum(axis=1) * correlation / rest)


def evidence_of_drives(noise: Noise, factors: np.ndarray) -> Evidence:
    """Returns the evidence in the real factor on one drive of each day."""
    common = noise.common_deviation
    variance = max(noise.own_deviation**2, _LEAST_VARIANCE)
    centred = np.log(factors) + (common**2 + variance) / 2
    return Evidence(centred * common / variance, common**2 / variance)


def evidence_of_report(noise: Noise, planned: float, real: float, error: float) -> Evidence:
    """Returns the evidence in a drive whose `real` minutes are known only to within a standard `error`.

    They may even seem negative, so the factor less 1 stands in for its logarithm.
    """
    common = noise.common_deviation
    variance = noise.own_deviation**2 + (error / planned) ** 2
    most = _OUTLIER * math.sqrt(common**2 + variance)
    return Evidence(min(max(real / planned - 1, -most), most) * common / variance, common**2 / variance)


def slowness_of(noise: Noise, belief: Belief) -> Any:
    """Returns the mean factor on a drive that is still to come."""
    common = noise.common_deviation
    return np.exp(common * belief.mean - common**2 * (1 - belief.variance) / 2)


def noise_left(noise: Noise, belief: Belief) -> Noise:
    """Returns the scatter of drives around their mean, once so much is believed of the day."""
    common = noise.common_deviation**2 * belief.variance
    variance = common + noise.own_deviation**2
    return Noise(math.sqrt(math.expm1(variance)), noise.service, common / variance if variance else 0.0)


@lru_cache(2**16)
def expected_demand(demand: RealDemand, correlation: float, belief: Belief) -> RealDemand:
    """Returns a demand with the mean that this one has, once so much is believed of the day.

    A policy adds demands up as if they were independent, but doubt about the day's level hits all of them alike. So a
    triangle is as much wider as gives a load's sum its true variance.
    """
    from scipy.special import ndtr

    own, weights = _QUADRATURE
    variance = 1 - correlation + correlation * belief.variance
    mean = float(weights @ demand.quantile(ndtr(math.sqrt(correlation) * belief.mean + math.sqrt(variance) * own)))
    if demand.is_poisson:
        return RealDemand.of(FuzzyDemand.around(mean), "poisson")
    scale = math.sqrt(1 - correlation + correlation * belief.variance * _STOPS_AT_STAKE)
    below = demand.mean - demand.least
    if below:  # No demand is negative.
        scale = min(scale, mean / below)
    low, likely, high = (max(0.0, mean + scale * (corner - demand.mean)) for corner in demand[:3])
    return RealDemand(low, likely, high)


def _triangular_ranks(low: np.ndarray, likely: np.ndarray, high: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    amounts = np.clip(amounts, low, high)
    with np.errstate(divide="ignore", invalid="ignore"):
        rising = (amounts - low) ** 2 / ((high - low) * (likely - low))
        falling = 1 - (high - amounts) ** 2 / ((high - low) * (high - likely))
    return np.where((amounts < likely) | (likely == high), rising, falling)


def _poisson_ranks(means: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """Returns the middle of each count's step in the distribution function."""
    from scipy.special import pdtr

    below = np.where(amounts >= 1, pdtr(np.maximum(amounts - 1, 0), means), 0.0)
    return (below + pdtr(amounts, means)) / 2
