"""The windows that `lookahead` must not give up while nothing has gone wrong."""

import numpy as np

from ....kernels.day.problem import END, DayProblem, leg_to, stay_at
from ....kernels.jit import as_index, inline_kernel, large_kernel
from ....kernels.tours import RELOAD
from ...route_arrays import DEPOT
from ..situation import Situation


@large_kernel
def mark_kept_windows(situation: Situation, kept: np.ndarray) -> None:
    """Mark each customer that the present order serves in time, and the `END` if it is reached in time.

    A vehicle that is off its plan has none to keep.
    """
    node = situation.node
    clock = situation.clock
    for position in range(len(situation.order) + 1):
        stop = situation.order[position] if position < len(situation.order) else END
        stay = stay_at(situation.problem, stop, _arrival(situation.problem, node, clock, stop))
        kept[stop] = not (stay.is_late or situation.is_off_plan)
        node = stop
        clock = stay.departure


@large_kernel
def load_to_keep_windows(situation: Situation, visits: np.ndarray, kept: np.ndarray, order: np.ndarray) -> float:
    """Returns the least load with which an order is not sure to miss a `kept` window; infinity if none will do.

    With less, even the least demands force a reload before a customer whom no reload leaves time to reach.
    """
    problem = situation.problem
    node = situation.node
    clock = situation.clock
    needed = 0.0
    least_used = 0.0
    after_reload = np.inf  # The earliest time at which a vehicle that has reloaded on the way can leave `node`.
    for stop in order:
        arrival_after_reload = _arrival(problem, node, after_reload, stop)
        if node != DEPOT:
            reloaded = _arrival(problem, node, clock, as_index(RELOAD)) + problem.reload_minutes
            arrival_after_reload = min(arrival_after_reload, _arrival(problem, as_index(DEPOT), reloaded, stop))
        with_reload = stay_at(problem, stop, arrival_after_reload)
        direct = stay_at(problem, stop, _arrival(problem, node, clock, stop))
        least_used += visits[stop].least if np.isnan(situation.seen[stop]) else situation.seen[stop]
        if kept[stop] and direct.is_late:
            return np.inf
        if kept[stop] and with_reload.is_late:
            needed = least_used
        node = stop
        clock = direct.departure
        after_reload = with_reload.departure
    is_late_at_end = _arrival(problem, node, clock, as_index(END)) > problem.deadline
    return np.inf if kept[END] and is_late_at_end else needed


@inline_kernel
def _arrival(problem: DayProblem, node: int, clock: float, stop: int) -> float:
    return clock + leg_to(problem, node, stop).minutes
