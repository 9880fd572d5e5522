"""How real driving and service times scatter around the planned ones: by lognormal factors with mean 1."""

import math
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError
from .limits import number

_MOST_NOISE = 2.0


class Noise(NamedTuple):
    """Coefficients of variation, and the share of the drives' log variance that is common to all drives of a day."""

    travel: float = 0.0
    service: float = 0.0
    correlation: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.travel or self.service)

    @property
    def common_deviation(self) -> float:
        """Of a drive's logarithm: the part that it shares with the whole day."""
        return log_deviation(self.travel) * math.sqrt(self.correlation)

    @property
    def own_deviation(self) -> float:
        """The rest."""
        return log_deviation(self.travel) * math.sqrt(1 - self.correlation)

    def drive_factors(self, common: np.ndarray, own: np.ndarray) -> np.ndarray:
        """From standard normal numbers for the day and for the drive."""
        return factors(self.common_deviation, common) * factors(self.own_deviation, own)

    def service_factors(self, own: Any) -> Any:
        return factors(log_deviation(self.service), own)


def log_deviation(variation: float) -> float:
    """That of the logarithm of a factor with this coefficient of variation."""
    return math.sqrt(math.log1p(variation**2))


def factors(deviation: float, normals: Any) -> Any:
    return np.exp(deviation * normals - deviation**2 / 2)


def checked_noise(name: str, value: object) -> float:
    """The value of `travel_noise`, `service_noise` or `time_correlation`."""
    title = f"the {name.replace('_', ' ')}"
    if name == "time_correlation":
        return number(title, value, 0, 1)
    if (noise := number(title, value, 0)) > _MOST_NOISE:
        raise InputError(f"{title} is a share, such as 0.25 for a quarter, of at most {_MOST_NOISE:g}, not {noise:g}")
    return noise
