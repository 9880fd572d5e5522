"""The windows that `lookahead` must not give up while nothing has gone wrong."""

import numpy as np

from ....kernels.jit import kernel
from ....kernels.problem import Problem
from ....kernels.soft_windows import service_at
from ....kernels.timing import arrival_at, within_day


@kernel
def mark_kept_windows(problem: Problem, node: int, clock: float, stops: np.ndarray, kept: np.ndarray) -> None:
    """Set `kept` for each customer that this order serves in time, and for the depot if it is back by closing time."""
    for stop in stops:
        clock, _, late = service_at(problem, stop, arrival_at(problem, stop, node, clock))
        kept[stop] = not late
        node = stop
    kept[0] = within_day(problem, arrival_at(problem, problem.end, node, clock))


@kernel
def load_to_keep_windows(
    problem: Problem, demands: np.ndarray, kept: np.ndarray, node: int, clock: float, stops: np.ndarray
) -> float:
    """The least load with which this order is not sure to miss a window marked in `kept`; infinity if none will do.

    With less, even the low demands force a reload before a customer whom no reload leaves time to reach.
    """
    needed = 0.0
    least_used = 0.0
    after_reload = np.inf  # The earliest time at which a vehicle that has reloaded on the way can leave `node`.
    for stop in stops:
        by_depot = arrival_at(problem, stop, 0, arrival_at(problem, 0, node, clock)) if node else np.inf
        arrival_after_reload = min(by_depot, arrival_at(problem, stop, node, after_reload))
        after_reload, _, late_after_reload = service_at(problem, stop, arrival_after_reload)
        clock, _, late = service_at(problem, stop, arrival_at(problem, stop, node, clock))
        least_used += demands[stop, 0]
        node = stop
        if kept[stop] and late:
            return np.inf
        if kept[stop] and late_after_reload:
            needed = least_used
    if kept[0] and not within_day(problem, arrival_at(problem, problem.end, node, clock)):
        return np.inf
    return needed
