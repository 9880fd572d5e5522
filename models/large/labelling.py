"""Pricing on all arcs of thousands of customers: labelling in the order of time, with a tolerance on dominance.

A label is dropped if its customer has one that is no later, no heavier, remembers no more and is dearer by at most
that customer's tolerance. A route then loses at most the tolerances of its customers, and a plan those of all, so a
coarse pass still gives a true bound.

A cycle of negative reduced cost would be driven all day, and its gain would spread to every customer and hide all else.
So a label that closes one is dropped for its own ancestor, its gain counts as a tolerance, and the cycle is reported.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...core.budget import Budget
from ...kernels.jit import as_index, inline_kernel, kernel
from ...kernels.loading import fits, load_with, room_left
from ...kernels.timing import visit, within_day
from ...kernels.vectors import LANES, bits_of, load
from ..routes.allocation import doubled, first_rows
from ..routes.labels import memory_after
from ..routes.sieve import BLOCK, Limits, last_beyond, last_within
from .graph import Graph, cost_of_return

_MOST_LABELS = 6_000_000
_LABELS_A_CALL = 20_000  # The budget is consulted between calls.
_BLOCKS_A_NODE = 64  # For the labels that are not dominated yet. One that finds no room only dominates no other.
_LOAD_STEPS = 256
_LONGEST_CYCLE = 24  # Stops.
# A cycle counts if it can be driven so many times more. It is spared the way from the depot, which loads have to share.
_ROUNDS, _ROUNDS_WITH_LOAD = 2, 30
_SINGLE_ROUNDING = 1e-6  # As a share of its terms, more than a sum in single precision can be off.
_NONE = -1

_LABEL = np.dtype(
    [
        ("cost", "f8"),  # Reduced. In the queue it lacks the dual of its own node.
        ("load", "f8"),
        ("tick", "i4"),
        ("closes", "f4"),  # The window that it is served in.
        ("node", "i4"),
        ("memory", "u4"),
        ("parent", "i4"),
        ("next", "i4"),  # In the queue: the next one of its tick, or the next free place.
    ],
    align=True,
)
_NODE = np.dtype(
    [
        ("dual", "f8"),
        ("tolerance", "f8"),
        ("loss", "f8"),  # The most by which a label here was cheaper than the one that it was dropped for.
        ("undominated", "i8"),
        ("cycle_cost", "f8"),  # Of the cheapest cycle that was closed here,
        ("cycle_first", "i8"),  # and its labels at this node.
        ("cycle_last", "i8"),
    ],
    align=True,
)
_STATE = np.dtype([("tick", "i8"), ("labels", "i8"), ("queued", "i8"), ("free", "i8")], align=True)


class Priced(NamedTuple):
    """Routes, which begin with the depot, and cycles, which do not have it. `starts` cut the `stops` into them.

    If the pass is complete, no route's reduced cost is below the `ends` of its last customer, less the `losses` of all
    its customers. Both are by node.
    """

    starts: np.ndarray
    stops: np.ndarray
    reduced_costs: np.ndarray
    is_complete: bool
    ends: np.ndarray
    losses: np.ndarray


class _Pass(NamedTuple):
    """The working space of one.

    Attributes:
        labels: Those that have left the `queue`, each after its parent.
        heads: By tick, the first label in the queue.
        blocks: By node, the labels that may still dominate another, with their costs rounded up.
        ceilings: By step of load at the origin and by node, the cost from which a label is sure to be dominated there.
            They let sixteen arcs be ruled out at once.
    """

    labels: np.ndarray
    queue: np.ndarray
    heads: np.ndarray
    nodes: np.ndarray
    blocks: np.ndarray
    ceilings: np.ndarray
    state: np.ndarray


class Pricer:
    """It keeps its large tables from pass to pass."""

    def __init__(self, size: int) -> None:
        self._labels = np.zeros(first_rows(_MOST_LABELS), _LABEL)
        self._queue = np.zeros(first_rows(_MOST_LABELS), _LABEL)
        self._blocks = np.zeros((size, _BLOCKS_A_NODE), BLOCK)

    def price(self, graph: Graph, duals: np.ndarray, tolerances: np.ndarray, budget: Budget) -> Priced:
        """For each customer, the best route through it that the labels hold, and the best cycle."""
        own = self._begun(graph, duals, tolerances)
        state = own.state[0]
        while state["tick"] < len(own.heads) and budget.left:
            if max(state["labels"] + _LABELS_A_CALL, state["queued"] + len(duals)) > _MOST_LABELS:
                break
            if state["labels"] + _LABELS_A_CALL > len(self._labels):
                self._labels = doubled(self._labels, _MOST_LABELS)
            if state["queued"] + len(duals) > len(self._queue):
                self._queue = doubled(self._queue, _MOST_LABELS)
            own = own._replace(labels=self._labels, queue=self._queue)
            _grow(graph, own, int(state["labels"]) + _LABELS_A_CALL)
        return _result_of(graph, own)

    def _begun(self, graph: Graph, duals: np.ndarray, tolerances: np.ndarray) -> _Pass:
        """With the label at the depot in the queue."""
        nodes = np.zeros(len(duals), _NODE)
        nodes["dual"] = duals
        nodes["tolerance"] = nodes["loss"] = tolerances
        steps = _LOAD_STEPS if graph.problem.sites["weight"].any() else 1
        ceilings = np.full((steps, len(graph.last_arrival)), np.inf, np.float32)
        heads = np.full(int(graph.problem.closes) + 1, _NONE, np.int32)
        heads[0] = 0
        self._queue[0] = graph.problem.vehicle_cost, 0, 0, 0, 0, 0, _NONE, _NONE
        state = np.array([(0, 0, 1, _NONE)], _STATE)
        return _Pass(self._labels, self._queue, heads, nodes, self._blocks, ceilings, state)


def _result_of(graph: Graph, own: _Pass) -> Priced:
    labels = own.labels[: own.state["labels"][0]]
    totals = np.zeros(len(labels))
    ends = np.zeros(len(own.nodes))
    through = np.zeros(len(own.nodes), np.int64)
    _find_best_routes(graph, labels, totals, np.arange(len(labels)), ends, through)
    routes = np.unique(through[through > 0])
    cycles = own.nodes[own.nodes["cycle_cost"] < 0]
    firsts = np.r_[np.full(len(routes), _NONE), cycles["cycle_first"]]
    lasts = np.r_[routes, cycles["cycle_last"]]
    starts = np.zeros(len(lasts) + 1, np.int32)
    _trace(labels, firsts, lasts, starts, np.zeros(0, np.int32))
    stops = np.zeros(starts[-1], np.int32)
    _trace(labels, firsts, lasts, starts, stops)
    reduced_costs = np.r_[totals[routes], cycles["cycle_cost"]]
    is_complete = bool(own.state["tick"][0] == len(own.heads))
    return Priced(starts, stops, reduced_costs, is_complete, ends, own.nodes["loss"])


@kernel
def _grow(graph: Graph, own: _Pass, most_labels: int) -> None:
    """Work the queue off. Pause at so many labels, or when it might overflow."""
    state = own.state[0]
    while state.tick < len(own.heads) and state.labels < most_labels:
        place = own.heads[state.tick]
        if place == _NONE:
            state.tick += 1
            continue
        if state.queued + len(own.nodes) > len(own.queue):
            return
        own.labels[state.labels] = own.queue[place]
        own.heads[state.tick] = own.queue[place].next
        own.queue[place].next = state.free
        state.free = place
        label = own.labels[state.labels]
        node = as_index(label.node)
        if _is_dominated(own, node, label.cost, state.tick, label.load, as_index(label.memory)):
            continue
        ceiling = label.cost - own.nodes[node].tolerance
        label.cost -= own.nodes[node].dual
        if not _closes_cycle(graph, own, label):
            _enter(own, node, ceiling, as_index(0), label.load, as_index(label.memory))
            if not label.memory:
                _lower_ceilings(graph, own, node, ceiling, label.load)
            _extend_to_all(graph, own, label)
        state.labels += 1


@inline_kernel
def _extend_to_all(graph: Graph, own: _Pass, label: np.record) -> None:
    prices = graph.price[label.node]
    legs = graph.legs[label.node]
    ceilings = own.ceilings[_load_step(graph, own, label.load)]
    cost = -_rounded_up(-label.cost)
    tick = label.tick
    for first in range(0, len(prices), LANES):
        lanes = bits_of(load(prices, first) + cost < load(ceilings, first))
        if lanes:
            lanes &= bits_of(load(legs, first) + tick <= load(graph.last_arrival, first))
        while lanes:
            _extend(graph, own, label, first + as_index(trailing_zeros(lanes)))
            lanes &= lanes - 1


@inline_kernel
def _extend(graph: Graph, own: _Pass, label: np.record, node: int) -> None:
    """Put the extension of the newest label into the queue, unless it is infeasible or dominated."""
    problem = graph.problem
    origin = as_index(label.node)
    carried = load_with(problem, label.load, node)
    if label.memory & graph.bit[origin, node] or not fits(problem, carried):
        return
    served = visit(problem, node, float(label.tick) + graph.legs[origin, node])
    if not within_day(problem, served.start):
        return
    tick = as_index(served.start)
    cost = label.cost + graph.price[origin, node]
    memory = memory_after(graph.bit, graph.remembered, as_index(label.memory), origin, node)
    if _is_dominated(own, node, cost, tick, carried, memory):
        return
    _enter(own, node, cost, tick, carried, memory)
    is_earliest = served.start <= visit(problem, node, float(label.tick) + graph.shortest_entry[node]).start
    if is_earliest and not memory:  # No label that is still to be made can start sooner.
        _lower_ceilings(graph, own, node, cost, carried)
    queued = _new_in_queue(own, tick)
    queued.cost = cost
    queued.load = carried
    queued.tick = tick
    queued.closes = problem.windows[served.window].closes
    queued.node = node
    queued.memory = memory
    queued.parent = own.state[0].labels


@inline_kernel
def _new_in_queue(own: _Pass, tick: int) -> np.record:
    state = own.state[0]
    place = state.free
    if place == _NONE:
        place = state.queued
        state.queued += 1
    else:
        state.free = own.queue[place].next
    own.queue[place].next = own.heads[tick]
    own.heads[tick] = place
    return own.queue[place]


@inline_kernel
def _is_dominated(own: _Pass, node: int, cost: float, tick: int, carried: float, memory: int) -> bool:
    limits = Limits(own.blocks[node], 0, cost, float(tick), carried, ~memory, False)
    return last_within(limits, own.nodes[node].undominated) >= 0


@inline_kernel
def _enter(own: _Pass, node: int, cost: float, tick: int, carried: float, memory: int) -> None:
    """Have it dominate others from now on, in place of those that it dominates."""
    blocks = own.blocks[node]
    count = own.nodes[node].undominated
    limits = Limits(blocks, 0, cost, float(tick), carried, memory, False)
    index = last_beyond(limits, count)
    while index >= 0:
        count -= 1
        last = blocks[count // LANES]
        lane = count % LANES
        _write(blocks, index, last.cost[lane], last.time[lane], last.load[lane], last.memory[lane])
        index = last_beyond(limits, index)
    if count < LANES * len(blocks):
        _write(blocks, count, _rounded_up(cost), tick, carried, memory)
        count += 1
    own.nodes[node].undominated = count


@inline_kernel
def _write(blocks: np.ndarray, index: int, cost: float, tick: float, carried: float, memory: int) -> None:
    block = blocks[index // LANES]
    lane = index % LANES
    block.cost[lane] = cost
    block.time[lane] = tick
    block.load[lane] = carried
    block.memory[lane] = memory


@inline_kernel
def _rounded_up(cost: float) -> float:
    """So far that no lower cost reaches it in single precision, nor this one: a label must not dominate itself."""
    return cost + _SINGLE_ROUNDING * (abs(cost) + 1)


@inline_kernel
def _lower_ceilings(graph: Graph, own: _Pass, node: int, cost: float, carried: float) -> None:
    """To a label that remembers nobody."""
    before = carried - graph.problem.sites[node].weight
    step = _load_step(graph, own, before) + (before > 0)  # Within its own step, others may be lighter.
    ceiling = _rounded_up(cost)
    while step < len(own.ceilings) and ceiling < own.ceilings[step, node]:
        own.ceilings[step, node] = ceiling
        step += 1


@inline_kernel
def _load_step(graph: Graph, own: _Pass, carried: float) -> int:
    return as_index(carried / graph.problem.capacity * (len(own.ceilings) - 1))


@inline_kernel
def _closes_cycle(graph: Graph, own: _Pass, label: np.record) -> bool:
    """Whether the newest label closes one of negative reduced cost that could be driven again and again."""
    problem = graph.problem
    rounds = _ROUNDS_WITH_LOAD if graph.keeps_load else _ROUNDS
    spare_ticks = np.inf
    index = as_index(label.parent)
    for _ in range(_LONGEST_CYCLE):
        if index <= 0:
            break
        earlier = own.labels[index]
        ticks = label.tick - earlier.tick
        spare_ticks = min(spare_ticks, earlier.closes - earlier.tick)
        if rounds * ticks > spare_ticks or rounds * (label.load - earlier.load) > room_left(problem, label.load):
            break
        gain = earlier.cost - label.cost
        cycle_cost = problem.waiting_cost * ticks - gain
        if earlier.node == label.node and earlier.memory == label.memory and cycle_cost < 0:
            node = own.nodes[label.node]
            node.loss = max(node.loss, gain)
            if cycle_cost < node.cycle_cost:
                node.cycle_cost = cycle_cost
                node.cycle_first = index
                node.cycle_last = own.state[0].labels
            return True
        index = as_index(earlier.parent)
    return False


@kernel
def _find_best_routes(
    graph: Graph, labels: np.ndarray, totals: np.ndarray, best_ends: np.ndarray, ends: np.ndarray, through: np.ndarray
) -> None:
    """By label: the `totals` of going home from it, and which of itself and its descendants has the least.

    By node: the least total of a route that `ends` there, if negative, and the last label of the best `through` it.
    """
    for index in range(len(labels)):
        label = labels[index]
        totals[index] = label.cost + cost_of_return(graph, as_index(label.node), float(label.tick))
    for index in range(len(labels) - 1, 0, -1):
        label = labels[index]
        ends[label.node] = min(ends[label.node], totals[index])
        best = best_ends[index]
        if totals[best] < totals[through[label.node]]:  # That of the depot's label is infinite.
            through[label.node] = best
        if totals[best] < totals[best_ends[label.parent]]:
            best_ends[label.parent] = best


@kernel
def _trace(labels: np.ndarray, firsts: np.ndarray, lasts: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> None:
    """For the paths from just after the `firsts`: find their `starts` and, if `stops` has room, write those."""
    for path in range(len(lasts)):
        index = lasts[path]
        count = 0
        while index != firsts[path]:
            count += 1
            if len(stops):
                stops[starts[path + 1] - count] = labels[index].node
            index = as_index(labels[index].parent)
        starts[path + 1] = starts[path] + count
