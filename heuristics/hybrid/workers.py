"""The threads of one search. They go in rounds, one annealing run each, so that an iteration limit gives one result."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, wait
from typing import TypeVar

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ..incumbent import Incumbent
from .annealer import Annealer, Outcome, Run
from .engine import Engine

UNLIMITED = 2**62
_ASSUMED_SPEED, _ITERATIONS_TO_MEASURE = 1e5, 100  # Iterations a second, until more than so many have been timed.
_SIGNAL_SECONDS = 0.2  # Waits end this often, so that Ctrl-C is handled on any system.
_Result = TypeVar("_Result")


def results_of(futures: Iterable[Future[_Result]], budget: Budget) -> list[_Result]:
    """Wait for them all. An error or a second Ctrl-C cancels the budget, so that the other threads end too."""
    try:
        started = list(futures)
        while wait(started, timeout=_SIGNAL_SECONDS).not_done:
            pass
        return [future.result() for future in started]
    except BaseException:
        budget.cancel()
        raise


class Workers:
    """`iterations` counts those of one worker. `fewest_routes` is the complete solution with the smallest fleet."""

    def __init__(
        self,
        engine: Engine,
        budget: Budget,
        incumbent: Incumbent,
        rng: np.random.Generator,
        count: int,
        executor: Executor,
    ) -> None:
        self._budget, self._executor = budget, executor
        self._annealing_seconds = 0.0
        self.annealers = [Annealer(engine, incumbent, rng) for _ in range(count)]
        self.pools = [annealer.pool for annealer in self.annealers]
        self.iterations = 0
        self.fewest_routes: Routes = ()

    @property
    def iterations_left(self) -> int:
        """For each worker; under a time limit, an estimate."""
        if self._budget.iterations < math.inf:
            return max(0, int(self._budget.iterations - self.iterations))
        is_measured = self.iterations > _ITERATIONS_TO_MEASURE and self._annealing_seconds > 0
        speed = self.iterations / self._annealing_seconds if is_measured else _ASSUMED_SPEED
        return int(self._budget.left * speed)

    @property
    def total_iterations_left(self) -> int:
        return self.iterations_left * len(self.annealers)

    def run_round(self, run: Run | Callable[[], Run], share: float = 1.0) -> list[Outcome]:
        """Have every worker do this run, or one that is made for it, within a share of the budget that is left."""
        began = self._budget.elapsed
        futures = (self._start(one, run if isinstance(run, Run) else run(), share) for one in self.annealers)
        outcomes = results_of(futures, self._budget)
        self.iterations += max(outcome.iterations for outcome in outcomes)
        self._annealing_seconds += self._budget.elapsed - began
        for outcome in outcomes:
            if outcome.routes and len(outcome.routes) < (len(self.fewest_routes) or math.inf):
                self.fewest_routes = outcome.routes
        return outcomes

    def _start(self, annealer: Annealer, run: Run, share: float) -> Future[Outcome]:
        if self._budget.iterations == math.inf:
            return self._executor.submit(annealer.run, run, self._budget.part(share))
        iterations = max(1, min(run.iterations, int(share * self.iterations_left)))
        limit = Budget(self._budget.left, iterations, parent=self._budget)
        return self._executor.submit(annealer.run, run._replace(iterations=iterations), limit)
