"""The real factors on drives and services.

Each is a function of the seed, the day and what it is for: the n-th drive to a customer, the n-th from a customer to
a depot, or a service. So all plans and policies meet the same days, however many are drawn, and no two drives of a day
share a factor.
"""

import numpy as np

from ..core.noise import Noise

TO_CUSTOMER, TO_DEPOT, SERVICE, WHOLE_DAY = range(4)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_TIMES = 1  # Sets these streams apart from those of the demands.


class Draws:
    """For so many `days` from the `first`. Customers go by their node in the instance."""

    def __init__(self, noise: Noise, seed: int, first: int, days: int) -> None:
        self._noise = noise
        self._seed = seed
        self._days = np.arange(first + 1, first + days + 1, dtype=np.uint64) * _GOLDEN
        self._common = self._normals(WHOLE_DAY, 0, 0)
        self._known: dict[tuple[int, int, int], np.ndarray] = {}

    def factors(self, kind: int, customer: int, earlier: int = 0) -> np.ndarray:
        """By day, after so many `earlier` ones of this kind and customer."""
        key = kind, customer, earlier
        if key not in self._known:
            noise = self._noise
            if not (noise.service if kind == SERVICE else noise.travel):
                self._known[key] = np.ones(len(self._days))
            elif kind == SERVICE:
                self._known[key] = noise.service_factors(self._normals(*key))
            else:
                self._known[key] = noise.drive_factors(self._common, self._normals(*key))
        return self._known[key]

    def _normals(self, *key: int) -> np.ndarray:
        """By SplitMix64 of Steele, Lea and Flood (2014), whose n-th number needs none of those before."""
        from scipy.special import ndtri

        bits = self._days + np.random.SeedSequence(self._seed, spawn_key=(_TIMES, *key)).generate_state(1, np.uint64)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
        return ndtri(((bits >> np.uint64(12)) + 0.5) / 2.0**52)
