"""One generation of the population: each worker anneals a founder, a child or a restart, and the results are ranked."""

import math

import numpy as np

from .annealer import Run
from .context import Context
from .parameters import Style
from .population import Population


def population_pays(search: Context) -> bool:
    """Whether the budget allows enough annealing runs to breed from."""
    needed = search.parameters.evolution.least_iterations * search.customers
    return not search.is_large and search.total_iterations_left > needed


class Breeding:
    """`run_length` is the iterations of a full run. `fleet_size` is the incumbent's at the last generation."""

    def __init__(self, search: Context) -> None:
        self._search = search
        self._settings = settings = search.parameters.evolution
        customers, iterations = search.customers, search.total_iterations_left
        longest = settings.longest_run * customers**2
        self.run_length = int(min(settings.length_factor * math.sqrt(iterations * customers), longest))
        self.fleet_size = 0
        self._born = 0  # Since the fleet last changed, which calls for new founders.
        self._is_tiny = customers <= search.parameters.restarts.most_customers
        self._short_routes = not self._is_tiny and customers <= settings.short_route * len(search.incumbent.routes)
        runs_a_member = settings.brief_runs_a_member if self._short_routes else settings.runs_a_member
        size = int(np.clip(iterations / self.run_length / runs_a_member, *settings.sizes))
        self._population = Population(size, settings.worst_member, search.engine.arcs.near, search.rng)

    def breed_generation(self) -> None:
        search, incumbent = self._search, self._search.incumbent
        if len(incumbent.routes) != self.fleet_size:
            self._born, self.fleet_size = 0, len(incumbent.routes)
        diversity = self._settings.diversity * (1 - search.progress)
        self._population.add(incumbent.routes, incumbent.rank, diversity)
        founding = self._born < self._population.size
        style = self._draw_style(founding)
        for outcome in search.workers.run_round(lambda: self._next_run(style, founding)):
            self._born += 1
            if outcome.cost < math.inf:
                self._population.add(outcome.routes, outcome.cost, diversity)

    def _draw_style(self, founding: bool) -> Style:
        settings = self._settings
        brief_chance = settings.brief_founders if founding else settings.brief_children
        return settings.brief if self._short_routes and self._search.rng.random() < brief_chance else settings.thorough

    def _next_run(self, style: Style, founding: bool) -> Run:
        search = self._search
        fleet_is_free = not search.engine.holds_fleet or search.rng.random() < self._settings.free_fleet
        fleet = search.incumbent.fleet if fleet_is_free else len(search.incumbent.routes)
        if self._is_tiny and search.rng.random() < search.parameters.restarts.chance:
            return self._restart(fleet)
        return self._founder(style, fleet) if founding else self._child(style, fleet)

    def _restart(self, fleet: int) -> Run:
        restarts = self._search.parameters.restarts
        iterations = restarts.least_iterations + self._search.customers**3 // restarts.cubic_divisor
        return Run((), fleet, min(self.run_length, iterations), restarts.cooling)

    def _founder(self, style: Style, fleet: int) -> Run:
        is_fresh = self._search.rng.random() < self._settings.fresh_founders
        routes = () if is_fresh else self._search.incumbent.routes
        return Run(routes, fleet, int(self.run_length * style.founder_length), style.founder_cooling)

    def _child(self, style: Style, fleet: int) -> Run:
        rng, population = self._search.rng, self._population
        routes = population.crossover() if rng.random() < self._settings.crossover else population.select()
        cooling = style.child_cooling._replace(start=style.child_cooling.start * 2 ** rng.uniform(-1, 1))
        return Run(routes, max(fleet, len(routes)), int(self.run_length * style.child_length), cooling)
