"""The searches that give a proof its best plan: a short one before it, and longer ones on the cores beside it."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from ..core import Routes
from ..core.budget import Budget
from ..heuristics.incumbent import Incumbent
from ..heuristics.search import search
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem
from ..models.proof import Proof

_FIRST_SHARE = 0.15  # Of the time, at most,
_SECONDS_A_PAIR = 2e-4  # and so long for each pair of customers, if more searching goes on beside the proof.
_SECONDS_A_PAIR_ALONE = 6e-4
_SHARE_BEYOND_REACH = 0.9  # Where the formulation can give no more than the quick bound.
_SHARE_BESIDE = 0.4  # Of the time. After that, pricing has the second core to itself.


class Searches:
    """Each offers what it finds to `proof`."""

    def __init__(self, problem: AnyProblem, fleet: int, proof: Proof, seed: int, workers: int) -> None:
        self._problem, self._fleet, self._proof, self._seed, self._workers = problem, fleet, proof, seed, workers
        self._seconds = 0.0

    def first(self, start: Routes, customers: int, is_beyond_reach: bool, budget: Budget) -> list[tuple[float, float]]:
        """Returns the history of its cost."""
        a_pair = _SECONDS_A_PAIR if self._workers > 1 else _SECONDS_A_PAIR_ALONE
        share = (
            budget.part(_SHARE_BEYOND_REACH) if is_beyond_reach else budget.part(_FIRST_SHARE, a_pair * customers**2)
        )
        incumbent = self._search(start, self._workers, share)
        self._seconds = share.seconds
        return incumbent.history

    @contextmanager
    def beside(self, budget: Budget) -> Iterator[None]:
        """During the block the other workers go on, in searches of doubling length, since a search paces its cooling.

        Partial plans are left alone, since their costs do not compare.
        """
        is_partial = isinstance(self._problem, FleetProblem) and self._problem.last_resort < math.inf
        if self._workers == 1 or is_partial or not self._seconds:
            yield
            return
        share = budget.part(_SHARE_BESIDE)
        with ThreadPoolExecutor(1) as executor:
            searching = executor.submit(self._search_until_spent, share)
            try:
                yield
            finally:
                share.cancel()
            searching.result()

    def _search_until_spent(self, budget: Budget) -> None:
        while budget.left:
            self._seconds, self._seed = 2 * self._seconds, self._seed + 1
            self._search(self._proof.routes, self._workers - 1, budget.part(1, self._seconds))

    def _search(self, start: Routes, workers: int, budget: Budget) -> Incumbent:
        incumbent = Incumbent(self._problem, self._fleet, budget, None)
        search(self._problem, "hybrid", budget, incumbent, self._seed, workers, start)
        self._proof.offer(incumbent.routes, incumbent.cost)
        return incumbent
