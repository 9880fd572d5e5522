"""The searches that give a proof its best plan: a short one before it, and longer ones on the cores beside it."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from ..core import Routes
from ..core.budget import Budget
from ..heuristics.hybrid.workers import results_of
from ..heuristics.incumbent import Incumbent, Progress
from ..heuristics.search import search
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem
from ..models.proof import Proof

_LEAST_BESIDE, _PATIENCE = 30, 4  # After so many seconds it also ends at this multiple of the time of its last gain.
_SHORTEST_LAST = 0.1  # Seconds.
_TURN = 0.5  # A single worker searches for this share of the time that the proof has had since the last search.


class Searches:
    """Each offers what it finds to `proof`."""

    def __init__(self, problem: AnyProblem, fleet: int, proof: Proof, seed: int, workers: int) -> None:
        self._problem = problem
        self._fleet = fleet
        self._proof = proof
        self._seed = seed
        self._workers = workers
        self._seconds = self._last_turn = 0.0

    def first(self, start: Routes, share: Budget, progress: Progress) -> None:
        incumbent = Incumbent(self._problem, self._fleet, share, progress)
        search(self._problem, "hybrid", share, incumbent, self._seed, self._workers, start)
        self._proof.offer(incumbent.routes, incumbent.cost)  # Only now, since a partial plan's cost can rise.
        self._seconds = share.seconds

    @contextmanager
    def beside(self, budget: Budget, share_of_time: float) -> Iterator[None]:
        """During the block the search goes on, in runs of doubling length, since each paces its cooling.

        A single worker takes turns with the proof. Partial plans are left alone, since their costs do not compare.
        """
        share = budget.part(share_of_time)
        self._last_turn = budget.elapsed
        if self._is_partial or not self._seconds:
            yield
            return
        if self._workers == 1:
            self._proof.between_rounds = partial(self._take_turn, budget, share_of_time)
            yield
            return
        with ThreadPoolExecutor(1) as executor:
            searching = executor.submit(self._search_until_spent, share)
            try:
                yield
                if self._proof.closed:  # A proof that has given up can still be given a better plan.
                    share.cancel()
                results_of([searching], share)
            finally:
                share.cancel()

    def last(self, budget: Budget) -> None:
        """A proof that has given up leaves its time to the search for a better plan."""
        if not self._is_partial:
            self._seconds = max(self._seconds, _SHORTEST_LAST)
            while budget.left and not self._proof.closed:
                self._search_longer(self._workers, budget)

    @property
    def _is_partial(self) -> bool:
        return isinstance(self._problem, FleetProblem) and self._problem.last_resort < math.inf

    def _search_until_spent(self, budget: Budget) -> None:
        last_gain = 0.0
        while budget.left and budget.elapsed < max(_LEAST_BESIDE, _PATIENCE * last_gain):
            cost = self._proof.cost
            self._search_longer(self._workers - 1, budget)
            last_gain = budget.elapsed if self._proof.cost < cost else last_gain

    def _take_turn(self, budget: Budget, share_of_time: float) -> None:
        is_due = _TURN * (budget.elapsed - self._last_turn) > 2 * self._seconds
        if is_due and budget.used() < share_of_time and not self._proof.closed:
            self._search_longer(1, budget)
            self._last_turn = budget.elapsed

    def _search_longer(self, workers: int, budget: Budget) -> None:
        self._seconds = 2 * self._seconds
        self._seed += 1
        share = budget.part(1, self._seconds)

        def offer(*_: float) -> None:
            self._proof.offer(incumbent.routes, incumbent.cost)

        incumbent = Incumbent(self._problem, self._fleet, share, offer)
        search(self._problem, "hybrid", share, incumbent, self._seed, workers, self._proof.routes)
