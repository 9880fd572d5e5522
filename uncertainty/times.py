"""The real factors on drives and services.

Each is a function of the seed, the day and what it is for: the n-th drive to a customer, the n-th from a customer to
a depot, or a service. So all plans and policies meet the same days, however many are drawn, and no two drives of a day
share a factor.
"""

import math
from functools import lru_cache

import numpy as np

from ..core.noise import Noise
from ..kernels.random import scramble
from .learning import Belief

TO_CUSTOMER, TO_DEPOT, SERVICE, WHOLE_DAY = range(4)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_CAUTION = 2.5  # Standard deviations. A service lasts no longer on 99 days in 100.
_TIMES = 1  # Sets these streams apart from those of the demands.


class Draws:
    """The factors of so many `days` from the `first`. Their common factor is drawn from what is believed of it."""

    def __init__(self, noise: Noise, seed: int, first: int, days: int, belief: Belief | None = None) -> None:
        self.noise = noise
        self._seed = seed
        self._days = np.arange(first + 1, first + days + 1, dtype=np.uint64) * _GOLDEN
        mean, variance = belief or Belief()
        self._common = mean + math.sqrt(variance) * _normals(self._days + self.stream(WHOLE_DAY, 0, 0))

    def stream(self, purpose: int, customer: int, earlier: int) -> np.uint64:
        """Returns the stream for a drive or a service, after so many `earlier` ones with this purpose and customer."""
        return _stream(self._seed, purpose, customer, earlier)

    def drive_factors(self, days: np.ndarray, streams: np.ndarray) -> np.ndarray:
        """Returns a factor for each of some days, from a stream for each."""
        if not self.noise.travel:
            return np.ones(len(days))
        return self.noise.drive_factors(self._common[days], _normals(self._days[days] + streams))

    def service_factors(self, days: np.ndarray, streams: np.ndarray) -> np.ndarray:
        """Returns the same for services."""
        if not self.noise.service:
            return np.ones(len(days))
        return self.noise.service_factors(_normals(self._days[days] + streams))


def service_overrun(noise: Noise) -> float:
    """Returns the share by which a service may well exceed its planned time."""
    return float(noise.service_factors(_CAUTION)) - 1


@lru_cache(2**14)
def _stream(seed: int, *key: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(_TIMES, *key)).generate_state(1, np.uint64)[0]


def _normals(bits: np.ndarray) -> np.ndarray:
    """Returns standard normal numbers by SplitMix64 (Steele, Lea and Flood, 2014), which can skip to any day."""
    from scipy.special import ndtri

    scrambled = scramble(bits)  # type: ignore[arg-type]  # From Python it also takes an array.
    return ndtri(((scrambled >> np.uint64(12)) + 0.5) / 2.0**52)
