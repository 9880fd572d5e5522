"""Carries out one annealing run after another on one core: the cooling, and the reports to the incumbent."""

import math
import time
from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....core.budget import Budget
from ....kernels.random import stream
from ....kernels.tours import routes_in
from ...incumbent import Incumbent
from ..parameters import Cooling
from .chain import RECORD, Chain
from .engine import Engine
from .route_pool import RoutePool

_MOST_AT_ONCE = 1000  # Iterations between two looks at the clock. Each costs as much as ten of them.
_REPORT_SECONDS = 0.5


class Tolerance(NamedTuple):
    """So many `customers` may be unassigned at first, and none from the share `until` of the run on.

    `penalties` are the first ones, by node.
    """

    customers: float
    until: float
    penalties: np.ndarray


class Run(NamedTuple):
    """An annealing run from `routes`, which may leave customers out, with at most `fleet` vehicles.

    Once the share `forgets_at` of it is done, the next complete solution replaces the best one so far.
    """

    routes: Routes
    fleet: int
    iterations: int
    cooling: Cooling
    until_complete: bool = False
    forgets_at: float = math.inf
    tolerance: Tolerance | None = None


class Outcome(NamedTuple):
    """The best complete solution of a run; no routes and an infinite cost if it met none.

    `last` is where the run ended, with a cost that ranks it among other runs.
    """

    routes: Routes
    cost: float
    iterations: int
    fewest_unassigned: int
    last: Routes
    last_cost: float


class Annealer:
    """One worker's random stream and route pool, which last from run to run."""

    def __init__(self, engine: Engine, incumbent: Incumbent, rng: np.random.Generator, pool: RoutePool) -> None:
        self._engine = engine
        self._incumbent = incumbent
        self._stream = stream(rng)
        self._unit = engine.unit
        self._pool = pool

    def run(self, run: Run, budget: Budget) -> Outcome:
        run = run._replace(iterations=int(min(run.iterations, budget.iterations)))
        chain = self._chain_for(run)
        cooling = run.cooling
        anneal = self._engine.annealing_of(chain, self._pool)
        kept_heat = (cooling.end / cooling.start) ** (1 / max(1, run.iterations))
        done = 0
        reported = time.perf_counter()
        while not done or self._goes_on(run, chain, done, budget):
            progress = max(done / max(1, run.iterations), budget.used(done))
            if progress >= run.forgets_at:
                chain.record["cost"] = math.inf
                run = run._replace(forgets_at=math.inf)
            if run.tolerance and done:
                chain.record["tolerated"] = run.tolerance.customers * max(0, 1 - progress / run.tolerance.until)
            next_stop = math.ceil(min(1, run.forgets_at) * run.iterations)
            iterations = max(1, min(_MOST_AT_ONCE, next_stop - done)) if done else 1
            temperature = self._unit * cooling.start * (cooling.end / cooling.start) ** progress
            anneal(temperature, kept_heat, iterations)
            done += iterations
            if time.perf_counter() > reported + _REPORT_SECONDS:
                reported = time.perf_counter()
                self._report(chain)
        routes, cost = self._report(chain)
        last = routes_in(chain.best_tour[: self._engine.write_tour(chain.current, chain.best_tour)])
        totals = chain.current.totals[0]
        last_cost = totals["cost"] + cooling.first_penalty * self._unit * totals["unassigned"]
        return Outcome(routes, cost, done, int(chain.record["fewest_unassigned"][0]), last, last_cost)

    def _chain_for(self, run: Run) -> Chain:
        size = len(self._engine.arcs.near)
        candidate, current = self._engine.solutions_of(run.routes, run.fleet)
        penalties = run.tolerance.penalties if run.tolerance else run.cooling.first_penalty * self._unit
        record = np.zeros(1, RECORD)
        record["cost"] = math.inf
        record["fewest_unassigned"] = size
        record["sweep"] = self._stream.astype(np.uint32)  # A short run must not always begin at the same customers.
        return Chain(
            candidate=candidate,
            current=current,
            penalty=np.full(size, penalties),
            best_tour=np.zeros(3 * size, np.int64),  # A customer may have a mark and a reload before it.
            record=record,
            rng=self._stream,
            fleet=run.fleet,
            unit=self._unit,
            penalty_decay=run.cooling.penalty_decay,
            penalty_pace=run.cooling.penalty_pace,
        )

    @staticmethod
    def _goes_on(run: Run, chain: Chain, done: int, budget: Budget) -> bool:
        has_succeeded = run.until_complete and chain.record["cost"][0] < math.inf
        return done < run.iterations and budget.left > 0 and not has_succeeded

    def _report(self, chain: Chain) -> tuple[Routes, float]:
        routes = routes_in(chain.best_tour[: chain.record["length"][0]])
        return routes, self._incumbent.offer(routes) if chain.record["fewest_unassigned"][0] == 0 else math.inf
