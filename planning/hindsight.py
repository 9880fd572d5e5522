"""The day in hindsight, as one more way to drive a plan: a search finds a course, and HiGHS proves it or bounds it."""

import logging

import numpy as np

from ..core import TOLERANCE
from ..core.budget import Budget
from ..kernels.day.problem import waiting_cost
from ..kernels.first_run import loading_kernels
from ..models.hindsight_proof import prove_hindsight, quick_bound
from ..models.known_day import leg_tables
from ..reopt.hindsight.course import Course, Foresight, driven
from ..reopt.hindsight.search import good_course
from ..reopt.results import HINDSIGHT
from ..reopt.routes import DayRoute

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

    def on(self, route: DayRoute, demands: np.ndarray) -> Foresight:
        """Returns the best course that is found for each of some days."""
        if route.number not in self._routes:
            if self._days > 1 and (self._routes or self._routes_left > 1):
                logging.getLogger("fuzzyvrp").info("route %d in hindsight", route.number)
            with loading_kernels(self._budget):
                good_course(route.problem, [1], np.zeros(len(route.places)))
            self._routes[route.number] = _Route(route, self._days, self._budget.part(1 / self._routes_left))
            self._routes_left -= 1
        courses, costs, bounds = zip(*map(self._routes[route.number].best_day, demands), strict=True)
        self.latest_bound = route.vehicle.vehicle_cost + bounds[-1]
        return Foresight(courses, np.subtract(costs, bounds).tolist(), demands)


class _Route:
    """On many days the best course with no regard to loads is possible. It is found once, and bounds all days.

    Costs here leave out that of the vehicle.
    """

    def __init__(self, route: DayRoute, days: int, budget: Budget) -> None:
        self._days_left = days
        self._budget = budget
        self._problem = problem = route.problem
        self._vehicle_cost = route.vehicle.vehicle_cost
        nothing = np.zeros(len(route.places))
        self._course, cost = driven(problem, good_course(problem, route.order, nothing), nothing)
        self._bound = quick_bound(problem)
        money, minutes = (table[1:-1, 0] + table[0, 1:-1] for table in leg_tables(problem))
        with np.errstate(invalid="ignore"):
            passes_time_cheaply = (money < waiting_cost(problem, minutes)).any()
        if not passes_time_cheaply:  # Or else a round trip for a large demand could make a day cheaper.
            found = prove_hindsight(problem, None, self._course, cost, budget.part(_FIRST_SHARE))
            self._course = found.course or self._course
            self._bound = found.bound

    def best_day(self, demands: np.ndarray) -> tuple[Course, float, float]:
        """Returns the best course that is found, its cost, and a bound on the cost of any."""
        problem = self._problem
        by_visit = np.r_[0.0, demands, 0.0]
        course, cost = driven(problem, self._course, by_visit)
        bound = self._bound
        if not self._meets(cost, bound):
            start, start_cost = driven(problem, good_course(problem, self._course, by_visit), by_visit)
            share = self._budget.part(1, max(SECONDS_A_ROUTE, 2 * self._budget.left / self._days_left))
            found = prove_hindsight(problem, by_visit, start, start_cost, share)
            options = [(course, cost), (start, start_cost), driven(problem, found.course or start, by_visit)]
            course, cost = min(options, key=lambda option: option[1])
            bound = max(bound, found.bound)
        self._days_left -= 1
        return course, cost, cost if self._meets(cost, bound) else bound

    def _meets(self, cost: float, bound: float) -> bool:
        """The model counts lateness only from the end of the tolerance, at each stop."""
        places = self._problem.places
        rounding = _SAME_COST * (self._vehicle_cost + cost)
        return cost - bound <= rounding + 2 * len(places.sites) * TOLERANCE * places.late_cost
