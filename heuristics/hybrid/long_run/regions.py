"""Working on a plan region by region. A region is a group of neighbouring routes, taken as a problem of its own.

Its matrices stay small however large the instance is, and workers can take different regions at once. Even a
single region is built anew each time: numbered along its routes, its matrices are read almost in order.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....core.budget import Budget
from ....kernels.any_problem import AnyProblem, places_of
from ....kernels.costing import waiting_cost
from ....kernels.fleet.problem import FleetProblem
from ....kernels.fleet.score import orders_of
from ....kernels.restriction import renumbered, restricted, restricted_fleet
from ....kernels.tours import customers_in
from ...incumbent import Incumbent
from ..annealing.route_pool import RoutePool
from ..context import Context
from ..fleet.engine import FleetEngine
from ..pace import Pace
from ..workers import run_each
from .grouping import interwoven_groups, neighbouring_groups
from .spare_vehicles import dealt_by_need, dealt_evenly, unused, used_by_type

Task = Callable[[Context, Routes], Routes]
"""Gives the routes that are to replace those of a region, in its own numbering."""


class _Region(NamedTuple):
    """`nodes` are the depot and its customers. Of unused vehicles it may take `spare` of each type, and last in all."""

    routes: Routes
    nodes: np.ndarray
    spare: np.ndarray
    rng: np.random.Generator

    @property
    def has_vehicles(self) -> bool:
        return bool(self.routes or (self.spare[-1] and self.spare[:-1].any()))


class Regions:
    """`routes` is the plan as it stands, which may be dearer than the incumbent."""

    def __init__(self, whole: Context, routes: Routes) -> None:
        self.whole = whole
        self.routes = routes
        self._rank = whole.incumbent.offer(routes) if whole.incumbent.found else 0.0

    def count_for(self, size: float) -> int:
        """How many regions of about `size` customers to make. Workers get equally many, if that leaves them large."""
        whole = self.whole
        workers = len(self.whole.pools)
        count = workers * max(1, round(whole.customers / size / workers))
        return min(count, max(1, round(whole.customers / whole.parameters.long_run.smallest_region)))

    def visit(self, task: Task, count: int, share: float) -> None:
        """Do the task in each of `count` new regions, within a share of the budget that is left."""
        items = self._items()
        groups = neighbouring_groups(places_of(self.whole.problem).distance, items, count, self.whole.rng)
        self._visit_all(task, self._regions_of(groups, items), (), share)

    def visit_groups(self, task: Task, size: float) -> None:
        """Do the task in one small region for each worker, of about `size` customers. The rest of the plan stays."""
        whole = self.whole
        items = self._items()
        groups = interwoven_groups(whole.engine.arcs.near, items, len(self.routes), len(whole.pools), size, whole.rng)
        taken = {index for group in groups for index in group}
        others = [route for index, route in enumerate(self.routes) if index not in taken]
        self._visit_all(task, self._regions_of(groups, items), others, share=1)

    def _visit_all(self, task: Task, regions: Sequence[_Region], others: Routes, share: float) -> None:
        """The `others` are the routes of no region."""
        whole = self.whole
        workers = len(self.whole.pools)
        budget = whole.pace.part(share)
        if len(regions) == 1:  # All the workers then try their luck on it.
            results = [self._visit_in_turn(task, regions, budget, whole.pools)]
        else:
            jobs = [
                partial(self._visit_in_turn, task, regions[worker::workers], budget, [pool])
                for worker, pool in enumerate(whole.pools)
            ]
            results = run_each(jobs, whole.executor, whole.pace.budget)
        whole.pace.note(max(iterations for _, iterations in results) or 1, budget.elapsed)
        self.routes = [*others, *(route for routes, _ in results for route in routes)]
        served = sum(len(customers_in(route)) for route in self.routes)
        if served == whole.customers or isinstance(whole.problem, FleetProblem):
            self._rank = whole.incumbent.offer(self.routes)

    def _items(self) -> list[Sequence[int]]:
        """Returns the customers of each route, and after those each customer or pair that is not served."""
        problem = self.whole.problem
        served = [customers_in(route) for route in self.routes]
        unserved = sorted(set(range(1, self.whole.customers + 1)).difference(*served))
        alone = [(customer,) for customer in unserved]
        return [*served, *(orders_of(problem, unserved) if isinstance(problem, FleetProblem) else alone)]

    def _regions_of(self, groups: list[list[int]], items: Sequence[Sequence[int]]) -> list[_Region]:
        """Each group holds indices of the `items`."""
        rng = self.whole.rng
        served = self.routes
        spares = self._spare_for([[items[index][0] for index in group if index >= len(served)] for group in groups])
        return [
            _Region(
                [self.routes[index] for index in group if index < len(served)],
                np.array([0, *(customer for index in group for customer in items[index])]),
                spare,
                own_rng,
            )
            for group, spare, own_rng in zip(groups, spares, rng.spawn(len(groups)), strict=True)
        ]

    def _spare_for(self, unserved: list[list[int]]) -> np.ndarray:
        """For regions with these customers left out. Until there is a plan, those have the first claim."""
        whole = self.whole
        vehicles = unused(whole.problem, self.routes, whole.incumbent.fleet)
        if whole.incumbent.found or not any(unserved) or vehicles[-1] < 0:
            return dealt_evenly(vehicles, len(unserved), whole.rng)
        return dealt_by_need(whole.problem, vehicles, unserved, whole.rng)

    def _visit_in_turn(
        self, task: Task, regions: Sequence[_Region], budget: Budget, pools: Sequence[RoutePool]
    ) -> tuple[Routes, int]:
        """Each has a part of the budget by its size. Returns the new routes of all, and the iterations done."""
        routes = list[Sequence[int]]()
        pace = Pace(budget)
        nodes_left = sum(len(region.nodes) for region in regions)
        for region in regions:
            own = Pace(pace.part(len(region.nodes) / nodes_left))
            is_over = self.whole.incumbent.found and not self.whole.pace.budget.left
            is_skipped = is_over or not region.has_vehicles
            routes += region.routes if is_skipped else self._visit_one(task, region, own, pools)
            pace.note(own.iterations, own.budget.elapsed)
            nodes_left -= len(region.nodes)
        return routes, pace.iterations

    def _visit_one(self, task: Task, region: _Region, pace: Pace, pools: Sequence[RoutePool]) -> Routes:
        whole = self.whole
        nodes = region.nodes.tolist()
        problem = self._problem_of(region)
        routes = renumbered(region.routes, {node: number for number, node in enumerate(nodes)})
        fleet = int(np.clip(len(routes) + region.spare[-1], 1, len(nodes) - 1))
        incumbent = Incumbent(problem, fleet, pace.budget, None)
        rest = self._rank - incumbent.offer(routes) if whole.incumbent.found else 0.0
        # The engines' costs leave out the credit that services give against waiting.
        rest -= waiting_cost(places_of(problem), float(places_of(problem).sites["service"][1 : len(nodes)].sum()))
        pools = [pool._replace(nodes=region.nodes, rest=rest) for pool in pools]
        executor = whole.executor if len(pools) > 1 else None
        search = Context(
            problem, pace, incumbent, region.rng, pools, executor, whole.parameters, whole.needs_fleet_engine
        )
        if incumbent.found and incumbent.missing and isinstance(search.engine, FleetEngine):
            search.engine.give_up_on_serving_all()
        return renumbered(task(search, routes), nodes)

    def _problem_of(self, region: _Region) -> AnyProblem:
        problem = self.whole.problem
        if isinstance(problem, FleetProblem):
            return restricted_fleet(problem, region.nodes, used_by_type(problem, region.routes) + region.spare[:-1])
        return restricted(problem, region.nodes)
