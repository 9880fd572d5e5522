"""Branch, cut and price. A bound comes only from an exact pricing pass, or from a complete list of routes."""

import heapq
import threading
from collections.abc import Sequence
from concurrent.futures import Executor
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.tours import customers_in, mark_of, marked
from ..proof import GaveUp, Proof
from .arc_bound import arc_bound
from .branching import Split, candidate_splits, splits_by_start, strongest
from .columns import joined
from .generation import ColumnGeneration, is_dear
from .master import Master
from .model import Model, Restriction
from .node import Node
from .pricing import run_both
from .reduction import Experience, Reduction
from .relaxation import Relaxation
from .separation import strengthen, tighten
from .smaller_fleet import UntilFound, fleet_question
from .tree import WIDE_BOX, Tree

_LONG_ROUTE, _FEWEST_FOR_ARC_BOUND = 12, 20  # Customers: on an average route of the known plan, and in all.
_ARC_BOUND_SHARE = 0.2  # Of the time, at most.
_NARROW_BOX = 0.1  # Its radius where there is a good start, as a share of an average dual.
_STALLED, _PATIENCE = 0.04, 2  # Cutting ends after so many rounds in a row that close less than this share of the gap,
_STALLED_IN_POOL = 0.05  # or after one such round among enumerated routes, where branching is cheap,
_STALLED_IF_DEAR = 0.1  # or one such where exact pricing is dear,
_HEAVY, _CROWDED = 3e8, 0.3  # or once it takes this much work, or this share of its room for labels.
_TRIAL_EDGES, _TRIAL_STARTS = 10, 25  # The splits that strong branching tries.
_SOME_WAITING = 1e-6  # Its cost on a route, above rounding.
_FLEET_GAP = 0.4  # From a gap of this share of a vehicle's price, it is asked whether a smaller fleet can do at all,
_FLEET_SHARE = 0.75  # in this share of the time.


class BranchAndPrice(Tree):
    """`helper` is a second thread."""

    def __init__(self, model: Model, proof: Proof, budget: Budget, helper: Executor | None = None) -> None:
        super().__init__(model, proof, budget)
        self._relaxation = Relaxation(model, budget, helper)
        self._experience = Experience()
        self._questioned_fleets: set[int] = set()

    def run(self, promising: Routes = ()) -> None:
        """The first master program starts with the `promising` routes."""
        if (self._model.fewest <= self._model.most).all():
            self._open.append(self._root(promising))
        self._explore()

    def _root(self, promising: Routes) -> Node:
        model = self._model
        relaxation = self._relaxation
        routes = len(self._model.known_routes())
        alone = [
            (mark_of(type_index), node) for type_index in range(len(model.problems)) for node in range(1, self._size)
        ]
        root = self._first_node(relaxation.usable_arcs, relaxation.columns_of([*alone, *promising]))
        has_long_routes = routes and self._size > max(_LONG_ROUTE * routes, _FEWEST_FOR_ARC_BOUND)
        if not (model.is_uniform and has_long_routes):
            return root
        if found := arc_bound(model, relaxation.networks[0], self._budget.part(_ARC_BOUND_SHARE)):
            root.bound = max(root.bound, found.bound)
            root.centre = found.duals
            root.cuts = list(found.cuts)
            root.radius = self._narrow_radius(root)
        return root

    def _process_next(self) -> None:
        """With a helper, on two threads as long as each has a node. Else the helper takes a part of each pass."""
        workspace = self._relaxation.workspace
        helper = workspace.helper
        first_two = heapq.nsmallest(2, self._open)
        if helper is None or len(first_two) < 2 or not all(map(self._may_be_shared, first_two)):
            super()._process_next()
            return
        other = copy(self)
        other._relaxation = self._relaxation.for_another_thread()
        is_over = threading.Event()

        def work(tree: BranchAndPrice) -> None:
            try:
                while not is_over.is_set() and (node := tree._take_next(tree._may_be_shared)):
                    tree._replace(node, tree._process(node))
            finally:
                is_over.set()

        workspace.helper = None
        try:
            run_both(partial(work, self), partial(work, other), helper, self._budget)
        finally:
            workspace.helper = helper

    def _may_be_shared(self, node: Node) -> bool:
        """Not if its bound is far from the least. Nor if it may ask about the fleet, which needs the helper itself."""
        is_urgent = node.bound < self._cutoff() and not self._is_far_ahead(node, self._least_bound())
        return is_urgent and not self._doubts_fleet(node)

    def _process(self, node: Node) -> list[Node]:
        """Bound the node. Returns its children, or itself if it is to wait, or nothing if it is closed."""
        master = self._master_of(node)
        stalls = 0
        while True:
            before = node.bound
            was_dear = self._is_dear(node)
            if was_dear and not self._is_heavy(node):
                self._cut_by_estimates(node, master)
            certified = self._generation(node, master).run()
            self._offer_if_whole(master)
            self._proof.between_rounds()
            if node.bound >= self._cutoff() or self._has_too_few_vehicles(node, master):
                return []
            if self._model.vehicles_are_dear and (split := self._split_by_fleet(node, master)):
                return self._children(node, master, split)
            if self._should_wait(node):
                return self._children(node, master, [node.part])
            node.radius = self._narrow_radius(node)
            had_pool = node.pool is not None
            stalls = stalls + 1 if self._has_stalled(node, before) else 0
            is_done = stalls >= (1 if had_pool or was_dear else _PATIENCE) or self._is_heavy(node)
            Reduction(self._relaxation, self._experience).reduce(node, master, certified, self._cutoff(), is_done)
            if node.pool is not None and not had_pool:
                master = self._master_of(node)
                stalls = 0
                continue
            master.solve()
            if is_done or not strengthen(self._model, self._relaxation, node, master):
                return self._branch(node, master)

    def _cut_by_estimates(self, node: Node, master: Master) -> None:
        """Where exact pricing is dear, every other round of cuts goes without it."""
        if self._generation(node, master).estimate() < self._cutoff():
            strengthen(self._model, self._relaxation, node, master)

    def _is_dear(self, node: Node) -> bool:
        return is_dear(node, self._relaxation.pricers)

    def _has_stalled(self, node: Node, bound_before: float) -> bool:
        share = _STALLED if node.pool is None else _STALLED_IN_POOL
        if self._is_dear(node):
            share = _STALLED_IF_DEAR
        return node.bound - bound_before < share * (self._cutoff() - node.bound)

    def _is_heavy(self, node: Node) -> bool:
        relaxation = self._relaxation
        return node.pool is None and (relaxation.exact_work > _HEAVY or relaxation.workspace.share_used > _CROWDED)

    def _narrow_radius(self, node: Node) -> float:
        share = WIDE_BOX if node.pool is not None else _NARROW_BOX
        return share * max(float(np.abs(node.centre).mean()), _NARROW_BOX * abs(node.bound) / self._size) or 1.0

    def _generation(self, node: Node, master: Master) -> ColumnGeneration:
        return ColumnGeneration(node, master, self._relaxation.pricers, self._cutoff, partial(self._raise_bound, node))

    def _master_of(self, node: Node) -> Master:
        if node.pool is None:
            self._relaxation.enter(node)
            costs = self._relaxation.costs_in(node.part, node.columns)
            columns = replace(node.columns, costs=costs).only(np.isfinite(costs))
            columns = joined([columns, self._relaxation.columns_of(self._model.known_routes())])
            columns = columns.only(columns.on_arcs(node.part.arcs) & self._relaxation.admits(columns))
        else:  # No route can come back that is taken out here, so the edges need no rows.
            node.pool, columns = (own.only(node.part.allows(own)) for own in (node.pool, node.columns))
            node.part = node.part._replace(edges=())
        master = Master(node.part, self._budget)
        master.add_cuts(node.cuts)
        master.add(columns)
        return master

    def _offer_if_whole(self, master: Master) -> None:
        """The solution is a plan if any two of its routes differ only in their order, or else share no customer."""
        used, _ = master.used()
        dearest_first = sorted(zip(-used.costs, used.type_indices.tolist(), used.routes(), strict=True))
        cheapest = list(
            {frozenset(stops): (mark_of(type_index), *stops) for _, type_index, stops in dearest_first}.values()
        )
        served = [customer for route in cheapest for customer in customers_in(route)]
        if len(served) == len(set(served)) and np.isfinite(np.delete(self._model.penalty, served)).all():
            self._model.offer(cheapest)

    def _doubts_fleet(self, node: Node) -> bool:
        """Whether the node allows fewer vehicles than the plan has, that is the whole gap, and none has asked yet."""
        model = self._model
        vehicles = int(node.part.most[-1])
        is_in_doubt = model.is_uniform and model.vehicles_are_dear and 0 < vehicles < len(model.known_routes())
        if not is_in_doubt or vehicles in self._questioned_fleets:
            return False
        return self._cutoff() - node.bound >= _FLEET_GAP * model.problems[0].vehicle_cost

    def _has_too_few_vehicles(self, node: Node, master: Master) -> bool:
        """Whether it is proven that no plan has as few as the node allows."""
        if not self._doubts_fleet(node):
            return False
        model = self._model
        vehicles = int(node.part.most[-1])
        self._questioned_fleets.add(vehicles)
        question, proof = fleet_question(model, vehicles)
        budget = UntilFound(self._budget.part(_FLEET_SHARE), lambda: len(model.known_routes()) <= vehicles)
        helper = self._relaxation.workspace.helper
        BranchAndPrice(question, proof, budget, helper).run(marked(master.columns.routes()))
        return proof.closed

    def _branch(self, node: Node, master: Master) -> list[Node]:
        splits = self._candidate_splits(node, master)
        while master.leans_on_box or not splits:  # A solution that looks whole has to be exact.
            self._generation(node, master).run(roughly=False)
            self._offer_if_whole(master)
            if node.bound >= self._cutoff():
                return []
            if splits := self._candidate_splits(node, master):
                break
            if node.pool is not None or not tighten(self._relaxation, master):
                raise GaveUp(self._why_a_whole_solution_is_no_plan())
        by_start = self._splits_by_start(node, master)
        # Without pricing, a split by an edge of a long route looks three times as strong as it is.
        edges_mislead = self._is_dear(node) and self._size > _LONG_ROUTE * master.values.sum()
        splits = by_start if edges_mislead and len(by_start) == _TRIAL_STARTS else [*by_start, *splits]
        costs_in = partial(self._relaxation.costs_in, columns=master.columns)
        return self._children(node, master, strongest(splits, master, self._cutoff(), costs_in))

    def _candidate_splits(self, node: Node, master: Master) -> list[Split]:
        master.solve()
        return candidate_splits(node.part, master.flows(), _TRIAL_EDGES, self._model.branches_on_fleet)

    def _splits_by_start(self, node: Node, master: Master) -> list[Split]:
        """None unless the routes pay for waiting. Others can mostly be put off or turned round for nothing."""
        used, values = master.used()
        if node.pool is not None or self._relaxation.mean_waiting(used) < _SOME_WAITING:
            return []
        return splits_by_start(node.part, used, values, self._relaxation.starts_of(used), _TRIAL_STARTS)

    def _why_a_whole_solution_is_no_plan(self) -> str:
        if relaxed := " and ".join(self._model.relaxed):
            return f"at this size the bound relaxes {relaxed}, so it cannot meet the plan"
        return "rounding errors keep the bound from meeting the plan"

    def _children(self, node: Node, master: Master, parts: Sequence[Restriction]) -> list[Node]:
        inherited = replace(node, columns=master.columns, cuts=master.cuts, radius=self._narrow_radius(node))
        memories = self._relaxation.memories if node.pool is None else None
        return [replace(inherited, part=part, memories=deepcopy(memories)) for part in parts]
