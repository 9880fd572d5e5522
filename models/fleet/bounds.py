"""Quick bounds that hold at any size and under any rules."""

import math

import numpy as np

from ...kernels.fleet.problem import FleetProblem
from .resources import Resource, resources_of


def fewest_vehicles(problem: FleetProblem) -> int:
    """For the customers that have no penalty. It exceeds the whole fleet if that cannot carry them."""
    required = np.isinf(problem.penalty)
    if not required.any():
        return 0
    return max((fewest_for(problem, resource) for resource in resources_of(problem)), default=1)


def fewest_for(problem: FleetProblem, resource: Resource) -> int:
    """The same by one resource alone."""
    largest_first = np.sort(np.repeat(resource.limits, problem.vehicles["count"]))[::-1]
    load = math.fsum(resource.amounts[np.isinf(problem.penalty)])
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
            driving = minutes * vehicles["pace"]
            by_time = vehicles["minute_cost"] * (driving + places.sites["service"][customer])
            served = (vehicles["distance_cost"] * kilometres + vehicles["driving_cost"] * driving + by_time).min()
        total += min(served, problem.penalty[customer])
    return float(total)
