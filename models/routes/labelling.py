"""Forward labelling over ng-routes with several windows.

Waiting is the return time less driving and service, so a label's cost takes driving and service off as it goes and
the return time is charged at the end. In those terms leaving earlier is never worse, and the usual dominance is
right: no later, no dearer, no heavier, and remembering no more customers.

Labels are settled in order of time. Every settled label is then early enough to dominate, and one look at a table
of the cheapest settled label for each node, memory and load does the whole test.
"""

from typing import NamedTuple

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem, earliest_start

LABEL = np.dtype(
    [("time", "f8"), ("cost", "f8"), ("load", "f8"), ("node", "u2"), ("memory", "u2"), ("parent", "i4")], align=True
)
CHEAPEST = np.dtype([("cost", "f8"), ("load", "f8")], align=True)
COUNTS = np.dtype([("settled", "i8"), ("queued", "i8")], align=True)
RUNNING, FINISHED, FULL = range(3)


class Graph(NamedTuple):
    """`price` is infinite on closed arcs. A label at i keeps one bit for each customer in `remembered[i]`.

    `bit[i, c]` is that bit, or 0. Rows of `remembered` are padded with the depot.
    """

    price: np.ndarray
    latest: np.ndarray
    remembered: np.ndarray
    bit: np.ndarray


class Labels(NamedTuple):
    """`queue` is a binary heap. The rows of `cheapest` from `offset[i]` on are the memories of node i, and its
    columns are steps of load. A table with a single row a node, or with `step` 0, ignores memory or load, which
    makes the search a heuristic.
    """

    settled: np.ndarray
    queue: np.ndarray
    counts: np.ndarray
    cheapest: np.ndarray
    offset: np.ndarray
    step: float


@kernel
def settle(problem: Problem, graph: Graph, labels: Labels, most: int) -> int:
    """Take up to `most` labels from the queue, and extend those that nothing dominates."""
    counts = labels.counts[0]
    for _ in range(most):
        if not counts.queued:
            return FINISHED
        if counts.settled == len(labels.settled) or counts.queued + len(graph.price) >= len(labels.queue):
            return FULL
        labels.settled[counts.settled] = labels.queue[0]
        label = labels.settled[counts.settled]
        _pop(labels)
        if not _dominated(labels, label.node, label.memory, label.load, label.cost):
            _record(labels, label.node, label.memory, label.load, label.cost)
            _extend(problem, graph, labels, counts.settled)
            counts.settled += 1
    return RUNNING


@inline_kernel
def _extend(problem: Problem, graph: Graph, labels: Labels, index: int) -> None:
    label = labels.settled[index]
    here = label.node
    for node in range(1, len(graph.price)):
        arrival, load = label.time + problem.duration[here, node], label.load + problem.sites[node].weight
        if graph.price[here, node] == np.inf or arrival > graph.latest[node] or load > problem.capacity:
            continue
        if label.memory & graph.bit[here, node]:
            continue
        memory, bits, slot = graph.bit[node, here], label.memory, 0
        while bits:
            memory |= graph.bit[node, graph.remembered[here, slot]] * (bits & 1)
            bits, slot = bits >> 1, slot + 1
        cost = label.cost + graph.price[here, node]
        if not _dominated(labels, node, memory, load, cost):
            new = labels.queue[len(labels.queue) - 1]
            new.time = earliest_start(problem, node, arrival) + problem.sites[node].service
            new.cost, new.load, new.node, new.memory, new.parent = cost, load, node, memory, index
            _push(labels)


@inline_kernel
def _column(labels: Labels, load: float) -> int:
    return min(int(load / labels.step), labels.cheapest.shape[1] - 1) if labels.step else 0


@inline_kernel
def _dominated(labels: Labels, node: int, memory: int, load: float, cost: float) -> bool:
    row = labels.cheapest[labels.offset[node] + (memory & (labels.offset[node + 1] - labels.offset[node] - 1))]
    column = _column(labels, load)
    if row[column].cost > cost + 1e-11:
        return False
    return not labels.step or row[column].load <= load or (column > 0 and row[column - 1].cost <= cost + 1e-11)


@inline_kernel
def _record(labels: Labels, node: int, memory: int, load: float, cost: float) -> None:
    """Enter a label under every memory that contains its own, and every load from its own up."""
    everything = labels.offset[node + 1] - labels.offset[node] - 1
    own = larger = memory & everything
    while larger <= everything:
        row = labels.cheapest[labels.offset[node] + larger]
        for column in range(_column(labels, load), len(row)):
            if row[column].cost <= cost:
                break
            row[column].cost, row[column].load = cost, load
        larger = (larger + 1) | own


@inline_kernel
def _before(queue: np.ndarray, one: int, two: int) -> bool:
    return queue[one].time < queue[two].time or (
        queue[one].time == queue[two].time and queue[one].cost < queue[two].cost
    )


@inline_kernel
def _push(labels: Labels) -> None:
    """Add the label that waits in the queue's last place."""
    queue, new, at = labels.queue, len(labels.queue) - 1, labels.counts[0].queued
    labels.counts[0].queued += 1
    while at and _before(queue, new, (at - 1) >> 1):
        queue[at] = queue[(at - 1) >> 1]
        at = (at - 1) >> 1
    queue[at] = queue[new]


@inline_kernel
def _pop(labels: Labels) -> None:
    labels.counts[0].queued -= 1
    queue, last, at = labels.queue, labels.counts[0].queued, 0
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += child + 1 < last and _before(queue, child + 1, child)
        if not _before(queue, child, last):
            break
        queue[at] = queue[child]
        at = child
    queue[at] = queue[last]
