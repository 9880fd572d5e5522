"""The day in hindsight, as one more way to drive a plan: a search finds a course, and HiGHS proves it or bounds it."""

import logging
from collections.abc import Iterator

import numpy as np

from ..core import TOLERANCE
from ..core.budget import Budget
from ..kernels.first_run import loading_kernels
from ..kernels.lazy_matrices import read_only
from ..kernels.problem import Problem
from ..models.hindsight import Course
from ..models.hindsight_proof import prove_hindsight, quick_bound
from ..reopt.hindsight.course import course_of, drive_course
from ..reopt.hindsight.search import good_course
from ..reopt.journeys import Journey
from ..reopt.results import HINDSIGHT
from ..reopt.simulation.batches import Move
from ..uncertainty.times import Draws

SECONDS_A_ROUTE, MOST_SECONDS = 3.0, 600.0
"""By default: for each route on each day, and for all together."""

_FIRST_SHARE = 0.5  # Of a route's time, for the bound that holds on all its days.
_SAME_COST = 1e-7  # As a share of it.


class InHindsight:
    """Drives each of so many `routes` on so many `days`. `latest_bound` is that of the last route and day."""

    name = HINDSIGHT

    def __init__(self, routes: int, days: int, time_limit: float | None) -> None:
        default = min(MOST_SECONDS, SECONDS_A_ROUTE * routes * (days + 1))
        self._budget = Budget(default if time_limit is None else time_limit)
        self._routes_left = routes
        self._days = days
        self._routes: dict[int, _Route] = {}
        self.latest_bound = 0.0

    def drive(self, journey: Journey, demands: np.ndarray, draws: Draws | None = None) -> Iterator[Move]:
        if journey.number not in self._routes:
            if self._days > 1 and (self._routes or self._routes_left > 1):
                logging.getLogger("fuzzyvrp").info("route %d in hindsight", journey.number)
            with loading_kernels(self._budget):
                good_course(_own_problem(journey), [1], np.zeros(len(journey.order) + 2))
            self._routes[journey.number] = _Route(journey, self._days, self._budget.part(1 / self._routes_left))
            self._routes_left -= 1
        for day, own in enumerate(demands):
            moves = self._routes[journey.number].best_day(own, day)
            self.latest_bound = sum(move.step.cost - move.excess for move in moves)
            yield from moves


class _Route:
    """On many days the best course with no regard to loads is possible. It is found once, and bounds all days."""

    def __init__(self, journey: Journey, days: int, budget: Budget) -> None:
        self._journey = journey
        self._days_left = days
        self._budget = budget
        self._problem = problem = _own_problem(journey)
        nothing = np.zeros(len(problem.sites))
        self._course, cost = self._driven(good_course(problem, range(1, problem.end), nothing), nothing)
        self._bound = quick_bound(problem)
        kilometres, minutes = (matrix[1:-1, 0] + matrix[0, 1:-1] for matrix in (problem.distance, problem.duration))
        with np.errstate(invalid="ignore"):
            passes_time_cheaply = (problem.distance_cost * kilometres < problem.waiting_cost * minutes).any()
        if not passes_time_cheaply:  # Or else a round trip for a large demand could make a day cheaper.
            found = prove_hindsight(problem, None, self._course, cost, budget.part(_FIRST_SHARE))
            self._course = found.course or self._course
            self._bound = found.bound

    def best_day(self, demands: np.ndarray, day: int) -> list[Move]:
        """The steps of the best course found."""
        by_node = np.r_[0.0, demands, 0.0]
        course, cost = self._driven(self._course, by_node)
        bound = self._bound
        if not self._meets(cost, bound):
            start, start_cost = self._driven(good_course(self._problem, self._course, by_node), by_node)
            share = self._budget.part(1, max(SECONDS_A_ROUTE, 2 * self._budget.left / self._days_left))
            found = prove_hindsight(self._problem, by_node, start, start_cost, share)
            options = [(course, cost), (start, start_cost), self._driven(found.course or start, by_node)]
            course, cost = min(options, key=lambda option: option[1])
            bound = max(bound, found.bound)
        self._days_left -= 1
        *moves, last = self._moves(course, demands, day)
        return [*moves, last if self._meets(cost, bound) else last._replace(excess=cost - bound)]

    def _driven(self, course: Course, demands: np.ndarray) -> tuple[Course, float]:
        """The course as it turns out, and its cost."""
        moves = list(drive_course(self._problem, course, demands))
        return course_of(moves), sum(move.step.cost for move in moves)

    def _meets(self, cost: float, bound: float) -> bool:
        """The model counts lateness only from the end of the tolerance, at each stop."""
        return cost - bound <= _SAME_COST * cost + 2 * len(self._problem.sites) * TOLERANCE * self._problem.late_cost

    def _moves(self, course: Course, demands: np.ndarray, day: int) -> list[Move]:
        """In the journey's own nodes."""
        by_node = np.zeros(len(self._journey.setting.problem.sites))
        by_node[list(self._journey.order)] = demands
        stops = [int(np.sign(stop)) * self._journey.order[abs(stop) - 1] for stop in course]
        return list(drive_course(self._journey.setting.problem, stops, by_node, day))


def _own_problem(journey: Journey) -> Problem:
    """With the depot, the customers in the planned order and the route's end as its only nodes."""
    problem = journey.setting.problem
    nodes = [0, *journey.order, problem.end]
    distance, duration = (read_only(matrix[np.ix_(nodes, nodes)]) for matrix in (problem.distance, problem.duration))
    return problem._replace(distance=distance, duration=duration, sites=problem.sites[nodes], end=len(nodes) - 1)
