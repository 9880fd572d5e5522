"""A route as the kernels of stage two take it, and the planned reloads in an order of its visits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..kernels.day.problem import DayProblem
from ..kernels.jit import inline_kernel, kernel_part
from ..kernels.tours import RELOAD

Order = tuple[int, ...]
"""Visits to customers, one after the other."""

DEPOT = 0
"""The visit at which a vehicle starts and reloads."""

VISIT = np.dtype([("trip", "i8"), ("pickup", "f8"), ("least", "f8"), ("most", "f8")], align=True)


class RouteArrays(NamedTuple):
    """One route.

    Attributes:
        problem: Its nodes are the route's visits.
        visits: For each its planned trip, its returns, and the least and the most that its demand can be.
        break_legs: The planned legs up to that of the break; see `planned_day`.
        has_load_rules: Whether there are further loads or returns, so that each customer must stay in its trip.
        deliveries_first: Whether a trip must make all its deliveries before its first pickup.
        scratch: Working space for an order with its reloads.
    """

    problem: DayProblem
    visits: np.ndarray
    break_legs: np.ndarray
    has_load_rules: bool
    deliveries_first: bool
    scratch: np.ndarray


def with_reloads(trips: Sequence[Order]) -> Order:
    """Returns the trips in a row, with a `RELOAD` between them."""
    return tuple(stop for trip in trips for stop in (RELOAD, *trip))[1:]


@inline_kernel
def is_reload_planned(route: RouteArrays, here: int, following: int) -> bool:
    """Returns whether the plan has a reload between two visits."""
    return here != DEPOT and route.visits[here]["trip"] < route.visits[following]["trip"]


@kernel_part
def with_planned_reloads(route: RouteArrays, here: int, order: np.ndarray) -> np.ndarray:
    """Returns the order with a `RELOAD` wherever it reaches a later trip of the plan. The next call overwrites it."""
    return route.scratch[: _write_with_reloads(route, here, order)]


@inline_kernel
def _write_with_reloads(route: RouteArrays, here: int, order: np.ndarray) -> int:
    length = 0
    furthest = here
    for visit in order:
        is_later = is_reload_planned(route, furthest, visit)
        if is_later:
            route.scratch[length] = RELOAD
            length += 1
        if is_later or furthest == DEPOT:
            furthest = visit
        route.scratch[length] = visit
        length += 1
    return length


@inline_kernel
def first_trip_length(route: RouteArrays, order: np.ndarray) -> int:
    """Returns how many visits at the beginning of an order belong to one trip."""
    length = 0
    while length < len(order) and route.visits[order[length]]["trip"] == route.visits[order[0]]["trip"]:
        length += 1
    return length
