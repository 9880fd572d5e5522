"""Labels: the beginnings of routes, how they are stored, and when one makes another needless.

A label's cost is the sum of its arc prices, and the return time is charged at the end (see `kernels.costing`). In those
terms being earlier is never worse. So a label dominates another if it is no later, no heavier in any load, remembers no
more customers, and is no dearer even after paying for the cuts in which only it is odd.
"""

import mmap
import sys
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...kernels.jit import as_index, inline_kernel
from ...kernels.problem import Problem
from ...kernels.vectors import LANES
from .cut_bits import WORDS, Bits, Charges, bits_in, both, charge_at_meeting, charge_for, differing
from .packing import Packing, is_nowhere_more, is_within_limits
from .sieve import BLOCK, Limits, last_within

LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("time", "f8"),  # When service starts.
        ("load", "f8"),
        ("packed", "i8"),  # See `packing`.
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
        ("lightest", "f8"),  # The least load.
        ("dearest", "f8"),  # While it is being filled: a label has to cost less, once the run is crowded.
        ("least", "f8"),  # The least cost in this run and the earlier ones,
        ("least_with_time", "f8"),  # and the same with the time charged.
    ],
    align=True,
)
_NODE = np.dtype([("runs", "i8"), ("labels", "i8"), ("taken_until", "f8"), ("settled", "i8")], align=True)
_CURSOR = np.dtype([("run", "i4"), ("seen", "i4")], align=True)
_STATE = np.dtype([("bucket", "i8"), ("node", "i8"), ("grew", "i8"), ("work", "i8")], align=True)

MOST_REMEMBERED = 32
_MOST_RUNS = 2048  # At one node. A bucket has several only where legs are shorter than it is.
_LOAD_STEPS = 64
_TIE = 1e-11
SLACK = 1e-6  # On a limit for the sieve that is a difference, since the exact test may round another way.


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
        cut_discount: In dominance, the cuts' prices are divided by this. Only 1 is exact.
    """

    problem: Problem
    price: np.ndarray
    sources: np.ndarray
    remembered: np.ndarray
    bit: np.ndarray
    charges: Charges
    packing: Packing
    width: float
    has_short_legs: bool
    most_in_run: int
    is_lenient: bool
    cut_discount: float


class Labels(NamedTuple):
    """`store[i]` has the labels at node i, as `runs[i]`: one for each bucket of time.

    Attributes:
        blocks: By node, the same labels for the sieve.
        nodes: How many runs and labels each has, the latest arrival that has been dealt with, and how many labels
            have been entered in `ceilings`.
        runs_until: By node and bucket, the number of runs up to and with that bucket.
        cursors: By end and origin of an arc, the origin's first run that is not used up, and the first not yet seen.
        ceilings: By node and step of load, the cost from which a label is sure to be dominated by one of an earlier
            bucket. That settles most without a search.
        rate: The price of the time that a label has taken, where that is to be added when two labels meet.
    """

    store: np.ndarray
    blocks: np.ndarray
    runs: np.ndarray
    nodes: np.ndarray
    runs_until: np.ndarray
    cursors: np.ndarray
    ceilings: np.ndarray
    state: np.ndarray
    rate: float


class Path(NamedTuple):
    """A label that is not stored yet. `odd` does not count the visit to its own node."""

    cost: float
    time: float
    load: float
    packed: int
    memory: int
    odd: Bits


def room_for_labels(size: int, room: int) -> Labels:
    """Empty storage for `size` nodes, with `room` for so many labels at each."""
    store, blocks = _store_and_blocks(size, room)
    runs = _untouched(size, _MOST_RUNS, _RUN)
    progress = np.zeros(size, _NODE), np.zeros((size, 1), np.int32), np.zeros((size, size), _CURSOR)
    return Labels(store, blocks, runs, *progress, np.zeros((size, _LOAD_STEPS)), np.zeros(1, _STATE), 0.0)


def with_room(labels: Labels, room: int) -> Labels:
    """The same labels in a store with `room` for more at each node. The old store stays as it is."""
    store, blocks = _store_and_blocks(len(labels.nodes), room)
    for node, count in enumerate(labels.nodes["labels"].tolist()):
        store[node, :count] = labels.store[node, :count]
        filled_blocks = count // LANES + 1
        blocks[node, :filled_blocks] = labels.blocks[node, :filled_blocks]
        if node:  # The labels at the depot have no parents.
            origins, positions = np.divmod(store["parent"][node, :count], labels.store.shape[1])
            store["parent"][node, :count] = origins * room + positions
    return labels._replace(store=store, blocks=blocks)


class Checkpoint:
    """The state of a paused pass, to go back to. It copies no labels, since a pass never changes a closed run."""

    def __init__(self, labels: Labels) -> None:
        progress = labels.nodes, labels.cursors, labels.ceilings, labels.state
        self._live = [array.view(np.uint8) for array in progress]  # Bytes are copied much faster than records.
        self._saved = [array.copy() for array in self._live]

    def restore(self) -> None:
        for live, saved in zip(self._live, self._saved, strict=True):
            live[:] = saved


def _store_and_blocks(size: int, room: int) -> tuple[np.ndarray, np.ndarray]:
    return _untouched(size, room, LABEL), _untouched(size, room // LANES + 1, BLOCK)


def _untouched(rows: int, columns: int, dtype: np.dtype) -> np.ndarray:
    """NumPy would ask for huge pages, and so have megabytes cleared for the first entry of each row."""
    if sys.platform == "win32":  # It has no such pages, and would charge twice for a private map.
        return np.zeros((rows, columns), dtype)
    memory = mmap.mmap(-1, rows * columns * dtype.itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(memory, dtype).reshape(rows, columns)


def begun(labels: Labels, times: np.ndarray, costs: np.ndarray, rate: float, buckets: int) -> Labels:
    """The storage emptied, but for labels at the depot with these rising times and falling costs."""
    labels.nodes[:] = (0, 0, -np.inf, 0)
    labels.cursors[:] = (0, 0)
    labels.state[0] = (0, 1, 0, 0)
    labels.nodes[0] = len(times), len(times), 0.0, 0
    store = labels.store[0, : len(times)]
    runs = labels.runs[0, : len(times)]
    store[:] = 0, 0, 0, 0, 0, -1, 0
    runs["first"] = range(len(times))
    runs["end"] = runs["first"] + 1
    store["time"] = runs["opens"] = runs["latest"] = times
    store["cost"] = runs["least"] = runs["least_with_time"] = costs
    places = divmod(np.arange(len(times)), LANES)
    labels.blocks[0]["cost"][places] = costs
    labels.blocks[0]["time"][places] = times
    labels.ceilings[:] = np.inf
    return labels._replace(runs_until=np.zeros((len(labels.nodes), buckets), np.int32), rate=rate)


@inline_kernel
def path_of(label: Any) -> Path:
    return Path(label.cost, label.time, label.load, label.packed, as_index(label.memory), bits_in(label.odd))


@inline_kernel
def memory_after(bit: np.ndarray, remembered: np.ndarray, memory: int, origin: int, node: int) -> int:
    kept = as_index(bit[node, origin])
    while memory:
        kept |= bit[node, remembered[origin, trailing_zeros(memory)]]
        memory &= memory - 1
    return kept


@inline_kernel
def dominates(graph: Graph, one: Path, two: Path) -> bool:
    spare = two.cost - one.cost + _TIE
    if graph.is_lenient:
        return (spare >= 0) & (one.time <= two.time)
    if not (one.time <= two.time) & (one.load <= two.load) & (one.memory & ~two.memory == 0):
        return False
    if not is_nowhere_more(graph.packing, one.packed, two.packed):
        return False
    spare *= graph.cut_discount
    return charge_for(graph.charges.prices, both(one.odd, differing(one.odd, two.odd)), spare) <= spare


@inline_kernel
def is_dominated(graph: Graph, labels: Labels, node: int, path: Path) -> bool:
    """The labels are searched back in time, from the run that is being filled to the first that is cheap enough."""
    runs = labels.runs[node]
    number = labels.nodes[node].runs
    ceiling = path.cost + _TIE
    end = as_index(runs[number].end)
    while number and runs[number - 1].least <= ceiling:
        number -= 1
    load, forbidden = (np.inf, 0) if graph.is_lenient else (path.load, ~path.memory)
    limits = Limits(labels.blocks[node], as_index(runs[number].first), ceiling, path.time, load, forbidden, False)
    index = last_within(limits, end)
    tests = 0
    while index >= limits.first and not dominates(graph, path_of(labels.store[node, index]), path):
        index = last_within(limits, index)
        tests += 1
    labels.state[0].work += work_of_search(end - max(limits.first, index), tests)
    return index >= limits.first


@inline_kernel
def ceiling_for(graph: Graph, labels: Labels, node: int, load: float) -> float:
    """For a label with at least this load."""
    return labels.ceilings[node, min(_LOAD_STEPS - 1, _load_step(graph, load))]


@inline_kernel
def settle(graph: Graph, labels: Labels, node: int) -> None:
    """Once a bucket is complete, lower the ceilings to labels with no memory or packed load, with all cuts paid."""
    ceilings = labels.ceilings[node]
    counts = labels.nodes[node]
    for index in range(counts.settled, counts.labels):
        label = path_of(labels.store[node, index])
        step = _load_step(graph, label.load) + (label.load > 0)  # Within its own step, others may be lighter.
        if not label.memory and not label.packed and step < _LOAD_STEPS:
            cost = label.cost + charge_for(graph.charges.prices, label.odd, np.inf)
            while step < _LOAD_STEPS and cost < ceilings[step]:
                ceilings[step] = cost
                step += 1
    counts.settled = counts.labels


@inline_kernel
def _load_step(graph: Graph, load: float) -> int:
    return int(load * (_LOAD_STEPS / graph.problem.capacity))


@inline_kernel
def work_of_search(sieved: int, tests: int) -> int:
    """Work is counted in exact tests of two labels. Sieving a block takes about as long as one."""
    return tests + sieved // LANES


@inline_kernel
def bucket_of(graph: Graph, labels: Labels, time: float) -> int:
    """On the border of two, the earlier one."""
    return min(labels.runs_until.shape[1] - 1, max(0, int(time / graph.width - 1e-9)))


@inline_kernel
def runs_that_meet(others: Labels, node: int, bucket: int) -> int:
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
    problem = graph.problem
    span = graph.width * others.runs_until.shape[1]
    load = path.load + other.load - problem.sites[node].weight
    if not (path.time + other.time <= span) & (load <= problem.capacity + _TIE) & (path.memory & other.memory == 0):
        return False
    if not is_within_limits(graph.packing, path.packed - graph.packing.amounts[node] + other.packed):
        return False
    spare -= other.cost + others.rate * other.time
    return charge_at_meeting(graph.charges, node, path.odd, other.odd, spare) < spare


@inline_kernel
def possible_completions(
    graph: Graph, others: Labels, node: int, runs: int, path: Path, spare: float
) -> tuple[Limits, int]:
    """Among the first `runs`, the limits on the labels that may pass `can_meet`, and where those end."""
    span = graph.width * others.runs_until.shape[1]
    room = graph.problem.capacity - path.load + graph.problem.sites[node].weight
    first = end = as_index(others.runs[node, runs - 1].end) if runs else 0
    while least_completion(others, node, runs) < spare:
        runs -= 1
        first = as_index(others.runs[node, runs].first)
    cost = spare + SLACK
    time = span - path.time + SLACK
    load = room + SLACK
    return Limits(others.blocks[node], first, cost, time, load, path.memory, others.rate != 0), end


@inline_kernel
def can_complete(graph: Graph, others: Labels, node: int, runs: int, path: Path, spare: float) -> tuple[bool, int]:
    """Whether a label among the first `runs` from the other direction ends the path for less than `spare`.

    Returns also the work that it took.
    """
    limits, end = possible_completions(graph, others, node, runs, path, spare)
    index = last_within(limits, end)
    tests = 0
    while index >= limits.first and not can_meet(graph, others, node, path, path_of(others.store[node, index]), spare):
        index = last_within(limits, index)
        tests += 1
    return index >= limits.first, work_of_search(end - max(limits.first, index), tests)
