"""Fit new customers into a plan that people already count on, and disturb it as little as possible.

Solutions are ranked by the required customers left unassigned, then by the stops that have left their vehicle or their
order, and only then by cost. The search is ruin and recreate over the customers that have no place of their own.
A pair is removed and inserted as one.
"""

import math
from bisect import bisect_left
from collections.abc import Container
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..core import Routes
from ..core.budget import Budget
from ..kernels.fleet.problem import FleetProblem
from ..kernels.fleet.score import orders_of
from ..kernels.tours import Route, customers_in
from .revision_vehicles import REMEMBERED_ROUTES, Order, Vehicles, inserted, places_on

_MOST_REMOVED = 8
_REMEMBERED_WITH_PAIRS = 2**11  # Insertions. A pair's places on a route grow with the square of its length.
_PATIENCE, _PATIENCE_A_CUSTOMER = 200, 50  # Iterations without a gain, after which the search ends.
_NEARBY = 60  # A customer is tried on the routes of so many neighbours first, and on all only if none has room.
_RANDOM_PLACE_CHANCE = 0.15  # Greedy insertion alone misses a place that pays only with the next customer.
_EJECTION_CHANCE = 0.5  # That a ruin also takes stops that are in their place, while there is need to.


class Rank(NamedTuple):
    unassigned: int
    moved: int
    cost: float


class _Place(NamedTuple):
    """The index of a route, and a row of the `places_on` it."""

    route: int
    row: int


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


def _without(route: Route, removed: Container[int]) -> Route:
    return tuple(node for node in route if node not in removed)


class _Revision:
    def __init__(
        self, problem: FleetProblem, vehicles: Vehicles, fleet: int, start: Routes, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._vehicles = vehicles
        self._fleet = fleet
        self._rng = rng
        self._customers = range(1, len(problem.penalty))
        self._orders = orders_of(problem, self._customers)
        self._order_of = {node: order for order in self._orders for node in order}
        self._home = {
            node: (index, position) for index, route in enumerate(start) for position, node in enumerate(route)
        }
        self._settled = lru_cache(REMEMBERED_ROUTES)(self._settled_stops)
        remembered = REMEMBERED_ROUTES if problem.pairs is None else _REMEMBERED_WITH_PAIRS
        self._insertions = lru_cache(remembered)(vehicles.insertion_costs)
        self._near = cache(self._neighbours)

    def feasible_part(self, index: int, route: Route) -> Route:
        """The route less the orders that changed demands, windows or pairs no longer let it serve."""
        cost = partial(self._vehicles.cost, index)
        if cost(route) < math.inf:
            return route
        orders = dict.fromkeys(self._order_of[node] for node in route)
        shorter = min((_without(route, order) for order in orders), key=cost)
        if cost(shorter) < math.inf:
            return shorter
        removed = set(route)
        for order in orders:
            if cost(_without(route, removed.difference(order))) < math.inf:
                removed.difference_update(order)
        return _without(route, removed)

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
        removed = {stop for node in removed for stop in self._order_of[node]}
        return [self.feasible_part(index, _without(route, removed)) for index, route in enumerate(routes)]

    def recreate(self, routes: list[Route], random_chance: float = 0.0) -> list[Route]:
        routes = list(routes)
        while sum(map(bool, routes)) > self._fleet:
            routes[routes.index(min(filter(None, routes), key=len))] = ()
        while surplus := self._vehicles.too_many(routes):
            routes[min(surplus, key=lambda index: len(routes[index]))] = ()
        route_of = {node: index for index, route in enumerate(routes) for node in route}
        for first in self._rng.permutation([order[0] for order in self._orders if order[0] not in route_of]).tolist():
            order = self._order_of[first]
            choose = self._random_place if self._rng.random() < random_chance else self._cheapest_place
            if place := self._own_place(routes, order) or choose(routes, route_of, order):
                index, row = place
                routes += [()] * (index + 1 - len(routes))
                routes[index] = inserted(routes[index], order, places_on(len(routes[index]), len(order))[row].tolist())
                route_of |= dict.fromkeys(order, index)
        return routes

    def _own_place(self, routes: list[Route], order: Order) -> _Place | None:
        """The cheapest feasible place on its former vehicle and in its former order, if it has one.

        Of a pair that was parted or turned round, only the first stop that had a place can keep it.
        """
        homes = {column: self._home[node] for column, node in enumerate(order) if node in self._home}
        if not homes:
            return None
        index, first_position = next(iter(homes.values()))
        route = routes[index]
        is_one_too_many = not route and self._vehicles.too_many([*routes[:index], order, *routes[index + 1 :]])
        if is_one_too_many or (not route and sum(map(bool, routes)) == self._fleet):
            return None
        settled = self._settled(index, route)
        places = places_on(len(route), len(order))
        costs = self._insertions(index, route, order)
        for column, (home, former) in homes.items():
            if home == index and former >= first_position:
                first = max((route.index(one) + 1 for one in settled if self._home[one][1] < former), default=0)
                last = min((route.index(one) for one in settled if self._home[one][1] > former), default=len(route))
                costs = np.where((first <= places[:, column]) & (places[:, column] <= last), costs, math.inf)
        return _Place(index, int(costs.argmin())) if costs.min() < math.inf else None

    def _cheapest_place(self, routes: list[Route], route_of: dict[int, int], order: Order) -> _Place | None:
        """None if there is none, or if the order's penalty is cheaper."""

        def cheapest_of(indices: list[int]) -> tuple[float, int]:
            return min(((self._added_cost(one, routes[one], order), one) for one in indices), default=(math.inf, 0))

        added, index = cheapest_of(self._routes_near(route_of, order, _NEARBY))
        if added == math.inf:
            added, index = cheapest_of([index for index, route in enumerate(routes) if route])
        alone, idle = min(self._alone(routes, order), default=(math.inf, 0))
        if min(alone, added) >= self._problem.penalty[list(order)].sum():
            return None
        if alone < added:
            return _Place(idle, 0)
        return _Place(index, int(self._insertions(index, routes[index], order).argmin()))

    def _random_place(self, routes: list[Route], route_of: dict[int, int], order: Order) -> _Place | None:
        places = [
            _Place(one, row)
            for one in self._routes_near(route_of, order, _MOST_REMOVED)
            for row in np.flatnonzero(self._insertions(one, routes[one], order) < math.inf).tolist()
        ]
        places += [_Place(idle, 0) for cost, idle in self._alone(routes, order) if cost < math.inf]
        return places[self._rng.integers(len(places))] if places else self._cheapest_place(routes, route_of, order)

    def _routes_near(self, route_of: dict[int, int], order: Order, neighbours: int) -> list[int]:
        """Those of so many neighbours of each of its stops."""
        return sorted({route_of[one] for node in order for one in self._near(node)[:neighbours] if one in route_of})

    def _alone(self, routes: list[Route], order: Order) -> list[tuple[float, int]]:
        """The cost and the number of each idle vehicle that could be sent for this order."""
        idle = self._vehicles.idle(routes) if sum(map(bool, routes)) < self._fleet else []
        return [(self._vehicles.cost(index, order), index) for index in idle]

    def _added_cost(self, index: int, route: Route, order: Order) -> float:
        return float(self._insertions(index, route, order).min()) - self._vehicles.cost(index, route)

    def _settled_stops(self, index: int, route: Route) -> Route:
        """The stops of a route that are on their former vehicle and in their former order."""
        own = [node for node in route if node in self._home and self._home[node][0] == index]
        return tuple(own[kept] for kept in in_order([self._home[node][1] for node in own]))

    def _neighbours(self, node: int) -> Route:
        distances = self._problem.places.distance[node, 1 : len(self._customers) + 1]
        return tuple((np.argsort(distances, kind="stable")[:_NEARBY] + 1).tolist())
