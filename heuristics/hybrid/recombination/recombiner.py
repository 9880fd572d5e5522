"""The best solution that can be put together from the routes that the annealing runs have met."""

from functools import cache

import numpy as np

from ....core import Routes
from ....kernels.padding import padded, unpadded
from ....kernels.tours import marked
from ....models.routes.partition import Partition, value_of_limits
from ..annealing.route_pool import best_routes
from ..context import Context
from ..pace import UNLIMITED
from .columns import columns_of, subset
from .cover import cheapest_cover
from .duals import duals_of, reduced_costs, steps_for_duals


class Recombiner:
    """Solves set-partitioning programs over the workers' route pools, at intervals."""

    def __init__(self, search: Context) -> None:
        self._search = search
        self._settings = search.parameters.recombination
        self._due_at = self._settings.first_at
        self._iterations = 0

    @property
    def is_due(self) -> bool:
        return not self._search.is_large and self._due_at < self._search.progress < 1

    def recombine(self) -> None:
        """Over ever more routes, with an effort in proportion to the annealing since the last time."""
        search = self._search
        settings = self._settings
        incumbent = self._search.incumbent
        annealed = search.pace.iterations - self._iterations
        self._iterations = search.pace.iterations
        self._due_at = search.progress + settings.interval
        effort = min(settings.most_effort, int(settings.effort * annealed))
        count = settings.first_routes
        while effort > 0 and search.pace.budget.left:
            stops, costs = best_routes(search.pools, count)
            effort -= steps_for_duals(stops)
            if effort <= 0:
                break
            program, offset = search.engine.partition(stops, costs, len(incumbent.routes), incumbent.fleet)
            cutoff = incumbent.rank - offset - settings.least_gain
            routes, effort = cheaper_plan(program, search.customers, cutoff, effort)
            if routes:
                incumbent.offer(routes)
            if len(costs) * len(search.pools) < count:  # The pools have no more.
                break
            count = int(count * settings.growth)


def cheaper_plan(program: Partition, customers: int, cutoff: float, effort: int) -> tuple[Routes, int]:
    """The best plan below `cutoff` that is found within about `effort` steps, or none; and the steps that are left."""
    columns = columns_of(program, customers)
    if not np.isin(np.arange(1, customers + 1), columns.rows).all():
        return (), effort
    duals = duals_of(columns, cutoff)
    reduced = reduced_costs(columns, duals)
    order = np.argsort(reduced, kind="stable")
    base = value_of_limits(duals, columns.lower, columns.upper)
    taken, effort = cheapest_cover(subset(columns, order), reduced[order], base, cutoff, effort)
    return unpadded(program.stops[[column for column in order[taken] if column < len(program.stops)]]), effort


@cache
def load_recombination() -> None:
    """Compile or load the kernels, which a very short search would not reach."""
    cheaper_plan(Partition(padded(marked([[1]]), np.int16), np.ones(1), 2, 1, 1), 1, 2.0, UNLIMITED)
