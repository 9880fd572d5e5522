"""All routes whose reduced cost is within the gap, which are the only ones that a better plan can use.

Once they are few enough to enumerate, the rest of the proof needs no more pricing. The idea is that of Baldacci,
Christofides and Mingozzi (2008), "An exact algorithm for the vehicle routing problem based on the set partitioning
formulation with additional cuts". Here routes are grown backwards from the depot, depth first. The forward labels tell
the least cost of any way to begin a route, so a tail is extended only while some beginning keeps it within the gap.
"""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ...kernels.loading import fits, load_with
from ...kernels.problem import Problem
from ...kernels.random import scramble
from ...kernels.route import route_cost
from ...kernels.timing import arrival_at, visit
from .allocation import doubled, first_rows
from .columns import Columns, joined
from .cut_bits import WORDS, bits_in, leave
from .labelling import FINISHED, FULL, RUNNING
from .labels import (
    Graph,
    Labels,
    Path,
    bucket_of,
    can_meet,
    least_completion,
    path_of,
    possible_completions,
    runs_that_meet,
    work_of_search,
)
from .packing import is_within_limits
from .pricing import Beginnings, Workspace
from .sieve import last_within

_FRAME = np.dtype(
    [
        ("node", "i8"),
        ("tried", "i8"),  # How many of the arcs into it.
        ("cost", "f8"),  # These three are as in a backward label.
        ("time", "f8"),
        ("odd", "u8", (WORDS,)),
        ("load", "f8"),
        ("packed", "i8"),
        ("money", "f8"),  # The cost of its distance, without any dual.
        ("busy", "f8"),
        ("key", "u8"),  # A hash of its customers.
    ],
    align=True,
)
_TAIL = np.dtype([("key", "u8"), ("money", "f8"), ("time", "f8"), ("busy", "f8")], align=True)
_STATE = np.dtype([("depth", "i8"), ("found", "i8"), ("work", "i8")], align=True)
_WORK_A_CALL = 5_000_000  # The budget is consulted between calls.
_WORK_A_STEP = 4  # See `work_of_search`.
_WORK_A_ROUTE = 6000  # That is allowed for each route that may be kept.
_TAILS_A_ROUTE, _MOST_TAILS = 2, 1_000_000  # A tail is mostly beaten by a recent one, so more would gain nothing.
_REPEATS = 1.3  # How often a set is found, between two threads.
_HOPELESS = 1.5  # It is given up if so many times the limit is to be expected,
_TELLING_SHARE = 0.1  # judged by at least this share of the last customers.
_CLEARLY = 1e-7  # A tail gives way only to one that is cheaper by so much, so that every optimal plan survives.


class _Search(NamedTuple):
    """`frames[d]` is the d-th stop from the end. `slots` is a hash table of rows of `stops`, counted from 1.

    `problem` has the true loads, which pricing may ignore. `tails` is a hash table of the best tails so far.
    """

    problem: Problem
    frames: np.ndarray
    state: np.ndarray
    visited: np.ndarray
    route: np.ndarray
    tails: np.ndarray
    slots: np.ndarray
    stops: np.ndarray
    costs: np.ndarray
    keys: np.ndarray


class Enumeration(NamedTuple):
    """The routes, or None if they are too many. `excess` is then about how many times too many, or too much work."""

    routes: Columns | None
    excess: float


def enumerate_routes(
    problem: Problem, type_index: int, beginnings: Beginnings, threshold: float, most: int, workspace: Workspace
) -> Enumeration:
    """The cheapest order, among those that price below `threshold`, of each set of customers; at `most` so many.

    The last customers are taken in a random order, so that the first few tell early if there will be too many.
    """
    lasts = np.flatnonzero(np.isfinite(beginnings.forward.price[:, 0]))
    waiting = np.random.default_rng(0).permutation(lasts).tolist()
    done = list[int]()
    most_rows = int(_HOPELESS * most)
    searches = [_search_for(problem, most, most_rows) for _ in range(2)]

    def excess() -> float:
        found, work = (sum(int(one.state[name][0]) for one in searches) for name in ("found", "work"))
        share_done = min(1.0, (len(done) + 2) / max(1, len(lasts)))
        return max(found / _REPEATS, work / _WORK_A_ROUTE) / most / max(share_done, _TELLING_SHARE)

    def explore(thread: int) -> None:
        while waiting and workspace.budget.left and excess() < _HOPELESS:
            try:
                last = waiting.pop()
            except IndexError:  # The other thread took it.
                return
            state = RUNNING
            while state == RUNNING and workspace.budget.left and excess() < _HOPELESS:
                search = searches[thread]
                state = _explore(*beginnings, search, threshold, last, int(search.state["work"][0]) + _WORK_A_CALL)
                if state == FULL and len(search.costs) < most_rows:
                    with suppress(MemoryError):  # The routes then count as too many, and the proof branches instead.
                        searches[thread] = _with_more_rows(search, most_rows)
                        state = RUNNING
            if state != FINISHED:
                return
            done.append(last)

    workspace.run_both(partial(explore, 0), partial(explore, 1), beginnings.work)
    if len(done) < len(lasts):
        return Enumeration(None, max(_HOPELESS, excess()))
    counts = [int(search.state["found"][0]) for search in searches]
    parts = [
        Columns(np.full(n, type_index), one.stops[:n], one.costs[:n]) for one, n in zip(searches, counts, strict=True)
    ]
    routes = joined(parts)
    keys = np.concatenate([one.keys[:n] for one, n in zip(searches, counts, strict=True)])
    return Enumeration(routes.only(_cheapest_of_each_set(routes, keys)) if all(counts) else routes, 1.0)


def _search_for(problem: Problem, most: int, most_rows: int) -> _Search:
    """The two hash tables have their final size. The tables of routes start small, and may grow to `most_rows`."""
    size = len(problem.sites)
    rows = first_rows(most_rows)
    by_time = np.sort(problem.duration[1:].min(axis=1)).cumsum() <= problem.closes
    by_load = np.sort(problem.sites["weight"][1:]).cumsum() <= problem.capacity * (1 + 1e-9)
    longest = int((by_time & by_load).sum()) + 1
    slots = min(2 * most_rows + 1, 2 ** min(size + 1, 40))
    tails = np.zeros(min(_TAILS_A_ROUTE * most, _MOST_TAILS, size * 2 ** min(size, 40)), _TAIL)
    store = (
        np.zeros(slots, np.int32),
        np.zeros((rows, longest + 1), np.uint8),
        np.zeros(rows),
        np.zeros(rows, np.uint64),
    )
    space = np.zeros(size, np.bool_), np.zeros(size, np.int64), tails
    return _Search(problem, np.zeros(size + 1, _FRAME), np.zeros(1, _STATE), *space, *store)


def _with_more_rows(search: _Search, most_rows: int) -> _Search:
    """A search that has stopped at a full store, ready to go on with the route that did not fit."""
    stops, costs, keys = (doubled(table, most_rows) for table in (search.stops, search.costs, search.keys))
    search.frames["tried"][search.state["depth"]] -= 1
    return search._replace(stops=stops, costs=costs, keys=keys)


def _cheapest_of_each_set(routes: Columns, keys: np.ndarray) -> np.ndarray:
    """Both threads may have found an order of one set. A hash may collide, so the sets themselves are compared."""
    order = np.argsort(keys)
    pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    one = order[pairs]
    two = order[pairs + 1]
    is_same = (np.sort(routes.stops[one], axis=1) == np.sort(routes.stops[two], axis=1)).all(axis=1)
    is_kept = np.ones(len(routes), np.bool_)
    is_kept[np.where(routes.costs[one] > routes.costs[two], one, two)[is_same]] = False
    return is_kept


@kernel
def _explore(
    forward: Graph, backward: Graph, labels: Labels, search: _Search, threshold: float, last: int, work: int
) -> int:
    """The routes that end with the customer `last`. It pauses once so much `work` is done in all."""
    state = search.state[0]
    while state.work < work:
        tail = search.frames[state.depth]
        node = forward.sources[tail.node, tail.tried] if tail.tried < len(search.visited) else -1
        if not state.depth:
            node = -1 if tail.tried else last
        tail.tried += 1
        state.work += _WORK_A_STEP
        if node < 0:
            search.visited[tail.node] = False
            tail.tried = 0
            if not state.depth:
                return FINISHED
            state.depth -= 1
        elif node == 0:
            if not _keep_as_route(backward, labels, search, threshold):
                return FULL
        elif not search.visited[node] and _put_in_front(forward, backward, labels, search, threshold, node):
            search.visited[node] = True
            state.depth += 1
    return RUNNING


@kernel_part
def _put_in_front(
    forward: Graph, backward: Graph, labels: Labels, search: _Search, threshold: float, node: int
) -> bool:
    """Write the next frame. Whether it is worth going on from."""
    depth = search.state[0].depth
    tail = search.frames[depth]
    head = search.frames[depth + 1]
    head.time = visit(backward.problem, node, arrival_at(backward.problem, node, tail.node, tail.time)).start
    head.load = load_with(search.problem, tail.load, node)
    head.packed = tail.packed + forward.packing.amounts[node]
    if head.time == np.inf or not (
        fits(backward.problem, head.load) and is_within_limits(forward.packing, head.packed)
    ):
        return False
    charge, odd = leave(backward.charges, bits_in(tail.odd), tail.node, node)
    head.cost = tail.cost + backward.price[tail.node, node] + charge
    runs = runs_that_meet(labels, node, bucket_of(backward, labels, head.time))
    if head.cost + least_completion(labels, node, runs) >= threshold:
        return False
    head.node = node
    head.tried = 0
    head.key = tail.key + scramble(np.uint64(node))
    head.money = tail.money + forward.problem.distance[node, tail.node]
    head.busy = tail.busy + forward.problem.duration[node, tail.node]
    for word in range(WORDS):
        head.odd[word] = odd[word]
    if _is_beaten(labels, search, head, runs, threshold - head.cost):
        return False
    clash = as_index(0)  # The tail's customers, as bits of a label's memory.
    for frame in search.frames[1 : depth + 1]:
        clash |= forward.bit[node, frame.node]
    path = Path(head.cost, head.time, head.load, head.packed, clash, odd)
    return _can_begin(backward, labels, search, runs, path, threshold)


@inline_kernel
def _is_beaten(labels: Labels, search: _Search, head: np.record, runs: int, spare: float) -> bool:
    """Whether a tail met before serves the same customers from the same one, for less and with as much time.

    That one must be cheaper even if it waits for as long as it can after the earliest beginning that is cheap enough.
    """
    key = scramble(head.key ^ np.uint64(head.node))
    best = search.tails[key % np.uint64(len(search.tails))]
    if best.key == key and best.money < head.money - _CLEARLY and best.time <= head.time:
        while labels.rate and least_completion(labels, head.node, runs - 1) < spare:
            runs -= 1
        most_waiting = search.problem.closes - labels.runs[head.node, runs - 1].opens - best.busy
        if best.money + labels.rate * most_waiting < head.money - _CLEARLY:
            return True
    if best.key != key or head.money <= best.money:
        best.key = key
        best.money = head.money
        best.time = head.time
        best.busy = head.busy
    return False


@kernel_part
def _can_begin(backward: Graph, labels: Labels, search: _Search, runs: int, path: Path, threshold: float) -> bool:
    """As `can_complete`, but it counts the tail's waiting too."""
    state = search.state[0]
    node = search.frames[state.depth + 1].node
    spare = threshold - path.cost
    limits, end = possible_completions(backward, labels, node, runs, path, spare)
    index = end
    tests = 0
    found = False
    while index >= limits.first and not found:
        index = last_within(limits, index)
        tests += 1
        if index >= limits.first:
            label = path_of(labels.store[node, index])
            found = can_meet(backward, labels, node, path, label, spare)
            if found and labels.rate:
                waiting = labels.rate * _waiting_after(search, state.depth + 1, label.time)
                found = can_meet(backward, labels, node, path, label, spare - waiting)
    state.work += work_of_search(end - max(limits.first, index), tests)
    return found


@inline_kernel
def _waiting_after(search: _Search, depth: int, start: float) -> float:
    """On the tail, if service at the stop `frames[depth]` starts at this time."""
    problem = search.problem
    frames = search.frames
    clock = start
    for index in range(depth - 1, 0, -1):
        node = frames[index].node
        clock = visit(problem, node, arrival_at(problem, node, frames[index + 1].node, clock)).start
    search.state[0].work += 2 * depth
    return arrival_at(problem, as_index(0), frames[1].node, clock) - start - frames[depth].busy


@kernel_part
def _keep_as_route(backward: Graph, labels: Labels, search: _Search, threshold: float) -> bool:
    """Store the tail as a whole route if it prices below the threshold. False if the store is full."""
    state = search.state[0]
    problem = search.problem
    first = search.frames[state.depth]
    charge, _ = leave(backward.charges, bits_in(first.odd), first.node, as_index(0))
    without_waiting = labels.store[0, 0].cost + first.cost + backward.price[first.node, 0] + charge
    if without_waiting >= threshold:
        return True
    for position in range(state.depth):
        search.route[position] = search.frames[state.depth - position].node
    cost = route_cost(problem, search.route, state.depth)
    waiting = cost - (problem.vehicle_cost + problem.distance[0, first.node] + first.money)
    if not without_waiting + waiting < threshold:
        return True
    slot = as_index(first.key % np.uint64(len(search.slots)))
    while search.slots[slot] and not _is_visited_set(search, search.slots[slot] - 1, first.key):
        slot = (slot + 1) % len(search.slots)
    if not search.slots[slot]:
        if state.found == len(search.costs):
            return False
        search.costs[state.found] = np.inf
        search.keys[state.found] = first.key
        state.found += 1
        search.slots[slot] = state.found
    row = search.slots[slot] - 1
    if cost < search.costs[row]:
        search.costs[row] = cost
        for position in range(state.depth):
            search.stops[row, position] = search.route[position]
    return True


@inline_kernel
def _is_visited_set(search: _Search, row: int, key: np.uint64) -> bool:
    depth = search.state[0].depth
    stops = search.stops[row]
    if search.keys[row] != key:
        return False
    for position in range(depth):
        if not search.visited[stops[position]]:
            return False
    return stops[depth] == 0
