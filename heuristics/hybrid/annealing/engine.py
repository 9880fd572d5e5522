"""What the phases of the search need from the annealing of one kind of problem: `plain` or `fleet`."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ....core import Routes
from ....models.routes.partition import Partition
from .arcs import Arcs
from .chain import Chain
from .route_pool import RoutePool

Annealing = Callable[[float, float, int], None]
"""Goes on with a run: from a temperature, with the share of it that each iteration keeps, for so many iterations."""


class Engine(Protocol):
    """The compiled part of the search, with its own form of a solution.

    Attributes:
        unit: The cost of a short arc.
        vehicles_are_dear: Whether a route fewer saves a fixed cost.
        holds_fleet: Whether more routes than the best plan has are so seldom better that most runs are denied them.
    """

    arcs: Arcs
    unit: float
    vehicles_are_dear: bool
    holds_fleet: bool

    @property
    def fewest_vehicles(self) -> int:
        """A lower bound."""

    def solutions_of(self, routes: Routes, fleet: int) -> tuple[Any, Any]:
        """The `candidate` and the `current` solution of a new chain. The second is still empty."""

    def annealing_of(self, chain: Chain, pool: RoutePool) -> Annealing: ...

    def write_tour(self, solution: Any, tour: np.ndarray) -> int:
        """Write its routes to `tour`. Returns the length."""

    def partition(self, stops: np.ndarray, costs: np.ndarray, vehicles: int, limit: int) -> tuple[Partition, float]:
        """The choice among these routes of the pool, and what a plan costs on top of its objective.

        The best plan so far has `vehicles` routes, and none may have more than `limit`.
        """
