"""The tree of a proof by column generation: its open nodes, the bound that they give, and branching on the fleet."""

import heapq
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from ...core.budget import Budget
from ..proof import GaveUp, Proof
from .branching import Split, split_by_count, split_by_fleet
from .columns import Columns
from .master import Master
from .model import Model, Restriction
from .node import Node

WIDE_BOX = 0.5  # Its radius where there is no good start, as a share of an average dual.
_LEAD = 0.005  # A node waits once its bound is ahead of another's by this share, since only the least one counts.


class Tree(ABC):
    """Improves `proof` in place. Nodes that are being processed are `_busy`, and the heap `_open` has the others."""

    def __init__(self, model: Model, proof: Proof, budget: Budget) -> None:
        self._model = model
        self._proof = proof
        self._budget = budget
        self._size = len(model.penalty)
        self._open = list[Node]()
        self._busy = list[Node]()
        self._lock = threading.Lock()  # For both lists, since the bound must not miss a node between them.

    @abstractmethod
    def _process(self, node: Node) -> list[Node]:
        """Bound the node. Returns the nodes that take its place."""

    def _process_next(self) -> None:
        if node := self._take_next(lambda _: True):
            self._replace(node, self._process(node))

    def _explore(self) -> None:
        """Replace the node with the least bound by its children, until none is below the cutoff."""
        while self._open and self._open[0].bound < self._cutoff():
            try:
                self._process_next()
            except GaveUp as reason:
                self._proof.note = str(reason) if self._budget.left else ""
                return
        self._proof.bound = self._proof.cost

    def _first_node(self, arcs: np.ndarray, columns: Columns) -> Node:
        """For all plans on these `arcs`. Its duals start around an equal share of the cost."""
        model = self._model
        whole = Restriction(arcs, model.penalty, model.fewest, model.most)
        share = self._cutoff() / self._size or 1.0
        centre = np.r_[0, np.full(self._size - 1, share)]
        return Node(self._proof.bound * model.cost_factor, whole, columns, [], centre, WIDE_BOX * share)

    def _take_next(self, is_wanted: Callable[[Node], bool]) -> Node | None:
        """The open node with the least bound, if there is one and it is wanted."""
        with self._lock:
            if not (self._open and is_wanted(self._open[0])):
                return None
            node = heapq.heappop(self._open)
            self._busy.append(node)
        self._raise_bound(node, -np.inf)
        return node

    def _replace(self, node: Node, children: list[Node]) -> None:
        with self._lock:
            self._busy.remove(node)
            for child in children:
                heapq.heappush(self._open, child)

    def _cutoff(self) -> float:
        return min(self._proof.cutoff * self._model.cost_factor, self._model.ceiling)

    def _raise_bound(self, node: Node, bound: float) -> None:
        with self._lock:
            node.bound = max(node.bound, bound)
            least = self._least_bound() / self._model.cost_factor
            self._proof.bound = max(self._proof.bound, min(least, self._proof.cost))

    def _least_bound(self) -> float:
        return min(node.bound for node in (*self._busy, *self._open[:1]))

    def _should_wait(self, node: Node) -> bool:
        with self._lock:
            return bool(self._open) and self._is_far_ahead(node, self._open[0].bound)

    def _is_far_ahead(self, node: Node, bound: float) -> bool:
        return node.bound - bound > _LEAD * self._cutoff()

    def _split_by_fleet(self, node: Node, master: Master) -> Split | None:
        """Also if the solution has a whole number of routes, but fewer than the known plan."""
        if master.leans_on_box:
            return None
        flows = master.flows()
        known = len(self._model.known_routes())
        if split := split_by_fleet(node.part, flows):
            return split
        if (vehicles := round(flows[:, 0].sum())) < min(known, node.part.most[-1]):
            return split_by_count(node.part, -1, vehicles + 0.5)
        return None
