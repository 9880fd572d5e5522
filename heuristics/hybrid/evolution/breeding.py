"""One generation of the population: each worker anneals a founder or a child, and the results are ranked."""

import math

from ..annealing.annealer import Run
from ..context import Context
from .population import Population


def population_pays(search: Context) -> bool:
    """Whether the budget allows enough annealing runs to breed from."""
    settings = search.parameters.evolution
    iterations = search.total_iterations_left / search.customers
    if not search.is_large:
        return iterations > settings.least_iterations
    may_pay = search.engine.arcs.timed and not search.engine.holds_fleet
    return may_pay and search.customers <= settings.largest and iterations > settings.least_when_large


class Breeding:
    """`run_length` is the iterations of a founder."""

    def __init__(self, search: Context) -> None:
        self._search = search
        self._settings = settings = search.parameters.evolution
        iterations = search.total_iterations_left
        longest = settings.shortest_run + search.customers**3 / settings.cubic_divisor
        self.run_length = int(min(settings.length_factor * math.sqrt(iterations * search.customers), longest))
        self._founders = max(settings.least_founders, int(settings.founding_share * iterations / self.run_length))
        self._founded = 0
        self._founders_to_come = self._founders
        self._founders_fail = False
        self._smallest_fleet = len(search.workers.fewest_routes)
        size = min(settings.most_members, int(settings.members_a_founder * self._founders))
        self._population = Population(size, settings.worst_member, search.engine.arcs.near, search.rng)

    def breed_generation(self) -> None:
        search = self._search
        incumbent = self._search.incumbent
        diversity = self._settings.diversity * (1 - search.progress)
        if incumbent.rank < self._population.best_cost:
            self._population.add(incumbent.routes, incumbent.rank, diversity)
        self._call_founders_for_a_smaller_fleet()
        if self._founders_to_come > 0:
            outcomes = search.workers.run_round(self._founder)
            self._founded += len(outcomes)
            self._founders_to_come -= len(outcomes)
            self._founders_fail = not self._founders_fail and all(one.cost == math.inf for one in outcomes)
        else:
            heat = search.rng.random()  # The same for all workers, so that their runs end together.
            outcomes = search.workers.run_round(lambda: self._child(heat))
        for outcome in outcomes:
            if outcome.cost < math.inf:
                self._population.add(outcome.routes, outcome.cost, diversity)

    def _call_founders_for_a_smaller_fleet(self) -> None:
        search = self._search
        if search.engine.holds_fleet and len(search.workers.fewest_routes) < self._smallest_fleet:
            self._smallest_fleet = len(search.workers.fewest_routes)
            fresh = self._settings.refounding * self._founders * (1 - search.progress)
            self._founders_to_come = max(self._founders_to_come, int(fresh))

    def _founder(self) -> Run:
        """From nothing, or from a known solution if the last try from nothing left customers out."""
        search = self._search
        settings = self._settings
        known = search.incumbent.routes
        fleet = search.incumbent.fleet
        if search.engine.holds_fleet:
            # A solution with a vehicle fewer looks dearer than it need be, until it has had runs of its own.
            is_smaller = 0 < len(search.workers.fewest_routes) < len(known)
            fleet = len(known) - (is_smaller and search.rng.random() < settings.smaller_fleet)
            known = known if fleet == len(known) else search.workers.fewest_routes
        cooling = settings.hot_founder if self._founded < settings.hot_founders else settings.mild_founder
        return Run(known if self._founders_fail else (), fleet, self.run_length, cooling)

    def _child(self, heat: float) -> Run:
        search = self._search
        settings = self._settings
        parent = self._population.select()
        routes = self._population.crossover(parent) if search.rng.random() < settings.crossover else parent
        fleet_is_free = not search.engine.holds_fleet or search.rng.random() < settings.free_fleet
        fleet = max(search.incumbent.fleet if fleet_is_free else len(parent), len(routes))
        scale = settings.hottest_child**heat
        cooling = settings.child_cooling._replace(start=scale * settings.child_cooling.start)
        iterations = math.ceil(max(settings.shortest_run, scale * settings.child_length * self.run_length))
        return Run(routes, fleet, iterations, cooling, forgets_at=settings.forgets_at)
