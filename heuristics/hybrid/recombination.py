"""The best solution that can be put together from the routes that the annealing runs have met."""

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from .context import Context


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
        budget = self._search.budget
        if budget.left > self._seconds_needed:
            limit = budget.part(1, budget.seconds * self._settings.time_share)
            if routes := self._cheaper_partition(limit):
                self._search.incumbent.offer(routes)
            self._seconds_needed = limit.elapsed

    def _cheaper_partition(self, limit: Budget) -> Routes:
        """A solution that costs less than the incumbent, or none."""
        settings, incumbent = self._settings, self._search.incumbent
        partition, offset = self._search.engine.partition(*self._candidates(), len(incumbent.routes), incumbent.fleet)
        cutoff = incumbent.rank - offset - settings.least_gain
        partition.tighten(cutoff, settings.cut_rounds, limit)
        return partition.improve(cutoff, settings.columns, settings.nodes, limit)

    def _candidates(self) -> tuple[np.ndarray, np.ndarray]:
        """The stops and costs of the routes from the best solutions, in the cheapest order of each set of customers."""
        pools = [annealer.pool for annealer in self._search.workers.annealers]
        entries = np.concatenate([pool.entries for pool in pools])
        count = min(self._settings.candidates, np.isfinite(entries["solution_cost"]).sum())
        chosen = np.argsort(entries["solution_cost"], kind="stable")[:count]
        chosen = chosen[np.argsort(entries["cost"][chosen], kind="stable")]
        _, cheapest_of_each_set = np.unique(entries["key"][chosen], return_index=True)
        chosen = chosen[cheapest_of_each_set]
        stops = np.concatenate([pool.stops for pool in pools])[chosen]
        longest = np.flatnonzero(stops.any(axis=0)).max(initial=0) + 1
        return stops[:, :longest], entries["cost"][chosen]
