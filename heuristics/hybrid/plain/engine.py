"""The `Engine` for the paper's problem, to which it can add limits on a route."""

import math
from functools import cached_property, partial

import numpy as np

from ....core import Routes
from ....kernels.costing import waiting_cost
from ....kernels.fleet.limits import NO_LIMITS, Limits
from ....kernels.problem import Problem
from ....models.bounds import fewest_vehicles
from ....models.routes.partition import Partition
from ..annealing.arcs import short_arc_cost
from ..annealing.chain import Chain
from ..annealing.engine import Annealing
from ..annealing.route_pool import RoutePool
from .annealing import anneal
from .arcs import arcs_of
from .scan import scratch_for
from .solution import Solution, solutions_of, write_tour


class PlainEngine:
    write_tour = staticmethod(write_tour)

    def __init__(self, problem: Problem, limits: Limits = NO_LIMITS) -> None:
        self.problem = problem
        self._limits = limits
        self.arcs = arcs_of(problem, limits.comes_last)
        self.unit = short_arc_cost(problem, self.arcs, problem.distance_cost)
        self.vehicles_are_dear = self.holds_fleet = problem.vehicle_cost > 0
        # A segment move may overload a route for a moment, so a row holds twice what the capacity allows.
        lightest_loads = np.cumsum(np.sort(problem.sites["weight"][1:]))
        self._longest = min(len(lightest_loads), 2 * int(np.count_nonzero(lightest_loads <= problem.capacity)) + 1)

    @cached_property
    def fewest_vehicles(self) -> int:
        limits = self._limits
        shares = [(len(self.problem.sites) - 1) / limits.stops]
        if len(limits.loads):
            shares += (limits.loads.sum(axis=0) / limits.vehicles[0]["limits"]).tolist()
        return max(fewest_vehicles(self.problem), math.ceil(max(shares)))

    def solutions_of(self, routes: Routes, fleet: int) -> tuple[Solution, Solution]:
        return solutions_of(self.problem, self._limits, routes, fleet, self._longest)

    def annealing_of(self, chain: Chain, pool: RoutePool) -> Annealing:
        return partial(anneal, self.problem, self.arcs, chain, scratch_for(chain.candidate), pool)

    def partition(self, stops: np.ndarray, costs: np.ndarray, vehicles: int, limit: int) -> tuple[Partition, float]:
        # The search's arc prices leave the service times in, since they add the same to every complete solution.
        costs = costs - waiting_cost(self.problem, self.problem.sites["service"][stops[:, 1:]].sum(axis=1))
        fewest, most = (vehicles, vehicles) if self.holds_fleet else (0, limit)
        return Partition(stops, costs, len(self.problem.sites), fewest, most), 0.0
