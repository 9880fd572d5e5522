"""Pricing by `backward_labels`, which keeps the reloads and the free departure that `models.routes` would relax."""

import numpy as np

from ...core.budget import Budget
from ...kernels.fleet.problem import FleetProblem
from ...kernels.padding import padded
from ..proof import GaveUp
from ..routes.allocation import doubled, first_rows
from ..routes.columns import Columns, Duals
from ..routes.memories import Memories
from ..routes.pricing import DEEP, EXACT, QUICK, THOROUGH, WIDE, Priced
from .backward_labels import (
    BACKWARD_LABEL,
    BY_COST,
    BY_EVERYTHING,
    BY_LOAD,
    DIRECT,
    FINISHED,
    FULL,
    RUNNING,
    SETTLED,
    WAITING,
    LabelTables,
    grow,
)
from .completion_bounds import CompletionBounds, completion_bounds_of
from .relaxation import legs_of

_MOST_LABELS = 2_000_000
_MOST_RIVALS = 2000
_LABELS_AT_ONCE = 5000  # Between two looks at the budget.
_CARE = {QUICK: BY_COST, THOROUGH: BY_LOAD, DEEP: BY_LOAD, WIDE: BY_LOAD, EXACT: BY_EVERYTHING}


class BackwardPricer:
    """A pricer for `ColumnGeneration`, for a program without cuts or branches on arcs.

    The program's costs are `cost_factor` times the user's. `work` has the labels of the latest pass with each effort.
    """

    def __init__(
        self, problem: FleetProblem, type_index: int, memories: Memories, cost_factor: float, budget: Budget
    ) -> None:
        self.type_index = type_index
        self.work = [0] * len(_CARE)
        self._loaded_legs = legs_of(problem, type_index)
        weightless = self._loaded_legs.sites.copy()
        weightless["weight"] = 0
        self._legs = self._loaded_legs._replace(sites=weightless)
        self._vehicle_cost = problem.vehicles["vehicle_cost"][type_index]
        self._memories = memories
        self._factor = cost_factor
        self._budget = budget
        size = len(problem.penalty)
        settled, waiting = np.empty((2, first_rows(_MOST_LABELS)), BACKWARD_LABEL)
        self._tables = LabelTables(
            settled, waiting, np.empty((size, _MOST_RIVALS), BACKWARD_LABEL), np.zeros(size + 2, np.int64)
        )

    def price(self, duals: Duals, arcs: np.ndarray, effort: int, most: int) -> Priced:
        rewards, type_reward = self._rewards_in(duals)
        labels = self._label(rewards, _CARE[effort])
        self.work[effort] = len(labels)
        reduced = self._costs_from_the_start(labels) - type_reward
        best = [index for index in np.argsort(reduced)[:most].tolist() if reduced[index] < 0]
        stops = padded([self._stops_of(index) for index in best], np.uint8)
        costs = reduced[best] + type_reward + rewards[stops].sum(axis=1)
        columns = Columns(np.full(len(best), self.type_index), stops, self._factor * costs)
        return Priced(columns, self._factor * float(reduced.min(initial=0)))

    def count_loads(self) -> bool:
        """Starts to count loads, which multiply the labels. Returns whether that changes anything."""
        is_change = self._legs is not self._loaded_legs
        self._legs = self._loaded_legs
        return is_change and bool(self._legs.sites["weight"].any())

    def completion_bounds(self, duals: Duals, threshold: float) -> CompletionBounds:
        """Returns the bounds for routes with a reduced cost below the `threshold`. The last pass must be exact."""
        rewards, type_reward = self._rewards_in(duals)
        settled = self._tables.settled[: self._tables.counts[SETTLED]]
        return completion_bounds_of(settled, self._legs.waiting_price, rewards, threshold / self._factor + type_reward)

    def _rewards_in(self, duals: Duals) -> tuple[np.ndarray, float]:
        """Returns the duals of the nodes and of this vehicle type, in the user's money."""
        return duals.arcs[0] / self._factor, float(duals.by_type[self.type_index] / self._factor)

    def _label(self, rewards: np.ndarray, care: int) -> np.ndarray:
        tables = self._tables
        remembers = (self._memories.bit[:, 1:] > 0) @ (1 << np.arange(len(rewards) - 1))
        tables.waiting[0] = 0.0, self._legs.earliest, self._legs.deadline, 0.0, 0, 0, 0, 0
        tables.counts[:] = 0
        tables.counts[WAITING] = 1
        state = RUNNING
        while state != FINISHED:
            state = grow(self._legs, self._tables, rewards, remembers, care, _LABELS_AT_ONCE)
            if not self._budget.left or (state == FULL and not self._make_room()):
                raise GaveUp("there are too many routes to price")
        return self._tables.settled[: tables.counts[SETTLED]]

    def _make_room(self) -> bool:
        """Double the table that is full, so that the pass can go on. False if it has its largest size."""
        tables = self._tables
        name = "settled" if tables.counts[SETTLED] == len(tables.settled) else "waiting"
        table = getattr(tables, name)
        if len(table) == _MOST_LABELS:
            return False
        self._tables = tables._replace(**{name: doubled(table, _MOST_LABELS)})
        return True

    def _costs_from_the_start(self, labels: np.ndarray) -> np.ndarray:
        legs = self._legs
        nodes = labels["node"]
        minutes = legs.minutes[DIRECT, 0, nodes]
        waiting = np.maximum(0, labels["unhurried"] - minutes - legs.latest)
        costs = self._vehicle_cost + legs.money[DIRECT, 0, nodes] + legs.waiting_price * waiting + labels["cost"]
        return np.where((nodes > 0) & (legs.earliest + minutes <= labels["latest"]), costs, np.inf)

    def _stops_of(self, index: int) -> list[int]:
        labels = self._tables.settled
        stops = []
        while index:
            stops.append(int(labels["node"][index]))
            index = labels["parent"][index]
        return stops
