"""Reasons why a problem with rules for fleets has no plan that can be seen without a search."""

from collections.abc import Sequence

import numpy as np

from ...kernels.fleet.problem import NOWHERE, FleetProblem
from ...kernels.rules.access import places_for
from ..reach import reach_of
from .relaxation import problem_for


def unreachable(problem: FleetProblem, customers: Sequence[int]) -> list[int]:
    """Those of the customers that provably no vehicle can serve, by whatever detour."""
    remaining = list(customers)
    for type_index in np.flatnonzero(problem.vehicles["count"]).tolist():
        if remaining:
            possible = _may_be_served(problem, type_index)
            remaining = [customer for customer in remaining if not possible[customer]]
    return remaining


def _may_be_served(problem: FleetProblem, type_index: int) -> np.ndarray:
    """By node. Each rule is tried by itself, on the shortest ways there and back."""
    relaxed = problem_for(problem, type_index)
    vehicle = problem.vehicles[type_index]
    places = places_for(problem, vehicle)
    reach = reach_of(relaxed)
    sites = relaxed.sites
    possible = (reach.earliest <= reach.latest) & (sites["weight"] <= relaxed.capacity)
    for matrix, stay, limit in (
        (places.distance, 0, vehicle["max_distance"]),
        (places.duration * vehicle["pace"], sites["service"], vehicle["max_duration"]),
    ):
        back = 0 if vehicle["end"] == NOWHERE else _shortest_ways(matrix.T, vehicle["end"])[: len(sites)]
        possible &= _shortest_ways(matrix, vehicle["start"])[: len(sites)] + stay + back <= limit * (1 + 1e-12)
    return possible


def _shortest_ways(matrix: np.ndarray, origin: int) -> np.ndarray:
    """Dijkstra's algorithm."""
    shortest = matrix[origin].copy()
    settled = np.zeros(len(matrix), np.bool_)
    for _ in range(len(matrix)):
        nearest = int(np.where(settled, np.inf, shortest).argmin())
        settled[nearest] = True
        np.minimum(shortest, shortest[nearest] + matrix[nearest], out=shortest)
    return shortest
