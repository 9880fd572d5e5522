"""Annealing on estimates for a few neighbouring routes at a time, which needs no matrix of all legs."""

import math
from collections.abc import Container, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core import Instance
from ...core.budget import Budget
from ...heuristics.expected.annealer import Annealer, Candidate
from ...heuristics.expected.estimate import PLANNED_WEIGHT
from ...heuristics.expected.risk_prices import Lateness
from ...heuristics.hybrid.long_run.grouping import neighbouring_groups
from ...heuristics.hybrid.long_run.spare_vehicles import dealt_evenly, unused, used_by_type
from ...heuristics.hybrid.workers import run_each
from ...kernels.fleet.problem import FleetProblem
from ...kernels.fleet.score import costs_of_fleet_routes, fleet_score
from ...kernels.restriction import renumbered, restricted_fleet
from ...kernels.tours import Route, customers_in, tidied, type_index_of
from ...models.bounds import fleet_of
from ..locking import with_only
from .aim import Aim
from .departures import chooses_departures
from .parameters import CHECKING, IMPROVING, REGIONS

Failing = Mapping[Route, Sequence[int]]
"""Routes that a check has refused, each with the customers that are late too often."""


class _Region(NamedTuple):
    """Of unused vehicles it may take `spare` of each type, and last in all."""

    routes: list[Route]
    spare: np.ndarray
    seed: int

    @property
    def nodes(self) -> list[int]:
        return [0, *(customer for route in self.routes for customer in customers_in(route))]


class Regions:
    """Customers that a plan leaves out stay out. `problem` need not have matrices.

    Attributes:
        departures: Those that allow for uncertain times, for the routes that have been annealed.
    """

    def __init__(self, instance: Instance, aim: Aim, problem: FleetProblem, seed: int, workers: int) -> None:
        self._instance = instance
        self._aim = aim
        self._problem = problem
        self._workers = workers
        self._rng = np.random.default_rng(seed)
        self._limits = np.full(len(instance.places), REGIONS.aim * (aim.max_late or 0.0))
        self._mended_before: set[Route] = set()
        self.departures: dict[Route, float] = {}

    def improved(self, routes: Sequence[Route], budget: Budget) -> list[Route]:
        """The plan after one visit to each region, as far as the budget lasts."""
        return self._visited(routes, REGIONS.customers, {}, budget)

    def mended(self, routes: Sequence[Route], failing: Failing, budget: Budget) -> list[Route]:
        """The plan with other routes for those that are failing, and as few further changes as that takes."""
        mended = self._visited(routes, REGIONS.customers_to_mend, failing, budget)
        self._mended_before.update(failing)
        return mended

    def expected_cost(self, routes: Sequence[Route]) -> float:
        """The plan's estimate. That of a large plan is from a sample of its routes."""
        return self._estimate(routes, replace(self._aim, counts_repairs=True), 0.0, REGIONS.customers)

    def value_of(self, routes: Sequence[Route]) -> float:
        """The estimate of what is aimed at, with a modest price for breaches of the limit on lateness."""
        return self._estimate(routes, self._aim, REGIONS.prices[0], math.inf)

    def _estimate(self, routes: Sequence[Route], aim: Aim, price: float, most_customers: float) -> float:
        planned = fleet_score(self._problem, routes).cost
        if not routes:
            return planned
        stops = sum(map(len, routes))
        sample = list(routes[:: max(1, int(stops / most_customers))])
        search = self._search_in(_Region(sample, np.zeros(len(self._problem.vehicles) + 1, np.int64), 0), aim)
        return planned + search.extra_cost(price) * stops / sum(map(len, sample))

    def _visited(self, routes: Sequence[Route], size: int, failing: Failing, budget: Budget) -> list[Route]:
        if not routes:
            return []
        served = [customers_in(route) for route in routes]
        size = max(size, REGIONS.fewest_routes * sum(map(len, served)) // len(routes))
        count = max(1, round(sum(map(len, served)) / size))
        indices = neighbouring_groups(self._problem.places.distance, served, count, self._rng)
        groups = [[routes[index] for index in group] for group in indices]
        wanted = [group for group in groups if not failing or not failing.keys().isdisjoint(group)]
        spares = dealt_evenly(unused(self._problem, routes, fleet_of(self._instance)), len(wanted), self._rng)
        regions = list(map(_Region, wanted, spares, self._rng.integers(2**32, size=len(wanted)).tolist()))
        workers = min(self._workers, len(regions))
        jobs = [partial(self._visit_in_turn, regions[worker::workers], failing, budget) for worker in range(workers)]
        with ThreadPoolExecutor(workers) as executor:
            results = run_each(jobs, executor, budget)
        untouched = [group for group in groups if group not in wanted]
        return sorted(route for group in (*untouched, *results) for route in group)

    def _visit_in_turn(self, regions: Sequence[_Region], failing: Failing, budget: Budget) -> list[Route]:
        routes = []
        for index, region in enumerate(regions):
            share = budget.part(1 / (len(regions) - index))
            routes += self._visit(region, failing, share, budget) if budget.left else region.routes
        return routes

    def _visit(self, region: _Region, failing: Failing, share: Budget, budget: Budget) -> list[Route]:
        """It keeps to its `share` of the `budget`, unless somebody would then still be late."""
        nodes = region.nodes
        search = self._search_in(region, self._aim)
        before = dict(zip(search.routes, region.routes, strict=True))
        refused = {own: list(map(nodes.index, failing[route])) for own, route in before.items() if route in failing}
        has_departures = chooses_departures(self._instance)
        if failing:
            may_stay = [own for own in refused if has_departures and before[own] not in self._mended_before]
            search.mend(refused, may_stay, share, budget)
        else:
            search.improve(share, budget)
        self._limits[nodes[1:]] = search.limits[1:]
        results = renumbered(search.routes, nodes)
        for own, route in zip(search.routes, results, strict=True):
            is_checked = failing and own in before and own not in refused  # That was with the departure that it has.
            if has_departures and not is_checked:
                self.departures[route] = search.annealer.departure_of(own)
        return results

    def _search_in(self, region: _Region, aim: Aim) -> "_Search":
        nodes = region.nodes
        counts = used_by_type(self._problem, region.routes) + region.spare[:-1]
        problem = restricted_fleet(self._problem, np.array(nodes), counts)
        instance = with_only(self._instance, [self._instance.customers[node - 1] for node in nodes[1:]])
        return _Search(instance, aim, problem, self._limits[nodes], region)


class _Search:
    """In one region. Its `routes`, and the `limits` on their estimates of lateness, are in its own numbering."""

    def __init__(
        self, instance: Instance, aim: Aim, problem: FleetProblem, limits: np.ndarray, region: _Region
    ) -> None:
        self.routes = tuple(renumbered(region.routes, {node: number for number, node in enumerate(region.nodes)}))
        self.limits = limits
        self._problem = problem
        self._fleet = int(min(len(self.routes) + region.spare[-1], len(instance.customers)))
        self._planned = math.fsum(costs_of_fleet_routes(problem, self.routes))
        self._route_cost = self._planned / len(self.routes) or 1.0
        self._has_limit = aim.max_late is not None
        self.annealer = Annealer(
            instance,
            problem,
            aim.policy,
            self._lateness(REGIONS.prices[0]) if self._has_limit else None,
            counts_repairs=aim.counts_repairs,
            days=aim.days_for(REGIONS.late_days / REGIONS.aim),
            longest=2 * max(map(len, self.routes)) + IMPROVING.room_to_grow,
            fleet=self._fleet,
            workers=1,
            seed=region.seed,
        )

    def extra_cost(self, price: float) -> float:
        """What the estimates add to the planned cost of the routes that it began with, at this price of lateness."""
        if self._has_limit:
            self.annealer.hold_to(self._lateness(price))
        return math.fsum(map(self.annealer.estimate_of, self.routes)) - self._planned * (1 + PLANNED_WEIGHT)

    def improve(self, share: Budget, budget: Budget) -> None:
        """All customers get moves, but those on late routes get more."""
        late = self._on_late_routes()
        if late and self._allow_for_distance(late):
            late = self._on_late_routes()
        everyone = [customer for route in self.routes for customer in customers_in(route)]
        focus = everyone + REGIONS.weight_of_late * late
        self._anneal(focus, share.part(REGIONS.improving_share if self._has_limit else 1))
        if self._has_limit:
            self._hold_to_limits(REGIONS.prices[1:], share, budget)

    def mend(self, refused: Failing, may_stay: Container[Route], share: Budget, budget: Budget) -> None:
        """The estimates have understated these routes' lateness, so they are held lower there.

        Those that `may_stay` can also keep the lower limits by leaving earlier.
        """
        for route, late in refused.items():
            for _ in range(REGIONS.most_tightenings):
                self.limits[list(late)] *= CHECKING.tightening
                self.annealer.hold_to(self._lateness(REGIONS.prices[0]))
                if self.annealer.looks_late(route):
                    break
        focus = [customer for route in refused for customer in customers_in(route)]
        out_of_reach = self._allow_for_distance(focus)
        self._hold_to_limits(REGIONS.prices, share, budget, among=set(focus))
        for route, late in refused.items():
            within_reach = [customer for customer in late if customer not in out_of_reach]
            if route in self.routes and route not in may_stay and within_reach:
                self._split(route, within_reach[0])

    def _allow_for_distance(self, customers: Sequence[int]) -> set[int]:
        """Raise the limits of those who break them even with a vehicle of their own, and return those.

        No plan can help them, and the annealing would spend vehicles on trying.
        """
        marks = {customer: route[0] for route in self.routes for customer in customers_in(route)}
        raised = set[int]()
        while customers := [one for one in customers if self._is_late_alone(marks[one], one)]:
            raised.update(customers)
            self.limits[customers] += REGIONS.least_raise + REGIONS.raising * self.limits[customers]
            self.annealer.hold_to(self._lateness(REGIONS.prices[0]))
        return raised

    def _is_late_alone(self, mark: int, customer: int) -> bool:
        return bool(self.limits[customer] < 1) and self.annealer.looks_late((mark, customer))

    def _hold_to_limits(
        self, prices: Sequence[float], share: Budget, budget: Budget, among: set[int] | None = None
    ) -> None:
        """The price of lateness rises step by step, so that cheap ways to avoid it are found before dear ones."""
        for price in prices:
            self.annealer.hold_to(self._lateness(price))
            focus = self._on_late_routes(among) if budget.left else []
            if not focus:
                return
            seconds = min(budget.left, max(share.left, share.seconds * REGIONS.overdraft))
            self._anneal(focus, Budget(seconds, REGIONS.mending_iterations * len(focus), parent=budget))

    def _anneal(self, focus: Sequence[int], budget: Budget) -> None:
        self.routes = self.annealer.improve([Candidate(math.inf, self.routes)], budget, focus)[0].routes

    def _on_late_routes(self, among: set[int] | None = None) -> list[int]:
        routes = [route for route in self.routes if among is None or not among.isdisjoint(route)]
        return [customer for route in filter(self.annealer.looks_late, routes) for customer in customers_in(route)]

    def _split(self, route: Route, late: int) -> None:
        """The last resort where the estimates see no lateness: a further vehicle takes over, at this stop or before."""
        type_index = type_index_of(route)
        is_free = used_by_type(self._problem, self.routes)[type_index] < self._problem.vehicles["count"][type_index]
        if not is_free or len(self.routes) >= self._fleet:
            return
        for cut in range(min(route.index(late), len(route) // 2 + 1), 1, -1):
            parts = [tidied(route[:cut]), tidied((route[0], *route[cut:]))]
            if math.inf not in map(self.annealer.estimate_of, parts):
                self.routes = (*(other for other in self.routes if other != route), *parts)
                return

    def _lateness(self, price: float) -> Lateness:
        return Lateness(self.limits, price * self._route_cost)
