"""Backward labelling of routes from the depot, with reloads and with waiting that a late start can save.

The labels price routes, and give completion bounds for their prefixes. They relax the rules in two ways. A route
may come back to a customer that it has forgotten: the ng-routes of Baldacci, Mingozzi and Roberti (2011). And of the
limits they know only capacity, windows and the vehicle's hours. So every true route is among them, at no higher cost.

Labels are settled from the latest arrival to the earliest. Every settled one is then late enough to dominate any that
follows, so only a short list of rivals is kept for each node.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel

DIRECT, BY_RELOAD = range(2)
RUNNING, FINISHED, FULL = range(3)
BY_COST, BY_LOAD, BY_EVERYTHING = range(3)
"""What dominance looks at. Only the last, which adds the memory, is exact."""

BACKWARD_LABEL = np.dtype(
    [
        ("cost", "f8"),  # Less the rewards, for an arrival at `node` from `unhurried` on. An earlier one adds waiting.
        ("unhurried", "f8"),
        ("latest", "f8"),
        ("load", "f8"),  # Up to the next reload.
        ("memory", "i8"),  # Bit c − 1 for each customer c that may not come before it.
        ("parent", "i4"),
        ("node", "i2"),
        ("stops", "i2"),
    ],
    align=True,
)


class Legs(NamedTuple):
    """The legs and limits of one vehicle type. Node 0 is left as its start and reached as its end.

    Attributes:
        money, minutes: By way, origin and end: from the start of a service to the next arrival, without waiting.
        earliest, latest: The range of its departure.
        waiting_price: For a minute.
        counts_stops: Whether the day is so long that only a limit on the stops ends a cycle soon.
    """

    money: np.ndarray
    minutes: np.ndarray
    sites: np.ndarray
    windows: np.ndarray
    capacity: float
    earliest: float
    latest: float
    deadline: float
    waiting_price: float
    counts_stops: bool


class LabelTables(NamedTuple):
    """The labels of one pass: those that are `settled`, a heap of those `waiting`, and by node the `rivals`.

    `counts` has the length of each node's row of `rivals`, and then those of `settled` and of `waiting`.
    """

    settled: np.ndarray
    waiting: np.ndarray
    rivals: np.ndarray
    counts: np.ndarray


SETTLED, WAITING = -2, -1


@kernel
def grow(legs: Legs, tables: LabelTables, rewards: np.ndarray, remembers: np.ndarray, care: int, most: int) -> int:
    """Take up to so many labels off the heap. Returns the state of the labelling."""
    counts = tables.counts
    for _ in range(most):
        if not counts[WAITING]:
            return FINISHED
        if counts[SETTLED] == len(tables.settled) or counts[WAITING] + len(legs.windows) * 2 >= len(tables.waiting):
            return FULL
        label = tables.settled[counts[SETTLED]]
        tables.settled[counts[SETTLED]] = tables.waiting[0]
        _pop(tables)
        if not _has_rival(legs, tables, label, care):
            _become_rival(legs, tables, label, care)
            for node in range(1, len(rewards) if label.stops < len(rewards) - 1 else 0):
                if not label.memory >> (node - 1) & 1:
                    _put_before(legs, tables, node, rewards[node], remembers[node], care)
            counts[SETTLED] += 1
    return RUNNING


@inline_kernel
def _put_before(legs: Legs, tables: LabelTables, node: int, reward: float, remembers: int, care: int) -> None:
    """Put `node` before the label that is being settled, in each way and each window that is worth it."""
    rest = tables.settled[tables.counts[SETTLED]]
    site = legs.sites[node]
    for way in range(len(legs.money)):
        load = site.weight + (rest.load if way == DIRECT else 0.0)
        minutes = legs.minutes[way, node, rest.node]
        if load > legs.capacity or minutes == np.inf:
            continue
        for index in range(as_index(site.last), as_index(site.first) - 1, -1):
            opens = max(legs.windows[index].opens, legs.earliest)
            latest = min(rest.latest - minutes, legs.windows[index].closes)
            if latest < opens:
                continue
            new = tables.waiting[len(tables.waiting) - 1]  # Never part of the heap.
            waiting = max(0.0, rest.unhurried - minutes - latest)
            new.cost = rest.cost + legs.money[way, node, rest.node] + legs.waiting_price * waiting - reward
            new.unhurried = min(latest, max(rest.unhurried - minutes, opens))
            new.latest = latest
            new.load = load
            new.memory = rest.memory & remembers | 1 << (node - 1)
            new.parent = tables.counts[SETTLED]
            new.node = node
            new.stops = rest.stops + legs.counts_stops
            if not _has_rival(legs, tables, new, care):
                _push(tables, new)
            if rest.unhurried - minutes >= opens:  # An earlier window would only wait here instead of later.
                break


@inline_kernel
def _has_rival(legs: Legs, tables: LabelTables, label: np.record, care: int) -> bool:
    """Returns whether a rival dominates the label. The newest are tried first, since they are nearest in time."""
    for index in range(tables.counts[label.node] - 1, -1, -1):
        if _dominates(tables.rivals[label.node, index], label, legs.waiting_price, care):
            return True
    return False


@inline_kernel
def _become_rival(legs: Legs, tables: LabelTables, label: np.record, care: int) -> None:
    """Adds the label to its node's rivals if there is room, and drops the rivals that it dominates."""
    rivals = tables.rivals[label.node]
    kept = 0
    for index in range(tables.counts[label.node]):
        rival = rivals[index]
        rival.cost += legs.waiting_price * max(0.0, rival.unhurried - label.latest)  # No later arrival is left.
        rival.unhurried = min(rival.unhurried, label.latest)
        if not _dominates(label, rival, legs.waiting_price, care):
            rivals[kept] = rival
            kept += 1
    if kept < len(rivals):
        rivals[kept] = label
        kept += 1
    tables.counts[label.node] = kept


@inline_kernel
def _dominates(one: np.record, other: np.record, waiting_price: float, care: int) -> bool:
    """Returns whether the first label dominates the `other`. It must allow as late an arrival."""
    is_cheaper = one.cost + waiting_price * max(0.0, one.unhurried - other.unhurried) <= other.cost
    is_lighter = (care < BY_LOAD) | (one.load <= other.load)
    forgets_more = (care < BY_EVERYTHING) | (one.memory & ~other.memory == 0)
    return is_cheaper & is_lighter & forgets_more & (one.stops <= other.stops)


@inline_kernel
def _comes_first(one: np.record, other: np.record) -> bool:
    if one.latest != other.latest:
        return one.latest > other.latest
    return one.stops < other.stops if one.stops != other.stops else one.cost < other.cost


@inline_kernel
def _push(tables: LabelTables, label: np.record) -> None:
    heap = tables.waiting
    hole = tables.counts[WAITING]
    tables.counts[WAITING] += 1
    while hole and _comes_first(label, heap[(hole - 1) // 2]):
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole] = label


@inline_kernel
def _pop(tables: LabelTables) -> None:
    heap = tables.waiting
    tables.counts[WAITING] -= 1
    last = tables.counts[WAITING]
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and _comes_first(heap[child + 1], heap[child])
        if not _comes_first(heap[child], heap[last]):
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[last]
