"""How solvers write a route of a fleet: a mark for its vehicle type, and then its stops, with 0 for a reload.

Marks are negative, so whatever is positive in a route is a customer, as in the paper's problem.
"""

from collections.abc import Container, Iterable, Sequence
from itertools import pairwise

import numpy as np

from .fleet.problem import FleetProblem
from .jit import inline_kernel

RELOAD = 0


@inline_kernel
def mark_of(kind: int) -> int:
    """`kind` is the index of a vehicle type."""
    return -1 - kind


def marked(routes: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """Routes of the paper's problem, written as for a fleet with one type."""
    return [(mark_of(0), *route) for route in routes]


def kind_of(route: Sequence[int]) -> int:
    return -1 - route[0]


def customers_in(route: Iterable[int]) -> list[int]:
    return [stop for stop in route if stop > 0]


def routes_in(tour: np.ndarray) -> list[tuple[int, ...]]:
    """The routes that stand in a row in `tour`."""
    stops, marks = tour.tolist(), np.flatnonzero(tour < 0).tolist()
    return [tuple(stops[first:end]) for first, end in pairwise([*marks, len(stops)])]


def with_reloads(customers: Sequence[int], after: Container[int | None]) -> list[int]:
    stops = [stop for node in customers for stop in ((node, RELOAD) if node in after else (node,))]
    return stops[:-1] if RELOAD in stops[-1:] else stops


def tidied(route: Sequence[int]) -> tuple[int, ...]:
    """The route without reloads that do not lie between two customers."""
    kept = [stop for index, stop in enumerate(route) if stop != RELOAD or route[index - 1] > 0]
    return tuple(kept[:-1] if kept[-1] == RELOAD else kept)


@inline_kernel
def node_at(problem: FleetProblem, kind: int, stop: int) -> int:
    return problem.vehicles[kind]["start"] if stop == RELOAD else stop
