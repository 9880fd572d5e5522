"""Driving a given course with known demands, by the same steps as any policy.

A course has the visits to customers in order, with `RELOAD` for a reload and −f for a failure at f.
"""

from collections.abc import Sequence

import numpy as np

from ...core import TOLERANCE
from ...kernels.day.problem import END, DayProblem
from ...kernels.day.step import SERVED, State, is_short, starting_state, step_as_planned
from ...kernels.jit import as_flag, as_index, inline_kernel, large_kernel
from ...kernels.tours import RELOAD
from ..days import Days
from ..route_arrays import DEPOT

Course = tuple[int, ...]


def driven(problem: DayProblem, course: Sequence[int], demands: np.ndarray) -> tuple[Course, float]:
    """Returns the course as it turns out, and its cost without that of the vehicle. `demands` are by visit."""
    taken = np.zeros(2 * len(course), np.int64)
    cost, length = follow(problem, demands, np.array(course, np.int64), taken)
    return tuple(taken[:length].tolist()), cost


@large_kernel
def follow(problem: DayProblem, demands: np.ndarray, course: np.ndarray, taken: np.ndarray) -> tuple[float, int]:
    """Write to `taken` the course as it turns out. Returns its cost and its length.

    Whatever the course says, the day keeps the rules: the vehicle reloads before a demand that would not fit, and
    merely reloads where it was to fail but has enough.
    """
    state = starting_state(as_index(DEPOT), problem.places.opens, problem.capacity, as_flag(False))
    length = 0
    wants_reload = False
    for entry in course:
        visit = abs(entry)
        would_fail = demands[visit] > state.cargo.load + TOLERANCE and not problem.places.hands_over
        if entry == RELOAD or (entry < 0 and not would_fail):
            wants_reload = True
            continue
        must_reload = entry > 0 and would_fail and state.cargo.load < problem.capacity - TOLERANCE
        if state.node != DEPOT and (wants_reload or must_reload):
            state = _reload(problem, state)
            taken[length] = RELOAD
            length += 1
        wants_reload = False
        if entry > 0 or demands[visit] > state.cargo.load + TOLERANCE:
            state = _visit(problem, state, visit, demands[visit], entry > 0)
            taken[length] = entry
            length += 1
    return step_as_planned(problem, state, as_index(END), 0.0, as_flag(True)).cost, length


@inline_kernel
def _reload(problem: DayProblem, state: State) -> State:
    return step_as_planned(problem, state, as_index(RELOAD), 0.0, as_flag(True))


@inline_kernel
def _visit(problem: DayProblem, state: State, visit: int, demand: float, serves: bool) -> State:
    """Returns the vehicle once it has served a customer with all the loads that this takes, or failed and reloaded."""
    while True:
        state = step_as_planned(problem, state, visit, demand, serves)
        if is_short(state):
            state = _reload(problem, state)
        if state.activity == SERVED or not serves:
            return state


class Foresight:
    """Follows a course on each day, as `driven` returns it. `excess` is how far each may lie above the least cost."""

    def __init__(self, courses: Sequence[Course], excess: Sequence[float], demands: np.ndarray) -> None:
        self._courses = list(map(iter, courses))
        self._excess = excess
        self._demands = demands

    def decide(self, days: Days, asked: np.ndarray) -> None:
        for day in asked.tolist():
            days.records["excess"][day] = self._excess[day]
            entry = next(self._courses[day])
            if entry == RELOAD:
                days.records["reloads_next"][day] = True
                continue
            visit = abs(entry)
            order = days.order_on(day)
            order[:] = [visit, *order[order != visit]]
            days.seen[day, visit] = self._demands[day, visit - 1] if entry > 0 else np.nan
