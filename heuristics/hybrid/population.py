"""A few good solutions that differ from each other, and the crossover between them."""

from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...kernels.fleet.tours import customers_in


class _Member(NamedTuple):
    cost: float
    routes: Routes
    successor: np.ndarray


class Population:
    """Solutions by rising cost, none above `worst` times the best. `near` is the neighbour list of each node."""

    def __init__(self, size: int, worst: float, near: np.ndarray, rng: np.random.Generator) -> None:
        self.size, self._worst, self._near, self._rng = size, worst, near, rng
        self._members: list[_Member] = []

    @property
    def best_cost(self) -> float:
        return self._members[0].cost if self._members else np.inf

    def add(self, routes: Routes, cost: float, diversity: float) -> None:
        """Keep the best solutions that differ in a share `diversity` of their arcs, and then the most different."""
        successor = np.zeros(len(self._near), np.int64)
        for route in routes:
            customers = customers_in(route)
            successor[customers[:-1]] = customers[1:]
        candidates = sorted([*self._members, _Member(cost, routes, successor)], key=lambda member: member.cost)
        candidates = [member for member in candidates if member.cost <= self._worst * candidates[0].cost]
        successors = np.array([member.successor for member in candidates])
        distance = (successors[:, None] != successors).mean(axis=2)  # The broken-pairs distance.
        kept, to_nearest_kept = [0], distance[0]
        while len(kept) < self.size and to_nearest_kept.any():
            far_enough = np.flatnonzero(to_nearest_kept > diversity)
            kept.append(int(far_enough[0] if len(far_enough) else to_nearest_kept.argmax()))
            to_nearest_kept = np.minimum(to_nearest_kept, distance[kept[-1]])
        self._members = [candidates[index] for index in sorted(kept)]

    def select(self) -> Routes:
        """A binary tournament: the better of two at random."""
        return self._members[self._rng.integers(len(self._members), size=2).min()].routes

    def crossover(self, host: Routes) -> Routes:
        """The host with some neighbouring routes of a random member in place of its own. It may leave customers out."""
        donor = self._members[self._rng.integers(len(self._members))].routes
        route_of = {customer: index for index, route in enumerate(donor) for customer in route}
        centre = self._rng.integers(1, len(self._near))
        nearby_routes = list(dict.fromkeys(route_of[one] for one in self._near[centre].tolist() if one in route_of))
        count = self._rng.integers(1, max(1, len(host) // 2) + 1)
        donated = [donor[index] for index in nearby_routes[:count]]
        taken = {customer for route in donated for customer in customers_in(route)}
        remains = sorted((tuple(customer for customer in route if customer not in taken) for route in host), key=len)
        return [*donated, *filter(None, remains[len(donated) :])]  # The shortest remains make way for the new routes.
