"""The search for routes of least reduced cost: quick heuristic passes first, and the exact one that gives a bound."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.costing import arc_price, duration_cost
from ...kernels.problem import Problem
from ...kernels.timing import arrival_at, within_day
from ..reach import reach_of, usable_arcs
from .labelling import CHEAPEST, COUNTS, FINISHED, LABEL, RUNNING, Graph, Labels, settle

QUICK, THOROUGH, EXACT = range(3)
_MOST_LABELS, _LOAD_STEPS, _MOST_REMEMBERED, _TABLE_ENTRIES = 6_000_000, 40, 12, 12_000_000


class Priced(NamedTuple):
    """The settled labels, and for each the reduced cost of driving home from it."""

    graph: Graph
    labels: np.ndarray
    totals: np.ndarray

    def best_routes(self, below: float, most: int) -> list[tuple[int, ...]]:
        """Up to `most` routes that cost less than `below`, with at most a few for any last customer."""
        candidates = np.flatnonzero(self.totals < below)
        candidates = candidates[np.argsort(self.totals[candidates])[: 50 * most]]
        nodes, parents = self.labels["node"], self.labels["parent"]
        routes: list[tuple[int, ...]] = []
        share = np.full(len(self.graph.price), max(3, 2 * most // len(self.graph.price)))
        for index in candidates.tolist():
            if share[nodes[index]] and len(routes) < most:
                share[nodes[index]] -= 1
                route = []
                while index:
                    route.append(int(nodes[index]))
                    index = parents[index]
                routes.append(tuple(reversed(route)))
        return routes


class Pricer:
    """Holds the ng-memories, which grow where the master's solution has cycles, and the labels' storage."""

    def __init__(self, problem: Problem, remembered: int) -> None:
        reach, size = reach_of(problem), len(problem.sites)
        self.usable, self._latest = usable_arcs(problem, reach), reach.latest
        self.problem = _with_binding_load(problem)
        self._steps = _LOAD_STEPS if self.problem.sites["weight"].any() else 1
        self._room = min(_MOST_REMEMBERED, int(np.log2(_TABLE_ENTRIES / size / self._steps)))
        price = arc_price(problem, problem.distance, problem.duration + problem.sites["service"])
        self.arc_cost = np.where(self.usable, price, np.inf)
        nearest = np.argsort(problem.duration + problem.duration.T, axis=1, kind="stable").tolist()
        self._memories = [
            [c for c in row if c not in (0, i)][: remembered if i else 0] for i, row in enumerate(nearest)
        ]
        self._settled, self._queue = np.empty(_MOST_LABELS, LABEL), np.zeros(size**2 + 2, LABEL)

    def price(self, arc_duals: np.ndarray, open_arcs: np.ndarray, effort: int, budget: Budget) -> Priced | None:
        """Label the graph. None if time or room runs out. The result is valid until the next call."""
        problem, graph = self.problem, self._graph(np.where(open_arcs, self.arc_cost - arc_duals, np.inf), effort)
        offset = np.cumsum([0, *(2 ** len(memory) if effort > QUICK else 1 for memory in self._memories)])
        steps = (1, min(8, self._steps), self._steps)[effort]
        cheapest = np.full((offset[-1], 2 * steps), np.inf).view(CHEAPEST)
        step = problem.capacity / steps if steps > 1 else 0.0
        books = np.isinf(graph.price), np.zeros(len(open_arcs), np.int64), np.array([(1, 0, 0)], COUNTS)
        labels = Labels(self._settled, self._queue, *books, cheapest, offset, step, effort == EXACT and steps > 1)
        self._settled[0] = (problem.opens, problem.vehicle_cost, 0.0, 0, 0, -1, 0)
        while (state := settle(problem, graph, labels, 100_000)) == RUNNING and budget.left:
            pass
        if state != FINISHED:
            return None
        settled = self._settled[: labels.counts["settled"][0]]
        back = arrival_at(problem, 0, settled["node"], settled["time"])
        home = np.where(within_day(problem, back), graph.price[settled["node"], 0], np.inf)
        totals = settled["cost"] + home + duration_cost(problem, np.minimum(back, problem.closes))
        return Priced(graph, settled, totals)

    def forbid_cycles(self, routes: Iterable[Sequence[int]]) -> bool:
        """Grow the memories so that cycles of these routes cannot recur, as room allows. Whether any grew."""
        grown = False
        for route in routes:
            for customer, between in sorted(_cycles(route), key=lambda cycle: len(cycle[1])):
                forgetful = {node for node in between if customer not in self._memories[node]}
                if forgetful and all(len(self._memories[node]) < self._room for node in forgetful):
                    for node in forgetful:
                        self._memories[node].append(customer)
                    grown = True
                    break
        return grown

    def allows(self, route: Sequence[int]) -> bool:
        """Whether this is an ng-route under the present memories."""
        return all(any(c not in self._memories[node] for node in between) for c, between in _cycles(route))

    def _graph(self, price: np.ndarray, effort: int) -> Graph:
        size = len(price)
        if effort == THOROUGH and size > 16:
            dear = price > np.partition(price, 9, axis=1)[:, 9:10]
            price[1:, 1:][dear[1:, 1:]] = np.inf
        remembered, bit = np.zeros((size, 16), np.int64), np.zeros((size, size), np.int64)
        for node, memory in enumerate(self._memories):
            remembered[node, : len(memory)] = memory
            bit[node, memory] = 2 ** np.arange(len(memory))
        return Graph(price, self._latest, remembered, bit)


def _cycles(route: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
    """Each return to a customer, with the stops in between."""
    seen: dict[int, int] = {}
    cycles = []
    for position, customer in enumerate(route):
        if customer in seen:
            cycles.append((customer, route[seen[customer] + 1 : position]))
        seen[customer] = position
    return cycles


def _with_binding_load(problem: Problem) -> Problem:
    """Drop a capacity that cannot bind. If time may then stand still along a cycle, count stops in its place."""
    if problem.sites["weight"].sum() > problem.capacity:
        return problem
    sites, size = problem.sites.copy(), len(problem.sites)
    steps = (problem.duration + sites["service"] + np.diag(np.full(size, np.inf)))[1:, 1:]
    sites["weight"][1:] = np.median(steps.min(axis=1)) < 1 or steps.min() < 1e-3
    return problem._replace(sites=sites, capacity=size - 0.5)
