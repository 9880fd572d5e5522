"""Quick bounds that hold at any size and under any rules."""

import math

import numpy as np

from ...kernels.fleet.problem import FleetProblem


def fewest_vehicles(problem: FleetProblem) -> int:
    """For the customers that have no penalty. It exceeds the whole fleet if that cannot carry them."""
    required = np.isinf(problem.penalty)
    if problem.reloads or not required.any():
        return int(required.any())
    vehicles = problem.vehicles
    largest_first = np.sort(np.repeat(vehicles["capacity"], vehicles["count"]))[::-1]
    load = math.fsum(problem.places.sites["weight"][: len(required)][required])
    return int(np.searchsorted(np.cumsum(largest_first), load * (1 - 1e-9))) + 1


def least_cost(problem: FleetProblem) -> float:
    """The fewest vehicles at the lowest price, and for each customer its penalty or the cheapest way to reach it."""
    places = problem.places
    vehicles = problem.vehicles[problem.vehicles["count"] > 0]
    total = fewest_vehicles(problem) * vehicles["vehicle_cost"].min()
    for customer in range(1, len(problem.penalty)):
        kilometres, minutes = (np.delete(m[:, customer], customer).min() for m in (places.distance, places.duration))
        served = math.inf
        if kilometres < math.inf:
            busy = minutes + places.sites["service"][customer]
            served = (vehicles["distance_cost"] * kilometres + vehicles["minute_cost"] * busy).min()
        total += min(served, problem.penalty[customer])
    return float(total)
