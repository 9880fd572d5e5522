"""All routes whose reduced cost is within the gap, which are the only ones that a better plan can use.

Routes are grown backwards from the depot, depth first. The settled labels of an exact pricing pass tell the least
cost of any way to begin a route, so a tail is extended only while some beginning keeps it within the gap.
"""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.costing import duration_cost, waiting_cost
from ...kernels.jit import inline_kernel, kernel
from ...kernels.loading import fits, load_with, room_left
from ...kernels.problem import Problem
from ...kernels.random import scramble
from ...kernels.route import extend, leave_depot, route_cost
from ...kernels.timing import arrival_at, latest_arrival, latest_start, visit, within_day
from .labelling import FINISHED, FULL, RUNNING, Graph
from .pricing import Priced

_FRAME = np.dtype([("node", "i8"), ("tried", "i8"), ("price", "f8"), ("load", "f8"), ("latest", "f8")], align=True)
_START = np.dtype([("cost", "f8"), ("time", "f8"), ("load", "f8"), ("memory", "i8")], align=True)
_STATE = np.dtype([("depth", "i8"), ("found", "i8")], align=True)
_PERIODS = 32
_ROUNDING = 1e-9  # Sums taken backwards can round differently from those taken forwards.
_STEPS_A_CALL = 200_000  # The budget is consulted between calls.
_STEPS_A_ROUTE_AND_NODE = 10  # The effort allowed, for each route that may be stored and each node.


class _Starts(NamedTuple):
    """The labels of node i in period p of the day are `labels[offset[i, p] : offset[i, p + 1]]`, cheapest first.

    Their cost includes the time that has passed.
    """

    labels: np.ndarray
    offset: np.ndarray
    period: float


class _Search(NamedTuple):
    """`frames[d]` is the d-th stop from the end. `slots` is a hash table over the rows of `stops` and `costs`."""

    frames: np.ndarray
    state: np.ndarray
    visited: np.ndarray
    route: np.ndarray
    slots: np.ndarray
    stops: np.ndarray
    costs: np.ndarray


def enumerate_routes(
    problem: Problem, priced: Priced, ceiling: float, most: int, budget: Budget
) -> tuple[np.ndarray, np.ndarray] | None:
    """The stops, padded with zeros, and cost of the cheapest order of each customer set that prices below `ceiling`.

    None if there are more than `most`, or if finding them takes more than a fixed effort for each allowed.
    """
    size = len(problem.sites)
    frames = np.zeros(size + 1, _FRAME)
    frames[0]["latest"] = problem.closes
    store = np.full(4 * most + 1, -1), np.zeros((most, size - 1), np.uint8), np.zeros(most)
    search = _Search(frames, np.zeros(1, _STATE), np.zeros(size, np.bool_), np.zeros(size, np.int64), *store)
    starts, state = _starts(problem, priced), RUNNING
    for _ in range(1 + most * size * _STEPS_A_ROUTE_AND_NODE // _STEPS_A_CALL):
        if state == RUNNING and budget.left:
            state = _explore(problem, priced.graph, starts, search, ceiling, _STEPS_A_CALL)
    found = search.state["found"][0]
    return (search.stops[:found], search.costs[:found]) if state == FINISHED else None


def _starts(problem: Problem, priced: Priced) -> _Starts:
    source, size = priced.labels, len(problem.sites)
    labels = np.empty(len(source), _START)
    for name in ("time", "load", "memory"):
        labels[name] = source[name]
    elapsed = source["time"] - problem.opens
    labels["cost"] = source["cost"] + duration_cost(problem, source["time"])
    period = float(elapsed.max() + 1) / _PERIODS
    cell = source["node"].astype(np.int64) * (_PERIODS + 1) + (elapsed / period).astype(np.int64)
    order = np.lexsort((labels["cost"], cell))
    offset = np.searchsorted(cell[order], np.arange(size * (_PERIODS + 1))).reshape(size, _PERIODS + 1)
    return _Starts(labels[order], offset, period)


@kernel
def _explore(problem: Problem, graph: Graph, starts: _Starts, search: _Search, ceiling: float, steps: int) -> int:
    state, frames = search.state[0], search.frames
    for _ in range(steps):
        tail = frames[state.depth]
        tail.tried += 1
        node = tail.tried
        if node == len(search.visited):
            if not state.depth:
                return FINISHED
            search.visited[tail.node] = False
            state.depth -= 1
            continue
        load = load_with(problem, tail.load, node)
        if search.visited[node] or graph.price[node, tail.node] == np.inf or not fits(problem, load):
            continue
        head = frames[state.depth + 1]
        head.node, head.tried, head.load = node, 0, load
        head.price = tail.price + graph.price[node, tail.node]
        head.latest = latest_arrival(problem, node, latest_start(problem, node, tail.node, tail.latest) + _ROUNDING)
        if _can_begin(problem, graph, starts, search, ceiling):
            state.depth += 1
            search.visited[node] = True
            if not _keep_if_complete(problem, graph, search, ceiling):
                return FULL
    return RUNNING


@inline_kernel
def _return_time(problem: Problem, frames: np.ndarray, depth: int, departure: float) -> float:
    """When the vehicle is home if it leaves the stop `frames[depth]` at `departure`."""
    for index in range(depth - 1, 0, -1):
        node = frames[index].node
        departure = visit(problem, node, arrival_at(problem, node, frames[index + 1].node, departure)).departure
    return arrival_at(problem, 0, frames[1].node, departure)


@inline_kernel
def _can_begin(problem: Problem, graph: Graph, starts: _Starts, search: _Search, ceiling: float) -> bool:
    """Whether a settled label at the new first stop joins the tail within the ceiling."""
    frames, depth = search.frames, search.state[0].depth + 1
    node = frames[depth].node
    room = room_left(problem, frames[depth - 1].load) + _ROUNDING
    leave_by = frames[depth].latest + problem.sites[node].service
    if leave_by < problem.opens:
        return False
    clash, busy = 0, 0.0  # The tail's customers as bits of a label's memory, and its minutes of driving and service.
    for index in range(depth):
        clash |= graph.bit[node, frames[index].node]
        busy += problem.duration[frames[index + 1].node, frames[index].node] + problem.sites[frames[index].node].service
    spare = ceiling - frames[depth].price - waiting_cost(problem, busy)
    for period in range(int(min((leave_by - problem.opens) / starts.period, _PERIODS - 1)), -1, -1):
        for index in range(starts.offset[node, period], starts.offset[node, period + 1]):
            label = starts.labels[index]
            if label.cost > spare:
                break
            if label.time <= leave_by and label.load <= room and not label.memory & clash:
                waiting = _return_time(problem, frames, depth, label.time) - label.time - busy
                if label.cost + waiting_cost(problem, waiting) <= spare:
                    return True
    return False


@inline_kernel
def _keep_if_complete(problem: Problem, graph: Graph, search: _Search, ceiling: float) -> bool:
    """Store the tail as a whole route if it prices below the ceiling. False if the store is full."""
    state, frames = search.state[0], search.frames
    first, key = frames[state.depth].node, np.uint64(0)
    back = _return_time(problem, frames, state.depth, extend(problem, leave_depot(problem), first).clock)
    price = problem.vehicle_cost + graph.price[0, first] + frames[state.depth].price
    if not within_day(problem, back) or price + duration_cost(problem, back) > ceiling:
        return True
    for position in range(state.depth):
        search.route[position] = frames[state.depth - position].node
        key += scramble(np.uint64(search.route[position]))
    slot = np.int64(key % np.uint64(len(search.slots)))
    while search.slots[slot] >= 0 and not _is_visited_set(search, search.stops[search.slots[slot]]):
        slot = (slot + 1) % len(search.slots)
    if search.slots[slot] < 0:
        if state.found == len(search.costs):
            return False
        search.slots[slot], search.costs[state.found] = state.found, np.inf
        state.found += 1
    row, cost = search.slots[slot], route_cost(problem, search.route, state.depth)
    if cost <= search.costs[row]:
        search.costs[row] = cost
        for position in range(state.depth):
            search.stops[row, position] = search.route[position]
    return True


@inline_kernel
def _is_visited_set(search: _Search, stops: np.ndarray) -> bool:
    depth = search.state[0].depth
    for position in range(depth):
        if not search.visited[stops[position]]:
            return False
    return depth == len(stops) or stops[depth] == 0
