"""Labelling over ng-routes with several windows, one bucket of time after another.

A label is the beginning of a route. It remembers only nearby customers, and may come back to the others: the relaxation
of Baldacci, Mingozzi and Roberti (2011), "New route relaxation and pricing strategies for the vehicle routing problem".
The buckets are after Sadykov, Uchoa and Pessoa (2021), "A bucket graph-based labeling algorithm with application to
vehicle routing". Each node in turn takes over the labels whose extension starts service there within the bucket. All
that could dominate them are then in place, so hardly a label is stored in vain.

The search is bidirectional. Each direction first covers its half of the day. It then goes on into the other half, but
only with labels that some label from the other direction completes cheaply enough. Backward labels understate waiting,
so they only ever serve as such bounds, and the routes come from the forward ones.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ...kernels.loading import fits, load_with, room_left
from ...kernels.timing import arrival_at, latest_arrival, visit, visit_in, window_near, within_day
from .cut_bits import WORDS, leave
from .labels import (
    SLACK,
    Graph,
    Labels,
    Path,
    bucket_of,
    can_complete,
    ceiling_for,
    dominates,
    is_dominated,
    least_completion,
    memory_after,
    path_of,
    runs_that_meet,
    settle,
    work_of_search,
)
from .packing import is_within_limits
from .sieve import Limits, enter, last_beyond, last_within

RUNNING, FINISHED, FULL = range(3)
_EXTENSION_WORK = 8  # See `work_of_search`.


class Target(NamedTuple):
    """The bucket of one node that is being filled.

    Attributes:
        after, until: The arrivals that start service in it.
        window: The one that the last of those takes.
        meeting_runs: As `runs_that_meet`.
        ceiling: A label is of use only if its cost, with the time charged, is below this.
    """

    node: int
    opens: float
    after: float
    until: float
    window: int
    meeting_runs: int
    ceiling: float


@kernel
def grow(graph: Graph, labels: Labels, others: Labels, threshold: float, buckets: int, work: int) -> int:
    """Fill the first `buckets`, and pause once so much `work` is done in all.

    With a finite `threshold`, only labels are kept that one of the `others` makes into a route cheaper than that.
    """
    state = labels.state[0]
    while state.bucket < buckets:
        while state.node < len(labels.nodes):
            if state.work > work:
                return RUNNING
            if not _fill(graph, labels, others, threshold, state.node, state.bucket):
                return FULL
            state.node += 1
        if not (graph.has_short_legs and state.grew):
            for node in range(len(labels.nodes)):
                labels.runs_until[node, state.bucket] = labels.nodes[node].runs
                settle(graph, labels, node)
            state.bucket += 1
        state.node = 1
        state.grew = 0
    return FINISHED


@kernel_part
def _fill(graph: Graph, labels: Labels, others: Labels, threshold: float, node: int, bucket: int) -> bool:
    """Add one run to the node. False if there is no room."""
    counts = labels.nodes[node]
    opens = bucket * graph.width
    until = latest_arrival(graph.problem, node, opens + graph.width)
    if until < opens and until == counts.taken_until:  # No window is open.
        return True
    if counts.runs == labels.runs.shape[1]:
        return False
    meeting_runs = 0
    ceiling = np.inf
    if threshold < np.inf:
        meeting_runs = runs_that_meet(others, node, bucket)
        ceiling = threshold - least_completion(others, node, meeting_runs)
    window = visit(graph.problem, node, until).window
    target = Target(node, opens, counts.taken_until, until, window, meeting_runs, ceiling)
    run = labels.runs[node, counts.runs]
    has_room = True
    run.first = counts.labels
    run.end = counts.labels
    run.opens = opens
    run.dearest = np.inf
    for origin in graph.sources[node]:
        if origin < 0 or not has_room:
            break
        has_room = _take_over(graph, labels, others, threshold, origin, target)
    counts.taken_until = until
    if run.end > run.first:
        _close_run(graph, labels, node)
    return has_room


@kernel_part
def _take_over(graph: Graph, labels: Labels, others: Labels, threshold: float, origin: int, target: Target) -> bool:
    """Extend the labels at `origin` that reach the target. False if there is no room."""
    problem = graph.problem
    node = target.node
    store = labels.store[origin]
    cursor = labels.cursors[node, origin]
    price = graph.price[origin, node]
    number = as_index(cursor.run)
    has_room = True
    while number < labels.nodes[origin].runs and has_room:
        run = labels.runs[origin, number]
        if arrival_at(problem, node, origin, run.opens) > target.until:
            break
        after = target.after if number < cursor.seen else -np.inf
        limits = _worth_extending(graph, labels, origin, run, target)
        index = last_within(limits, as_index(run.end))
        tests = 1
        while index >= limits.first:
            label = path_of(store[index])
            arrival = arrival_at(problem, node, origin, label.time)
            is_cheap = label.cost + price < ceiling_for(graph, labels, node, load_with(problem, label.load, node))
            if is_cheap and after < arrival <= target.until and can_go_on(graph, label, origin, node):
                start = visit_in(problem, node, arrival, window_near(problem, target.window, arrival)).start
                path = extended(graph, label, origin, node, start)
                if _is_of_use(graph, labels, others, threshold, target, path):
                    has_room &= _insert(graph, labels, node, path, origin * len(store) + index)
            index = last_within(limits, index)
            tests += 1
        labels.state[0].work += work_of_search(run.end - run.first, tests)
        if number == cursor.run and arrival_at(problem, node, origin, run.latest) <= target.until:
            cursor.run += 1
        number += 1
    cursor.seen = number
    return has_room


@inline_kernel
def _worth_extending(graph: Graph, labels: Labels, origin: int, run: np.record, target: Target) -> Limits:
    """The limits on the labels of one run at `origin`."""
    problem = graph.problem
    node = target.node
    ceiling = min(
        target.ceiling - labels.rate * target.opens,
        _run_being_filled(labels, node).dearest,
        ceiling_for(graph, labels, node, load_with(problem, run.lightest, node)),
    )
    cost = ceiling - graph.price[origin, node] + SLACK
    time = target.until - problem.duration[origin, node] + SLACK
    load = room_left(problem, problem.sites[node].weight) + SLACK
    return Limits(labels.blocks[origin], as_index(run.first), cost, time, load, graph.bit[origin, node], False)


@inline_kernel
def can_go_on(graph: Graph, path: Path, origin: int, node: int) -> bool:
    """By its memory and its loads."""
    if not is_within_limits(graph.packing, path.packed + graph.packing.amounts[node]):
        return False
    return not path.memory & graph.bit[origin, node] and fits(graph.problem, load_with(graph.problem, path.load, node))


@inline_kernel
def extended(graph: Graph, path: Path, origin: int, node: int, start: float) -> Path:
    charge, odd = leave(graph.charges, path.odd, origin, node)
    cost = path.cost + graph.price[origin, node] + charge
    load = load_with(graph.problem, path.load, node)
    packed = path.packed + graph.packing.amounts[node]
    memory = memory_after(graph.bit, graph.remembered, path.memory, origin, node)
    return Path(cost, start, load, packed, memory, odd)


@inline_kernel
def total_at_depot(graph: Graph, path: Path, node: int) -> float:
    """The reduced cost of the route that goes home from here; infinite if it cannot."""
    back = arrival_at(graph.problem, as_index(0), node, path.time)
    if not within_day(graph.problem, back):
        return np.inf
    charge, _ = leave(graph.charges, path.odd, node, as_index(0))
    return path.cost + graph.price[node, 0] + charge + graph.problem.waiting_cost * back


@kernel_part
def _is_of_use(graph: Graph, labels: Labels, others: Labels, threshold: float, target: Target, path: Path) -> bool:
    labels.state[0].work += _EXTENSION_WORK
    if path.cost >= _run_being_filled(labels, target.node).dearest or is_dominated(graph, labels, target.node, path):
        return False
    if threshold == np.inf:
        return True
    spare = threshold - path.cost - labels.rate * path.time
    found, work = can_complete(graph, others, target.node, target.meeting_runs, path, spare)
    labels.state[0].work += work
    return found


@inline_kernel
def _run_being_filled(labels: Labels, node: int) -> np.record:
    return labels.runs[node, labels.nodes[node].runs]


@kernel_part
def _insert(graph: Graph, labels: Labels, node: int, path: Path, parent: int) -> bool:
    """Add the path to the run. Drop the labels there that it dominates, or else the dearest if the run is crowded."""
    run = _run_being_filled(labels, node)
    store = labels.store[node]
    blocks = labels.blocks[node]
    first = as_index(run.first)
    end = as_index(run.end)
    load, memory = (0.0, 0) if graph.is_lenient else (path.load, path.memory)
    limits = Limits(blocks, first, path.cost, path.time, load, memory, False)
    index = last_beyond(limits, end)
    tests = 0
    while index >= first:
        if dominates(graph, path, path_of(store[index])):
            _drop(graph, labels, node, index)
        index = last_beyond(limits, index)
        tests += 1
    labels.state[0].work += work_of_search(end - first, tests)
    if run.end - first == graph.most_in_run:
        _drop(graph, labels, node, _dearest_in(store, run))
    if run.end == len(store):
        return False
    new = store[run.end]
    new.cost = path.cost
    new.time = path.time
    new.load = path.load
    new.packed = path.packed
    new.memory = path.memory
    new.parent = parent
    for word in range(WORDS):
        new.odd[word] = path.odd[word]
    enter(blocks, run.end, new, graph.problem.waiting_cost)
    run.end += 1
    if run.end - first == graph.most_in_run:
        run.dearest = store[_dearest_in(store, run)].cost
    return True


@inline_kernel
def _drop(graph: Graph, labels: Labels, node: int, index: int) -> None:
    """From the run that is being filled, whose last label takes the place."""
    run = _run_being_filled(labels, node)
    store = labels.store[node]
    run.end -= 1
    run.dearest = np.inf
    store[index] = store[run.end]
    enter(labels.blocks[node], index, store[index], graph.problem.waiting_cost)


@inline_kernel
def _dearest_in(store: np.ndarray, run: np.record) -> int:
    dearest = as_index(run.first)
    for index in range(dearest + 1, run.end):
        dearest = index if store[index].cost > store[dearest].cost else dearest
    return dearest


@kernel_part
def _close_run(graph: Graph, labels: Labels, node: int) -> None:
    counts = labels.nodes[node]
    run = _run_being_filled(labels, node)
    run.latest = 0.0
    run.lightest = np.inf
    run.least = np.inf
    run.least_with_time = np.inf
    if counts.runs:
        before = labels.runs[node, counts.runs - 1]
        run.least = before.least
        run.least_with_time = before.least_with_time
    for index in range(run.first, run.end):
        label = labels.store[node, index]
        run.latest = max(run.latest, label.time)
        run.lightest = min(run.lightest, label.load)
        run.least = min(run.least, label.cost)
        run.least_with_time = min(run.least_with_time, label.cost + graph.problem.waiting_cost * label.time)
    counts.runs += 1
    counts.labels = run.end
    labels.state[0].grew = 1


@kernel
def cheapest_ends(graph: Graph, labels: Labels, totals: np.ndarray, indices: np.ndarray) -> None:
    """For each last customer, the cheapest routes below what `totals` starts as, and their labels' flat `indices`."""
    for node in range(1, len(labels.nodes)):
        for index in range(labels.nodes[node].labels):
            total = total_at_depot(graph, path_of(labels.store[node, index]), node)
            place = totals.shape[1] - 1
            if total < totals[node, place]:
                while place and totals[node, place - 1] > total:
                    totals[node, place] = totals[node, place - 1]
                    indices[node, place] = indices[node, place - 1]
                    place -= 1
                totals[node, place] = total
                indices[node, place] = node * labels.store.shape[1] + index


@kernel
def find_useful_arcs(
    graph: Graph, labels: Labels, others: Labels, threshold: float, origin: int, useful: np.ndarray
) -> None:
    """Mark the arcs out of `origin` that lie on a route cheaper than `threshold`. Both directions must be complete."""
    problem = graph.problem
    for index in range(labels.nodes[origin].labels):
        label = path_of(labels.store[origin, index])
        useful[origin, 0] |= total_at_depot(graph, label, origin) < threshold
        for node in range(1, len(useful)):
            if useful[origin, node] or graph.price[origin, node] == np.inf:
                continue
            start = visit(problem, node, arrival_at(problem, node, origin, label.time)).start
            if start == np.inf or not can_go_on(graph, label, origin, node):
                continue
            runs = runs_that_meet(others, node, bucket_of(graph, labels, start))
            spare = threshold - labels.rate * start
            if label.cost + graph.price[origin, node] + least_completion(others, node, runs) < spare:
                path = extended(graph, label, origin, node, start)
                useful[origin, node] = can_complete(graph, others, node, runs, path, spare - path.cost)[0]
