"""Distances and durations that are computed when asked for. Those between 10,000 places would take 800 MB."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.travel import Travel, distances, matrix_size, minutes_a_kilometre

_MOST_ROUNDING = 2.0  # Kilometres by which rounded straight lines can break the triangle inequality.


class LazyMatrix:
    """Stands in for a matrix that is only indexed with two arrays of nodes. No kernel can take it.

    Its entries are `factor` times the kilometres between the `points`.
    """

    def __init__(self, travel: Travel, points: np.ndarray, factor: float = 1.0) -> None:
        self._travel = travel
        self._factor = factor
        self._points = points

    def __getitem__(self, legs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return distances(self._travel, self._points, *legs) * self._factor

    @property
    def ceiling(self) -> float:
        """No finite entry is higher."""
        nodes = np.arange(len(self._points))
        if matrix_size(self._travel):
            return max(longest_leg(self[node, nodes]) for node in nodes[:, None])
        return 2 * longest_leg(self[nodes[:1], nodes]) + _MOST_ROUNDING * self._factor


class LeastMatrix:
    """Stands in likewise for the least entries of several `matrices`."""

    def __init__(self, matrices: Sequence[np.ndarray | LazyMatrix]) -> None:
        self._matrices = matrices

    def __getitem__(self, legs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return np.min([matrix[legs] for matrix in self._matrices], axis=0)


def lazy_matrices_of(travel: Travel, points: np.ndarray) -> tuple[Any, Any]:
    """Kilometres and minutes. A matrix that was given serves as it is."""
    distance = LazyMatrix(travel, points) if travel.distance is None else read_only(travel.distance)
    if travel.duration is not None:
        return distance, read_only(travel.duration)
    pace = minutes_a_kilometre(travel)
    return distance, distance if pace == 1 else LazyMatrix(travel, points, pace)


def read_only(matrix: np.ndarray) -> np.ndarray:
    """Numba would compile everything again for a matrix that can be written to, as an unpickled one can."""
    matrix.flags.writeable = False
    return matrix


def longest_leg(matrix: np.ndarray | LazyMatrix) -> float:
    """Among those that have a road. For a lazy matrix it may be too high."""
    if isinstance(matrix, LazyMatrix):
        return matrix.ceiling
    return float(matrix.max(where=np.isfinite(matrix), initial=0))
