"""The best plan so far, shared by the workers of a search."""

import math
import threading
from collections.abc import Callable

from ..core import Routes
from ..core.budget import Budget
from ..kernels.any_problem import AnyProblem, score_of
from ..kernels.fleet.problem import FleetProblem
from ..kernels.fleet.score import NO_PLAN, Score

Progress = Callable[[float, float, int], None]
"""Called with seconds, cost and vehicles whenever the best plan improves."""


class Incumbent:
    """Keeps the best plan within the fleet limit, and the history of its cost.

    `missing` counts the customers without a penalty that a partial plan leaves out. Fewer come before a lower cost.
    """

    def __init__(self, problem: AnyProblem, fleet: int, budget: Budget, progress: Progress | None) -> None:
        self.fleet = _fleet_limit(problem, fleet)
        self.routes: Routes = []
        self.missing, self.cost = NO_PLAN
        self.history: list[tuple[float, float]] = []
        self._problem = problem
        self._budget = budget
        self._progress = progress
        self._lock = threading.Lock()

    @property
    def found(self) -> bool:
        """Whether there is a plan. Where all customers are optional, it may have no route."""
        return self.cost < math.inf

    @property
    def rank(self) -> float:
        return self._rank_of(Score(self.missing, self.cost))

    def offer(self, routes: Routes) -> float:
        """Take the routes if they are better. They must serve everyone who must be served. Returns their rank."""
        score = score_of(self._problem, routes)
        ordered = sorted(map(tuple, routes))
        with self._lock:
            # Ties go by the routes, so that the result does not depend on which worker came first.
            beats = (*score, ordered) < (self.missing, self.cost, list(map(tuple, self.routes)))
            if len(routes) <= self.fleet and beats:
                is_cheaper = score < (self.missing, self.cost - 1e-9)
                self.routes = ordered
                (self.missing, self.cost) = score
                if is_cheaper:
                    self.history.append((round(self._budget.elapsed, 3), score.cost))
                    if self._progress:
                        self._progress(self._budget.elapsed, score.cost, len(routes))
        return self._rank_of(score)

    def _rank_of(self, score: Score) -> float:
        """One number that orders plans: the cost, with a prohibitive price for each missing customer."""
        if score.missing and isinstance(self._problem, FleetProblem):
            return score.cost + score.missing * self._problem.last_resort
        return score.cost


def _fleet_limit(problem: AnyProblem, fleet: int) -> int:
    """Returns the limit on the whole fleet. The count of an only type is one, which the faster search knows as such."""
    if isinstance(problem, FleetProblem) and len(problem.vehicles) == 1:
        return min(fleet, max(1, int(problem.vehicles["count"][0])))
    return fleet
