"""The real factors on drives and services.

Each is a function of the seed, the day and what it is for: the n-th drive to a customer, the n-th from a customer to
a depot, or a service. So all plans and policies meet the same days, however many are drawn, and no two drives of a day
share a factor.
"""

import math

import numpy as np

from ..core.noise import Noise, factors, log_deviation
from ..kernels.jit import inline_kernel, kernel
from ..kernels.random import scramble
from .learning import Belief

TO_CUSTOMER, TO_DEPOT, SERVICE, WHOLE_DAY = range(4)
_PURPOSES = 4
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_CAUTION = 2.5  # Standard deviations. A service lasts no longer on 99 days in 100.
_TIMES = 1  # Sets these streams apart from those of the demands.
_HALF = np.uint64(32)  # Of the bits.
_LOW_HALF = np.uint64(2**32 - 1)


class Draws:
    """The factors of so many `days` from the `first`. Their common factor is drawn from what is believed of it."""

    def __init__(self, noise: Noise, seed: int, first: int, days: int, belief: Belief | None = None) -> None:
        self.noise = noise
        self._key = np.random.SeedSequence(seed, spawn_key=(_TIMES,)).generate_state(1, np.uint64)
        self._days = np.arange(first + 1, first + days + 1, dtype=np.uint64) * _GOLDEN
        mean, variance = belief or Belief()
        normals = np.zeros(days)
        _draw_normals(self._days + self.streams(WHOLE_DAY, np.zeros(1)), normals)
        self._common = factors(noise.common_deviation, mean + math.sqrt(variance) * normals)

    def streams(self, purpose: int, customers: np.ndarray) -> np.ndarray:
        """Returns a stream for each customer: that of its service, or of the first drive with this purpose."""
        names = (customers.astype(np.int64) * _PURPOSES + purpose).astype(np.uint64)
        return scramble(self._key + names * _GOLDEN)  # type: ignore[arg-type, return-value]  # It takes arrays too.

    def drive_factors(self, days: np.ndarray, streams: np.ndarray) -> np.ndarray:
        """Returns a factor for each of some days, from a stream for each."""
        return self._common[days] * self._factors(self.noise.own_deviation, days, streams)

    def service_factors(self, days: np.ndarray, streams: np.ndarray) -> np.ndarray:
        """Returns the same for services."""
        return self._factors(log_deviation(self.noise.service), days, streams)

    def _factors(self, deviation: float, days: np.ndarray, streams: np.ndarray) -> np.ndarray:
        normals = np.zeros(len(days))
        if deviation:
            _draw_normals(self._days[days] + streams, normals)
        return factors(deviation, normals)


@inline_kernel
def later_stream(first: np.uint64, earlier: int) -> np.uint64:
    """Returns the stream of a drive that follows so many `earlier` ones with the same purpose and customer."""
    return first ^ scramble(np.uint64(earlier))


def service_overrun(noise: Noise) -> float:
    """Returns the share by which a service may well exceed its planned time."""
    return float(noise.service_factors(_CAUTION)) - 1


@kernel
def _draw_normals(keys: np.ndarray, normals: np.ndarray) -> None:
    """Write a standard normal number for each key, by the polar method of Marsaglia and Bray (1964).

    The bits come from SplitMix64 (Steele, Lea and Flood, 2014), which can skip to any day.
    """
    for index, key in enumerate(keys):
        bits = key
        x = 0.0
        square = 1.0
        while square >= 1:
            bits = scramble(bits + _GOLDEN)
            x = _centred(bits >> _HALF)
            square = x**2 + _centred(bits & _LOW_HALF) ** 2
        normals[index] = x * math.sqrt(-2 * math.log(square) / square)


@inline_kernel
def _centred(bits: np.uint64) -> float:
    """Returns a number between −1 and 1, and never 0, for 32 bits."""
    return (float(np.int64(bits)) + 0.5) / 2.0**31 - 1
