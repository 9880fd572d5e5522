"""The best solution that can be put together from the routes that the annealing runs have met."""

from ...models.covering.duals import steps_for_duals
from ...models.covering.plans import cheaper_plan
from .annealing.route_pool import best_routes
from .context import Context


class Recombiner:
    """Solves set-partitioning programs over the workers' route pools, at intervals."""

    def __init__(self, search: Context) -> None:
        self._search = search
        self._settings = search.parameters.recombination
        self._due_at = self._settings.first_at
        self._iterations = 0

    @property
    def is_due(self) -> bool:
        return self._due_at < self._search.progress < 1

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
            routes, effort = cheaper_plan(program, search.customers, cutoff, effort, search.pace.budget)
            if routes:
                incumbent.offer(routes)
            if len(costs) * len(search.pools) < count:  # The pools have no more.
                break
            count = int(count * settings.growth)
