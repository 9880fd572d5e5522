"""For one vehicle type, the cheapest route through each set of customers, under every rule.

It labels the beginnings of routes, set by set, as Held and Karp (1962) do for one tour. A label is dropped only if
another, for the same customers and the same last stop, does at least as well however the route goes on, or if the
`CompletionBounds` show that it leads to no route that is wanted.

The set also tells which pairs are on board. A label is dropped if it is too late for the delivery of one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem, VehicleRecord
from ...kernels.jit import as_index, inline_kernel, kernel, side_constraint_kernel
from ...kernels.random import scramble
from ...kernels.rules.access import join_usage, leg, node_at
from ...kernels.rules.cost import cost_for, time_price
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
from ...kernels.rules.pairs import opened_by, partner_of
from ...kernels.tours import RELOAD, Route, mark_of
from ..routes.allocation import doubled, first_rows
from .completion_bounds import Beginning, CompletionBounds, can_end_below, every_route
from .pairs import last_departures

MOST_LABELS = 6_000_000
_ENTRIES_AT_ONCE = 2000  # Between two looks at the budget.


class _Table(NamedTuple):
    """A set of customers is a number with bit c − 1 for customer c. Entry 0 is unused, and the next are the start.

    Attributes:
        filled: The number of entries in use, as an array of one.
        slots: A hash table that gives, for a set and a last stop, the first of their entries, or 0.
        leave_by: The `last_departures`.
    """

    entries: np.ndarray
    filled: np.ndarray
    slots: np.ndarray
    leave_by: np.ndarray | None


class CheapestRoutes:
    """The `sets` of customers that have a wanted route, in rising order, and the `costs` of their cheapest."""

    def __init__(self, type_index: int, entries: np.ndarray, most: float) -> None:
        self._type_index = type_index
        self._entries = entries
        wanted = np.flatnonzero(entries["cost"] - entries["earned"] < most)
        cheapest_first = wanted[np.argsort(entries["cost"][wanted], kind="stable")]
        self.sets, firsts = np.unique(entries["served"][cheapest_first], return_index=True)
        self._lasts = cheapest_first[firsts]
        self.costs = entries["cost"][self._lasts]

    def routes(self) -> list[Route]:
        """In the order of `sets`."""
        entries = self._lasts
        backwards = []
        while (parents := self._entries["parent"][entries]).any():
            backwards.append(np.where(parents > 0, self._entries["stop"][entries], -1))
            entries = parents
        rows = np.transpose(backwards[::-1]).tolist()
        return [(mark_of(self._type_index), *row[row.count(-1) :]) for row in rows]


def cheapest_routes(
    problem: FleetProblem,
    type_index: int,
    budget: Budget,
    bounds: CompletionBounds | None = None,
    most_labels: int = MOST_LABELS,
) -> CheapestRoutes | None:
    """Returns None if time or room runs out. Without `bounds`, all routes are wanted."""
    size = len(problem.penalty)
    bounds = bounds or every_route(size)
    starts = first_labels(problem, problem.vehicles[type_index])
    entries = np.zeros(len(starts) + first_rows(most_labels - len(starts)), _entry_record(problem))
    for index, label in enumerate(starts, 1):
        write_label(entries[index]["label"], label)
    entries["cost"][: 1 + len(starts)] = math.inf
    slots = np.zeros(2 * min(most_labels, size * 2**size), np.int32)
    table = _Table(entries, np.array([1 + len(starts)]), slots, last_departures(problem, type_index))
    begin = 1
    for left in range(size - 1, -1, -1):
        for reloads in (True, False)[not problem.reloads :]:  # Reloads first, since customers can follow those too.
            end = int(table.filled[0])
            for first in range(begin, end, _ENTRIES_AT_ONCE):
                step = bounds, left, reloads, first, min(end, first + _ENTRIES_AT_ONCE)
                _go_on(problem, type_index, table, *step)
                while table.filled[0] == len(table.entries) < most_labels:
                    table = table._replace(entries=doubled(table.entries, most_labels))
                    _go_on(problem, type_index, table, *step)  # The labels that did fit dominate their second copies.
                if table.filled[0] == most_labels or not budget.left:
                    return None
        begin = end
    return CheapestRoutes(type_index, table.entries[: table.filled[0]], bounds.most)


def _entry_record(problem: FleetProblem) -> np.dtype:
    fields = [
        ("label", label_record(problem)),
        ("served", "i8"),
        ("earned", "f8"),  # The rewards of those.
        ("cost", "f8"),  # Of the route that ends here.
        ("parent", "i4"),
        ("sibling", "i4"),  # The next entry for the same customers and last stop, or 0.
        ("stop", "i2"),
        ("is_dominated", "?"),
    ]
    return np.dtype(fields, align=True)


@kernel
def _go_on(
    problem: FleetProblem,
    type_index: int,
    table: _Table,
    bounds: CompletionBounds,
    left: int,
    reloads: bool,
    begin: int,
    end: int,
) -> None:
    """Extend these entries, which have so many customers `left`: by a reload, or else by each customer."""
    vehicle = problem.vehicles[type_index]
    for parent in range(begin, end):
        entry = table.entries[parent]
        if entry.is_dominated or (reloads and entry.stop == RELOAD):
            continue
        for stop in range(RELOAD if reloads else 1, RELOAD + 1 if reloads else len(problem.penalty)):
            label = read_label(entry.label)
            served = entry.served if reloads else entry.served | 1 << (stop - 1)
            is_due = reloads or _is_due(problem, entry.served, stop)
            if is_due and (reloads or _may_pay(problem, vehicle, bounds, entry, left, stop)):
                for rests in range(1 + label.owing):  # With the break on the way, or without.
                    if rests:
                        label = resting_on_the_way(problem, vehicle, label, node_at(vehicle, stop))
                    _extend(problem, vehicle, table, served, entry.earned + bounds.rewards[stop], parent, label, stop)


@inline_kernel
def _is_among(served: int, customer: int) -> bool:
    return (served << 1) >> customer & 1 == 1


@inline_kernel
def _is_due(problem: FleetProblem, served: int, customer: int) -> bool:
    """Returns whether it is not yet served, and has been picked up for if it is a pair's delivery."""
    has_goods = opened_by(problem, customer) >= 0 or _is_among(served, partner_of(problem, customer))
    return has_goods and not _is_among(served, customer)


@side_constraint_kernel(otherwise=True)
def _can_deliver(leave_by: Any, problem: FleetProblem, served: int, label: Label) -> bool:
    """Returns whether there is time for the delivery of each pair on board, if that were the only one."""
    for customer in range(1, len(problem.penalty)):
        is_late = label.piece.earliest > leave_by[label.node, customer]
        if is_late and opened_by(problem, customer) < 0 and _is_due(problem, served, customer):
            return False
    return True


@inline_kernel
def _may_pay(
    problem: FleetProblem, vehicle: VehicleRecord, bounds: CompletionBounds, entry: np.record, left: int, node: int
) -> bool:
    if bounds.most == np.inf:
        return True
    label = read_label(entry.label)
    drive = leg(problem, vehicle, label.node, node)
    if drive.minutes == np.inf:
        return False
    spent = cost_for(problem, vehicle, join_usage(label.usage, drive), label.piece.duration + drive.minutes)
    earliest = label.piece.earliest + drive.minutes
    room = vehicle["capacity"] - label.load.weight
    beginning = Beginning(entry.served, left, earliest, label.piece.latest + drive.minutes, room * (1 + 1e-12))
    return can_end_below(bounds, beginning, node, time_price(problem, vehicle), bounds.most + entry.earned - spent)


@inline_kernel
def _extend(
    problem: FleetProblem,
    vehicle: VehicleRecord,
    table: _Table,
    served: int,
    earned: float,
    parent: int,
    old: Label,
    stop: int,
) -> None:
    """Add an entry for each window in which `stop` can follow. `served` and `earned` include it."""
    slot = _slot_of(table, served, stop)
    first, end = windows_worth_trying(problem, vehicle, old, stop)
    for window in range(first, end):
        label = extended(problem, vehicle, old, stop, window)
        new = table.filled[0]
        if new == len(table.entries) or not label_fits(vehicle, label):
            continue
        if not _can_deliver(table.leave_by, problem, served, label):
            continue
        if not _is_dominated(problem, vehicle, table, as_index(table.slots[slot]), label):
            entry = table.entries[new]
            write_label(entry.label, label)
            entry.served = served
            entry.earned = earned
            entry.cost = np.inf if stop == RELOAD else cost_of_ending(problem, vehicle, label)
            entry.stop = stop
            entry.parent = parent
            entry.sibling = table.slots[slot]
            table.slots[slot] = new
            table.filled[0] += 1
            _unlink_dominated(problem, vehicle, table, new, label)


@inline_kernel
def _slot_of(table: _Table, served: int, stop: int) -> int:
    """The one that is theirs, or else a free one."""
    slot = as_index(scramble(scramble(np.uint64(served)) + np.uint64(stop)) % np.uint64(len(table.slots)))
    while table.slots[slot]:
        entry = table.entries[table.slots[slot]]
        if entry.served == served and entry.stop == stop:
            break
        slot = (slot + 1) % len(table.slots)
    return slot


@inline_kernel
def _is_dominated(problem: FleetProblem, vehicle: VehicleRecord, table: _Table, entry: int, label: Label) -> bool:
    """By this entry or one of its siblings."""
    while entry:
        if dominates(problem, vehicle, read_label(table.entries[entry].label), label):
            return True
        entry = as_index(table.entries[entry].sibling)
    return False


@inline_kernel
def _unlink_dominated(problem: FleetProblem, vehicle: VehicleRecord, table: _Table, entry: int, label: Label) -> None:
    """Among the siblings of this entry."""
    while table.entries[entry].sibling:
        sibling = as_index(table.entries[entry].sibling)
        if dominates(problem, vehicle, label, read_label(table.entries[sibling].label)):
            table.entries[sibling].is_dominated = True
            table.entries[entry].sibling = table.entries[sibling].sibling
        else:
            entry = sibling
