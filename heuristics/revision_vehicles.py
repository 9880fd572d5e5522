"""What a revision asks of its vehicles, each of which keeps its number and its type. A route is customers only."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..core import Routes
from ..kernels.fleet.problem import FleetProblem, require_depot_starts
from ..kernels.fleet.score import cost_of_fleet_route
from ..kernels.jit import kernel
from ..kernels.moves import SWAP_ADJACENT, apply_move
from ..kernels.rules.duration import room_for_pieces
from ..kernels.rules.load import load_fits, load_of, no_load
from ..kernels.rules.route import load_after, measure
from ..kernels.tours import RELOAD, Route, mark_of, tidied, type_index_of

REMEMBERED_ROUTES = 2**16


class Vehicles:
    """Those of `start` come first, and then one of each type in turn."""

    def __init__(self, problem: FleetProblem, start: Routes) -> None:
        require_depot_starts(problem, "a revision")
        self._problem = problem
        self._type_indices = [type_index_of(route) for route in start]
        self._former_reloads = {stop for route in start for stop, after in pairwise(route) if after == RELOAD}
        self._best = lru_cache(REMEMBERED_ROUTES)(self._with_best_reloads)

    def cost(self, vehicle: int, route: Route) -> float:
        return self._best(self._type_index(vehicle), route)[0]

    def insertion_costs(self, vehicle: int, route: Route, node: int) -> np.ndarray:
        """The route's cost with `node` at each position."""
        if self._problem.reloads:
            return np.array([self.cost(vehicle, (*route[:at], node, *route[at:])) for at in range(len(route) + 1)])
        costs = np.empty(len(route) + 1)
        _cost_each_place(
            self._problem, self._type_index(vehicle), np.array((node, *route)), room_for_pieces(self._problem), costs
        )
        return costs

    def idle(self, routes: Sequence[Route]) -> list[int]:
        """One vehicle of each type that has one to spare. Its number may lie beyond `routes`."""
        first_idle: dict[int, int] = {}
        for vehicle in range(max(len(routes), len(self._type_indices)) + len(self._problem.vehicles)):
            if vehicle >= len(routes) or not routes[vehicle]:
                first_idle.setdefault(self._type_index(vehicle), vehicle)
        spare = self._spare(routes)
        return [vehicle for type_index, vehicle in first_idle.items() if spare[type_index] > 0]

    def too_many(self, routes: Sequence[Route]) -> list[int]:
        """The vehicles in use whose type is used more often than there are of it."""
        spare = self._spare(routes)
        return [vehicle for vehicle, route in enumerate(routes) if route and spare[self._type_index(vehicle)] < 0]

    def written_out(self, routes: Sequence[Route]) -> Routes:
        """With types and reloads. New vehicles that stay idle are dropped."""
        wanted = [vehicle for vehicle, route in enumerate(routes) if route or vehicle < len(self._type_indices)]
        return [self._best(self._type_index(vehicle), routes[vehicle])[1] for vehicle in wanted]

    def _type_index(self, vehicle: int) -> int:
        former = len(self._type_indices)
        return self._type_indices[vehicle] if vehicle < former else (vehicle - former) % len(self._problem.vehicles)

    def _spare(self, routes: Sequence[Route]) -> np.ndarray:
        counts = self._problem.vehicles["count"]
        used = [self._type_index(one) for one, route in enumerate(routes) if route]
        return counts - np.bincount(np.array(used, np.int64), minlength=len(counts))

    def _with_best_reloads(self, type_index: int, route: Route) -> tuple[float, Route]:
        """Of three ways to reload: where it was planned, as late as the load allows, and as early."""
        ways = [list(route)]
        if self._problem.reloads:
            as_planned = self._reloading(type_index, route, self._former_reloads)
            late = self._reloading(type_index, route, ())
            early = self._reloading(type_index, route[::-1], ())[::-1]
            ways = [as_planned, late, early]
        options = dict.fromkeys(tidied([mark_of(type_index), *stops]) for stops in ways)
        return min(((cost_of_fleet_route(self._problem, one), one) for one in options), key=lambda entry: entry[0])

    def _reloading(self, type_index: int, route: Route, after: Collection[int]) -> list[int]:
        """The stops with a reload after each of `after`, and wherever else the next customer does not fit."""
        stops: list[int] = []
        load = no_load(self._problem)
        for node in route:
            load = load_after(self._problem, load, node)
            if stops and (stops[-1] in after or not load_fits(self._problem.vehicles[type_index], load)):
                stops.append(RELOAD)
                load = load_of(self._problem, node)
            stops.append(node)
        return stops


@kernel
def _cost_each_place(
    problem: FleetProblem, type_index: int, stops: np.ndarray, pieces: np.ndarray, costs: np.ndarray
) -> None:
    """Move the first stop along the route, and write the cost with it at each position to `costs`."""
    for position in range(len(stops)):
        apply_move(stops, SWAP_ADJACENT, max(0, position - 1), position)
        costs[position] = measure(problem, type_index, stops, len(stops), pieces).cost
