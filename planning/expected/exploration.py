"""Routes from further afield.

Annealing on estimates seldom leaves the region that it starts in. The hybrid search roams much further, and at the
right level of α its routes are nearly right for the real day too. They give recombination something to work with.
"""

from collections.abc import Callable

import numpy as np

from ...core import Instance, Routes
from ...core.budget import Budget
from ...heuristics.hybrid.annealing.route_pool import RoutePool, best_routes
from ...heuristics.hybrid.search import hybrid
from ...heuristics.incumbent import Incumbent
from ...kernels.padding import unpadded
from ...models.bounds import fleet_of
from ..large import problem_if_plain
from .padding import Margins

_MOST_ROUTES = 4000

OnRoutes = Callable[[Routes], None]
"""Called with the best plan so far."""


class Explorer:
    """Searches at the α of `level`."""

    def __init__(self, level: Instance, seed: int, workers: int) -> None:
        self._level = level
        self.margins = Margins(level)
        self._workers = workers
        self._rng = np.random.default_rng(seed)

    def explore(self, start: Routes, budget: Budget, caution: float = 0.0) -> tuple[Routes, Routes]:
        """The cheapest plan found for fixed demands, which may be none, and the best routes met on the way.

        With `caution` the times are padded, by about so many standard deviations.
        """
        level = self.margins.padded(self._level, start, caution) if caution else self._level
        routes, pools = self._search(level, start, budget, None)
        return routes, unpadded(best_routes(pools, _MOST_ROUTES)[0]) if routes else []

    def plan(self, start: Routes, budget: Budget, on_routes: OnRoutes | None = None) -> Routes:
        """The same plan alone, for the times as they are."""
        return self._search(self._level, start, budget, on_routes)[0]

    def _search(
        self, level: Instance, start: Routes, budget: Budget, on_routes: OnRoutes | None
    ) -> tuple[Routes, list[RoutePool]]:
        def improved(*_: float) -> None:
            if on_routes:
                on_routes(incumbent.routes)

        problem = problem_if_plain(level)
        if problem is None:  # The level of a start that was made for other demands, or too much caution.
            return [], []
        budget = budget.part(1)  # The search paces itself by the share of its budget that has passed.
        incumbent = Incumbent(problem, fleet_of(level), budget, improved)
        pools = hybrid(problem, budget, incumbent, self._rng, self._workers, start)
        return incumbent.routes, pools
