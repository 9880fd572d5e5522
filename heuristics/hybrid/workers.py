"""The threads of one search. They go in rounds, one annealing run each, so that an iteration limit gives one result."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import TypeVar

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ..incumbent import Incumbent
from .annealing.annealer import Annealer, Outcome, Run
from .annealing.engine import Engine
from .annealing.route_pool import RoutePool
from .pace import Pace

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


def run_each(jobs: Sequence[Callable[[], _Result]], executor: Executor | None, budget: Budget) -> list[_Result]:
    return results_of(map(executor.submit, jobs), budget) if executor else [job() for job in jobs]


class Workers:
    """One for each of the `pools`. `fewest_routes` is the complete solution with the smallest fleet.

    `last_routes` is where the best run of the latest round has ended, whether or not that is complete.
    """

    def __init__(
        self,
        engine: Engine,
        pace: Pace,
        incumbent: Incumbent,
        rng: np.random.Generator,
        pools: Sequence[RoutePool],
        executor: Executor | None,
    ) -> None:
        self._pace = pace
        self._executor = executor
        self._annealers = [Annealer(engine, incumbent, rng, pool) for pool in pools]
        self.fewest_routes: Routes = ()
        self.last_routes: Routes = ()

    def run_round(self, run: Run | Callable[[], Run], share: float = 1.0) -> list[Outcome]:
        """Have every worker do this run, or one that is made for it, within a share of the budget that is left."""
        limit = self._pace.part(share)
        jobs = [partial(one.run, run if isinstance(run, Run) else run(), limit) for one in self._annealers]
        outcomes = run_each(jobs, self._executor, self._pace.budget)
        self._pace.note(max(outcome.iterations for outcome in outcomes), limit.elapsed)
        self.last_routes = min(outcomes, key=lambda outcome: outcome.last_cost).last
        for outcome in outcomes:
            if outcome.routes and len(outcome.routes) < (len(self.fewest_routes) or math.inf):
                self.fewest_routes = outcome.routes
        return outcomes
