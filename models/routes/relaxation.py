"""The routes that pricing admits, which are more than the feasible ones until a solution makes use of that."""

from concurrent.futures import Executor
from copy import copy
from itertools import zip_longest

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.tours import customers_in, type_index_of
from .columns import Columns, columns_of, costs_of, joined, service_starts
from .memories import Memories
from .model import Model, Restriction
from .network import network_of
from .node import Node
from .pricing import EXACT, Pricer, Workspace

REMEMBERED, _MOST_REMEMBERED = 6, 20  # By each customer: at first, and in the end.
_LONG_ROUTE, _GROWTH_ON_LONG_ROUTES = 20, 2  # There each customer more to remember nearly doubles the labels.
_FEW_REMEMBERED = 9  # Beyond that, cuts raise the bound more for the labels that they cost.
_LOOSE = 0.9  # Loads are ignored at first if the known plan's vehicles are on average less full than this.


class Relaxation:
    """A route may come back to a customer that it has forgotten, and at first it may be overloaded."""

    def __init__(self, model: Model, budget: Budget, helper: Executor | None) -> None:
        size = len(model.penalty)
        self._whole = [network_of(*pair) for pair in zip_longest(model.problems, model.packings)]
        self.networks = self._whole
        legs = np.min([problem.duration for problem in model.problems], axis=0)
        self.memories = Memories(legs, REMEMBERED)
        is_loose = model.weight.sum() < _LOOSE * model.capacity * len(model.known_routes())
        self.workspace = Workspace(size, budget, helper)
        waiting = self.mean_waiting(self.columns_of(model.known_routes()))
        priced = (one.without_load() if is_loose and one.can_drop_load else one for one in self.networks)
        self.pricers = [
            Pricer(one, type_index, self.memories, self.workspace, waiting) for type_index, one in enumerate(priced)
        ]

    @property
    def usable_arcs(self) -> np.ndarray:
        return np.isfinite([network.price for network in self.networks])

    @property
    def exact_work(self) -> int:
        """Of the latest exact pass."""
        return sum(pricer.work[EXACT] for pricer in self.pricers)

    def for_another_thread(self) -> "Relaxation":
        """A copy with labels of its own, and with no helper."""
        other = copy(self)
        other.workspace = Workspace(len(self.memories.bit), self.workspace.budget, None)
        other.pricers = [pricer.copy_for(other.workspace) for pricer in self.pricers]
        return other

    def enter(self, node: Node) -> None:
        """Price from now on with its times and its memories."""
        counts_load = self._counts_load()
        self.memories = node.memories or self.memories
        self.networks = [network.within(node.part.starts) for network in self._whole]
        for pricer, network in zip(self.pricers, self.networks, strict=True):
            pricer.network = network if counts_load[pricer.type_index] else network.without_load()
            pricer.memories = self.memories

    def costs_in(self, part: Restriction, columns: Columns) -> np.ndarray:
        """For routes from the node that was entered, or its parent. Narrower times make some wait, or rule them out."""
        if not part.starts:
            return columns.costs
        costs = np.empty(len(columns))
        for pricer in self.pricers:
            is_own = columns.type_indices == pricer.type_index
            costs[is_own] = costs_of(pricer.network.forward_within(part.starts), columns.stops[is_own])
        return costs

    def starts_of(self, columns: Columns) -> np.ndarray:
        return service_starts([network.forward for network in self.networks], columns)

    def columns_of(self, routes: Routes) -> Columns:
        """Those of the routes that are feasible."""
        return joined(
            [
                columns_of(
                    network.forward,
                    type_index,
                    [customers_in(route) for route in routes if type_index_of(route) == type_index],
                )
                for type_index, network in enumerate(self.networks)
            ]
        )

    def tighten(self, used: Columns, sparingly: bool) -> bool:
        """Rule out cycles and overloads that these routes have. Whether anything changed.

        `sparingly`, the memories stay small.
        """
        are_long = np.count_nonzero(used.stops) > _LONG_ROUTE * len(used)
        growth = _GROWTH_ON_LONG_ROUTES if are_long else _MOST_REMEMBERED
        most = _FEW_REMEMBERED if sparingly else _MOST_REMEMBERED
        changed = self.memories.forbid_cycles(used.routes(), most, growth)
        if changed and are_long:  # There loads multiply the labels many times over, so capacity cuts have to do.
            return True
        for type_index in set(used.type_indices[~self._fit(used)].tolist()):
            self.pricers[type_index].network = self.networks[type_index]
            changed = True
        return changed

    def admits(self, columns: Columns) -> np.ndarray:
        has_no_short_cycle = np.array([self.memories.allow(route) for route in columns.routes()], np.bool_)
        return has_no_short_cycle & (self._fit(columns) | ~self._counts_load()[columns.type_indices])

    def mean_waiting(self, columns: Columns) -> float:
        """Its cost on one of these routes."""
        problems = [network.forward for network in self.networks]
        money = np.array([problem.distance for problem in problems])
        money[:, 0, 0] = 0
        fixed = np.array([problem.vehicle_cost for problem in problems])[columns.type_indices]
        driving = money[columns.type_indices[:, None], columns.origins, columns.stops].sum(axis=1)
        return float((columns.costs - fixed - driving).sum()) / max(1, len(columns))

    def _counts_load(self) -> np.ndarray:
        """By type, whether pricing does."""
        return np.array([one.network is two for one, two in zip(self.pricers, self.networks, strict=True)])

    def _fit(self, columns: Columns) -> np.ndarray:
        weights = np.array([network.forward.sites["weight"] for network in self.networks])
        capacities = np.array([network.forward.capacity for network in self.networks])
        return weights[columns.type_indices[:, None], columns.stops].sum(axis=1) <= capacities[columns.type_indices] * (
            1 + 1e-12
        )
