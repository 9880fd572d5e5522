"""The main loop of the hybrid search. Temperatures are in typical steps, see `arcs.typical_step`."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...core.compiled.problem import Problem
from ...models.bounds import fewest_vehicles
from ..incumbent import Incumbent
from .crew import UNLIMITED, Crew
from .population import Population
from .recombine import recombine
from .walker import Job

_HOT, _MILD, _COLD, _FROZEN = 2.2, 0.5, 0.12, 0.03
_MOST_RESTARTED, _MOST_BRED, _LONGEST_RECOMBINED = 40, 300, 22


class _Style(NamedTuple):
    """The lengths of a founder's and a child's walk as shares of the full length, and how they cool."""

    founding: float
    breeding: float
    hot: float
    warm: float
    cold: float
    fading: float


# Tight windows and long routes give way only to heat. Tight loads on short routes gain more from many brief walks.
_THOROUGH, _BRIEF = _Style(1.0, 1.0, _HOT, 0.85, _COLD, 6.0), _Style(0.3, 0.1, 1.0, 0.2, 0.06, 1.5)
_SHORT_ROUTE, _BRIEF_SHARE = 14, 0.96


def hybrid(
    problem: Problem, budget: Budget, best: Incumbent, rng: np.random.Generator, workers: int, start: Routes
) -> None:
    """Improve `best` until the budget, counted in annealing steps of each worker, is spent."""
    with ThreadPoolExecutor(workers) as threads:
        crew = Crew(problem, budget, best, rng, workers, threads)
        search = _Search(problem, budget, best, rng, crew)
        search.begin(start)
        search.shrink_fleet()
        if search.customers <= _MOST_BRED and crew.steps_left * workers > 1500 * search.customers:
            search.evolve()
        else:
            search.cool_once()


class _Search:
    def __init__(self, problem: Problem, budget: Budget, best: Incumbent, rng: np.random.Generator, crew: Crew) -> None:
        self.problem, self.budget, self.best, self.rng, self.crew = problem, budget, best, rng, crew
        self.customers, self.fewest = len(problem.sites) - 1, fewest_vehicles(problem)
        self.squeezed, self.shortfall = 0, 0  # Steps spent in vain on a smaller fleet, and the fewest it left out.
        self.due, self.recombining = 0.34, 0.2  # The share of the budget at which to recombine, and its seconds.

    def begin(self, start: Routes) -> None:
        """Complete the starting plan, and give it a quick polish."""
        self.crew.walk(Job(start, self.customers, 30 * self.customers, _MILD, _COLD), share=0.05)
        while not self.crew.tightest and self.crew.used < 1:
            self.crew.walk(self.scattered)

    def scattered(self) -> Job:
        """A walk from random short routes, for customers that can only be reached by way of particular others."""
        routes = np.array_split(
            self.rng.permutation(self.customers) + 1, math.ceil(self.customers / self.rng.integers(1, 5))
        )
        return Job([route.tolist() for route in routes], self.customers, 10 * self.customers, _MILD, _COLD, first=True)

    def shrink_fleet(self) -> None:
        """Work routes away for as long as it takes to meet the fleet limit, and then while it comes easily."""
        while self.crew.used < 1 and not self.best.routes:
            self.squeeze(max(100 * self.customers, self.squeezed), share=1)
        patience = 100 * self.customers if self.customers <= _MOST_BRED else UNLIMITED
        while self.may_shrink() and self.crew.used < 0.3 and self.squeeze(patience, share=0.12):
            pass

    def cool_once(self) -> None:
        """Too few steps a customer to breed plans: one long descent, with the workers regrouping on the best."""
        stages, plan = 1 if len(self.crew.walkers) == 1 else 12, self.best.routes
        effort = np.clip(self.crew.steps_left / self.customers / 2000, 0.01, 1)
        temperatures = np.geomspace(_HOT * effort**0.5, _FROZEN, stages + 1).tolist()
        if self.problem.vehicle_cost and len(self.crew.tightest) < len(plan) <= len(self.crew.tightest) + 3:
            plan = self.crew.tightest  # A plan just squeezed looks dearer than it need be.
        fleet = len(plan) if self.problem.vehicle_cost else self.best.fleet
        for stage in range(stages if plan else 0):
            job = Job(plan, fleet, UNLIMITED, temperatures[stage], temperatures[stage + 1])
            plan = min(self.crew.walk(job, share=1 / (stages - stage)), key=lambda outcome: outcome.last_cost).last

    def evolve(self) -> None:
        """Breed plans and anneal the children. Now and then try for a smaller fleet, or recombine routes."""
        total = self.crew.steps_left * len(self.crew.walkers)
        length = int(min(2.5 * math.sqrt(total * self.customers), 20 * self.customers**2))
        short = _MOST_RESTARTED < self.customers <= _SHORT_ROUTE * len(self.best.routes)
        population = Population(
            int(np.clip(total / length / (4 if short else 8), 4, 30)), self.crew.arcs.near, self.rng
        )
        born, vehicles = 0, 0
        while self.crew.used < 1:
            if self.may_shrink() and self.squeezed < 0.3 * self.crew.steps / max(1, self.shortfall) ** 2:
                self.squeeze(max(length, self.squeezed // 2), share=1)
                continue
            if len(self.best.routes) != vehicles:
                born, vehicles = 0, len(self.best.routes)
            spacing = 0.3 * (1 - self.crew.used)
            population.add(self.best.routes, self.best.cost, spacing)
            founding = born < population.size
            style = _BRIEF if short and self.rng.random() < (0.5 if founding else _BRIEF_SHARE) else _THOROUGH
            for child in self.crew.walk(partial(self.offspring, population, style, length, founding)):
                born += 1
                if child.routes:
                    population.add(child.routes, child.cost, spacing)
            if 1 > self.crew.used > self.due and self.customers <= _LONGEST_RECOMBINED * vehicles:
                self.recombine()

    def recombine(self) -> None:
        """HiGHS can overrun a short time limit, so it is not started with less time left than it last took."""
        self.due += 0.28
        if self.budget.left > self.recombining:
            pools, limit = [walker.pool for walker in self.crew.walkers], self.budget.part(1, self.budget.seconds / 20)
            if routes := recombine(self.problem, pools, self.best.cost, len(self.best.routes), limit):
                self.best.offer(routes)
            self.recombining = limit.elapsed

    def offspring(self, population: Population, style: _Style, length: int, founder: bool) -> Job:
        """Most walks are held to the best plan's fleet, so as not to give back a vehicle that was hard to save."""
        free = not self.problem.vehicle_cost or self.rng.random() < 0.1
        fleet = self.best.fleet if free else len(self.best.routes)
        if self.customers <= _MOST_RESTARTED and self.rng.random() < 0.85:  # Many short tries find narrow optima best.
            return Job((), fleet, min(length, 500 + self.customers**3 // 12), _MILD, 0.2)
        if founder:
            routes = () if self.rng.random() < 0.5 else self.best.routes
            return Job(routes, fleet, int(length * style.founding), style.hot, style.cold, fading=style.fading)
        routes = population.child() if self.rng.random() < 0.8 else population.pick()
        warmth = style.warm * 2 ** self.rng.uniform(-1, 1)
        return Job(
            routes, max(fleet, len(routes)), int(length * style.breeding), warmth, style.cold, fading=style.fading
        )

    def may_shrink(self) -> bool:
        """Whether a smaller fleet is possible, and the last one was worth having."""
        smallest = len(self.crew.tightest)
        paid_off = len(self.best.routes) <= smallest + 3 * (self.customers > _MOST_BRED)
        return self.crew.used < 1 and self.problem.vehicle_cost > 0 and paid_off and smallest > self.fewest

    def squeeze(self, steps: int, share: float) -> bool:
        """Try to serve everyone with one route fewer than ever before."""
        routes = sorted(self.crew.tightest, key=len)

        def without_one() -> Job:
            dropped = int(len(routes) * self.rng.random() ** 3)
            return Job(routes[:dropped] + routes[dropped + 1 :], len(routes) - 1, steps, _MILD, _MILD / 2, first=True)

        outcomes = self.crew.walk(without_one, share)
        if len(self.crew.tightest) == len(routes):
            fewest = min(outcome.fewest_unplaced for outcome in outcomes)
            self.squeezed += max(outcome.iterations for outcome in outcomes)
            self.shortfall = min(self.shortfall or fewest, fewest)
            return False
        self.squeezed = self.shortfall = 0
        if self.customers <= _MOST_BRED and self.best.routes:
            self.crew.walk(Job(self.crew.tightest, len(self.crew.tightest), 50 * self.customers, _MILD, _COLD), share)
        return True
