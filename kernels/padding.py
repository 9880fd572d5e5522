"""Routes as the rows of one array, padded with zeros."""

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
