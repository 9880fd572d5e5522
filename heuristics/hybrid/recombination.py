"""The best solution that can be put together from the routes that the annealing runs have met."""

from ...core import Routes
from ...core.budget import Budget
from .context import Context
from .route_pool import best_routes


class Recombiner:
    """Solves a set-partitioning program over the workers' route pools, a few times in a search."""

    def __init__(self, search: Context) -> None:
        self._search, self._settings = search, search.parameters.recombination
        self._due_at = self._settings.first_at
        self._seconds_needed = self._settings.first_seconds

    def is_due(self, fleet_size: int) -> bool:
        routes_are_short = self._search.customers <= self._settings.longest_route * fleet_size
        return routes_are_short and self._due_at < self._search.progress < 1

    def recombine(self) -> None:
        """HiGHS can overrun a short time limit, so it is not started with less time left than it last took."""
        self._due_at += self._settings.interval
        budget = self._search.pace.budget
        if budget.left > self._seconds_needed:
            limit = budget.part(1, budget.seconds * self._settings.time_share)
            if routes := self._cheaper_partition(limit):
                self._search.incumbent.offer(routes)
            self._seconds_needed = limit.elapsed

    def _cheaper_partition(self, limit: Budget) -> Routes:
        """A solution that costs less than the incumbent, or none."""
        settings, incumbent = self._settings, self._search.incumbent
        candidates = best_routes(self._search.pools, settings.candidates)
        partition, offset = self._search.engine.partition(*candidates, len(incumbent.routes), incumbent.fleet)
        cutoff = incumbent.rank - offset - settings.least_gain
        partition.tighten(cutoff, settings.cut_rounds, limit)
        return partition.improve(cutoff, settings.columns, settings.nodes, limit)
