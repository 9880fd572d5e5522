"""A proof by route enumeration, for up to about thirty customers, after Baldacci, Christofides and Mingozzi (2008).

Column generation gives a bound and duals. A plan costs at least that bound, plus what any one of its routes costs
above the least reduced cost. So all routes within some reach of that are enumerated, under the true rules, and the best
plan among them is found. The bound then rises by the reach, which grows until it meets the best plan.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem
from ...kernels.padding import padded
from ..covering.plans import cheaper_plan
from ..proof import GaveUp, Proof
from ..routes.columns import joined
from ..routes.generation import Certified, ColumnGeneration
from ..routes.master import Master
from ..routes.memories import Memories
from ..routes.model import Model
from ..routes.node import Node
from ..routes.pricing import EXACT
from ..routes.tree import Tree
from .partition import partition_for_fleet
from .pricing import BackwardPricer
from .subsets import MOST_LABELS, cheapest_routes

MOST_ENUMERATED_CUSTOMERS = 32

_REMEMBERED = 4  # By each customer, at first.
_FEW_LABELS = 6000  # Pricing is tightened before any enumeration while it needs no more,
_QUICK_ENUMERATION = 500_000  # and before an enumeration that needs more than this.
_NARROW_BOX = 0.1  # Its radius after the first node, as a share of the cost for each customer.
_FIRST_REACH = 0.002  # As a share of the cost.
_FEW_ROUTES, _QUICK_GROWTH, _SLOW_GROWTH = 200, 2.0, 1.4  # Of the reach: while so few routes are found, and after.
_MOST_ROUTES = 400_000
_ROUNDING = 1e-7


class EnumerationTree(Tree):
    """A search tree that branches only on the numbers of vehicles, and closes its nodes by enumeration."""

    def __init__(self, problem: FleetProblem, model: Model, proof: Proof, budget: Budget) -> None:
        super().__init__(model, proof, budget)
        self._problem = problem
        self._memories = Memories(problem.places.duration[: self._size, : self._size], _REMEMBERED)
        type_indices = np.flatnonzero(problem.vehicles["count"]).tolist()
        self._pricers = [
            BackwardPricer(problem, type_index, self._memories, model.cost_factor, budget)
            for type_index in type_indices
        ]

    def run(self) -> None:
        model = self._model
        model.offer(())  # No enumeration finds the plan that leaves everybody out.
        if (model.fewest <= model.most).all():
            arcs = np.ones((len(model.problems), self._size, self._size), np.bool_)
            self._open.append(self._first_node(arcs, joined([])))
        self._explore()

    def _process(self, node: Node) -> list[Node]:
        """Solves the node. Returns its children, or itself if it is to be taken up again, or nothing."""
        master = Master(node.part, self._budget)
        master.add(node.columns.only(np.array(list(map(self._memories.allow, node.columns.routes())), np.bool_)))
        certified = ColumnGeneration(node, master, self._pricers, self._cutoff, partial(self._raise_bound, node)).run()
        self._proof.between_rounds()
        node.columns = master.columns
        node.radius = _NARROW_BOX * self._cutoff() / self._size or 1.0
        if node.bound >= self._cutoff():
            return []
        if split := self._split_by_fleet(node, master):
            return [replace(node, part=part) for part in split]
        is_light = sum(pricer.work[EXACT] for pricer in self._pricers) < _FEW_LABELS
        if self._should_wait(node) or (is_light and self._tighten(node, master)):
            return [node]
        if self._enumerate_ever_further(node, certified, _QUICK_ENUMERATION) or self._tighten(node, master):
            return [node]
        if self._enumerate_ever_further(node, certified, MOST_LABELS):
            return [node]
        raise GaveUp("there are too many routes to list")

    def _enumerate_ever_further(self, node: Node, certified: Certified, most_labels: int) -> bool:
        """Widens the reach until the node is closed or should wait. Returns False if the routes become too many."""
        reach = max(node.bound - certified.bound, _FIRST_REACH * self._cutoff())
        growth = _SLOW_GROWTH
        while node.bound < self._cutoff() and not self._should_wait(node):
            reach = min(growth * reach, self._cutoff() - certified.bound)
            found = self._routes_within(node, certified, reach, most_labels)
            if found is None or not self._choose_among(node, *found):
                return False
            self._raise_bound(node, certified.bound + reach + _ROUNDING / 2)
            self._proof.between_rounds()
            growth = _QUICK_GROWTH if len(found[0]) < _FEW_ROUTES else _SLOW_GROWTH
        return True

    def _routes_within(
        self, node: Node, certified: Certified, reach: float, most_labels: int
    ) -> tuple[Routes, np.ndarray] | None:
        """Returns the routes within the reach and their costs, or None if they are too many."""
        routes = list[Sequence[int]]()
        costs = [np.zeros(0)]
        for pricer in self._pricers:
            if node.part.most[pricer.type_index]:
                bounds = pricer.completion_bounds(certified.duals, certified.least + reach + _ROUNDING)
                own = cheapest_routes(self._problem, pricer.type_index, self._budget, bounds, most_labels)
                if own is None or len(routes) + len(own.sets) > _MOST_ROUTES:
                    return None
                routes += own.routes()
                costs.append(own.costs)
        return routes, np.concatenate(costs)

    def _choose_among(self, node: Node, routes: Routes, costs: np.ndarray) -> bool:
        """Offer the best plan of these routes. Returns False if the search for it is cut short."""
        if not routes:
            return True
        fewest = int(node.part.fewest[-1])
        most = int(node.part.most[-1])
        program, penalties = partition_for_fleet(self._problem, padded(routes, np.int16), costs, fewest, most)
        cutoff = self._cutoff() / self._model.cost_factor - penalties
        plan, steps_left = cheaper_plan(program, self._size - 1, cutoff, sys.maxsize, self._budget)
        self._model.offer(plan)
        return steps_left > 0

    def _tighten(self, node: Node, master: Master) -> bool:
        """Have pricing count loads, or else rule out the solution's cycles. Returns whether anything has changed."""
        if sum(pricer.count_loads() for pricer in self._pricers):
            for one in (node, *self._open):
                one.columns = joined([])
            return True
        return self._memories.forbid_cycles(master.used()[0].routes(), self._size - 1, self._size)
