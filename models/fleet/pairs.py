"""What a bound can know of pairs without following which of them are on board."""

import numpy as np

from ...kernels.fleet.problem import NOWHERE, FleetProblem
from ...kernels.rules.access import places_for

_LENIENCE = 1e-12  # A share of each time, since sums that are taken backwards can round differently.


def stops_of_pairs(problem: FleetProblem) -> tuple[np.ndarray, np.ndarray]:
    """Returns the nodes of the pickups, and those of their deliveries."""
    if problem.pairs is None:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    pickups = np.flatnonzero(problem.pairs["opened"] > 0)
    return pickups, problem.pairs["partner"][pickups].astype(np.int64)


def close_legs_against_pairs(problem: FleetProblem, matrix: np.ndarray) -> None:
    """Makes the legs infinite that would put a delivery before its pickup. Node 0 is a route's start and its end."""
    pickups, deliveries = stops_of_pairs(problem)
    matrix[0, deliveries] = np.inf
    matrix[pickups, 0] = np.inf
    matrix[deliveries, pickups] = np.inf


def close_reloads_within_pairs(problem: FleetProblem, matrix: np.ndarray) -> None:
    """The same for legs by way of a reload, which neither follows a pickup nor precedes a delivery."""
    pickups, deliveries = stops_of_pairs(problem)
    matrix[pickups] = np.inf
    matrix[:, deliveries] = np.inf
    matrix[deliveries, pickups] = np.inf


def last_departures(problem: FleetProblem, type_index: int) -> np.ndarray | None:
    """Returns, by node and customer, the latest time to leave the one and still serve the other. None without pairs.

    A detour may be quicker than the direct road, so the drives are shortest paths. It is for a few customers only.
    """
    if problem.pairs is None:
        return None
    vehicle = problem.vehicles[type_index]
    places = places_for(problem, vehicle)
    service = places.sites["service"]
    minutes = places.duration * vehicle["pace"]
    for via in range(len(minutes)):  # The algorithm of Floyd and Warshall.
        minutes = np.minimum(minutes, minutes[:, via, None] + service[via] + minutes[via])
    way_home = 0.0 if vehicle["end"] == NOWHERE else minutes[:, vehicle["end"]]
    closes = places.windows["closes"][places.sites["last"]]
    last_start = np.minimum(closes * (1 + _LENIENCE), vehicle["deadline"] * (1 + _LENIENCE) - service - way_home)
    return last_start - minutes
