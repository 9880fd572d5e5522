"""What a revision asks of its vehicles, each of which keeps its number and its type. A route is customers only."""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache, partial, reduce
from itertools import chain, pairwise

import numpy as np

from ..core import Routes
from ..kernels.fleet.problem import FleetProblem, require_depot_starts
from ..kernels.fleet.score import cost_of_fleet_route
from ..kernels.jit import kernel
from ..kernels.moves import SWAP_ADJACENT, apply_move
from ..kernels.rules.duration import room_for_pieces
from ..kernels.rules.load import load_fits, no_load
from ..kernels.rules.pairs import opened_by
from ..kernels.rules.route import load_after, measure
from ..kernels.tours import RELOAD, Route, mark_of, tidied, type_index_of

REMEMBERED_ROUTES = 2**16
_MOST_TRIED_APART = 30  # With reloads: of a pair's places that have other stops between them.

Order = tuple[int, ...]
"""What is served together: one customer, or a pair's pickup and delivery."""


def inserted(route: Route, order: Order, place: Sequence[int]) -> Route:
    """Returns the route with the order. For each of its stops, `place` has the number of former stops before it."""
    for node, at in zip(order[::-1], place[::-1], strict=True):
        route = (*route[:at], node, *route[at:])
    return route


@cache
def places_on(length: int, stops: int) -> np.ndarray:
    """Returns a row for each place of an order with so many `stops` on a route of this `length`."""
    if stops == 1:
        return np.arange(length + 1)[:, None]
    deliveries, pickups = np.tril_indices(length + 1)
    return np.c_[pickups, deliveries]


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

    def insertion_costs(self, vehicle: int, route: Route, order: Order) -> np.ndarray:
        """The route's cost with the order at each of the `places_on` it."""
        type_index = self._type_index(vehicle)
        if not self._problem.reloads:
            return _costs_without_reloads(self._problem, type_index, route, order)
        places = places_on(len(route), len(order))
        tried = np.flatnonzero(places[:, 0] == places[:, -1])
        if len(order) > 1:  # Choosing the reloads is slow, so a pair's many places are first ranked without loads.
            rough = _costs_without_reloads(_without_load_limits(self._problem), type_index, route, order)
            rough[tried] = np.inf
            best = np.argsort(rough, kind="stable")[:_MOST_TRIED_APART]
            tried = np.r_[tried, best[np.isfinite(rough[best])]]
        costs = np.full(len(places), np.inf)
        costs[tried] = [self.cost(vehicle, inserted(route, order, place)) for place in places[tried].tolist()]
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
            segments = self._segments(route)
            as_planned = self._reloading(type_index, segments, self._former_reloads)
            late = self._reloading(type_index, segments, ())
            early = self._reloading(type_index, segments[::-1], ())[::-1]
            ways = [list(chain(*way)) for way in (as_planned, late, early)]
        options = dict.fromkeys(tidied([mark_of(type_index), *stops]) for stops in ways)
        return min(((cost_of_fleet_route(self._problem, one), one) for one in options), key=lambda entry: entry[0])

    def _segments(self, route: Route) -> list[Route]:
        """The route, cut wherever no pair is on board, so that it could reload."""
        segments: list[Route] = []
        on_board = 0
        for node in route:
            segments.append((*segments.pop(), node) if on_board else (node,))
            on_board += opened_by(self._problem, node)
        return segments

    def _reloading(self, type_index: int, segments: Sequence[Route], after: Collection[int]) -> list[Route]:
        """The segments with a reload after each stop of `after`, and wherever else the next one does not fit."""
        add_stop = partial(load_after, self._problem)
        parts: list[Route] = []
        load = no_load(self._problem)
        for segment in segments:
            load = reduce(add_stop, segment, load)
            if parts and (parts[-1][-1] in after or not load_fits(self._problem.vehicles[type_index], load)):
                parts.append((RELOAD,))
                load = reduce(add_stop, segment, no_load(self._problem))
            parts.append(segment)
        return parts


def _without_load_limits(problem: FleetProblem) -> FleetProblem:
    vehicles = problem.vehicles.copy()
    vehicles["capacity"] = vehicles["limits"] = np.inf
    return problem._replace(vehicles=vehicles)


def _costs_without_reloads(problem: FleetProblem, type_index: int, route: Route, order: Order) -> np.ndarray:
    """As `Vehicles.insertion_costs`. For each place of a pair's delivery, its pickup is moved up to there."""
    pieces = room_for_pieces(problem)
    first, *others = order
    costs = []
    for last in range(len(route) + 1) if others else [len(route)]:
        costs.append(np.empty(last + 1))
        _cost_each_place(
            problem, type_index, np.array((first, *route[:last], *others, *route[last:])), pieces, costs[-1]
        )
    return np.concatenate(costs)


@kernel
def _cost_each_place(
    problem: FleetProblem, type_index: int, stops: np.ndarray, pieces: np.ndarray, costs: np.ndarray
) -> None:
    """Move the first stop along the route, and write the cost with it at each position for which `costs` has room."""
    for position in range(len(costs)):
        apply_move(stops, SWAP_ADJACENT, max(0, position - 1), position)
        costs[position] = measure(problem, type_index, stops, len(stops), pieces).cost
