"""Distances and durations that are computed when asked for. Those between 10,000 places would take 800 MB."""

from typing import Any

import numpy as np

from ..core.instance import Instance
from ..core.travel import distances, matrix_size, minutes_a_kilometre, points_of

_MOST_ROUNDING = 2.0  # Kilometres by which rounded straight lines can break the triangle inequality.


class LazyMatrix:
    """Stands in for a matrix that is only indexed with two arrays of nodes. No kernel can take it.

    Its entries are `factor` times the kilometres.
    """

    def __init__(self, instance: Instance, factor: float = 1.0) -> None:
        self._travel = instance.travel
        self._factor = factor
        self._points = points_of(instance.places)

    def __getitem__(self, legs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return distances(self._travel, self._points, *legs) * self._factor

    @property
    def ceiling(self) -> float:
        """No finite entry is higher."""
        nodes = np.arange(len(self._points))
        if matrix_size(self._travel):
            return max(longest_leg(self[node, nodes]) for node in nodes[:, None])
        return 2 * longest_leg(self[nodes[:1], nodes]) + _MOST_ROUNDING * self._factor


def lazy_matrices_of(instance: Instance) -> tuple[Any, Any]:
    """In place of `instance.distance` and `instance.duration`. A matrix that the instance was given serves as it is."""
    travel = instance.travel
    distance = LazyMatrix(instance) if travel.distance is None else instance.distance
    if travel.duration is not None:
        return distance, instance.duration
    pace = minutes_a_kilometre(travel)
    return distance, distance if pace == 1 else LazyMatrix(instance, pace)


def longest_leg(matrix: np.ndarray | LazyMatrix) -> float:
    """Among those that have a road. For a lazy matrix it may be too high."""
    if isinstance(matrix, LazyMatrix):
        return matrix.ceiling
    return float(matrix.max(where=np.isfinite(matrix), initial=0))
