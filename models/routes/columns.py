"""Routes as columns of the master program, and their reduced costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...kernels.jit import as_index, kernel
from ...kernels.padding import padded
from ...kernels.problem import Problem
from ...kernels.route import extend, leave_depot, route_cost
from .cut_bits import NONE, Charges, leave

_AT_ONCE = 20_000  # Routes, since indexing takes eight bytes for each of their stops.


@dataclass(frozen=True)
class Columns:
    """Row r of `stops` is a route of the vehicle type `type_indices[r]`. It is padded with the depot, at least once."""

    type_indices: np.ndarray
    stops: np.ndarray
    costs: np.ndarray

    def __len__(self) -> int:
        return len(self.costs)

    def only(self, chosen: np.ndarray | slice) -> "Columns":
        return Columns(self.type_indices[chosen], self.stops[chosen], self.costs[chosen])

    @property
    def origins(self) -> np.ndarray:
        """For each entry of `stops`, the node before it."""
        return np.roll(self.stops, 1, axis=1)

    def on_arcs(self, arcs: np.ndarray) -> np.ndarray:
        """Whether each route keeps to the `arcs` that are open to its type."""
        allowed = arcs.copy()
        allowed[:, 0, 0] = True
        parts = (self.only(slice(first, first + _AT_ONCE)) for first in range(0, len(self) + 1, _AT_ONCE))
        return np.concatenate([allowed[one.type_indices[:, None], one.origins, one.stops].all(axis=1) for one in parts])

    def arcs(self, shape: tuple[int, ...]) -> np.ndarray:
        """By type, origin and end, whether any route uses the arc."""
        is_used = np.zeros(shape, np.bool_)
        is_used[self.type_indices[:, None], self.origins, self.stops] = True
        return is_used

    def visits(self, size: int) -> np.ndarray:
        """By node and route."""
        flat = self.stops.astype(np.int64) * len(self) + np.arange(len(self))[:, None]
        return np.bincount(flat.ravel(), minlength=size * len(self)).reshape(size, len(self))

    def routes(self) -> list[tuple[int, ...]]:
        return [tuple(filter(None, row)) for row in self.stops.tolist()]


class Duals(NamedTuple):
    """What a route earns in the master program: on each arc and for its type. The subset-row cuts charge it."""

    arcs: np.ndarray
    by_type: np.ndarray
    charges: Charges


def joined(parts: Sequence[Columns]) -> Columns:
    longest = max((int(np.flatnonzero(part.stops.any(axis=0)).max(initial=0)) + 1 for part in parts), default=0)
    stops = np.zeros((sum(map(len, parts)), longest + 1), np.uint8)
    row = 0
    for part in parts:
        width = min(longest, part.stops.shape[1])
        stops[row : row + len(part), :width] = part.stops[:, :width]
        row += len(part)
    type_indices = np.concatenate([np.zeros(0, np.int64), *(part.type_indices for part in parts)])
    return Columns(type_indices, stops, np.concatenate([np.zeros(0), *(part.costs for part in parts)]))


def columns_of(problem: Problem, type_index: int, stops: np.ndarray | Sequence[Sequence[int]]) -> Columns:
    """Those of the routes that are feasible. An array must be padded already."""
    stops = stops if isinstance(stops, np.ndarray) else padded(stops, np.uint8)
    costs = costs_of(problem, stops)
    return Columns(np.full(len(stops), type_index), stops, costs).only(np.isfinite(costs))


def costs_of(problem: Problem, stops: np.ndarray) -> np.ndarray:
    """Of the padded rows. It is infinite for an infeasible route."""
    costs = np.empty(len(stops))
    _find_costs(problem, stops, np.empty(stops.shape[1], np.int64), costs)
    return costs


def service_starts(problems: Sequence[Problem], columns: Columns) -> np.ndarray:
    """For each entry of `stops`. The `problems` are those of each type's `Network`, where a service takes no time."""
    starts = np.zeros(columns.stops.shape)
    for type_index, problem in enumerate(problems):
        _find_starts(problem, columns.stops, np.flatnonzero(columns.type_indices == type_index), starts)
    return starts


def reduced_costs(columns: Columns, duals: Duals) -> np.ndarray:
    reduced = columns.costs - duals.by_type[columns.type_indices]
    _take_off_duals(columns.stops, duals.arcs, duals.charges, reduced)
    return reduced


@kernel
def _find_costs(problem: Problem, stops: np.ndarray, route: np.ndarray, costs: np.ndarray) -> None:
    for row in range(len(stops)):
        length = as_index(0)
        while stops[row, length]:
            route[length] = stops[row, length]
            length += 1
        costs[row] = route_cost(problem, route, length)


@kernel
def _find_starts(problem: Problem, stops: np.ndarray, rows: np.ndarray, starts: np.ndarray) -> None:
    for row in rows:
        prefix = leave_depot(problem)
        position = 0
        while stops[row, position]:
            prefix = extend(problem, prefix, as_index(stops[row, position]))
            starts[row, position] = prefix.clock
            position += 1


@kernel
def _take_off_duals(stops: np.ndarray, rewards: np.ndarray, charges: Charges, reduced: np.ndarray) -> None:
    for row in range(len(stops)):
        node = as_index(0)
        odd = NONE
        for following in stops[row]:
            charge, odd = leave(charges, odd, node, as_index(following))
            reduced[row] += charge - rewards[node, following]
            node = as_index(following)
            if not node:
                break
