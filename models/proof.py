"""What an exact method has established, and when it has to stop."""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import psutil

from ..core import Routes
from ..core.budget import Budget

MEMORY_CAP = 2 * 2**30
"""Bytes by which a proof may grow the process."""

MARGIN = 1e-9
"""The share of its cost by which an optimal plan may lie above the bound, for rounding in the linear programs."""


@dataclass(order=True)
class Bounded:
    """A node of a branch and bound. No plan of it costs less than `bound`."""

    bound: float


_Node = TypeVar("_Node", bound=Bounded)


class GaveUp(Exception):
    """A node cannot be finished. The message says why, for when it is not the budget."""


@dataclass
class Proof:
    """The best plan known, and a bound below the cost of every plan: infinite if there provably is none."""

    routes: Routes = ()
    cost: float = math.inf
    bound: float = 0.0
    note: str = ""

    @property
    def cutoff(self) -> float:
        """A bound from here up proves the plan optimal."""
        return self.cost * (1 - MARGIN)

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, routes: Routes, cost: float) -> None:
        if cost < self.cost:
            self.routes, self.cost = routes, cost


class MemoryBudget(Budget):
    """The rest of a budget, which also ends once the process has grown by nine tenths of `MEMORY_CAP`."""

    def __init__(self, parent: Budget) -> None:
        super().__init__(parent.left, parent=parent)
        self._baseline, self._checked = psutil.Process().memory_info().rss, 0.0
        self.out_of_memory = False

    @property
    def cancelled(self) -> bool:
        if time.perf_counter() > self._checked + 0.1:
            self._checked = time.perf_counter()
            self.out_of_memory |= psutil.Process().memory_info().rss - self._baseline > 0.9 * MEMORY_CAP
        return self.out_of_memory or super().cancelled


def search_best_first(
    nodes: list[_Node], process: Callable[[_Node], list[_Node]], proof: Proof, ceiling: float, budget: Budget
) -> None:
    """Replace the node with the least bound by its children, until none is below the best plan or `ceiling`."""
    while nodes and nodes[0].bound < min(proof.cutoff, ceiling):
        node = heapq.heappop(nodes)
        try:
            children = process(node)
        except GaveUp as reason:
            proof.bound = min([node.bound, *(other.bound for other in nodes)])
            proof.note = str(reason) if budget.left else ""
            return
        for child in children:
            heapq.heappush(nodes, child)
    proof.bound = proof.cost
