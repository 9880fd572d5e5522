"""How all solvers write a route: a mark for its vehicle type, and then its stops, with 0 for a reload.

Marks are negative, so whatever is positive in a route is a customer. The paper's problem has the one type 0.
A reload lies between two customers, or comes first for a vehicle that is out. A tour is several routes in a row.
"""

from collections.abc import Container, Iterable, Sequence
from itertools import chain, pairwise

import numpy as np

from .jit import inline_kernel

RELOAD = 0

Route = tuple[int, ...]


@inline_kernel
def mark_of(type_index: int) -> int:
    """Returns the mark that a route of this vehicle type begins with."""
    return -1 - type_index


def marked(orders: Iterable[Iterable[int]], type_index: int = 0) -> list[Route]:
    """The routes of vehicles of one type that make these stops."""
    return [(mark_of(type_index), *stops) for stops in orders]


def type_index_of(route: Sequence[int]) -> int:
    return -1 - route[0]


def customers_in(route: Iterable[int]) -> list[int]:
    return [stop for stop in route if stop > 0]


def tour_of(routes: Iterable[Sequence[int]]) -> np.ndarray:
    return np.fromiter(chain.from_iterable(routes), np.int64)


def routes_in(tour: np.ndarray) -> list[Route]:
    stops = tour.tolist()
    marks = np.flatnonzero(tour < 0).tolist()
    return [tuple(stops[first:end]) for first, end in pairwise([*marks, len(stops)])]


def with_reloads(customers: Sequence[int], after: Container[int | None]) -> list[int]:
    stops = [stop for node in customers for stop in ((node, RELOAD) if node in after else (node,))]
    return stops[:-1] if RELOAD in stops[-1:] else stops


def tidied(route: Sequence[int]) -> Route:
    """The route without reloads that do not lie between two customers."""
    kept = [stop for index, stop in enumerate(route) if stop != RELOAD or route[index - 1] > 0]
    return tuple(kept[:-1] if kept[-1] == RELOAD else kept)
