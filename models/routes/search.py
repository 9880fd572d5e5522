"""Branch and price. A bound comes only from an exact pricing pass or from a complete enumeration."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.budget import Budget
from ...kernels.problem import Problem
from ...kernels.route import cost_of
from ..bounds import fewest_vehicles, most_cost
from ..proof import Bounded, GaveUp, Proof, search_best_first
from .cuts import capacity_cuts
from .enumeration import enumerate_routes
from .master import Master
from .partition import Partition
from .pricing import EXACT, QUICK, THOROUGH, Priced, Pricer

REMEMBERED, ALL_REMEMBERED_UP_TO = 6, 12
MOST_ENUMERATED = 150_000
MOST_PARTITIONED = 6_000
_SMOOTHING, _NEW_ROUTES, _MOST_ROUTES, _TRIAL_BRANCHES = 0.7, 80, 2_500, 8


@dataclass(order=True)
class Node(Bounded):
    """The plans with `fewest` to `most` vehicles that use each arc of `decisions` or avoid it."""

    fewest: int = field(compare=False)
    most: int = field(compare=False)
    decisions: tuple[tuple[int, int, bool], ...] = field(compare=False, default=())


class BranchAndPrice:
    """Improves `proof` in place."""

    def __init__(self, problem: Problem, proof: Proof, budget: Budget) -> None:
        customers = len(problem.sites) - 1
        self._problem, self._proof, self._budget = problem, proof, budget
        self._pricer = Pricer(problem, customers if customers <= ALL_REMEMBERED_UP_TO else REMEMBERED)
        self._ceiling = most_cost(problem)
        self._master = Master(self._pricer.problem, 2 * min(proof.cost, self._ceiling) / customers + 1)
        self._master.add_routes([*proof.routes, *((node,) for node in range(1, customers + 1))])
        self._enumerable_gap = math.inf

    def run(self, fleet: int) -> None:
        fewest = fewest_vehicles(self._problem)
        nodes = [Node(self._proof.bound, fewest, fleet)] if fewest <= fleet else []
        search_best_first(nodes, self._process, self._proof, self._ceiling, self._budget)

    @property
    def _cutoff(self) -> float:
        return min(self._proof.cutoff, self._ceiling)

    def _process(self, node: Node) -> list[Node]:
        """Bound the node, and close it or return its children."""
        master, before = self._master, -math.inf
        master.restrict(self._open_arcs(node), node.fewest, node.most)
        while True:
            self._generate_columns(node, THOROUGH)
            if children := self._branch_on_fleet(node):  # Exact pricing is dear, and the children need it anyway.
                return children
            exact = self._generate_columns(node, EXACT)
            if exact is None:
                return []
            if master.artificial > 1e-6:
                master.raise_penalty()
                continue
            flows = master.flows()
            if np.abs(flows - flows.round()).max() < 1e-6:
                self._take_integral(flows)
                if node.bound < self._cutoff:
                    raise GaveUp("rounding errors keep the bound from meeting the plan")
                return []
            if children := self._branch_on_fleet(node):
                return children
            stalled = node.bound - before < 0.02 * (self._cutoff - node.bound)
            if stalled or len(node.decisions) > 2 or not self._strengthen(flows):
                break
            before = node.bound
        return [] if self._enumerate(node, *exact) else self._branch(node, flows)

    def _generate_columns(self, node: Node, most_effort: int) -> tuple[Priced, float] | None:
        """Price until `most_effort` finds nothing. Returns that pass and its bound, or None if the node is cut off.

        Pricing uses duals smoothed towards earlier ones, and the program's own only once those find nothing.
        """
        master, open_arcs = self._master, self._open_arcs(node)
        self._solve_master(primal=False)
        centre = master.duals
        effort, smoothing = (EXACT, 0.0) if most_effort == EXACT else (QUICK, _SMOOTHING)
        while True:
            centre = smoothing * centre + (1 - smoothing) * master.duals
            rewards, base = master.on_arcs(centre)
            priced = self._pricer.price(rewards, open_arcs, effort, self._budget)
            if priced is None:
                raise GaveUp("stopped at the cap on labels in route pricing")
            least = priced.totals.min()
            bound = base + min(node.fewest * least, node.most * least)
            if effort == EXACT:
                node.bound = max(node.bound, bound)
                if node.bound >= self._cutoff:
                    return None
            routes = priced.best_routes(centre[0] - 1e-8, _NEW_ROUTES)
            if added := master.add_routes(routes, only_improving=True):
                self._solve_master()
                master.prune(_MOST_ROUTES)
                smoothing = _SMOOTHING
                effort = max(QUICK, effort - 1) if added > _NEW_ROUTES // 4 or effort == EXACT else effort
            elif smoothing:
                smoothing = 0.0
            elif master.artificial > 1e-6 and max(master.objective / 1.02, master.penalty) < self._cutoff:
                master.raise_penalty()
                self._solve_master()
            elif effort < most_effort:
                effort += 1
            else:
                return priced, bound

    def _branch_on_fleet(self, node: Node) -> list[Node]:
        vehicles = self._master.values.sum()
        if (
            abs(vehicles - round(vehicles)) < 1e-4
            or not self._problem.vehicle_cost
            or not node.fewest < vehicles < node.most
        ):
            return []
        return [replace(node, most=math.floor(vehicles)), replace(node, fewest=math.ceil(vehicles))]

    def _solve_master(self, primal: bool = True) -> None:
        if not self._budget.left or not self._master.solve(self._budget, primal):
            raise GaveUp("HiGHS could not solve the master program")

    def _open_arcs(self, node: Node) -> np.ndarray:
        arcs = self._pricer.usable.copy()
        for origin, end, used in node.decisions:
            was_open = arcs[origin, end]
            if used and origin:
                arcs[origin, :] = False
            if used and end:
                arcs[:, end] = False
            arcs[origin, end] = used and was_open
        return arcs

    def _take_integral(self, flows: np.ndarray) -> None:
        """Whole flows are a plan, even where the master mixes copies of its routes."""
        routes = routes_along(flows)
        self._proof.offer(routes, cost_of(self._problem, routes))

    def _strengthen(self, flows: np.ndarray) -> bool:
        """Add capacity cuts and forbid the solution's cycles. Whether anything changed."""
        cuts = capacity_cuts(self._problem, flows) if len(self._master.cuts) < 200 else []
        for cut in cuts:
            self._master.add_cut(cut)
        grown = self._pricer.forbid_cycles(self._master.used())
        if grown:
            self._master.keep_routes(self._pricer.allows)
        return bool(cuts) or grown

    def _enumerate(self, node: Node, priced: Priced, bound: float) -> bool:
        """Try to close the node by set partitioning over every route that a better plan could use."""
        gap = self._cutoff - bound
        if gap > self._enumerable_gap:
            return False
        ceiling = priced.totals.min() + gap + 1e-7
        found = enumerate_routes(self._pricer.problem, priced, ceiling, MOST_ENUMERATED, self._budget)
        if found is not None:
            self._partition(node, Partition(*found, len(self._problem.sites), node.fewest, node.most))
        if node.bound < self._cutoff:
            self._enumerable_gap = 0.7 * gap
        return node.bound >= self._cutoff

    def _partition(self, node: Node, partition: Partition) -> None:
        """Plans that use other routes cost at least the cutoff, so a bound on these holds up to there."""
        cutoff = self._cutoff
        partition.tighten(cutoff, 30, self._budget)
        if len(partition.costs) <= MOST_PARTITIONED:
            routes, bound = partition.prove(cutoff, self._budget)
        else:
            bound, routes = partition.bound, partition.improve(cutoff, 2_000, 200, self._budget.part(0.1))
        node.bound = max(node.bound, min(bound, cutoff))
        if routes:
            self._proof.offer(routes, cost_of(self._problem, routes))

    def _branch(self, node: Node, flows: np.ndarray) -> list[Node]:
        """Branch on the arc whose two sides raise the master most, among the most fractional."""
        master, best = self._master, (-1.0, [node])
        self._solve_master(primal=False)
        base, distance = master.objective, np.abs(flows - 0.5)
        for index in np.argsort(distance, axis=None)[:_TRIAL_BRANCHES].tolist():
            if distance.flat[index] < 0.5 - 1e-7:
                origin, end = divmod(index, len(flows))
                children = [replace(node, decisions=(*node.decisions, (origin, end, used))) for used in (True, False)]
                score = 1.0
                for child in children:
                    master.restrict(self._open_arcs(child), node.fewest, node.most)
                    self._solve_master(primal=False)
                    score *= max(1e-6, min(master.objective, self._cutoff) - base)
                best = max(best, (score, children), key=lambda entry: entry[0])
        return best[1]


def routes_along(flows: np.ndarray) -> list[tuple[int, ...]]:
    """The routes that whole flows on the arcs make up."""
    successor, routes = flows.argmax(axis=1).tolist(), []
    for first in np.flatnonzero(flows[0] > 0.5).tolist():
        route = [first]
        while successor[route[-1]]:
            route.append(successor[route[-1]])
        routes.append(tuple(route))
    return routes
