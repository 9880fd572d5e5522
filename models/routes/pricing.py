"""The search for routes of negative reduced cost, for one vehicle type. Only an exact pass gives a bound."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from copy import copy
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.budget import Budget
from ...core.memory import is_out_of_memory
from ...kernels.jit import kernel
from ...kernels.problem import Problem
from ..proof import GaveUp
from .allocation import NO_MORE_MEMORY
from .columns import Columns, Duals, columns_of
from .labelling import FINISHED, FULL, cheapest_ends, find_useful_arcs, grow
from .labels import Checkpoint, Graph, Labels, begun, room_for_labels, with_room
from .memories import Memories
from .network import Network

QUICK, THOROUGH, DEEP, WIDE, EXACT = range(5)
DEAR = 15_000_000
"""The work of an exact pass from which such passes take most of a proof's time."""

_MOST_IN_RUN = {QUICK: 2, THOROUGH: 6, DEEP: 500, WIDE: 200, EXACT: 2**30}
_CUT_DISCOUNT = {DEEP: 2.0, WIDE: 3.0}  # See `Graph`. A wide pass finds most routes with a tenth of the exact work.
_SOURCES = {QUICK: 15, THOROUGH: 25}  # The cheapest arcs into each customer that these passes use.
_MOST_LABELS = 12_000_000  # In each direction.
_FIRST_ROOM = 256  # Labels at each node.
_FORWARD, _BACKWARD = range(2)
_WORK_A_CALL = 8_000_000  # The budget is consulted between calls.
_WORK_FOR_A_THREAD = 100_000  # Less is not worth handing over.
_ENDS_A_CUSTOMER = 30  # Routes with one last customer. Where routes are few, the good ones all end with the same few.
_FINE_BUCKETS = 256  # For dear passes, in which a label would otherwise be compared with thousands in its bucket.
_MUCH_WAITING = 2  # On a route, in buckets.
_ROUNDING = 1e-8
_STRIDE = 0.15  # A direction goes on by this share of the buckets that lie between the two.
_Result = TypeVar("_Result")


class TooManyLabels(GaveUp):
    """A pass has run out of room."""


class Priced(NamedTuple):
    """Some routes, and the least reduced cost that was found, or the threshold if none was below it."""

    columns: Columns
    least: float


class Beginnings(NamedTuple):
    """Both graphs, and the forward labels. They are valid until the next pass."""

    forward: Graph
    backward: Graph
    labels: Labels

    @property
    def work(self) -> int:
        return _work_of(self.labels)


class Workspace:
    """The storage of labels and a second thread, which the pricers of all vehicle types share.

    `sides` has the labels of the latest pass in each direction. An entry is replaced whenever its storage grows.
    """

    def __init__(self, size: int, budget: Budget, helper: Executor | None) -> None:
        self._most_room = _MOST_LABELS // size
        self.sides = [room_for_labels(size, min(_FIRST_ROOM, self._most_room)) for _ in range(2)]
        self.budget = budget
        self.helper = helper

    @property
    def share_used(self) -> float:
        """By the latest pass, of the most room that a node can get, at the node with the most labels."""
        return max(int(side.nodes["labels"].max()) for side in self.sides) / self._most_room

    def make_room(self, side: int, checkpoint: Checkpoint) -> None:
        """Take a pass that has filled its storage back to the `checkpoint`, and double the storage."""
        labels = self.sides[side]
        room = labels.store.shape[1]
        if room == self._most_room or labels.nodes["runs"].max() == labels.runs.shape[1]:
            raise TooManyLabels("stopped at the cap on labels in route pricing")
        checkpoint.restore()
        try:
            self.sides[side] = with_room(labels, min(2 * room, self._most_room))
        except (MemoryError, OSError) as error:
            if is_out_of_memory(error):
                raise TooManyLabels(NO_MORE_MEMORY) from None
            raise

    def run_both(self, one: Callable[[], _Result], two: Callable[[], _Result], work: float) -> tuple[_Result, _Result]:
        """`work` is about what they will take."""
        if self.helper is None or work < _WORK_FOR_A_THREAD:
            return one(), two()
        return run_both(one, two, self.helper, self.budget)


def run_both(
    one: Callable[[], _Result], two: Callable[[], _Result], helper: Executor, budget: Budget
) -> tuple[_Result, _Result]:
    """The `helper` runs the second. Both must end soon after the `budget`."""
    other = helper.submit(two)
    try:
        first = one()
    except BaseException as error:
        if not isinstance(error, GaveUp):  # Such as a second Ctrl-C, which should not wait for the other thread.
            budget.cancel()
        wait([other])
        raise
    return first, other.result()


class Pricer:
    """`work` is what the latest pass of each effort took. `waiting` is what a typical route pays for its waiting."""

    def __init__(
        self, network: Network, type_index: int, memories: Memories, workspace: Workspace, waiting: float
    ) -> None:
        self._waits_much = waiting > _MUCH_WAITING * network.forward.waiting_cost * network.span / network.buckets > 0
        self.network = network
        self.type_index = type_index
        self.memories = memories
        self._workspace = workspace
        self.work = [0] * (EXACT + 1)

    def copy_for(self, workspace: Workspace) -> "Pricer":
        pricer = copy(self)
        pricer._workspace = workspace
        pricer.work = self.work.copy()
        return pricer

    def price(self, duals: Duals, arcs: np.ndarray, effort: int, most_routes: int, threshold: float = 0.0) -> Priced:
        """The best routes on the open `arcs` whose reduced cost is below `threshold`."""
        sides = self._workspace.sides
        if effort >= DEEP:
            graph, _ = self._halves(duals, arcs, effort)
            self._grow(graph, _FORWARD, threshold, self._buckets(effort))
            self.work[effort] = sum(map(_work_of, sides))
        else:
            graph = self._forward(duals, arcs, effort)
            self._grow(graph, _FORWARD, np.inf, self._buckets(effort))
            self.work[effort] = _work_of(sides[_FORWARD])
        labels = sides[_FORWARD]
        totals = np.full((len(arcs), _ENDS_A_CUSTOMER), threshold)
        indices = np.zeros(totals.shape, np.int64)
        cheapest_ends(graph, labels, totals, indices)
        best = np.argsort(totals, axis=None)[: min(most_routes, int((totals < threshold).sum()))]
        stops = _stops_of(labels, indices.ravel()[best])
        return Priced(columns_of(graph.problem, self.type_index, stops), float(totals.min()))

    def below(self, duals: Duals, arcs: np.ndarray, threshold: float) -> tuple[np.ndarray, Labels]:
        """Of the routes with a reduced cost below `threshold`: the `arcs` that they use, and their forward labels."""
        graphs = self._halves(duals, arcs)
        finish = [
            partial(self._grow, graph, side, threshold, self._buckets(EXACT)) for side, graph in enumerate(graphs)
        ]
        self._workspace.run_both(finish[0], finish[1], self.work[EXACT])
        forward, backward = self._workspace.sides
        useful = np.zeros_like(arcs)

        def scan(origins: Sequence[int]) -> None:
            for origin in origins:
                if not self._workspace.budget.left:
                    raise GaveUp
                find_useful_arcs(graphs[0], forward, backward, threshold, origin, useful)

        nodes = range(len(arcs))
        self._workspace.run_both(partial(scan, nodes[::2]), partial(scan, nodes[1::2]), self.work[EXACT])
        return useful & arcs, forward

    def beginnings(self, duals: Duals, arcs: np.ndarray, labels: Labels) -> Beginnings:
        """Returns what the enumeration of those routes needs, from the result of `below`."""
        ahead = self._forward_graph(duals, arcs, EXACT)
        back = self._backward_graph(self.network.forward.distance, duals, arcs, EXACT)
        return Beginnings(ahead, back, labels._replace(rate=self.network.forward.waiting_cost))

    def _buckets(self, effort: int) -> int:
        """Where routes wait much, finer ones would multiply the labels that set out backwards."""
        is_fine = effort == EXACT and self.work[EXACT] > DEAR and not self._waits_much
        return _FINE_BUCKETS if is_fine else self.network.buckets

    def _halves(self, duals: Duals, arcs: np.ndarray, effort: int = EXACT) -> tuple[Graph, Graph]:
        """Label in both directions until they meet, which is where each has done about half of the work."""
        graphs = self._forward(duals, arcs, effort), self._backward(duals, arcs, effort)
        workspace = self._workspace
        buckets = self._buckets(effort)
        if self.work[effort] < _WORK_FOR_A_THREAD:
            self._grow(graphs[_FORWARD], _FORWARD, np.inf, buckets // 2)
            self._grow(graphs[_BACKWARD], _BACKWARD, np.inf, buckets - buckets // 2)
            return graphs
        reached = [0, 0]
        lock = threading.Lock()

        def advance(sides: Sequence[int]) -> None:
            """Each time the one of the `sides` that has worked less."""
            while True:
                side = min(sides, key=lambda one: _work_of(workspace.sides[one]))
                with lock:
                    if not (left := buckets - sum(reached)):
                        return
                    reached[side] += math.ceil(_STRIDE * left)
                self._grow(graphs[side], side, np.inf, reached[side])

        if workspace.helper is None:
            advance([_FORWARD, _BACKWARD])
        else:
            workspace.run_both(partial(advance, [_FORWARD]), partial(advance, [_BACKWARD]), self.work[effort])
        return graphs

    def _forward(self, duals: Duals, arcs: np.ndarray, effort: int) -> Graph:
        """Begin the forward labels, and return the graph to extend them on."""
        problem = self.network.forward
        cost = problem.vehicle_cost - duals.by_type[self.type_index]
        rate = 0.0 if self._waits_much else problem.waiting_cost
        self._begin(_FORWARD, np.zeros(1), np.array([cost]), rate, effort)
        return self._forward_graph(duals, arcs, effort)

    def _backward(self, duals: Duals, arcs: np.ndarray, effort: int) -> Graph:
        """The end of a route does not know when it will be reached, and so not how long it waits.

        Where routes hardly wait, it counts no waiting. Elsewhere one label sets out for each bucket in which the route
        may end, and pays for the time up to the start of that.
        """
        network = self.network
        if not self._waits_much:
            self._begin(_BACKWARD, np.zeros(1), np.zeros(1), 0.0, effort)
            return self._backward_graph(network.forward.distance, duals, arcs, effort)
        edges = np.linspace(0, network.span, network.buckets + 1)
        times = np.maximum(0, edges[:-1] - _ROUNDING)
        costs = network.forward.waiting_cost * (network.span - edges[1:])
        self._begin(_BACKWARD, times, costs, 0.0, effort)
        return self._backward_graph(network.price, duals, arcs, effort)

    def _forward_graph(self, duals: Duals, arcs: np.ndarray, effort: int) -> Graph:
        return self._graph(self.network.forward, np.where(arcs, self.network.price - duals.arcs, np.inf), duals, effort)

    def _backward_graph(self, price: np.ndarray, duals: Duals, arcs: np.ndarray, effort: int) -> Graph:
        charges = duals.charges._replace(keeps=duals.charges.keeps.transpose(1, 0, 2).copy())
        turned = np.where(arcs, price - duals.arcs, np.inf).T.copy()
        return self._graph(self.network.backward, turned, duals._replace(charges=charges), effort)

    def _begin(self, side: int, times: np.ndarray, costs: np.ndarray, rate: float, effort: int) -> None:
        sides = self._workspace.sides
        if len(times) > sides[side].store.shape[1]:
            sides[side] = room_for_labels(len(sides[side].nodes), len(times))
        sides[side] = begun(sides[side], times, costs, rate, self._buckets(effort))

    def _graph(self, problem: Problem, price: np.ndarray, duals: Duals, effort: int) -> Graph:
        width = self.network.span / self._buckets(effort)
        into = price.T + problem.waiting_cost * np.minimum(problem.duration.T, self.network.span)
        into[:, 0] = np.where(np.isfinite(into[:, 0]), -np.finfo(float).max, np.inf)  # The depot always comes first.
        sources = np.argsort(into, axis=1)[:, : _SOURCES.get(effort, len(price))]
        sources = np.where(np.take_along_axis(into, sources, axis=1) < np.inf, sources, -1)
        memories = self.memories
        has_short_legs = bool(problem.duration[1:, 1:].min() <= 1.0001 * width)
        rules = width, has_short_legs, _MOST_IN_RUN[effort], effort == QUICK, _CUT_DISCOUNT.get(effort, 1.0)
        return Graph(
            problem,
            price,
            np.ascontiguousarray(sources),
            memories.remembered,
            memories.bit,
            duals.charges,
            self.network.packing,
            *rules,
        )

    def _grow(self, graph: Graph, side: int, threshold: float, buckets: int) -> None:
        """Extend the labels of one side. The other side's are read only under a finite `threshold`."""
        workspace = self._workspace
        while True:
            labels = workspace.sides[side]
            others = workspace.sides[1 - side]
            checkpoint = Checkpoint(labels)
            state = grow(graph, labels, others, threshold, buckets, _work_of(labels) + _WORK_A_CALL)
            if state == FINISHED:
                return
            if state == FULL:
                workspace.make_room(side, checkpoint)
            if not workspace.budget.left:
                raise GaveUp


def _work_of(labels: Labels) -> int:
    return int(labels.state["work"][0])


def _stops_of(labels: Labels, ends: np.ndarray) -> np.ndarray:
    """The routes that lead to these labels, padded with zeros."""
    lengths = np.zeros(len(ends), np.int64)
    _trace(labels.store, ends, lengths, np.zeros((len(ends), 0), np.uint8))
    stops = np.zeros((len(ends), lengths.max(initial=0) + 1), np.uint8)
    _trace(labels.store, ends, lengths, stops)
    return stops


@kernel
def _trace(store: np.ndarray, ends: np.ndarray, lengths: np.ndarray, stops: np.ndarray) -> None:
    """Find the `lengths` of the routes and, if they are known already and `stops` has room, write those."""
    for row in range(len(ends)):
        index = ends[row]
        count = 0
        while index:
            node, position = divmod(index, store.shape[1])
            count += 1
            if stops.shape[1]:
                stops[row, lengths[row] - count] = node
            index = store[node, position].parent
        lengths[row] = count
