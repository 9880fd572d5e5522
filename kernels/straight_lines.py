"""Distances and durations that are computed when asked for. Those between 10,000 places would take 800 MB."""

import numpy as np

from ..core.instance import Instance
from ..core.travel import distances, minutes_a_kilometre, points_of


class StraightLines:
    """Stands in for a matrix that is only indexed with two arrays of nodes. No kernel can take it.

    Its entries are `factor` times the kilometres.
    """

    def __init__(self, instance: Instance, factor: float = 1.0) -> None:
        self._travel = instance.travel
        self._factor = factor
        self._points = points_of(instance.places)

    def __getitem__(self, legs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return distances(self._travel, self._points, *legs) * self._factor


def straight_lines_of(instance: Instance) -> tuple[StraightLines, StraightLines]:
    """In place of `instance.distance` and `instance.duration`."""
    distance = StraightLines(instance)
    pace = minutes_a_kilometre(instance.travel)
    return distance, distance if pace == 1 else StraightLines(instance, pace)
