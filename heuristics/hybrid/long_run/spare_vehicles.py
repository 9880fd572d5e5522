"""Dealing out the unused vehicles among regions, so that these together keep every limit on the fleet."""

from collections.abc import Sequence

import numpy as np

from ....core import Routes
from ....kernels.any_problem import AnyProblem
from ....kernels.fleet.problem import FleetProblem
from ....kernels.tours import type_index_of

_FAR_CLAIM = 0.05  # Of a customer on the vehicles of another depot than its nearest, where it has a claim of 1.
_LEAST_CLAIM = 1e-9


def used_by_type(problem: FleetProblem, routes: Routes) -> np.ndarray:
    return np.bincount(np.array([type_index_of(route) for route in routes], np.int64), minlength=len(problem.vehicles))


def unused(problem: AnyProblem, routes: Routes, fleet: int) -> np.ndarray:
    """Of each type, and last in all. That is negative while the routes are more than the `fleet`."""
    in_all = fleet - len(routes)
    if isinstance(problem, FleetProblem):
        return np.r_[problem.vehicles["count"] - used_by_type(problem, routes), in_all]
    return np.array([in_all, in_all])


def dealt_evenly(vehicles: np.ndarray, regions: int, rng: np.random.Generator) -> np.ndarray:
    """A row for each region."""
    return (vehicles + rng.permutation(regions)[:, None]) // regions


def dealt_by_need(
    problem: AnyProblem, vehicles: np.ndarray, unserved: Sequence[Sequence[int]], rng: np.random.Generator
) -> np.ndarray:
    """In proportion to the claims of each region's `unserved` customers."""
    claims = np.array([_claims_of(problem, np.array(own, np.int64)) for own in unserved]) + _LEAST_CLAIM
    filled = np.cumsum(claims, axis=0)
    dealt = np.floor(vehicles * (filled / filled[-1]) + rng.random()).astype(np.int64)
    return np.diff(dealt, axis=0, prepend=0)


def _claims_of(problem: AnyProblem, customers: np.ndarray) -> np.ndarray:
    """On each type, and last on the whole fleet."""
    if not isinstance(problem, FleetProblem):
        return np.full(2, float(len(customers)))
    depots, depot_of_type = np.unique(problem.vehicles["start"], return_inverse=True)
    nearest = problem.places.distance[depots[:, None], customers].argmin(axis=0)
    claims = np.where(depot_of_type[:, None] == nearest, 1.0, _FAR_CLAIM)
    if problem.side_constraints is not None:
        claims *= problem.side_constraints.allowed[:, customers]
    return np.r_[claims.sum(axis=1), len(customers)]
