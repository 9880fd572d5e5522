"""A route as the kernels of stage two take it, and the planned reloads in an order of its visits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.side_constraints import MOST_FURTHER_LOADS
from ..kernels.day.problem import DayProblem
from ..kernels.jit import inline_kernel, kernel_part
from ..kernels.tours import RELOAD

Order = tuple[int, ...]
"""Visits to customers, one after the other."""

DEPOT = 0
"""The visit at which a vehicle starts and reloads."""

VISIT = np.dtype(
    [
        ("trip", "i8"),
        ("pickup", "f8"),  # Its returns, or the amount of its pair. That is negative where the pair is delivered.
        ("least", "f8"),  # The range of its demand.
        ("most", "f8"),
        ("opened", "i4"),  # 1 at the pickup of a pair, and −1 at its delivery. The rest is set only if there are pairs.
        ("partner", "i4"),  # The visit to the pair's other stop, or `NO_PARTNER` if that is not on the route.
        ("taken_on", "f8", (MOST_FURTHER_LOADS,)),  # By how much of each further load it leaves the vehicle fuller.
        ("further_room", "f8", (MOST_FURTHER_LOADS,)),  # The limits, less the returns that count for all of its trip.
    ],
    align=True,
)


class RouteArrays(NamedTuple):
    """One route.

    Attributes:
        problem: Its nodes are the route's visits.
        visits: A `VISIT` for each.
        break_legs: The planned legs up to that of the break; see `planned_day`.
        has_load_rules: Whether there are further loads, returns or pairs, so that each customer must stay in its trip.
        has_pairs: Whether any visit is the stop of a pair.
        deliveries_first: Whether a trip must make all its deliveries before its first pickup.
        scratch: Working space for an order with its reloads.
    """

    problem: DayProblem
    visits: np.ndarray
    break_legs: np.ndarray
    has_load_rules: bool
    has_pairs: bool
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
