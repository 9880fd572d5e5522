"""The `Engine` for a problem with rules for fleets."""

import math
from functools import partial

import numpy as np

from ....core import Routes
from ....kernels.fleet.problem import FleetProblem
from ....kernels.fleet.route import cannot_be_served_alone
from ....kernels.tours import routes_in
from ....models.fleet.bounds import fewest_vehicles
from ....models.fleet.partition import partition_for_fleet
from ....models.routes.partition import Partition
from ..annealing.arcs import arcs_with, short_arc_cost
from ..annealing.chain import Chain
from ..annealing.engine import Annealing
from ..annealing.route_pool import RoutePool
from .annealing import anneal
from .solution import Solution, solution_of, write_tour

_SERVICE_SHARE = 0.2  # A stop that is moved leaves a gap of its service time, of which about so much is waited away.


class FleetEngine:
    """Where plans may be partial, it first looks for one with all the customers that a vehicle could serve alone."""

    def __init__(self, problem: FleetProblem) -> None:
        self._problem, vehicles = problem, problem.vehicles[problem.vehicles["count"] > 0]
        distance = problem.places.distance
        # Arcs are priced in kilometres, since each type has its own rates. The last row and column lead nowhere.
        kilometres = np.zeros((len(distance) + 1, len(distance) + 1), np.float32)
        kilometres[:-1, :-1] = distance
        self.arcs = arcs_with(kilometres, distance, len(problem.penalty) - 1)
        rates = vehicles["distance_cost"].mean(), vehicles["minute_cost"].mean()
        service = problem.places.sites["service"][1 : len(problem.penalty)].mean()
        waiting = _SERVICE_SHARE * service * (rates[1] + problem.places.waiting_cost)
        self.unit = short_arc_cost(problem.places, self.arcs, *rates) + float(waiting)
        self.vehicles_are_dear = bool(vehicles["vehicle_cost"].all())
        are_alike = len(set(vehicles[["vehicle_cost", "distance_cost", "minute_cost"]].tolist())) == 1
        self.holds_fleet = self.vehicles_are_dear and are_alike and bool(np.isinf(problem.penalty[1:]).all())
        if self.may_be_partial:
            self._excuse(cannot_be_served_alone(problem))
        self.fewest_vehicles = max(1, fewest_vehicles(self._problem))

    @property
    def may_be_partial(self) -> bool:
        return self._problem.last_resort < math.inf

    def give_up_on_serving_all(self) -> None:
        self._excuse(list(range(len(self._problem.penalty))))
        self.vehicles_are_dear = self.holds_fleet = False

    def random_kind(self, rng: np.random.Generator) -> int:
        return int(rng.choice(np.flatnonzero(self._problem.vehicles["count"])))

    def solutions_of(self, routes: Routes, fleet: int) -> tuple[Solution, Solution]:
        return solution_of(self._problem, routes, fleet), solution_of(self._problem, (), fleet)

    def annealing_of(self, chain: Chain, pool: RoutePool) -> Annealing:
        return partial(anneal, self._problem, self.arcs, chain, pool)

    def routes_in(self, tour: np.ndarray) -> Routes:
        return routes_in(tour)

    def standing(self, chain: Chain) -> tuple[Routes, float, int]:
        totals, length = chain.current.totals[0], write_tour(chain.current, chain.best_tour)
        return self.routes_in(chain.best_tour[:length]), totals["cost"], totals["missing"]

    def partition(self, stops: np.ndarray, costs: np.ndarray, vehicles: int, limit: int) -> tuple[Partition, float]:
        fewest, most = (vehicles, vehicles) if self.holds_fleet else (0, limit)
        return partition_for_fleet(self._problem, stops, costs, fewest, most)

    def _excuse(self, customers: list[int]) -> None:
        """Let these customers be left out as a last resort."""
        penalty = self._problem.penalty.copy()
        penalty[customers] = np.minimum(penalty[customers], self._problem.last_resort)
        self._problem = self._problem._replace(penalty=penalty)
