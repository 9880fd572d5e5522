"""What the phases of one hybrid search share."""

from dataclasses import dataclass

import numpy as np

from ...core.budget import Budget
from ..incumbent import Incumbent
from .engine import Engine
from .parameters import HybridParameters
from .workers import Workers


@dataclass(frozen=True)
class Context:
    """`rng` serves the decisions between annealing runs. Each worker has a stream of its own."""

    engine: Engine
    budget: Budget
    incumbent: Incumbent
    rng: np.random.Generator
    workers: Workers
    parameters: HybridParameters

    @property
    def customers(self) -> int:
        return len(self.engine.arcs.near) - 1

    @property
    def is_large(self) -> bool:
        return self.customers > self.parameters.large_above

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.budget.used(self.workers.iterations)

    @property
    def finished(self) -> bool:
        return self.progress >= 1
