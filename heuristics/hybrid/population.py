"""A few good plans that differ from each other, and the crossover between them."""

from typing import NamedTuple

import numpy as np

from ...core import Routes


class _Member(NamedTuple):
    cost: float
    routes: Routes
    successor: np.ndarray


class Population:
    """Plans by rising cost. `near` is the neighbour list of each node."""

    def __init__(self, size: int, near: np.ndarray, rng: np.random.Generator) -> None:
        self.size, self._near, self._rng = size, near, rng
        self._members: list[_Member] = []

    def add(self, routes: Routes, cost: float, spacing: float) -> None:
        """Keep the best plans that differ in a share `spacing` of their arcs, and fill up with the most different."""
        successor = np.zeros(len(self._near), np.int64)
        for route in routes:
            successor[list(route[:-1])] = route[1:]
        waiting = sorted([*self._members, _Member(cost, routes, successor)], key=lambda member: member.cost)
        waiting = [member for member in waiting if member.cost <= 1.05 * waiting[0].cost]
        arcs = np.array([member.successor for member in waiting])
        apart = (arcs[:, None] != arcs).mean(axis=2)
        kept, nearest = [0], apart[0]
        while len(kept) < self.size and nearest.any():
            far_enough = np.flatnonzero(nearest > spacing)
            kept.append(int(far_enough[0] if len(far_enough) else nearest.argmax()))
            nearest = np.minimum(nearest, apart[kept[-1]])
        self._members = [waiting[index] for index in sorted(kept)]

    def pick(self) -> Routes:
        """The better of two at random."""
        return self._members[self._rng.integers(len(self._members), size=2).min()].routes

    def child(self) -> Routes:
        """One parent with some neighbouring routes of another in place of its own. It may leave customers out."""
        host, donor = self.pick(), self._members[self._rng.integers(len(self._members))].routes
        owner = {customer: index for index, route in enumerate(donor) for customer in route}
        nearby = dict.fromkeys(
            owner[customer] for customer in self._near[self._rng.integers(1, len(self._near))].tolist()
        )
        given = [donor[index] for index in list(nearby)[: self._rng.integers(1, max(1, len(host) // 2) + 1)]]
        taken = {customer for route in given for customer in route}
        rest = sorted((tuple(customer for customer in route if customer not in taken) for route in host), key=len)
        return [*given, *filter(None, rest[len(given) :])]
