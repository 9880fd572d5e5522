"""The windows that `lookahead` must not give up while nothing has gone wrong."""

import numpy as np

from ..core.compiled.jit import kernel
from ..core.compiled.problem import Problem
from .touring import service_at


@kernel
def mark_kept_windows(problem: Problem, node: int, clock: float, stops: np.ndarray, kept: np.ndarray) -> None:
    """Set `kept` for each customer that this order serves in time, and for the depot if it is back by closing time."""
    for stop in stops:
        clock, _, late = service_at(problem, stop, clock + problem.duration[node, stop])
        kept[stop], node = not late, stop
    kept[0] = clock + problem.duration[node, 0] <= problem.closes


@kernel
def load_to_keep_windows(
    problem: Problem, demands: np.ndarray, kept: np.ndarray, node: int, clock: float, stops: np.ndarray
) -> float:
    """The least load with which this order is not sure to miss a window marked in `kept`; infinity if none will do.

    With less, even the low demands force a reload before a customer whom no reload leaves time to reach.
    """
    needed, least_used = 0.0, 0.0
    after_reload = np.inf  # The earliest time at which a vehicle that has reloaded on the way can leave `node`.
    for stop in stops:
        by_depot = clock + problem.duration[node, 0] + problem.duration[0, stop] if node else np.inf
        arrival_after_reload = min(by_depot, after_reload + problem.duration[node, stop])
        after_reload, _, late_after_reload = service_at(problem, stop, arrival_after_reload)
        clock, _, late = service_at(problem, stop, clock + problem.duration[node, stop])
        least_used, node = least_used + demands[stop, 0], stop
        if kept[stop] and late:
            return np.inf
        if kept[stop] and late_after_reload:
            needed = least_used
    return np.inf if kept[0] and clock + problem.duration[node, 0] > problem.closes else needed
