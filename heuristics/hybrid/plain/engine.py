"""The `Engine` for the paper's problem, to which it can add limits on a route."""

from functools import cached_property, partial

import numpy as np

from ....core import Routes
from ....kernels.any_problem import AnyProblem
from ....kernels.costing import waiting_cost
from ....kernels.fleet.limits import NO_LIMITS, split_limits
from ....kernels.fleet.problem import FleetProblem
from ....models.bounds import fewest_vehicles
from ....models.fleet.bounds import fewest_vehicles as fewest_within_limits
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
    """A problem with rules for fleets must have nothing but limits: see `has_only_limits`."""

    write_tour = staticmethod(write_tour)

    def __init__(self, given: AnyProblem) -> None:
        problem, limits = split_limits(given) if isinstance(given, FleetProblem) else (given, NO_LIMITS)
        self._given = given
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
        by_limits = fewest_within_limits(self._given) if isinstance(self._given, FleetProblem) else 1
        return max(fewest_vehicles(self.problem), by_limits)

    def solutions_of(self, routes: Routes, fleet: int) -> tuple[Solution, Solution]:
        return solutions_of(self.problem, self._limits, routes, fleet, self._longest)

    def annealing_of(self, chain: Chain, pool: RoutePool) -> Annealing:
        return partial(anneal, self.problem, self.arcs, chain, scratch_for(chain.candidate), pool)

    def partition(self, stops: np.ndarray, costs: np.ndarray, vehicles: int, limit: int) -> tuple[Partition, float]:
        # The search's arc prices leave the service times in, since they add the same to every complete solution.
        costs = costs - waiting_cost(self.problem, self.problem.sites["service"][stops[:, 1:]].sum(axis=1))
        fewest, most = (vehicles, vehicles) if self.holds_fleet else (0, limit)
        return Partition(stops, costs, len(self.problem.sites), fewest, most), 0.0
