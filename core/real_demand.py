"""The probability distribution of what a customer really takes, alone and on a day that is busy or quiet for all."""

import math
from typing import NamedTuple

import numpy as np

from .demand import FuzzyDemand
from .instance import Instance

_POISSON_DEVIATIONS, _POISSON_SKEW = 6.5, 8
"""A Poisson demand is taken to lie within so many deviations of its mean, and so many units more above. It leaves
that range less than once in a billion days."""


class RealDemand(NamedTuple):
    """Triangular from `least` through `likely` to `most`, or Poisson with the mean `likely` and within that range."""

    least: float
    likely: float
    most: float
    is_poisson: bool = False

    @classmethod
    def of(cls, demand: FuzzyDemand, distribution: str) -> "RealDemand":
        if distribution == "triangular":
            return cls(demand.low, demand.likely, demand.high)
        mean = demand.likely
        reach = _POISSON_DEVIATIONS * math.sqrt(demand.likely)
        return cls(max(0, math.floor(mean - reach)), mean, math.ceil(mean + reach + _POISSON_SKEW * (mean > 0)), True)

    @property
    def mean(self) -> float:
        return self.likely if self.is_poisson else (self.least + self.likely + self.most) / 3

    def chance_up_to(self, amounts: np.ndarray) -> np.ndarray:
        """The distribution function of a demand that is not crisp."""
        least, likely, most, _ = self
        if self.is_poisson:
            from scipy.special import pdtr

            return np.where(amounts < 0, 0, pdtr(np.floor(np.maximum(amounts, 0)), likely))
        rising = (np.clip(amounts, least, likely) - least) ** 2 / (likely - least or 1)
        falling = most - likely - (most - np.clip(amounts, likely, most)) ** 2 / (most - likely or 1)
        return (rising + falling) / (most - least)

    def quantile(self, chances: np.ndarray) -> np.ndarray:
        least, likely, most, _ = self
        if least == most:
            return np.full(np.shape(chances), float(least))
        if self.is_poisson:
            return least + np.searchsorted(self.chance_up_to(np.arange(least, most)), chances).astype(float)
        width = most - least
        rising = least + np.sqrt(chances * ((likely - least) * width))
        falling = most - np.sqrt((1 - chances) * ((most - likely) * width))
        return np.where(chances <= (likely - least) / width, rising, falling)

    def on_grid(self, cell: float, correlation: float = 0.0, level: float = 0.0) -> tuple[float, np.ndarray]:
        """A first amount, and the chance of each of the amounts that follow it a `cell` apart. The mean is kept.

        With a correlation, the chances are those of a day whose common factor Z is `level`. For Poisson demand the
        cell must be a whole number.
        """
        steps = round((self.most - self.least) / cell)
        if not steps:
            return self.mean, np.ones(1)
        first_edge = self.least + cell - 0.5 if self.is_poisson else (self.least + self.most - (steps - 1) * cell) / 2
        below = self.chance_up_to(first_edge + cell * np.arange(steps))
        is_exact = self.is_poisson and cell == 1
        origin = self.least if is_exact else self.mean - cell * float((1 - below).sum())
        if correlation:
            from scipy.special import ndtr, ndtri

            below = ndtr((ndtri(np.clip(below, 0, 1)) - math.sqrt(correlation) * level) / math.sqrt(1 - correlation))
        return origin, np.diff(below, prepend=0, append=1)


def real_demands(instance: Instance) -> list[RealDemand]:
    """By node."""
    return [RealDemand.of(demand, instance.distribution) for demand in instance.demands]


def day_levels(correlation: float, count: int) -> list[tuple[float, float]]:
    """Values of the common factor Z with their chances, by Gauss-Hermite quadrature. Without correlation, one."""
    levels, weights = np.polynomial.hermite_e.hermegauss(count if correlation else 1)
    return list(zip(levels.tolist(), (weights / weights.sum()).tolist(), strict=True))
