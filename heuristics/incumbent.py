"""The best plan so far, shared by the workers of a search."""

import math
import threading
from collections.abc import Callable

from ..core import Routes
from ..core.budget import Budget
from ..kernels.problem import Problem
from ..kernels.route import cost_of

Progress = Callable[[float, float, int], None]
"""Called with seconds, cost and vehicles whenever the best plan improves."""


class Incumbent:
    """Keeps the cheapest plan within the fleet limit, and the history of its cost."""

    def __init__(self, problem: Problem, fleet: int, budget: Budget, progress: Progress | None) -> None:
        self.fleet = fleet
        self.routes: Routes = []
        self.cost = math.inf
        self.history: list[tuple[float, float]] = []
        self._problem, self._budget, self._progress = problem, budget, progress
        self._lock = threading.Lock()

    def offer(self, routes: Routes) -> float:
        """Take the routes if they are better. They must serve everyone. Returns their cost."""
        cost, ordered = cost_of(self._problem, routes), sorted(map(tuple, routes))
        with self._lock:
            if len(routes) <= self.fleet and self._beats(cost, ordered):
                if cost < self.cost - 1e-9:
                    self.history.append((round(self._budget.elapsed, 3), cost))
                    if self._progress:
                        self._progress(self._budget.elapsed, cost, len(routes))
                self.routes, self.cost = ordered, cost
        return cost

    def _beats(self, cost: float, routes: list[tuple[int, ...]]) -> bool:
        """Ties go by the routes, so that the result does not depend on which worker came first."""
        return cost < self.cost or (cost == self.cost and routes < [tuple(route) for route in self.routes])
