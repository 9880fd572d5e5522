"""Routes from further afield.

Annealing on estimates seldom leaves the region that it starts in. The hybrid search roams much further, and at the
right level of α its routes are nearly right for the real day too. They give recombination something to work with.
"""

import numpy as np

from ...core import InfeasibleError, Instance, NoPlanFoundError, Routes
from ...core.budget import Budget
from ...heuristics.hybrid.annealing.route_pool import best_routes
from ...heuristics.hybrid.search import hybrid
from ...heuristics.incumbent import Incumbent
from ...kernels.padding import unpadded
from ...models.bounds import fleet_of
from ..large import problem_for_hybrid
from .padding import Margins

_MOST_ROUTES = 4000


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
        try:
            problem = problem_for_hybrid(level)
        except (InfeasibleError, NoPlanFoundError):
            # The level of a start that was made for other demands, or too much caution.
            return [], []
        incumbent = Incumbent(problem, fleet_of(level), budget, None)
        pools = hybrid(problem, budget, incumbent, self._rng, self._workers, start)
        if not incumbent.found:
            return [], []
        return incumbent.routes, unpadded(best_routes(pools, _MOST_ROUTES)[0])
