"""Annealing runs on several threads, and the pool of the routes that they meet."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ...core import Instance, Routes
from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem
from ...kernels.random import stream
from ...kernels.rules.route import measure
from ...kernels.tours import Route, routes_in, type_index_of
from ..hybrid.annealing.neighbours import neighbours_of
from ..hybrid.workers import results_of
from .annealing import anneal
from .estimate import counts_on_reordering, estimate, estimator_for, reordering_of, rough_grid, rough_timing
from .risk_prices import LEAST_EXCESS, Lateness
from .solution import Solution, solution_of, valued_routes

_NEIGHBOURS = 24
_HOTTEST, _COLDEST = 0.25, 0.005  # Temperatures, as shares of the cost for each customer other than the vehicles'.
_HOTTEST_UNDER_NOISE = 0.6  # A missed window is then a step in the value, which takes more heat to cross.
_AMPLE_ITERATIONS = 5000  # For each customer. A shorter run starts cooler, or it could not repair what the heat breaks.
_ASSUMED_SPEED = 3e5  # Iterations a second.
_LEVEL_ITERATIONS = 20  # For each customer, between two looks at the routes,
_LONGEST_LEVEL = 2000  # up to this many in all.
_FIRST_CALL = 16  # Iterations between two looks at the clock. They double while they take less than
_QUICK_CALL = 0.01  # so many seconds. One iteration can take a thousand times as long as another.
_POOL_SIZE = 20_000


class Candidate(NamedTuple):
    """A plan and its estimate."""

    value: float
    routes: tuple[Route, ...]


class Pooled(NamedTuple):
    """The estimate of the best plan that a route has been part of, and its own."""

    plan_value: float
    value: float


class Annealer:
    """`longest` is the most stops that a route may have, and `fleet` the most routes.

    Uncertain times are sampled on about so many `days`.
    """

    def __init__(
        self,
        instance: Instance,
        problem: FleetProblem,
        policy: str,
        lateness: Lateness | None,
        *,
        counts_repairs: bool,
        days: float,
        longest: int,
        fleet: int,
        workers: int,
        seed: int,
    ) -> None:
        grid = rough_grid(instance, problem, policy)
        timing = rough_timing(instance, policy, days)
        rng = np.random.default_rng(seed)
        self._estimators = [
            estimator_for(instance, problem, grid, timing, counts_repairs, longest) for _ in range(workers)
        ]
        reorders = not lateness and counts_on_reordering(instance, policy)
        self._reorderings = [reordering_of(instance, grid, longest) if reorders else None for _ in range(workers)]
        self._streams = [stream(rng) for _ in range(workers)]
        self._problem = problem
        self._fleet = fleet
        self._hottest = _HOTTEST_UNDER_NOISE if instance.noise else _HOTTEST
        self._lateness = lateness
        self.longest = longest
        self._near = neighbours_of(problem.places.distance, len(instance.customers), _NEIGHBOURS)
        self._focus = np.zeros(0, np.int64)
        self.pool: dict[Route, Pooled] = {}

    def candidate(self, routes: Routes) -> Candidate:
        """The routes join the pool."""
        solution = solution_of(self._estimators[0], self._lateness, self._reorderings[0], routes, self._fleet)
        _add_routes(self.pool, solution)
        return Candidate(float(solution.totals[0]["value"]), tuple(sorted(map(tuple, routes))))

    def add_to_pool(self, routes: Routes, plan_value: float, budget: Budget) -> None:
        """Routes from elsewhere, ranked as if they had been part of a plan with this estimate."""
        for route in map(tuple, routes):
            if budget.left and route not in self.pool and len(route) <= self.longest:
                self.pool[route] = Pooled(plan_value, self.estimate_of(route))

    def departure_of(self, route: Route) -> float:
        """Under uncertain times, the one that its estimate is for."""
        self._estimators[0].memo[:] = 0
        self.estimate_of(route)
        return float(self._estimators[0].timing.departure[0])

    def improve(self, starts: Sequence[Candidate], budget: Budget, focus: Sequence[int] = ()) -> list[Candidate]:
        """The best that a run from each start finds. Where there are more workers than starts, some get several.

        Moves are around the customers in `focus`, each as often as it is named there, and by default around all.
        """
        workers = len(self._estimators)
        self._focus = np.array(focus or range(1, len(self._near)), np.int64)
        jobs = list(islice(cycle(starts), workers * math.ceil(len(starts) / workers)))
        with ThreadPoolExecutor(workers) as executor:
            futures = [executor.submit(self._work, worker, jobs[worker::workers], budget) for worker in range(workers)]
            results = results_of(futures, budget)
        for _, pool in results:
            for route, entry in pool.items():
                self.pool[route] = min(entry, self.pool.get(route, entry))
        self.pool = _best_of(self.pool)
        found = [self.candidate(results[job % workers][0][job // workers]) for job in range(len(jobs))]
        return [min(found[index :: len(starts)]) for index in range(len(starts))]

    def hold_to(self, lateness: Lateness) -> None:
        """From now on, estimate with other limits on lateness, or another price."""
        self._lateness = lateness
        for estimator in self._estimators:
            estimator.memo[:] = 0

    def estimate_of(self, route: Route) -> float:
        planned = self._planned_cost_of(route)
        if planned == math.inf:
            return math.inf
        stops = np.array(route[1:], np.int64)
        reordering = self._reorderings[0]
        return estimate(self._estimators[0], self._lateness, reordering, type_index_of(route), stops, planned, math.inf)

    def looks_late(self, route: Route) -> bool:
        """Whether its estimate lies about as far above its planned cost as a breach of a limit would put it."""
        if self._lateness is None:
            return False
        return self.estimate_of(route) - self._planned_cost_of(route) > self._lateness.price * LEAST_EXCESS / 2

    def _planned_cost_of(self, route: Route) -> float:
        stops = np.array(route[1:], np.int64)
        return measure(self._problem, type_index_of(route), stops, len(stops), self._estimators[0].pieces).cost

    def _work(
        self, worker: int, starts: Sequence[Candidate], budget: Budget
    ) -> tuple[list[Routes], dict[Route, Pooled]]:
        pool: dict[Route, Pooled] = {}
        shares = (budget.part(1 / left) for left in range(len(starts), 0, -1))
        return [self._run(worker, start, share, pool) for start, share in zip(starts, shares, strict=True)], pool

    def _run(self, worker: int, start: Candidate, budget: Budget, pool: dict[Route, Pooled]) -> Routes:
        if not budget.left:
            return start.routes
        estimator = self._estimators[worker]
        customers = len(self._near) - 1
        solution = solution_of(estimator, self._lateness, self._reorderings[worker], start.routes, self._fleet)
        fixed = sum(self._problem.vehicles["vehicle_cost"][type_index_of(route)] for route in start.routes)
        scale = max(0.0, float(solution.routes["planned"].sum() - fixed)) / customers
        length = budget.iterations if budget.iterations < math.inf else budget.seconds * _ASSUMED_SPEED
        hottest = max(_COLDEST, self._hottest * min(1.0, length / len(self._focus) / _AMPLE_ITERATIONS) ** 0.5)
        level = min(_LEVEL_ITERATIONS * len(self._focus), _LONGEST_LEVEL)
        done = 0
        affordable = _FIRST_CALL
        while (used := budget.used(done - done % level)) < 1:
            count = min(affordable, level - done % level)
            began = time.perf_counter()
            temperature = scale * hottest * (_COLDEST / hottest) ** used
            anneal(
                estimator,
                self._lateness,
                self._reorderings[worker],
                solution,
                self._focus,
                self._near,
                temperature,
                count,
                self._streams[worker],
            )
            if count == affordable and time.perf_counter() - began < _QUICK_CALL:
                affordable *= 2
            done += count
            if done % level == 0 or not budget.left:
                _add_routes(pool, solution)
            if len(pool) > 2 * _POOL_SIZE:
                kept = _best_of(pool)
                pool.clear()
                pool.update(kept)
        return routes_in(solution.best_tour[: solution.totals[0]["best_length"]])


def _add_routes(pool: dict[Route, Pooled], solution: Solution) -> None:
    plan_value = float(solution.totals[0]["value"])
    for route, value in valued_routes(solution):
        if route not in pool or plan_value < pool[route].plan_value:
            pool[route] = Pooled(plan_value, value)


def _best_of(pool: dict[Route, Pooled]) -> dict[Route, Pooled]:
    return dict(sorted(pool.items(), key=lambda item: item[1])[:_POOL_SIZE])
