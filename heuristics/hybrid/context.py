"""What the phases of one hybrid search share."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core import Routes
from ...kernels.any_problem import AnyProblem, customers_of
from ...kernels.fleet.problem import FleetProblem
from ..incumbent import Incumbent
from .annealing.engine import Engine
from .annealing.parameters import LARGE_ABOVE
from .annealing.route_pool import RoutePool
from .fleet.engine import FleetEngine
from .pace import Pace
from .parameters import HybridParameters
from .plain.engine import PlainEngine
from .workers import Workers


@dataclass(frozen=True)
class Context:
    """Of a whole instance, or of one region.

    Attributes:
        rng: It serves the decisions between annealing runs. Each worker has a stream of its own.
        pools: One for each worker.
        executor: The workers' threads. A single worker can do without.
        needs_fleet_engine: A region follows the whole in this, since only the kernels for that are loaded.
    """

    problem: AnyProblem
    pace: Pace
    incumbent: Incumbent
    rng: np.random.Generator
    pools: Sequence[RoutePool]
    executor: Executor | None
    parameters: HybridParameters
    needs_fleet_engine: bool

    @cached_property
    def engine(self) -> Engine:
        """It is built on first use, since a very large instance is only ever searched by regions."""
        if isinstance(self.problem, FleetProblem) and self.needs_fleet_engine:
            return FleetEngine(self.problem)
        return PlainEngine(self.problem)

    @cached_property
    def workers(self) -> Workers:
        return Workers(self.engine, self.pace, self.incumbent, self.rng, self.pools, self.executor)

    @property
    def customers(self) -> int:
        return customers_of(self.problem)

    @property
    def is_large(self) -> bool:
        return self.customers > LARGE_ABOVE

    @property
    def progress(self) -> float:
        return self.pace.progress

    @property
    def finished(self) -> bool:
        return self.progress >= 1

    @property
    def total_iterations_left(self) -> int:
        return self.pace.iterations_left * len(self.pools)

    def fleet_for(self, routes: Routes) -> int:
        """Returns the most vehicles that a run from these routes may use."""
        return len(routes) if self.engine.holds_fleet else self.incumbent.fleet
