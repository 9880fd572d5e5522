"""The best plan that can be put together from given routes, by set partitioning."""

import math
from collections.abc import Mapping

import numpy as np

from ...core.budget import Budget
from ...heuristics.expected.annealer import Candidate
from ...kernels.fleet.problem import FleetProblem
from ...kernels.padding import padded
from ...kernels.tours import Route, customers_in
from ...models.fleet.partition import partition_for_fleet
from ...models.routes.partition import Partition

_MOST_CUSTOMERS = 1200  # The program is dense.
_MOST_ENTRIES = 3_000_000  # Customers times routes.
_CUT_ROUNDS = 5
_COLUMNS = 900
_NODES = 50
_LEAST_GAIN = 1e-7  # As a share of the value.


class RouteChoice:
    """Routes are given with their values, the most promising first."""

    def __init__(self, problem: FleetProblem, fleet: int) -> None:
        self._problem = problem._replace(penalty=np.minimum(problem.penalty, problem.last_resort))
        self._fleet = fleet
        self.is_possible = len(problem.penalty) <= _MOST_CUSTOMERS

    def penalties(self, routes: tuple[Route, ...]) -> float:
        served = [customer for route in routes for customer in customers_in(route)]
        return float(np.delete(self._problem.penalty, served).sum())

    def cheaper_plan(self, values: Mapping[Route, float], rival: Candidate, budget: Budget) -> tuple[Route, ...]:
        """One whose value is below the rival's, or none."""
        partition, cutoff = self._tightened(values, rival, budget)
        return tuple(map(tuple, partition.improve(cutoff, _COLUMNS, _NODES, budget))) if partition else ()

    def promising(self, values: Mapping[Route, float], rival: Candidate, most: int, budget: Budget) -> list[Route]:
        """The routes that a plan better than the rival might use, those of the cheapest plans first."""
        partition, _ = self._tightened(values, rival, budget)
        return list(map(tuple, partition.most_promising(most))) if partition else []

    def _tightened(
        self, values: Mapping[Route, float], rival: Candidate, budget: Budget
    ) -> tuple[Partition | None, float]:
        """Plans with fewer vehicles than the rival are left out, since fractions of them would spoil the bound."""
        ceiling = rival.value * (1 - _LEAST_GAIN)
        routes = [route for route, value in values.items() if value < math.inf]
        routes = routes[: _MOST_ENTRIES // len(self._problem.penalty)]
        if not (self.is_possible and routes and budget.left):
            return None, ceiling
        stops = padded(routes, np.int64)
        costs = np.array([values[route] for route in routes])
        partition, offset = partition_for_fleet(self._problem, stops, costs, len(rival.routes), self._fleet)
        partition.tighten(ceiling - offset, _CUT_ROUNDS, budget)
        return partition, ceiling - offset
