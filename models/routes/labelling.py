"""Forward labelling over ng-routes with several windows.

A label's cost is the sum of its arc prices, and the return time is charged at the end (see `kernels.costing`). In
those terms leaving earlier is never worse, and the usual dominance is right: no later, no dearer, no heavier, and
remembering no more customers.

Labels are settled in order of time. Every settled label is then early enough to dominate, and one look at a table
of the cheapest settled label for each node, memory and load does the whole test. The queue holds only the next
candidate of each arc, so most extensions are tested when that table is nearly up to date, and never enter it.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline_kernel, kernel
from ...kernels.loading import fits, load_with
from ...kernels.problem import Problem
from ...kernels.timing import arrival_at, visit

LABEL = np.dtype(
    [
        ("time", "f8"),
        ("cost", "f8"),
        ("load", "f8"),
        ("node", "u2"),
        ("memory", "u2"),
        ("parent", "i4"),
        ("later", "i4"),  # The next settled label at the same node, or 0.
    ],
    align=True,
)
CHEAPEST = np.dtype([("cost", "f8"), ("load", "f8")], align=True)
COUNTS = np.dtype([("settled", "i8"), ("linked", "i8"), ("queued", "i8")], align=True)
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
    """`queue` is a binary heap, and `busy` marks the arcs that have a candidate in it. `newest[i]` is the last label
    linked at node i.

    `cheapest` is the dominance table. Its rows from `offset[i]` on are the memories of node i, and its columns are
    ranges of load, each `step` wide. Two things make the search a heuristic: a table with one row for each node, which
    ignores memory, and `exact` being false, which takes loads in one column as equal.
    """

    settled: np.ndarray
    queue: np.ndarray
    busy: np.ndarray
    newest: np.ndarray
    counts: np.ndarray
    cheapest: np.ndarray
    offset: np.ndarray
    step: float
    exact: bool


@kernel
def settle(problem: Problem, graph: Graph, labels: Labels, most: int) -> int:
    """Take up to `most` candidates from the queue, and settle those that nothing dominates."""
    counts = labels.counts[0]
    for _ in range(most):
        if counts.linked < counts.settled and _moment_is_complete(labels):
            _link(problem, graph, labels)
            continue
        if not counts.queued:
            return FINISHED
        if counts.settled == len(labels.settled):
            return FULL
        labels.settled[counts.settled] = labels.queue[0]
        label = labels.settled[counts.settled]
        _pop(labels)
        if not _dominated(labels, label.node, label.memory, label.load, label.cost):
            _record(labels, label.node, label.memory, label.load, label.cost)
            counts.settled += 1
        parent = labels.settled[label.parent]
        refilled = parent.later > 0 and _extend(problem, graph, labels, parent.later, label.node)
        labels.busy[parent.node, label.node] = refilled
    return RUNNING


@inline_kernel
def _moment_is_complete(labels: Labels) -> bool:
    """Whether no candidate is left that is as early as the settled labels that wait to be linked."""
    counts = labels.counts[0]
    return not counts.queued or labels.queue[0].time > labels.settled[counts.linked].time


@inline_kernel
def _link(problem: Problem, graph: Graph, labels: Labels) -> None:
    """All labels of one moment are in. Drop those that a later arrival among them beat, and extend the rest."""
    counts = labels.counts[0]
    for index in range(counts.linked, counts.settled):
        label, kept = labels.settled[index], counts.linked
        if _dominated(labels, label.node, label.memory, label.load, label.cost - 1e-9 - 1e-13 * abs(label.cost)):
            continue
        labels.settled[kept] = label
        counts.linked += 1
        if labels.newest[label.node]:
            labels.settled[labels.newest[label.node]].later = kept
        labels.newest[label.node] = kept
        busy = labels.busy[label.node]
        for node in range(1, len(busy)):
            if not busy[node]:
                busy[node] = _extend(problem, graph, labels, kept, node)
    counts.settled = counts.linked


@inline_kernel
def _extend(problem: Problem, graph: Graph, labels: Labels, index: int, node: int) -> bool:
    """Queue the first undominated extension to `node` of label `index` or of a later one at its node.

    Returns whether the arc is busy, which it also stays once it is too late to take it.
    """
    here = labels.settled[index].node
    while True:
        label = labels.settled[index]
        arrival = arrival_at(problem, node, here, label.time)
        if arrival > graph.latest[node]:
            return True
        load = load_with(problem, label.load, node)
        cost = label.cost + graph.price[here, node]
        memory = graph.bit[node, here]
        allowed = fits(problem, load) and not label.memory & graph.bit[here, node]
        if allowed and not _dominated(labels, node, memory, load, cost):  # Most fail on the least they could remember.
            bits, slot = label.memory, 0
            while bits:
                memory |= graph.bit[node, graph.remembered[here, slot]] * (bits & 1)
                bits, slot = bits >> 1, slot + 1
            if not _dominated(labels, node, memory, load, cost):
                new = labels.queue[len(labels.queue) - 1]
                new.time = visit(problem, node, arrival).departure
                new.cost, new.load, new.node, new.memory, new.parent = cost, load, node, memory, index
                _push(labels)
                return True
        index = label.later
        if not index:
            return False


@inline_kernel
def _column(labels: Labels, load: float) -> int:
    return min(int(load / labels.step), labels.cheapest.shape[1] - 1) if labels.step else 0


@inline_kernel
def _dominated(labels: Labels, node: int, memory: int, load: float, cost: float) -> bool:
    row = labels.cheapest[labels.offset[node] + (memory & (labels.offset[node + 1] - labels.offset[node] - 1))]
    column = _column(labels, load)
    if row[column].cost > cost + 1e-11:
        return False
    return not labels.exact or row[column].load <= load or (column > 0 and row[column - 1].cost <= cost + 1e-11)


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
