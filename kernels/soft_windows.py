"""How a route is timed and costed in stage two, where a missed window is paid for and no longer forbidden."""

from typing import NamedTuple

import numpy as np

from ..core.limits import TOLERANCE
from .costing import leg_cost, waiting_cost
from .jit import inline_kernel
from .problem import Problem
from .timing import arrival_at, last_chance, visit, within_day


class Service(NamedTuple):
    """When the vehicle leaves a customer, what its waiting or lateness there costs, and whether it is late."""

    departure: float
    cost: float
    late: bool


@inline_kernel
def service_at(problem: Problem, node: int, arrival: float) -> Service:
    """The vehicle waits for the next window while one remains, and after the last it serves at once."""
    closed = last_chance(problem, node)
    if arrival > closed:
        return Service(arrival + problem.sites[node]["service"], _late_cost(problem, arrival, closed), True)
    served = visit(problem, node, arrival)
    return Service(served.departure, waiting_cost(problem, served.start - arrival), False)


@inline_kernel
def return_cost(problem: Problem, node: int, departure: float) -> float:
    """The final drive to the depot, with any lateness after closing time."""
    back = arrival_at(problem, problem.end, node, departure)
    late = 0.0 if within_day(problem, back) or back == np.inf else _late_cost(problem, back, problem.closes)
    return leg_cost(problem, node, problem.end) + late


@inline_kernel
def _late_cost(problem: Problem, time: float, closed: float) -> float:
    """Closing times include the tolerance, but lateness counts from the true one."""
    return problem.late_cost * (time - closed + TOLERANCE)
