"""The `Engine` for a problem with rules for fleets."""

import math
from functools import partial

import numpy as np

from ....core import Routes
from ....kernels.fleet.problem import FleetProblem
from ....kernels.fleet.score import cannot_be_served_alone
from ....kernels.rules.access import fastest_pace
from ....kernels.rules.cost import typical_prices
from ....models.fleet.bounds import fewest_vehicles
from ....models.fleet.partition import partition_for_fleet
from ....models.routes.partition import Partition
from ..annealing.arcs import arcs_with, least_pace_of, short_arc_cost
from ..annealing.chain import Chain
from ..annealing.engine import Annealing
from ..annealing.route_pool import RoutePool
from .annealing import anneal
from .solution import Solution, write_tour
from .writing import solution_of

_SERVICE_SHARE = 0.2  # A stop that is moved leaves a gap of its service time, of which about so much is waited away.


class FleetEngine:
    """Where plans may be partial, it first looks for one with all the customers that a vehicle could serve alone."""

    write_tour = staticmethod(write_tour)

    def __init__(self, problem: FleetProblem) -> None:
        self._problem = problem
        distance = problem.places.distance
        # Arcs are priced in kilometres, since each type has its own rates. The last row and column lead nowhere.
        kilometres = np.zeros((len(distance) + 1, len(distance) + 1), np.float32)
        kilometres[:-1, :-1] = distance
        self.arcs = arcs_with(kilometres, problem.places, len(problem.penalty) - 1)
        pace = least_pace_of(problem.places.duration, kilometres[:-1, :-1]) * fastest_pace(problem)
        self.arcs = self.arcs._replace(least_pace=pace)
        prices = typical_prices(problem)
        self.unit = short_arc_cost(problem.places, self.arcs, prices.kilometre, prices.minute)
        self.unit += _SERVICE_SHARE * prices.gap
        self.vehicles_are_dear = prices.are_dear
        self.holds_fleet = prices.are_dear and prices.are_alike and bool(np.isinf(problem.penalty[1:]).all())
        if self.may_be_partial:
            self._excuse(cannot_be_served_alone(problem))
        self.fewest_vehicles = max(1, fewest_vehicles(self._problem))

    @property
    def may_be_partial(self) -> bool:
        return self._problem.last_resort < math.inf

    def give_up_on_serving_all(self) -> None:
        self._excuse(list(range(len(self._problem.penalty))))
        self.vehicles_are_dear = self.holds_fleet = False

    def random_type(self, rng: np.random.Generator) -> int:
        return int(rng.choice(np.flatnonzero(self._problem.vehicles["count"])))

    def solutions_of(self, routes: Routes, fleet: int) -> tuple[Solution, Solution]:
        return solution_of(self._problem, routes, fleet), solution_of(self._problem, (), fleet)

    def annealing_of(self, chain: Chain, pool: RoutePool) -> Annealing:
        return partial(anneal, self._problem, self.arcs, chain, pool)

    def partition(self, stops: np.ndarray, costs: np.ndarray, vehicles: int, limit: int) -> tuple[Partition, float]:
        fewest, most = (vehicles, vehicles) if self.holds_fleet else (0, limit)
        return partition_for_fleet(self._problem, stops, costs, fewest, most)

    def _excuse(self, customers: list[int]) -> None:
        """Let these customers be left out as a last resort."""
        penalty = self._problem.penalty.copy()
        penalty[customers] = np.minimum(penalty[customers], self._problem.last_resort)
        self._problem = self._problem._replace(penalty=penalty)
