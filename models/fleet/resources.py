"""All that adds up along a trip and has a limit, in one form for the bounds."""

from itertools import count
from typing import NamedTuple

import numpy as np

from ...kernels.fleet.problem import FleetProblem

DEMAND, RETURNS, STOPS = "demand", "returns", "stops"


class Resource(NamedTuple):
    """The `amounts` are by node and the `limits` by vehicle type."""

    name: str
    amounts: np.ndarray
    limits: np.ndarray


def further_load(index: int) -> str:
    """The name of its resource."""
    return f"further load {index}"


def resources_of(problem: FleetProblem) -> list[Resource]:
    """Those of a whole route. A reload renews all but the stops."""
    return [*([] if problem.reloads else [demand_of(problem)]), *side_resources(problem)]


def demand_of(problem: FleetProblem) -> Resource:
    return Resource(DEMAND, problem.places.sites["weight"][: len(problem.penalty)], problem.vehicles["capacity"])


def side_resources(problem: FleetProblem) -> list[Resource]:
    """Those of a whole route beside the demand, as far as they can bind."""
    stops = Resource(STOPS, np.minimum(np.arange(len(problem.penalty)), 1.0), problem.vehicles["max_stops"])
    resources = [stops, *([] if problem.reloads else side_loads(problem))]
    return [one for one in resources if one.amounts.sum() > one.limits.min()]


def side_loads(problem: FleetProblem) -> list[Resource]:
    """The further loads of a trip, and its returns, which are all on board at its end.

    Pairs have no part in them, since one that is delivered makes room for the next.
    """
    if problem.side_constraints is None:
        return []
    orders = problem.side_constraints.orders[: len(problem.penalty)]
    further = map(Resource, map(further_load, count()), orders["further"].T, problem.vehicles["limits"].T)
    return [*further, Resource(RETURNS, returns_of(problem), problem.vehicles["capacity"])]


def returns_of(problem: FleetProblem) -> np.ndarray:
    """Returns, by node, what is picked up and stays on board to the end of the trip."""
    size = len(problem.penalty)
    if problem.side_constraints is None:
        return np.zeros(size)
    taken_on = problem.side_constraints.orders["pickup"][:size]
    if problem.pairs is None:
        return taken_on
    return np.where(problem.pairs["opened"][:size] > 0, 0.0, np.maximum(taken_on, 0.0))
