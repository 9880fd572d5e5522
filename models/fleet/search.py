"""Branch and price with one pricing problem for each vehicle type. A bound comes only from exact pricing of all."""

from dataclasses import dataclass, field

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem, most_fleet_cost
from ...kernels.fleet.route import fleet_score
from ...kernels.fleet.tours import customers_in, kind_of, mark_of
from ..proof import Bounded, GaveUp, Proof, search_best_first
from ..routes.pricing import EXACT, QUICK, Pricer
from ..routes.search import REMEMBERED, routes_along
from ..scaling import cost_factor_for, in_units
from .bounds import fewest_vehicles
from .branching import split
from .master import Master, Restriction
from .relaxation import problem_for, relaxed_rules

_NEW_ROUTES, _MOST_ROUTES = 40, 2_500
_DEARER_ARTIFICIALS = 3


@dataclass(order=True)
class _Node(Bounded):
    part: Restriction = field(compare=False)


class BranchAndPrice:
    """Improves `proof` in place. The programs work in the units of `scaling`, and bounds are kept in the user's."""

    def __init__(self, problem: FleetProblem, proof: Proof, budget: Budget) -> None:
        self._problem, self._proof, self._budget = problem, proof, budget
        self._ceiling = most_fleet_cost(problem)
        self.cost_factor = cost_factor_for(min(proof.cost, self._ceiling))
        kinds = range(len(problem.vehicles))
        self._pricers = [
            Pricer(in_units(problem_for(problem, kind), self.cost_factor, proof.cost), REMEMBERED) for kind in kinds
        ]
        a_customer = self.cost_factor * min(proof.cost, self._ceiling) / len(problem.penalty)
        self._master = Master([pricer.problem for pricer in self._pricers], 2 * a_customer + 1)
        known = [(route[0], *customers_in(route)) for route in proof.routes]
        self._master.add_routes(known, only_improving=False)

    def run(self, fleet: int) -> None:
        counts = self._problem.vehicles["count"]
        fewest, most = np.r_[0 * counts, fewest_vehicles(self._problem)], np.r_[counts, fleet]
        arcs = np.array([pricer.usable for pricer in self._pricers])
        whole = Restriction(arcs, self.cost_factor * self._problem.penalty, fewest, most)
        nodes = [_Node(self._proof.bound, whole)] if fewest[-1] <= fleet else []
        search_best_first(nodes, self._process, self._proof, self._ceiling, self._budget)

    @property
    def _cutoff(self) -> float:
        return min(self._proof.cutoff, self._ceiling)

    def _process(self, node: _Node) -> list[_Node]:
        """Bound the node, and close it or return its children."""
        while True:
            self._master.restrict(node.part)
            self._generate_columns(node)
            if node.bound >= self._cutoff:
                return []
            if self._master.needs_artificials:
                self._master.artificial_cost *= _DEARER_ARTIFICIALS
            elif not self._forbid_cycles():
                break
        flows = self._master.flows()
        if parts := split(node.part, flows):
            return [_Node(node.bound, part) for part in parts]
        routes = _routes_along(flows)
        self._proof.offer(routes, fleet_score(self._problem, routes).cost)
        if node.bound < self._cutoff:
            relaxed = " and ".join(relaxed_rules(self._problem))
            raise GaveUp(
                f"at this size the bound relaxes {relaxed}, so it cannot meet the plan"
                if relaxed
                else "rounding errors keep the bound from meeting the plan"
            )
        return []

    def _generate_columns(self, node: _Node) -> None:
        """Price until an exact pass over all types finds nothing, or cuts the node off."""
        effort = QUICK
        while effort <= EXACT and node.bound < self._cutoff:
            if not self._master.solve(self._budget):
                raise GaveUp("HiGHS could not solve the master program")
            self._master.prune(_MOST_ROUTES)
            routes, least = self._price(node.part, effort)
            if effort == EXACT:
                node.bound = max(node.bound, self._lagrangian_bound(node.part, least) / self.cost_factor)
            effort = QUICK if self._master.add_routes(routes) else effort + 1

    def _price(self, part: Restriction, effort: int) -> tuple[list[tuple[int, ...]], np.ndarray]:
        """Routes of negative reduced cost, and for each type the least cost of a route less its customers' duals."""
        duals, size = self._master.duals, len(part.penalty)
        routes, least = [], np.full(len(self._pricers), np.inf)
        for kind in np.flatnonzero(part.most[:-1]).tolist():
            priced = self._pricers[kind].price(duals[:size], part.arcs[kind], effort, self._budget)
            if priced is None:
                raise GaveUp("stopped at the cap on labels in route pricing")
            least[kind] = priced.totals.min()
            improving = priced.best_routes(duals[size + kind] + duals[-1] - 1e-8, _NEW_ROUTES)
            routes += [(mark_of(kind), *route) for route in improving]
        return routes, least

    def _lagrangian_bound(self, part: Restriction, least: np.ndarray) -> float:
        """It holds for any duals, so it does not rest on how exactly the master was solved."""
        duals = self._master.duals
        bound = np.minimum(duals[: len(part.penalty)], part.penalty).sum()
        terms = zip(np.r_[least - duals[-1], duals[-1]], part.fewest, part.most, strict=True)
        for each, fewest, most in terms:
            count = fewest if each >= 0 else most
            bound += count * each if count else 0
        return float(bound)

    def _forbid_cycles(self) -> bool:
        """Grow the ng-memories against the solution's cycles. Whether any grew."""
        master, grown = self._master, False
        for kind, pricer in enumerate(self._pricers):
            grown |= pricer.forbid_cycles([route[1:] for route in master.used() if kind_of(route) == kind])
        if grown:
            master.drop_routes([not self._pricers[kind_of(route)].allows(route[1:]) for route in master.routes])
        return grown


def _routes_along(flows: np.ndarray) -> Routes:
    """Whole flows are a plan, even where the master mixes copies of its routes."""
    return [(mark_of(kind), *route) for kind, own in enumerate(flows) for route in routes_along(own)]
