"""The workers of one search. They go in rounds, a walk each, so that a budget of steps always gives one plan."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, wait

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...core.compiled.problem import Problem
from ..incumbent import Incumbent
from .arcs import arcs_of
from .walker import Job, Outcome, Walker

UNLIMITED = 2**62


class Crew:
    """`steps` counts for one worker. `tightest` is the complete plan with the fewest routes, whatever its cost."""

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        best: Incumbent,
        rng: np.random.Generator,
        workers: int,
        threads: Executor,
    ) -> None:
        self._budget, self._threads, self._walking = budget, threads, 0.0
        self.arcs = arcs_of(problem)
        self.walkers = [Walker(problem, self.arcs, best, rng) for _ in range(workers)]
        self.steps = 0
        self.tightest: Routes = ()

    @property
    def used(self) -> float:
        return self._budget.used(self.steps)

    @property
    def steps_left(self) -> int:
        """For each worker; under a time limit, an estimate."""
        if self._budget.iterations < math.inf:
            return max(0, int(self._budget.iterations - self.steps))
        return int(self._budget.left * (self.steps / self._walking if self.steps > 100 and self._walking else 1e5))

    def walk(self, job: Job | Callable[[], Job], share: float = 1.0) -> list[Outcome]:
        """One round of this job, or of one made for each worker, within a share of the budget that is left."""
        began, futures = self._budget.elapsed, []
        try:
            for walker in self.walkers:
                own, limit = job if isinstance(job, Job) else job(), self._budget.part(share)
                if self._budget.iterations < math.inf:
                    own = own._replace(iterations=max(1, min(own.iterations, int(share * self.steps_left))))
                    limit = Budget(self._budget.left, own.iterations, self._budget)
                futures.append(self._threads.submit(walker.run, own, limit))
            while wait(futures, timeout=0.2).not_done:  # With a timeout, so that signals are handled on any system.
                pass
            outcomes = [future.result() for future in futures]
        except BaseException:
            self._budget.cancel()
            raise
        self.steps += max(outcome.iterations for outcome in outcomes)
        self._walking += self._budget.elapsed - began
        for outcome in outcomes:
            if outcome.routes and len(outcome.routes) < (len(self.tightest) or math.inf):
                self.tightest = outcome.routes
        return outcomes
