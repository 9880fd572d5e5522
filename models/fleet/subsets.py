"""For one vehicle type, the cheapest route through each set of customers, under every rule.

A label is the beginning of a route with one piece of its timing (see `kernels.fleet.duration`). It is dropped only if
another, for the same customers and the same last stop, does at least as well however the route goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.fleet.duration import Piece, served_in
from ...kernels.fleet.problem import FleetProblem, leg
from ...kernels.fleet.route import cost_for, time_price
from ...kernels.jit import as_index, inline_kernel, kernel
from ...kernels.problem import NEVER
from ...kernels.tours import RELOAD, mark_of, node_at

_MOST_LABELS = 8_000_000
_SETS_AT_ONCE = 64  # Between two looks at the budget.
_LABEL = np.dtype(
    [
        ("earliest", "f8"),
        ("latest", "f8"),
        ("duration", "f8"),
        ("load", "f8"),
        ("distance", "f8"),
        ("busy", "f8"),
        ("stop", "i8"),
        ("parent", "i4"),
        ("sibling", "i4"),  # The next label for the same customers and last stop, or 0.
    ],
    align=True,
)


class _Table(NamedTuple):
    """A set of customers is a number with bit c − 1 for customer c. Label 0 is unused, and label 1 the start.

    Attributes:
        filled: The number of labels in use, as an array of one.
        first: By set and last stop, the first of its labels, or 0.
        cost, last: By set, the cost of its cheapest route, and that route's last label.
    """

    labels: np.ndarray
    filled: np.ndarray
    first: np.ndarray
    cost: np.ndarray
    last: np.ndarray


class CheapestRoutes(NamedTuple):
    """`cost` and `routes` by set of customers. Where there is no route, the cost is infinite."""

    cost: np.ndarray
    routes: dict[int, tuple[int, ...]]


def cheapest_routes(problem: FleetProblem, kind: int, budget: Budget) -> CheapestRoutes | None:
    """None if time or room runs out."""
    sets, vehicle = 2 ** (len(problem.penalty) - 1), problem.vehicles[kind]
    first, labels = np.zeros((sets, len(problem.penalty)), np.int64), np.empty(_MOST_LABELS, _LABEL)
    table = _Table(labels, np.array([2]), first, np.full(sets, math.inf), np.zeros(sets, np.int64))
    labels[1], first[0, RELOAD] = (vehicle["earliest"], vehicle["latest"], 0, 0, 0, 0, RELOAD, 0, 0), 1
    for begin in range(0, sets, _SETS_AT_ONCE):
        _label_sets(problem, kind, table, begin, min(sets, begin + _SETS_AT_ONCE))
        if table.filled[0] == _MOST_LABELS or not budget.left:
            return None
    routes, stops, parents = {}, labels["stop"], labels["parent"]
    for served in np.flatnonzero(table.last).tolist():
        backwards, label = [], table.last[served]
        while parents[label]:
            backwards.append(int(stops[label]))
            label = parents[label]
        routes[served] = (mark_of(kind), *reversed(backwards))
    return CheapestRoutes(table.cost, routes)


@kernel
def _label_sets(problem: FleetProblem, kind: int, table: _Table, begin: int, end: int) -> None:
    """Close and extend the labels of these sets. Those at a reload come last, since the others lead to them."""
    stops = len(problem.penalty)
    for served in range(begin, end):
        for last in range(stops - 1, -1, -1):
            label = table.first[served, last]
            while label:
                if last != RELOAD:
                    _close(problem, kind, table, served, label)
                for stop in range(stops):
                    if stop == RELOAD:
                        if problem.reloads and last != RELOAD:
                            _extend(problem, kind, table, served, label, stop)
                    elif not served >> (stop - 1) & 1:
                        _extend(problem, kind, table, served | 1 << (stop - 1), label, stop)
                label = as_index(table.labels[label].sibling)


@inline_kernel
def _close(problem: FleetProblem, kind: int, table: _Table, served: int, label: int) -> None:
    old, vehicle = table.labels[label], problem.vehicles[kind]
    kilometres, minutes = leg(problem, old.stop, vehicle.end)
    if old.earliest + minutes <= vehicle.deadline:
        cost = cost_for(problem, kind, old.distance + kilometres, old.busy + minutes, old.duration + minutes)
        if cost < table.cost[served]:
            table.cost[served], table.last[served] = cost, label


@kernel
def _extend(problem: FleetProblem, kind: int, table: _Table, served: int, label: int, stop: int) -> None:
    """Add a label for each window in which `stop` can follow. `served` already includes it."""
    old, vehicle, node = table.labels[label], problem.vehicles[kind], node_at(problem, kind, stop)
    site, windows = problem.places.sites[node], problem.places.windows
    kilometres, minutes = leg(problem, node_at(problem, kind, old.stop), node)
    load = 0.0 if stop == RELOAD else old.load + site.weight
    if load > vehicle.capacity or old.distance + kilometres > vehicle.max_distance:
        return
    for window in range(site.first, site.last + 1):
        if old.earliest + minutes > windows[window].closes:
            continue
        piece = served_in(problem, Piece(old.earliest, old.latest, old.duration), minutes, node, window)
        if piece.earliest <= vehicle.deadline and piece.duration <= vehicle.max_duration:
            if table.filled[0] == len(table.labels):
                return
            new = table.labels[table.filled[0]]
            new.earliest, new.latest, new.duration = piece.earliest, piece.latest, piece.duration
            new.load, new.distance, new.busy = load, old.distance + kilometres, old.busy + minutes + site.service
            new.stop, new.parent = stop, label
            _keep_unless_dominated(problem, kind, table, served, stop)
        if old.latest + minutes <= windows[window].closes:
            return


@inline_kernel
def _keep_unless_dominated(problem: FleetProblem, kind: int, table: _Table, served: int, stop: int) -> None:
    """Link the label that has just been written, and unlink those that it dominates."""
    new, labels = table.filled[0], table.labels
    other = table.first[served, stop]
    while other:
        if _dominates(problem, kind, labels, other, new):
            return
        other = as_index(labels[other].sibling)
    labels[new].sibling, table.first[served, stop] = table.first[served, stop], new
    table.filled[0] += 1
    before = new
    while labels[before].sibling:
        other = as_index(labels[before].sibling)
        if _dominates(problem, kind, labels, new, other):
            labels[before].sibling = labels[other].sibling
        else:
            before = other


@inline_kernel
def _dominates(problem: FleetProblem, kind: int, labels: np.ndarray, one: int, other: int) -> bool:
    a, b, vehicle = labels[one], labels[other], problem.vehicles[kind]
    if a.earliest > b.earliest or a.load > b.load or (a.distance > b.distance and vehicle.max_distance < NEVER):
        return False
    longer = a.duration + max(0.0, b.latest - a.latest) - b.duration  # At worst, when it leaves whenever b does.
    if longer > 0 and vehicle.max_duration < NEVER:
        return False
    dearer = vehicle.distance_cost * (a.distance - b.distance) - problem.places.waiting_cost * (a.busy - b.busy)
    return dearer + (time_price(problem, kind) * longer if time_price(problem, kind) else 0.0) <= 0
