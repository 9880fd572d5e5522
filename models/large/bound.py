"""A Lagrangian bound from column generation, which gets finer as its time runs out.

No plan costs less than the value of any duals plus the reduced costs of its routes. So every complete pass of pricing
gives a bound, however roughly the duals were found. Most passes are coarse and quick, and only move the duals.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.plan_cost import cost_of
from ...kernels.problem import Problem, toy_problem
from ...kernels.restriction import renumbered, restricted
from ...kernels.tours import customers_in
from ..bounds import fewest_vehicles, most_cost
from ..reach import reach_of, usable_arcs
from ..scaling import scaled_for_proof
from .graph import graph_of, money_of
from .labelling import Priced, Pricer
from .master import Master
from .relaxations import Relaxation, relaxations_for

MOST_BOUNDED_CUSTOMERS = 3000

_PASSES_A_STOP, _PASSES_RANGE = 15, (150, 600)  # In all, by the stops of a route.
_LONGEST_FIRST_PASS = 0.05  # Of the time. The share of what is left grows with the progress.
_BETWEEN_TIGHTENINGS = 0.1  # Of the progress.
_LEAST_PASSES_A_STOP, _LEAST_PASSES = 1.5, 30  # A tighter relaxation must leave time for so many.

# Steps and tolerances are shares of each customer's dual. Long routes take shorter steps and coarser passes.
_ROUTE_STEP, _FIRST_STEP_RANGE = 2, (0.07, 0.2)  # The first is shared among a route's stops.
_LAST_STEP = 0.25  # As a share of the first.
_TOLERANCE_A_STOP, _FIRST_TOLERANCE_RANGE = 0.005, (0.08, 0.25)
_TOLERANCE_A_PASS = 0.002  # Towards the end: for each pass that there is still time for.
_STEP_A_TOLERANCE = 2.5  # At most, so that the last passes find few routes of negative reduced cost.
_SMALL_DUAL = 0.3  # Each dual counts as larger by this share of the mean, so that none is stuck at zero.
_LEAST_MEAN = 1e-2  # In scaled units.


def raise_large_bound(
    problem: Problem, routes: Routes, cost: float, budget: Budget, tell: Callable[[float], None]
) -> None:
    """`tell` gets each better bound. The `routes` and the `cost` are those of a plan, or none and infinity.

    The iterations of the `budget` are passes of pricing.
    """
    if routes:  # In their order, customers that lie together mostly share a vector and a line of the cache.
        nodes = np.array([0, *chain.from_iterable(map(customers_in, routes))])
        problem = restricted(problem, nodes)
        routes = renumbered(routes, np.argsort(nodes).tolist())
    problem, cost_factor = scaled_for_proof(problem, cost)
    ceiling = min(cost * cost_factor, most_cost(problem))
    best = -math.inf
    for bound in _Ascent(problem, routes, budget).bounds():
        if bound > best:
            best = min(bound, ceiling)
            tell(best / cost_factor)
        if best == ceiling:
            return


@cache
def load_large_bound_kernels() -> None:
    """Compile or load what the bound needs, so that a time limit can leave it out."""
    raise_large_bound(toy_problem(), (), math.inf, Budget(None, 1), lambda _: None)


class _Ascent:
    """For a scaled problem."""

    def __init__(self, problem: Problem, routes: Routes, budget: Budget) -> None:
        size = len(problem.sites)
        fewest = fewest_vehicles(problem)
        self._problem = problem
        self._budget = budget
        self._stops = (size - 1) / (len(routes) or fewest)
        self._usable = usable_arcs(problem, reach_of(problem))
        self._relaxation, self._tightenings = relaxations_for(problem, routes, self._stops)
        self._graph = graph_of(problem, self._usable, self._relaxation, np.zeros(size))
        self._master = Master(_first_duals(problem, self._usable, self._relaxation), fewest, routes, self._graph)
        self._pricer = Pricer(size)
        self._least_mean = max(cost_of(problem, routes) / size, _LEAST_MEAN)

    def bounds(self) -> Iterator[float]:
        """One for each pass."""
        budget = self._budget
        master = self._master
        passes = int(min(budget.iterations, np.clip(_PASSES_A_STOP * self._stops, *_PASSES_RANGE)))
        next_tightening = _BETWEEN_TIGHTENINGS
        passes_in_time = math.inf
        for done in range(passes):
            if not (left := budget.left):
                return
            progress = max(done / passes, budget.elapsed / budget.seconds)
            tolerance = self._tolerance(progress, min(passes - done, passes_in_time))
            scales = self._scales()
            master.step(min(self._step(progress), _STEP_A_TOLERANCE * tolerance) * scales)
            if self._tightenings and progress >= next_tightening:
                next_tightening = progress + _BETWEEN_TIGHTENINGS
                priced = self._try_tighter(tolerance * scales)
            else:
                share = budget.part(max(_LONGEST_FIRST_PASS, progress))
                priced = self._pricer.price(self._graph, master.duals, tolerance * scales, share)
                passes_in_time = budget.left / (left - budget.left) if budget.left < left else math.inf
            if priced:
                yield master.bound(priced)
                master.add(priced)

    def _step(self, progress: float) -> float:
        return float(np.clip(_ROUTE_STEP / self._stops, *_FIRST_STEP_RANGE)) * _LAST_STEP**progress

    def _tolerance(self, progress: float, passes_left: float) -> float:
        """A finer pass is slower, which asks for a finer one still. So that may not run ahead of the `progress`."""
        first = float(np.clip(_TOLERANCE_A_STOP * self._stops, *_FIRST_TOLERANCE_RANGE))
        return min(first, max(_TOLERANCE_A_PASS * max(1, passes_left), first * (1 - progress) ** 2))

    def _scales(self) -> np.ndarray:
        """By node, what its step and its tolerance are shares of. All are positive."""
        duals = self._master.duals
        mean = max(float(duals.mean()), self._least_mean)
        return np.r_[mean, (np.maximum(duals[1:], 0) + _SMALL_DUAL * mean) / (1 + _SMALL_DUAL)]

    def _try_tighter(self, tolerances: np.ndarray) -> Priced | None:
        """Go over to the next tighter relaxation if its first pass is quick enough, and return that pass."""
        relaxation = self._tightenings.pop(0)(self._relaxation)
        graph = graph_of(self._problem, self._usable, relaxation, self._master.duals)
        share = self._budget.part(1 / max(_LEAST_PASSES, _LEAST_PASSES_A_STOP * self._stops))
        priced = self._pricer.price(graph, self._master.duals, tolerances, share)
        if not priced.is_complete:
            return None
        self._relaxation = relaxation
        self._graph = graph
        self._master.restrict_to(graph)
        return priced


def _first_duals(problem: Problem, usable: np.ndarray, relaxation: Relaxation) -> np.ndarray:
    """Half the way to a customer's two nearest neighbours, or its load's share of a trip to it alone if that is more.

    They are rather too low, since duals that are too high make many more labels.
    """
    money = money_of(problem, usable)
    two_nearest = np.partition(np.minimum(money, money.T), 1, axis=1)[:, :2]
    duals = np.nan_to_num(two_nearest.mean(axis=1), posinf=0)
    if not relaxation.keeps_load:
        return np.r_[problem.vehicle_cost, duals[1:]]
    alone = problem.vehicle_cost + np.nan_to_num(money[0] + money[:, 0], posinf=0)
    return np.r_[0, np.maximum(duals, alone * problem.sites["weight"] / problem.capacity)[1:]]
