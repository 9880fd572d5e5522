"""Solving the day in hindsight: cuts, a shorter day, and then HiGHS from a known course."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core.budget import Budget
from ..kernels.day.problem import DayProblem
from .hindsight import Course, course_in, hindsight_model, set_start, unavoidable_cost
from .known_day import KnownDay, known_day, leg_tables, service_cost
from .model_data import unsafe_range
from .program import FROM_A_GOOD_START, Program
from .set_cuts import SetCuts

_CUT_ROUNDS = 20
_SLACK = 1e-5  # As a share of a cost or a time, so that rounding cuts off no course.
_LEGS_A_SECOND = 1500  # That a model can be built and relaxed for, at the least.


class Hindsight(NamedTuple):
    """The best `course` found, if any, and a `bound` on the cost of every course, without that of the vehicle."""

    course: Course | None
    bound: float


def quick_bound(problem: DayProblem) -> float:
    """Returns the cost of the services, and of the cheapest way into each customer and into the end."""
    return service_cost(problem) + _shortest_ways_in(leg_tables(problem)[0])


def prove_hindsight(
    problem: DayProblem, demands: np.ndarray | None, start: Course, cost: float, budget: Budget
) -> Hindsight:
    """The cheapest course, or a bound on it.

    Args:
        problem: With the depot, the route's customers and its end as its only nodes.
        demands: By node. With None everything fits, which bounds every day on which no round trip can pay.
        start: A course without failures, which has every reload that it needs.
        cost: That of `start`.
        budget: The time for it.
    """
    unproven = Hindsight(None, quick_bound(problem))
    if cost <= unproven.bound or len(problem.places.sites) ** 2 > _LEGS_A_SECOND * budget.left:
        return unproven
    day = known_day(problem, demands, cost - service_cost(problem))
    fixed_cost = service_cost(problem) + unavoidable_cost(day) / day.cost_factor
    cutoff = (cost - fixed_cost) * day.cost_factor * (1 + _SLACK) + _SLACK
    cuts = _Cuts(day)
    m = hindsight_model(day)
    program = Program(m)
    relaxed = cuts.separate(program, m, budget)
    if relaxed is None:
        return unproven
    day = _shortened(day, program.most(m.arrival[day.end], cutoff, budget), cutoff - _shortest_ways_in(day.money))
    if unsafe_range(day.minutes[:-1, :-1], day.service[:-1], float(day.latest[-1])):
        return unproven
    course = None
    bound = relaxed
    if len(problem.places.sites) ** 2 <= _LEGS_A_SECOND * budget.left:
        m = hindsight_model(day)
        cuts.add_all(m)
        solved = Program(m).solve(budget, cutoff, set_start(m, day, start), **FROM_A_GOOD_START)
        course = None if solved.values is None else course_in(m)
        bound = max(bound, solved.bound)
    if bound > (cost - fixed_cost) * day.cost_factor * (1 + _SLACK / 2) + _SLACK / 2:
        return unproven  # HiGHS has ruled out a course that exists, and so is not believed.
    return Hindsight(course, max(unproven.bound, fixed_cost + bound / day.cost_factor))


def _shortened(day: KnownDay, latest_end: float, spare_money: float) -> KnownDay:
    """No cheap day ends after `latest_end`, and none is later at a customer than it can pay for."""
    latest = np.minimum(day.latest, latest_end * (1 + _SLACK) + _SLACK - day.service)
    for node, windows in day.windows.items() if day.late_cost else ():
        latest[node] = min(latest[node], windows[-1][1] + spare_money / day.late_cost)
    return day._replace(latest=latest)


def _shortest_ways_in(matrix: np.ndarray) -> float:
    return float(np.where(np.eye(len(matrix), dtype=bool), np.inf, matrix)[:-1, 1:].min(axis=0).sum())


class _Cuts:
    """Against subtours on all legs, and against overloads on the direct ones."""

    def __init__(self, day: KnownDay) -> None:
        self._end = day.end
        nothing = np.zeros(day.end)
        # Whatever round trips bring is delivered on the spot, and leaves the rest to fit the vehicle.
        owed = nothing if day.demands is None or day.hands_over else np.minimum(1, day.demands - day.round_trips)[:-1]
        self._subtours = SetCuts(nothing, 1.0)
        self._overloads = SetCuts(owed, 1.0)

    def separate(self, program: Program, m: Any, budget: Budget) -> float | None:
        """The bound of the relaxation with them; None if it could not be solved."""
        bound = None
        for _ in range(_CUT_ROUNDS):
            if not budget.left or not program.relax(budget):
                break
            bound = float(pyo.value(m.cost))
            has_subtours = self._subtours.cut_off(program, m.subtours, self._inner(m.driven))
            if not self._overloads.cut_off(program, m.capacity, self._inner(m.x)) and not has_subtours:
                break
        return bound

    def add_all(self, m: Any) -> None:
        self._subtours.add_all(m.subtours, self._inner(m.driven))
        self._overloads.add_all(m.capacity, self._inner(m.x))

    def _inner(self, legs: Any) -> dict[tuple[int, int], Any]:
        return {(i, j): use for (i, j), use in legs.items() if i and j != self._end}
