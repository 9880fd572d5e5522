"""Routes in one array: as rows that are padded with zeros, or one after another."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import DTypeLike


def padded(routes: Sequence[Sequence[int]], dtype: DTypeLike) -> np.ndarray:
    """Every row ends with at least one zero."""
    rows = np.zeros((len(routes), 1 + max(map(len, routes), default=0)), dtype)
    for row, route in zip(rows, routes, strict=True):
        row[: len(route)] = route
    return rows


def unpadded(rows: Iterable[np.ndarray]) -> list[tuple[int, ...]]:
    """A zero before a route's last stop stays, since it is a reload."""
    return [tuple(np.trim_zeros(row, "b").tolist()) for row in rows]


def giant_tour(routes: Iterable[Sequence[int]]) -> np.ndarray:
    """Each route is followed by a zero."""
    stops: list[int] = []
    for route in routes:
        stops += (*route, 0)
    return np.array(stops, np.int64)
