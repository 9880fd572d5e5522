"""A few good solutions that differ from each other, and the crossover between them."""

from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.tours import customers_in, tour_of


class _Member(NamedTuple):
    cost: float
    routes: Routes
    successor: np.ndarray


class Population:
    """Solutions by rising cost, none above `worst` times the best. `near` is the neighbour list of each node."""

    def __init__(self, size: int, worst: float, near: np.ndarray, rng: np.random.Generator) -> None:
        self.size = size
        self._worst = worst
        self._near = near
        self._rng = rng
        self._members: list[_Member] = []

    @property
    def best_cost(self) -> float:
        return self._members[0].cost if self._members else np.inf

    def add(self, routes: Routes, cost: float, diversity: float) -> None:
        """Keep the best solutions that differ in a share `diversity` of their arcs, and then the most different."""
        if cost > self._worst * self.best_cost:
            return
        tour = tour_of((0, *customers_in(route)) for route in routes)
        successor = np.zeros(len(self._near), np.int64)
        successor[tour[:-1]] = tour[1:]
        candidates = sorted([*self._members, _Member(cost, routes, successor[1:])], key=lambda member: member.cost)
        candidates = [member for member in candidates if member.cost <= self._worst * candidates[0].cost]
        successors = np.array([member.successor for member in candidates])
        broken_pairs = (successors[:, None] != successors).sum(axis=2).tolist()
        kept = _spread_out(broken_pairs, self.size, diversity * len(successor))
        self._members = [candidates[index] for index in sorted(kept)]

    def select(self) -> Routes:
        """A binary tournament: the better of two at random."""
        return self._members[min(self._below(len(self._members)) for _ in range(2))].routes

    def crossover(self, host: Routes) -> Routes:
        """The host with some neighbouring routes of a random member in place of its own. It may leave customers out."""
        donor = self._members[self._below(len(self._members))].routes
        route_of = {customer: index for index, route in enumerate(donor) for customer in route}
        centre = 1 + self._below(len(self._near) - 1)
        nearby_routes = list(dict.fromkeys(route_of[one] for one in self._near[centre].tolist() if one in route_of))
        count = 1 + self._below(len(host) // 2)
        donated = [donor[index] for index in nearby_routes[:count]]
        taken = {customer for route in donated for customer in customers_in(route)}
        remains = sorted((tuple(customer for customer in route if customer not in taken) for route in host), key=len)
        kept = remains[len(donated) :]  # The shortest make way for the new routes.
        return [*donated, *filter(customers_in, kept)]

    def _below(self, count: int) -> int:
        """At random. It is several times as quick as `Generator.integers`."""
        return int(self._rng.random() * count)


def _spread_out(distance: list[list[int]], most: int, far_enough: float) -> list[int]:
    """From the first on, the next that is far enough from all those taken, or else the farthest; but no twins."""
    taken = [0]
    to_nearest = distance[0]
    while len(taken) < most and any(to_nearest):
        farthest = to_nearest.index(max(to_nearest))
        taken.append(next((index for index, gap in enumerate(to_nearest) if gap > far_enough), farthest))
        to_nearest = list(map(min, to_nearest, distance[taken[-1]]))
    return taken
