"""Reasons why a problem with rules for fleets has no plan that can be seen without a search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.fleet.problem import NOWHERE, FleetProblem
from ...kernels.problem import NEVER
from ...kernels.rules.access import places_for
from ..reach import reach_of
from .pairs import stops_of_pairs
from .relaxation import problem_for

_MOST_WORK = 2e8  # The entries of a matrix that are read in all, in the search for detours within pairs.


class _Limit(NamedTuple):
    """On a sum over legs. By node, at least so much is `used` on leaving, and at most so much `allowed` on arrival."""

    matrix: np.ndarray
    used: np.ndarray
    allowed: np.ndarray


def unreachable(problem: FleetProblem, customers: Sequence[int]) -> list[int]:
    """Those of the customers that provably no vehicle can serve, by whatever detour. A pair's stops fare alike."""
    remaining = list(customers)
    for type_index in np.flatnonzero(problem.vehicles["count"]).tolist():
        if remaining:
            possible = _may_be_served(problem, type_index, remaining)
            remaining = [customer for customer in remaining if not possible[customer]]
    return remaining


def _may_be_served(problem: FleetProblem, type_index: int, customers: Sequence[int]) -> np.ndarray:
    """By node, for at least these customers. Each rule is tried by itself, on the shortest ways there and back."""
    relaxed = problem_for(problem, type_index)
    vehicle = problem.vehicles[type_index]
    places = places_for(problem, vehicle)
    reach = reach_of(relaxed)
    sites = relaxed.sites
    possible = (reach.earliest <= reach.latest) & (sites["weight"] <= relaxed.capacity)
    minutes = places.duration * vehicle["pace"]
    service = sites["service"]
    limits = [_Limit(minutes, reach.earliest + service, reach.latest)]
    for matrix, stay, most in (
        (places.distance, 0, vehicle["max_distance"]),
        (minutes, service, vehicle["max_duration"]),
        (minutes, 0, vehicle["max_driving"]),
    ):
        if most < NEVER:
            there = _shortest_ways(matrix, vehicle["start"])[: len(sites)]
            back = 0 if vehicle["end"] == NOWHERE else _shortest_ways(matrix.T, vehicle["end"])[: len(sites)]
            allowed = np.broadcast_to(most * (1 + 1e-12) - stay - back, len(sites))
            possible &= there <= allowed
            limits.append(_Limit(matrix, there + stay, allowed))
    _rule_out_pairs(problem, customers, limits, possible)
    return possible


def _rule_out_pairs(
    problem: FleetProblem, customers: Sequence[int], limits: Sequence[_Limit], possible: np.ndarray
) -> None:
    """Clears both stops in `possible` if either is clear, or if the way from the one to the other breaks a limit.

    A large problem has time for the shortest ways of only some pairs. The others get the benefit of the doubt.
    """
    pickups, deliveries = stops_of_pairs(problem)
    is_asked = np.isin(pickups, customers) | np.isin(deliveries, customers)
    searches_left = _MOST_WORK // len(possible) ** 2
    for pickup, delivery in zip(pickups[is_asked].tolist(), deliveries[is_asked].tolist(), strict=True):
        can_be_carried = possible[pickup] and possible[delivery]
        for matrix, used, allowed in limits:
            if can_be_carried and searches_left and used[pickup] + matrix[pickup, delivery] > allowed[delivery]:
                searches_left -= 1
                can_be_carried = used[pickup] + _shortest_ways(matrix, pickup)[delivery] <= allowed[delivery]
        possible[[pickup, delivery]] = can_be_carried


def _shortest_ways(matrix: np.ndarray, origin: int) -> np.ndarray:
    """Dijkstra's algorithm."""
    shortest = matrix[origin].copy()
    settled = np.zeros(len(matrix), np.bool_)
    for _ in range(len(matrix)):
        nearest = int(np.where(settled, np.inf, shortest).argmin())
        settled[nearest] = True
        np.minimum(shortest, shortest[nearest] + matrix[nearest], out=shortest)
    return shortest
