"""Fit new customers into a plan that people already count on, and disturb it as little as possible.

Solutions are ranked by the required customers left unassigned, then by the stops that have left their vehicle or their
order, and only then by cost. The search is ruin and recreate over the customers that have no place of their own.
"""

import math
from bisect import bisect_left
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..core import Routes
from ..core.budget import Budget
from ..kernels.fleet.problem import FleetProblem
from ..kernels.tours import Route, customers_in
from .revision_vehicles import REMEMBERED_ROUTES, Vehicles

_MOST_REMOVED = 8
_PATIENCE, _PATIENCE_A_CUSTOMER = 200, 50  # Iterations without a gain, after which the search ends.
_NEARBY = 60  # A customer is tried on the routes of so many neighbours first, and on all only if none has room.
_RANDOM_PLACE_CHANCE = 0.15  # Greedy insertion alone misses a place that pays only with the next customer.
_EJECTION_CHANCE = 0.5  # That a ruin also takes stops that are in their place, while there is need to.


class Rank(NamedTuple):
    unassigned: int
    moved: int
    cost: float


def revise(problem: FleetProblem, fleet: int, start: Routes, budget: Budget, rng: np.random.Generator) -> Routes | None:
    """Route k of the result is the vehicle of route k of `start`, and may be empty. None if no solution was found."""
    vehicles = Vehicles(problem, start)
    before = [tuple(customers_in(route)) for route in start]
    search = _Revision(problem, vehicles, fleet, before, rng)
    routes = search.recreate([search.feasible_part(index, route) for index, route in enumerate(before)])
    rank = search.rank(routes)
    iteration = 0
    last_gain = 0
    while budget.used(iteration) < 1 and (loose := search.loose(routes)):
        if not rank.unassigned and iteration - last_gain > _PATIENCE + _PATIENCE_A_CUSTOMER * len(loose):
            break
        iteration += 1
        ruined = search.ruin(routes, loose, may_eject=rank.unassigned + rank.moved > 0)
        candidate = search.recreate(ruined, _RANDOM_PLACE_CHANCE)
        if (candidate_rank := search.rank(candidate)) <= rank:
            last_gain = iteration if candidate_rank < rank else last_gain
            routes = candidate
            rank = candidate_rank
    may_be_partial = problem.last_resort < math.inf
    return vehicles.written_out(routes) if may_be_partial or not rank.unassigned else None


def in_order(before: list[int]) -> list[int]:
    """The indices of a longest rising subsequence: given each stop's former position, those that kept their order."""
    ends: list[int] = []  # For each length, the index at which the best such subsequence ends.
    previous = []
    for index, position in enumerate(before):
        length = bisect_left(ends, position, key=before.__getitem__)
        previous.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [index]
    kept = ends[-1:]
    while kept and previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return kept[::-1]


class _Revision:
    def __init__(
        self, problem: FleetProblem, vehicles: Vehicles, fleet: int, start: Routes, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._vehicles = vehicles
        self._fleet = fleet
        self._rng = rng
        self._customers = range(1, len(problem.penalty))
        self._home = {
            node: (index, position) for index, route in enumerate(start) for position, node in enumerate(route)
        }
        self._settled = lru_cache(REMEMBERED_ROUTES)(self._settled_stops)
        self._insertions = lru_cache(REMEMBERED_ROUTES)(vehicles.insertion_costs)
        self._near = cache(self._neighbours)

    def feasible_part(self, index: int, route: Route) -> Route:
        """The route less the stops that changed demands or windows no longer let it serve."""
        cost = partial(self._vehicles.cost, index)
        if cost(route) < math.inf:
            return route
        shorter = min((route[:at] + route[at + 1 :] for at in range(len(route))), key=cost)
        if cost(shorter) < math.inf:
            return shorter
        kept: Route = ()
        for node in route:
            kept = (*kept, node) if cost((*kept, node)) < math.inf else kept
        return kept

    def rank(self, routes: list[Route]) -> Rank:
        settled = sum(len(self._settled(index, route)) for index, route in enumerate(routes))
        penalties = np.delete(self._problem.penalty, [0, *(node for route in routes for node in route)])
        costs = [self._vehicles.cost(index, route) for index, route in enumerate(routes)]
        cost = math.fsum([*costs, *penalties[np.isfinite(penalties)].tolist()])
        return Rank(int(np.isinf(penalties).sum()), len(self._home) - settled, cost)

    def loose(self, routes: list[Route]) -> list[int]:
        """The customers that are new, moved or unassigned."""
        settled = {node for index, route in enumerate(routes) for node in self._settled(index, route)}
        return [node for node in self._customers if node not in settled]

    def ruin(self, routes: list[Route], loose: list[int], may_eject: bool) -> list[Route]:
        rng = self._rng
        centre = loose[self._rng.integers(len(loose))]
        by_distance = np.array(loose)[np.argsort(self._problem.places.distance[centre, loose])]
        candidates = by_distance if rng.integers(2) else rng.permutation(loose)
        removed = set(candidates[: rng.integers(1, _MOST_REMOVED + 1)].tolist())
        if may_eject and routes and rng.random() < _EJECTION_CHANCE:
            group = routes[rng.integers(len(routes))] if rng.integers(2) else self._near(centre)[: 2 * _MOST_REMOVED]
            removed.update(rng.permutation(group)[: rng.integers(1, _MOST_REMOVED // 2 + 1)].tolist())
        remains = [tuple(node for node in route if node not in removed) for route in routes]
        return [self.feasible_part(index, route) for index, route in enumerate(remains)]

    def recreate(self, routes: list[Route], random_chance: float = 0.0) -> list[Route]:
        routes = list(routes)
        while sum(map(bool, routes)) > self._fleet:
            routes[routes.index(min(filter(None, routes), key=len))] = ()
        while surplus := self._vehicles.too_many(routes):
            routes[min(surplus, key=lambda index: len(routes[index]))] = ()
        route_of = {node: index for index, route in enumerate(routes) for node in route}
        for node in self._rng.permutation([node for node in self._customers if node not in route_of]).tolist():
            choose = self._random_place if self._rng.random() < random_chance else self._cheapest_place
            if place := self._own_place(routes, node) or choose(routes, route_of, node):
                index, position = place
                routes += [()] * (index + 1 - len(routes))
                routes[index] = (*routes[index][:position], node, *routes[index][position:])
                route_of[node] = index
        return routes

    def _own_place(self, routes: list[Route], node: int) -> tuple[int, int] | None:
        """The cheapest feasible position on its former vehicle and in its former order, if it has one."""
        if node not in self._home:
            return None
        index, former = self._home[node]
        route = routes[index]
        is_one_too_many = not route and self._vehicles.too_many([*routes[:index], (node,), *routes[index + 1 :]])
        if is_one_too_many or (not route and sum(map(bool, routes)) == self._fleet):
            return None
        settled = self._settled(index, route)
        first = max((route.index(other) + 1 for other in settled if self._home[other][1] < former), default=0)
        last = min((route.index(other) for other in settled if self._home[other][1] > former), default=len(route))
        costs = self._insertions(index, route, node)[first : last + 1]
        return (index, first + int(costs.argmin())) if costs.min() < math.inf else None

    def _cheapest_place(self, routes: list[Route], route_of: dict[int, int], node: int) -> tuple[int, int] | None:
        """None if there is none, or if the customer's penalty is cheaper."""

        def cheapest_of(indices: list[int]) -> tuple[float, int]:
            return min(((self._added_cost(one, routes[one], node), one) for one in indices), default=(math.inf, 0))

        added, index = cheapest_of(sorted({route_of[other] for other in self._near(node) if other in route_of}))
        if added == math.inf:
            added, index = cheapest_of([index for index, route in enumerate(routes) if route])
        alone, idle = min(self._alone(routes, node), default=(math.inf, 0))
        if min(alone, added) >= self._problem.penalty[node]:
            return None
        return (idle, 0) if alone < added else (index, int(self._insertions(index, routes[index], node).argmin()))

    def _random_place(self, routes: list[Route], route_of: dict[int, int], node: int) -> tuple[int, int] | None:
        nearby = sorted({route_of[other] for other in self._near(node)[:_MOST_REMOVED] if other in route_of})
        places = [
            (one, int(at))
            for one in nearby
            for at in np.flatnonzero(self._insertions(one, routes[one], node) < math.inf)
        ]
        places += [(idle, 0) for cost, idle in self._alone(routes, node) if cost < math.inf]
        return places[self._rng.integers(len(places))] if places else self._cheapest_place(routes, route_of, node)

    def _alone(self, routes: list[Route], node: int) -> list[tuple[float, int]]:
        """The cost and the number of each idle vehicle that could be sent for this customer."""
        idle = self._vehicles.idle(routes) if sum(map(bool, routes)) < self._fleet else []
        return [(self._vehicles.cost(index, (node,)), index) for index in idle]

    def _added_cost(self, index: int, route: Route, node: int) -> float:
        return float(self._insertions(index, route, node).min()) - self._vehicles.cost(index, route)

    def _settled_stops(self, index: int, route: Route) -> Route:
        """The stops of a route that are on their former vehicle and in their former order."""
        own = [node for node in route if node in self._home and self._home[node][0] == index]
        return tuple(own[kept] for kept in in_order([self._home[node][1] for node in own]))

    def _neighbours(self, node: int) -> Route:
        distances = self._problem.places.distance[node, 1 : len(self._customers) + 1]
        return tuple((np.argsort(distances, kind="stable")[:_NEARBY] + 1).tolist())
