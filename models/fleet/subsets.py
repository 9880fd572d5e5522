"""For one vehicle type, the cheapest route through each set of customers, under every rule.

It labels the beginnings of routes, set by set, as Held and Karp (1962) do for one tour. A label is dropped only if
another, for the same customers and the same last stop, does at least as well however the route goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem, Vehicle
from ...kernels.jit import as_index, inline_kernel, kernel
from ...kernels.rules.access import node_at
from ...kernels.rules.labels import (
    Label,
    cost_of_ending,
    dominates,
    extended,
    first_labels,
    label_fits,
    label_record,
    read_label,
    resting_on_the_way,
    windows_worth_trying,
    write_label,
)
from ...kernels.tours import RELOAD, Route, mark_of

_MOST_LABELS = 8_000_000
_SETS_AT_ONCE = 64  # Between two looks at the budget.


class _Table(NamedTuple):
    """A set of customers is a number with bit c − 1 for customer c. Entry 0 is unused, and the next are the start.

    Attributes:
        filled: The number of entries in use, as an array of one.
        first: By set and last stop, the first of its entries, or 0.
        cost, last: By set, the cost of its cheapest route, and that route's last entry.
    """

    entries: np.ndarray
    filled: np.ndarray
    first: np.ndarray
    cost: np.ndarray
    last: np.ndarray


class CheapestRoutes(NamedTuple):
    """`cost` and `routes` by set of customers. Where there is no route, the cost is infinite."""

    cost: np.ndarray
    routes: dict[int, Route]


def cheapest_routes(problem: FleetProblem, kind: int, budget: Budget) -> CheapestRoutes | None:
    """None if time or room runs out."""
    sets = 2 ** (len(problem.penalty) - 1)
    first = np.zeros((sets, len(problem.penalty)), np.int64)
    entries = np.empty(_MOST_LABELS, _entry_record(problem))
    starts = first_labels(problem, problem.vehicles[kind])
    for index, label in enumerate(starts, 1):
        write_label(entries[index]["label"], label)
        entries[["stop", "parent", "sibling"]][index] = RELOAD, 0, index - 1
    first[0, RELOAD] = len(starts)
    table = _Table(entries, np.array([1 + len(starts)]), first, np.full(sets, math.inf), np.zeros(sets, np.int64))
    for begin in range(0, sets, _SETS_AT_ONCE):
        _label_sets(problem, kind, table, begin, min(sets, begin + _SETS_AT_ONCE))
        if table.filled[0] == _MOST_LABELS or not budget.left:
            return None
    served = np.flatnonzero(table.last).tolist()
    return CheapestRoutes(table.cost, {one: (mark_of(kind), *_stops_up_to(table, table.last[one])) for one in served})


def _entry_record(problem: FleetProblem) -> np.dtype:
    """A `sibling` is the next entry for the same customers and last stop, or 0."""
    return np.dtype([("label", label_record(problem)), ("stop", "i8"), ("parent", "i4"), ("sibling", "i4")], align=True)


def _stops_up_to(table: _Table, entry: int) -> list[int]:
    stops = []
    while parent := table.entries["parent"][entry]:
        stops.append(int(table.entries["stop"][entry]))
        entry = parent
    return stops[::-1]


@kernel
def _label_sets(problem: FleetProblem, kind: int, table: _Table, begin: int, end: int) -> None:
    """End and extend the labels of these sets. Those at a reload come last, since the others lead to them."""
    vehicle = problem.vehicles[kind]
    for served in range(begin, end):
        for last in range(len(problem.penalty) - 1, -1, -1):
            entry = table.first[served, last]
            while entry:
                cost = cost_of_ending(problem, vehicle, read_label(table.entries[entry].label))
                if last != RELOAD and cost < table.cost[served]:
                    table.cost[served] = cost
                    table.last[served] = entry
                if problem.reloads and last != RELOAD:
                    _extend(problem, kind, table, served, entry, as_index(RELOAD))
                for customer in range(1, len(problem.penalty)):
                    if not served >> (customer - 1) & 1:
                        _extend(problem, kind, table, served | 1 << (customer - 1), entry, customer)
                entry = as_index(table.entries[entry].sibling)


@kernel
def _extend(problem: FleetProblem, kind: int, table: _Table, served: int, parent: int, stop: int) -> None:
    """Add the labels with which `stop` can follow, with the break on the way or without. `served` includes it."""
    vehicle = problem.vehicles[kind]
    old = read_label(table.entries[parent].label)
    for rests in range(1 + old.owing):
        if rests:
            old = resting_on_the_way(problem, vehicle, old, node_at(vehicle, stop))
        _extend_by_windows(problem, vehicle, table, served, parent, old, stop)


@inline_kernel
def _extend_by_windows(
    problem: FleetProblem, vehicle: Vehicle, table: _Table, served: int, parent: int, old: Label, stop: int
) -> None:
    first, end = windows_worth_trying(problem, vehicle, old, stop)
    for window in range(first, end):
        label = extended(problem, vehicle, old, stop, window)
        new = table.filled[0]
        if new == len(table.entries) or not label_fits(vehicle, label):
            continue
        if not _is_dominated(problem, vehicle, table, table.first[served, stop], label):
            entry = table.entries[new]
            write_label(entry.label, label)
            entry.stop = stop
            entry.parent = parent
            entry.sibling = table.first[served, stop]
            table.first[served, stop] = new
            table.filled[0] += 1
            _unlink_dominated(problem, vehicle, table, new, label)


@inline_kernel
def _is_dominated(problem: FleetProblem, vehicle: Vehicle, table: _Table, entry: int, label: Label) -> bool:
    """By this entry or one of its siblings."""
    while entry:
        if dominates(problem, vehicle, read_label(table.entries[entry].label), label):
            return True
        entry = as_index(table.entries[entry].sibling)
    return False


@inline_kernel
def _unlink_dominated(problem: FleetProblem, vehicle: Vehicle, table: _Table, entry: int, label: Label) -> None:
    """Among the siblings of this entry."""
    while table.entries[entry].sibling:
        sibling = as_index(table.entries[entry].sibling)
        if dominates(problem, vehicle, label, read_label(table.entries[sibling].label)):
            table.entries[entry].sibling = table.entries[sibling].sibling
        else:
            entry = sibling
