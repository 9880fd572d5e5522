"""Labelling over ng-routes with several windows, one bucket of time after another.

Each node in turn takes over the labels whose extension starts service there within the bucket. All that could dominate
them are then in place, so hardly a label is stored in vain.

The search is bidirectional. Each direction first covers its half of the day. It then goes on into the other half, but
only with labels that some label from the other direction completes cheaply enough. Backward labels understate waiting,
so they only ever serve as such bounds, and the routes come from the forward ones.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ...kernels.loading import fits, load_with
from ...kernels.timing import arrival_at, latest_arrival, visit, visit_in, window_near, within_day
from .cut_bits import WORDS, leave
from .labels import (
    Graph,
    Labels,
    Path,
    can_complete,
    dominates,
    is_dominated,
    least_completion,
    memory_after,
    note_if_cheapest,
    path_of,
    runs_that_meet,
)

RUNNING, FINISHED, FULL = range(3)
_EXTENSION_WORK = 8  # Work is counted in comparisons of two labels.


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
            state.bucket += 1
        state.node, state.grew = 1, 0
    return FINISHED


@kernel_part
def _fill(graph: Graph, labels: Labels, others: Labels, threshold: float, node: int, bucket: int) -> bool:
    """Add one run to the node. False if there is no room."""
    books, opens = labels.nodes[node], bucket * graph.width
    until = latest_arrival(graph.problem, node, opens + graph.width)
    if until < opens and until == books.taken_until:  # No window is open.
        return True
    if books.runs == labels.runs.shape[1]:
        return False
    meeting_runs, ceiling = 0, np.inf
    if threshold < np.inf:
        meeting_runs = runs_that_meet(graph, others, node, bucket)
        ceiling = threshold - least_completion(others, node, meeting_runs)
    window = visit(graph.problem, node, until).window
    target = Target(node, opens, books.taken_until, until, window, meeting_runs, ceiling)
    run, has_room = labels.runs[node, books.runs], True
    run.first, run.end, run.opens, run.least = books.labels, books.labels, opens, -np.inf
    for origin in graph.sources[node]:
        if origin < 0 or not has_room:
            break
        has_room = _take_over(graph, labels, others, threshold, origin, target)
    books.taken_until = until
    if run.end > run.first:
        _close_run(graph, labels, node)
    return has_room


@kernel_part
def _take_over(graph: Graph, labels: Labels, others: Labels, threshold: float, origin: int, target: Target) -> bool:
    """Extend the labels at `origin` that reach the target. False if there is no room."""
    problem, node, store = graph.problem, target.node, labels.store[origin]
    cursor, price, filling = labels.cursors[node, origin], graph.price[origin, node], _run_being_filled(labels, node)
    number, has_room = as_index(cursor.run), True
    while number < labels.nodes[origin].runs and has_room:
        run = labels.runs[origin, number]
        if arrival_at(problem, node, origin, run.opens) > target.until:
            break
        after = target.after if number < cursor.seen else -np.inf
        for index in range(np.uint64(run.first), np.uint64(run.end)):
            cost = store[index].cost + price
            is_crowded = filling.end - filling.first == graph.most_in_run
            if cost + labels.rate * target.opens >= target.ceiling or (
                is_crowded and cost >= labels.store[node, filling.end - 1].cost
            ):
                break
            arrival = arrival_at(problem, node, origin, store[index].time)
            if after < arrival <= target.until and can_go_on(graph, path_of(store[index]), origin, node):
                start = visit_in(problem, node, arrival, window_near(problem, target.window, arrival)).start
                path = extended(graph, path_of(store[index]), origin, node, start)
                if _is_of_use(graph, labels, others, threshold, target, path):
                    has_room &= _insert(graph, labels, node, path, origin * len(store) + as_index(index))
        if number == cursor.run and arrival_at(problem, node, origin, run.latest) <= target.until:
            cursor.run += 1
        number += 1
    cursor.seen = number
    return has_room


@inline_kernel
def can_go_on(graph: Graph, path: Path, origin: int, node: int) -> bool:
    """By its memory and its load."""
    return not path.memory & graph.bit[origin, node] and fits(graph.problem, load_with(graph.problem, path.load, node))


@inline_kernel
def extended(graph: Graph, path: Path, origin: int, node: int, start: float) -> Path:
    charge, odd = leave(graph.charges, path.odd, origin, node)
    cost, load = path.cost + graph.price[origin, node] + charge, load_with(graph.problem, path.load, node)
    return Path(cost, start, load, memory_after(graph, path.memory, origin, node), odd)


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
    if is_dominated(graph, labels, target.node, path):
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
    """Put the path in its place by cost, and drop the dearer labels of the run that it dominates."""
    run, store = _run_being_filled(labels, node), labels.store[node]
    if run.end == len(store):
        return False
    place = as_index(run.end)
    while place > run.first and store[place - 1].cost > path.cost:
        store[place] = store[place - 1]
        place -= 1
    new = store[place]
    new.cost, new.time, new.load, new.memory, new.parent = path.cost, path.time, path.load, path.memory, parent
    for word in range(WORDS):
        new.odd[word] = path.odd[word]
    kept = place + 1
    for index in range(place + 1, run.end + 1):
        if not dominates(graph, path, path_of(store[index])):
            if kept < index:
                store[kept] = store[index]
            kept += 1
    labels.state[0].work += 2 * (run.end - place)
    run.end = min(kept, run.first + graph.most_in_run)
    return True


@kernel_part
def _close_run(graph: Graph, labels: Labels, node: int) -> None:
    books, run = labels.nodes[node], _run_being_filled(labels, node)
    run.latest, run.least, run.least_with_time = 0.0, labels.store[node, run.first].cost, np.inf
    for index in range(run.first, run.end):
        label = labels.store[node, index]
        note_if_cheapest(graph, labels, node, index)
        run.latest = max(run.latest, label.time)
        run.least_with_time = min(run.least_with_time, label.cost + graph.problem.waiting_cost * label.time)
    if books.runs:
        before = labels.runs[node, books.runs - 1]
        run.least, run.least_with_time = min(run.least, before.least), min(run.least_with_time, before.least_with_time)
    books.runs, books.labels, labels.state[0].grew = books.runs + 1, run.end, 1


@kernel
def cheapest_ends(graph: Graph, labels: Labels, totals: np.ndarray, indices: np.ndarray) -> None:
    """For each last customer, the cheapest routes below what `totals` starts as, and their labels' flat `indices`."""
    for node in range(1, len(labels.nodes)):
        for index in range(labels.nodes[node].labels):
            total, place = total_at_depot(graph, path_of(labels.store[node, index]), node), totals.shape[1] - 1
            if total < totals[node, place]:
                while place and totals[node, place - 1] > total:
                    totals[node, place], indices[node, place] = totals[node, place - 1], indices[node, place - 1]
                    place -= 1
                totals[node, place], indices[node, place] = total, node * labels.store.shape[1] + index


@kernel
def find_useful_arcs(
    graph: Graph, labels: Labels, others: Labels, threshold: float, origin: int, useful: np.ndarray
) -> None:
    """Mark the arcs out of `origin` that lie on a route cheaper than `threshold`. Both directions must be complete."""
    problem, last_bucket = graph.problem, labels.runs_until.shape[1] - 1
    for index in range(labels.nodes[origin].labels):
        label = path_of(labels.store[origin, index])
        useful[origin, 0] |= total_at_depot(graph, label, origin) < threshold
        for node in range(1, len(useful)):
            if useful[origin, node] or graph.price[origin, node] == np.inf:
                continue
            start = visit(problem, node, arrival_at(problem, node, origin, label.time)).start
            if start == np.inf or not can_go_on(graph, label, origin, node):
                continue
            bucket = min(last_bucket, max(0, int(start / graph.width - 1e-9)))
            runs, spare = runs_that_meet(graph, others, node, bucket), threshold - labels.rate * start
            if label.cost + graph.price[origin, node] + least_completion(others, node, runs) < spare:
                path = extended(graph, label, origin, node, start)
                useful[origin, node] = can_complete(graph, others, node, runs, path, spare - path.cost)[0]
