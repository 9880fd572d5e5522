"""The ng-memories, which stand in for the rule that a route visits no customer twice.

A route may come back to a customer only if some stop in between does not remember it.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from .labels import MOST_REMEMBERED


class Memories:
    """At first each customer remembers its `nearest` by these `legs`. `remembered` and `bit` are as in `Graph`."""

    def __init__(self, legs: np.ndarray, nearest: int) -> None:
        size = len(legs)
        self.remembered = np.zeros((size, MOST_REMEMBERED), np.int64)
        self.bit = np.zeros((size, size), np.int64)
        self._counts = [0] * size
        for node, row in enumerate(np.argsort(legs + legs.T, axis=1, kind="stable").tolist()[1:], 1):
            for customer in [other for other in row if other not in (0, node)][:nearest]:
                self._remember(node, customer)

    def forbid_cycles(self, routes: Iterable[Sequence[int]], most: int, most_growth: int) -> bool:
        """Rule out the shortest cycle of each route. Whether any memory grew.

        None may then have more than `most`, or more than `most_growth` above the largest so far.
        """
        grown = False
        most = min(most, max(self._counts) + most_growth)
        for route in routes:
            for customer, between in sorted(_cycles(route), key=lambda cycle: len(cycle[1])):
                forgetful = {node for node in between if not self.bit[node, customer]}
                if forgetful and all(self._counts[node] < most for node in forgetful):
                    for node in forgetful:
                        self._remember(node, customer)
                    grown = True
                    break
        return grown

    def allow(self, route: Sequence[int]) -> bool:
        return len(set(route)) == len(route) or not any(
            all(self.bit[node, customer] for node in between) for customer, between in _cycles(route)
        )

    def _remember(self, node: int, customer: int) -> None:
        self.remembered[node, self._counts[node]] = customer
        self.bit[node, customer] = 1 << self._counts[node]
        self._counts[node] += 1


def _cycles(route: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    """Each return to a customer, with the stops in between."""
    seen: dict[int, int] = {}
    cycles = []
    for position, customer in enumerate(route):
        if customer in seen:
            cycles.append((customer, route[seen[customer] + 1 : position]))
        seen[customer] = position
    return cycles
