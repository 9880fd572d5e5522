"""How a route is costed (Eq. 2), in two equivalent forms.

The plain form adds up vehicle, distance and waiting. But a route's waiting is its duration less driving and service,
so its cost is also its vehicle, the `arc_price` of each leg and the `duration_cost` of its return time. In that form
no arc's price depends on the time, and being earlier is never worse: searches and labelling rely on both.
"""

import numpy as np

from .jit import inline_kernel
from .problem import Problem, Times


@inline_kernel
def waiting_cost(problem: Problem, minutes: Times) -> Times:
    return problem.waiting_cost * minutes


@inline_kernel
def plain_cost(problem: Problem, distance: float, waiting: float) -> float:
    return problem.vehicle_cost + problem.distance_cost * distance + waiting_cost(problem, waiting)


@inline_kernel
def duration_cost(problem: Problem, time: Times) -> Times:
    """The cost of the whole time since the vehicle left, as if all of it were waiting."""
    return waiting_cost(problem, time - problem.opens)


def arc_price(problem: Problem, distance: np.ndarray, busy: np.ndarray) -> np.ndarray:
    """The cost of legs of these distances, less what `duration_cost` charges for the `busy` minutes spent on them."""
    with np.errstate(invalid="ignore"):
        price = problem.distance_cost * distance - problem.waiting_cost * busy
    return np.where(np.isinf(distance), np.inf, price)
