"""Labels: the beginnings of routes, how they are stored, and when one makes another needless.

A label's cost is the sum of its arc prices, and the return time is charged at the end (see `kernels.costing`). In those
terms being earlier is never worse. So a label dominates another if it is no later, no heavier, remembers no more
customers, and is no dearer even after paying for the cuts in which only it is odd.
"""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...kernels.jit import as_index, inline_kernel
from ...kernels.problem import Problem
from .cut_bits import WORDS, Bits, Charges, bits_in, both, charge_at_meeting, charge_for, differing

LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("time", "f8"),  # When service starts.
        ("load", "f8"),
        ("memory", "u4"),
        ("parent", "i4"),  # As an index into the flattened store.
        ("odd", "u8", (WORDS,)),
    ],
    align=True,
)
_RUN = np.dtype(
    [
        ("first", "i4"),
        ("end", "i4"),
        ("opens", "f8"),  # The start of its bucket.
        ("latest", "f8"),  # The time of its latest label.
        ("least", "f8"),  # The least cost in this run and the earlier ones,
        ("least_with_time", "f8"),  # and the same with the time charged.
    ],
    align=True,
)
_NODE = np.dtype([("runs", "i8"), ("labels", "i8"), ("taken_until", "f8")], align=True)
_CURSOR = np.dtype([("run", "i4"), ("seen", "i4")], align=True)
_CHEAPEST = np.dtype([("cost", "f8"), ("index", "i8")], align=True)
_STATE = np.dtype([("bucket", "i8"), ("node", "i8"), ("grew", "i8"), ("work", "i8")], align=True)

MOST_REMEMBERED = 32
_MOST_RUNS = 2048  # At one node. A bucket has several only where legs are shorter than it is.
_TIE = 1e-11
_LOAD_SLACK = 1e-6  # The two directions differ a little in their capacity, and so in their steps of load.


class Graph(NamedTuple):
    """What labels are extended on, in one direction.

    Attributes:
        problem: One side of a `Network`.
        price: Of each arc, less its duals; infinite if it is closed.
        sources: For each node, the origins of its open arcs, followed by −1.
        remembered, bit: The ng-memories. A label at i has the bit `bit[i, c]` for the customer c, and that bit number k
            stands for `remembered[i, k]`. For a customer that i does not remember, the bit is 0.
        width: Of a bucket of time.
        has_short_legs: Whether a leg can begin and end in one bucket.
        most_in_run: A run keeps only so many of its cheapest labels.
        is_lenient: Whether dominance looks only at time and cost.
    """

    problem: Problem
    price: np.ndarray
    sources: np.ndarray
    remembered: np.ndarray
    bit: np.ndarray
    charges: Charges
    width: float
    has_short_legs: bool
    most_in_run: int
    is_lenient: bool


class Labels(NamedTuple):
    """`store[i]` has the labels at node i, as `runs[i]`: one for each bucket of time, in each of which costs rise.

    Attributes:
        nodes: How many runs and labels each has, and the latest arrival that has been dealt with.
        runs_until: By node and bucket, the number of runs up to and with that bucket.
        cursors: By end and origin of an arc, the origin's first run that is not used up, and the first not yet seen.
        cheapest: By node, the first bits of a memory and a step of load, the cheapest label of a finished run that has
            no other of those bits and no higher step.
        rate: The price of the time that a label has taken, where that is to be added when two labels meet.
    """

    store: np.ndarray
    runs: np.ndarray
    nodes: np.ndarray
    runs_until: np.ndarray
    cursors: np.ndarray
    cheapest: np.ndarray
    state: np.ndarray
    rate: float


class Path(NamedTuple):
    """A label that is not stored yet. `odd` does not count the visit to its own node."""

    cost: float
    time: float
    load: float
    memory: int
    odd: Bits


def room_for_labels(size: int, most: int) -> Labels:
    """Memory that is never written to costs nothing, so `most` may be generous."""
    store, runs = _untouched(size, most // size, LABEL), _untouched(size, _MOST_RUNS, _RUN)
    books = np.zeros(size, _NODE), np.zeros((size, 1), np.int32), np.zeros((size, size), _CURSOR)
    return Labels(store, runs, *books, np.zeros((size, 1, 1), _CHEAPEST), np.zeros(1, _STATE), 0.0)


def _untouched(rows: int, columns: int, dtype: np.dtype) -> np.ndarray:
    """NumPy would ask for huge pages, and so have megabytes cleared for the first entry of each row."""
    memory = mmap.mmap(-1, rows * columns * dtype.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, dtype).reshape(rows, columns)


def begun(
    labels: Labels, times: np.ndarray, costs: np.ndarray, rate: float, buckets: int, looked_up: tuple[int, int]
) -> Labels:
    """The storage emptied, but for labels at the depot with these rising times and falling costs.

    `looked_up` is the bits and the steps of `cheapest`.
    """
    labels.nodes[:], labels.cursors[:], labels.state[0] = (0, 0, -np.inf), (0, 0), (0, 1, 0, 0)
    labels.nodes[0] = len(times), len(times), 0.0
    store, runs = labels.store[0, : len(times)], labels.runs[0, : len(times)]
    store[:], runs["first"], runs["end"] = (0, 0, 0, 0, -1, 0), range(len(times)), range(1, len(times) + 1)
    store["time"] = runs["opens"] = runs["latest"] = times
    store["cost"] = runs["least"] = runs["least_with_time"] = costs
    bits, steps = looked_up
    cheapest = np.full((len(labels.nodes), 2**bits, 2 * steps), np.inf).view(_CHEAPEST)
    return labels._replace(runs_until=np.zeros((len(labels.nodes), buckets), np.int32), cheapest=cheapest, rate=rate)


@inline_kernel
def path_of(label: Any) -> Path:
    return Path(label.cost, label.time, label.load, as_index(label.memory), bits_in(label.odd))


@inline_kernel
def memory_after(graph: Graph, memory: int, origin: int, node: int) -> int:
    kept = graph.bit[node, origin]
    while memory:
        kept |= graph.bit[node, graph.remembered[origin, trailing_zeros(memory)]]
        memory &= memory - 1
    return kept


@inline_kernel
def dominates(graph: Graph, one: Path, two: Path) -> bool:
    """For a path `one` that is no dearer."""
    if graph.is_lenient:
        return one.time <= two.time
    if not (one.time <= two.time) & (one.load <= two.load) & (one.memory & ~two.memory == 0):
        return False
    spare = two.cost - one.cost + _TIE
    return charge_for(graph.charges.prices, both(one.odd, differing(one.odd, two.odd)), spare) <= spare


@inline_kernel
def is_dominated(graph: Graph, labels: Labels, node: int, path: Path) -> bool:
    """The cheapest label that remembers no more often settles it. Else the runs are searched back in time."""
    store, runs, ceiling, work = labels.store[node], labels.runs[node], path.cost + _TIE, 0
    by_load, step = (
        labels.cheapest[node, path.memory & (labels.cheapest.shape[1] - 1)],
        _load_step(graph, labels, path.load),
    )
    cheapest, number, found = by_load[step], labels.nodes[node].runs, False
    earliest = 0 if cheapest.cost <= ceiling else number
    if cheapest.cost <= ceiling:  # It may be too heavy by less than a step.
        is_lighter_one = step > 0 and by_load[step - 1].cost <= ceiling
        found = dominates(graph, path_of(store[by_load[step - is_lighter_one].index]), path)
    while number >= earliest and runs[number].least <= ceiling and not found:
        index, end = np.uint64(runs[number].first), np.uint64(runs[number].end)
        while index < end and store[index].cost <= ceiling and not found:
            found = dominates(graph, path_of(store[index]), path)
            index += np.uint64(1)
        work += as_index(index) - runs[number].first + 1
        number -= 1
    labels.state[0].work += work
    return found


@inline_kernel
def note_if_cheapest(graph: Graph, labels: Labels, node: int, index: int) -> None:
    """Enter a label of a finished run under every memory that contains its own, and every load from its own up."""
    table, label = labels.cheapest[node], labels.store[node, index]
    own = larger = as_index(label.memory) & (len(table) - 1)
    first_step = _load_step(graph, labels, label.load)
    if label.cost >= table[own, first_step].cost:
        return
    while larger < len(table):
        for step in range(first_step, table.shape[1]):
            if label.cost >= table[larger, step].cost:
                break
            table[larger, step].cost, table[larger, step].index = label.cost, index
        larger = (larger + 1) | own


@inline_kernel
def _load_step(graph: Graph, labels: Labels, load: float) -> int:
    steps = labels.cheapest.shape[2]
    return min(steps - 1, int(load * (steps / graph.problem.capacity)))


@inline_kernel
def runs_that_meet(graph: Graph, others: Labels, node: int, bucket: int) -> int:
    """How many of the runs from the other direction are early enough for a label in this bucket."""
    return as_index(others.runs_until[node, others.runs_until.shape[1] - 1 - bucket])


@inline_kernel
def least_completion(others: Labels, node: int, runs: int) -> float:
    if not runs:
        return np.inf
    return others.runs[node, runs - 1].least_with_time if others.rate else others.runs[node, runs - 1].least


@inline_kernel
def can_meet(graph: Graph, others: Labels, node: int, path: Path, other: Path, spare: float) -> bool:
    """Whether the two make a route, on which `other` and the cuts cost less than `spare`."""
    problem, span = graph.problem, graph.width * others.runs_until.shape[1]
    load = path.load + other.load - problem.sites[node].weight
    if not (path.time + other.time <= span) & (load <= problem.capacity + _TIE) & (path.memory & other.memory == 0):
        return False
    spare -= other.cost + others.rate * other.time
    return charge_at_meeting(graph.charges, node, path.odd, other.odd, spare) < spare


@inline_kernel
def can_complete(graph: Graph, others: Labels, node: int, runs: int, path: Path, spare: float) -> tuple[bool, int]:
    """Whether a label among the first `runs` from the other direction ends the path for less than `spare`.

    Returns also the work that it took.
    """
    store, found, work = others.store[node], False, 0
    room = graph.problem.capacity - path.load + graph.problem.sites[node].weight + _LOAD_SLACK
    if (
        others.cheapest[node, ~path.memory & (others.cheapest.shape[1] - 1), _load_step(graph, others, room)].cost
        >= spare
    ):
        return False, 1
    while least_completion(others, node, runs) < spare and not found:
        run = others.runs[node, runs - 1]
        index, end, ceiling = np.uint64(run.first), np.uint64(run.end), spare - others.rate * run.opens
        while index < end and store[index].cost < ceiling and not found:
            found = can_meet(graph, others, node, path, path_of(store[index]), spare)
            index += np.uint64(1)
        work += as_index(index) - run.first + 1
        runs -= 1
    return found, work
