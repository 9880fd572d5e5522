"""Runs one walk after another on one core."""

import math
import time
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...core.compiled.problem import Problem
from ...core.compiled.random import stream
from ..incumbent import Incumbent
from .anneal import RECORD, Walk, anneal
from .arcs import Arcs, typical_step
from .draft import draft_of, write_tour
from .pool import empty_pool


class Job(NamedTuple):
    """A walk from `routes`, which may leave customers out, cooling from `hot` to `cold` typical steps.

    With `first` it ends at the first complete plan. For `fading`, see `Walk`.
    """

    routes: Routes
    fleet: int
    iterations: int
    hot: float
    cold: float
    first: bool = False
    fading: float = 6.0


class Outcome(NamedTuple):
    """The best complete plan of a walk; no routes and an infinite cost if it met none.

    `last` is where the walk ended, with a cost that ranks it among other walks.
    """

    routes: Routes
    cost: float
    iterations: int
    fewest_unplaced: int
    last: Routes
    last_cost: float


class Walker:
    """One worker's random stream, penalties and route pool, which last from walk to walk."""

    def __init__(self, problem: Problem, arcs: Arcs, best: Incumbent, rng: np.random.Generator) -> None:
        self._problem, self._arcs, self._best = problem, arcs, best
        self._stream, self._step = stream(rng), typical_step(problem, arcs)
        self.pool = empty_pool()

    def run(self, job: Job, budget: Budget) -> Outcome:
        size = len(self._problem.sites)
        record = np.array([(math.inf, 0, 0, size)], RECORD)
        drafts = draft_of(self._problem, job.routes), draft_of(self._problem, ())
        penalty = np.full(size, 10 * self._step)
        walk = Walk(
            *drafts, penalty, np.zeros(2 * size, np.int64), record, self._stream, job.fleet, self._step, job.fading
        )
        done, batch, reported = 0, max(1, min(job.iterations // 30, 500)), time.perf_counter()
        while not done or (done < job.iterations and budget.left and not (job.first and record["length"][0])):
            cooled = max(done / max(1, job.iterations), budget.used(done))
            temperature = self._step * job.hot * (job.cold / job.hot) ** cooled
            steps = min(batch, job.iterations - done) if done else 1
            anneal(self._problem, self._arcs, walk, self.pool, temperature, steps)
            done += steps
            if time.perf_counter() > reported + 0.5:
                reported = time.perf_counter()
                self._report(walk)
        routes, cost = self._report(walk)
        last, tally = _routes(walk.tour[: write_tour(walk.kept, walk.tour)]), walk.kept.tally[0]
        return Outcome(
            routes, cost, done, int(record["fewest"][0]), last, tally["cost"] + 10 * self._step * tally["unplaced"]
        )

    def _report(self, walk: Walk) -> tuple[Routes, float]:
        routes = _routes(walk.tour[: walk.record["length"][0]])
        return routes, self._best.offer(routes) if routes else math.inf


def _routes(tour: np.ndarray) -> Routes:
    stops, ends = tour.tolist(), np.flatnonzero(tour == 0).tolist()
    return [tuple(stops[before + 1 : end]) for before, end in zip([-1, *ends], ends, strict=False)]
