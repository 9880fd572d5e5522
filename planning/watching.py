"""Following a proof from another thread, so that no exact method has to report on itself."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..core.budget import Budget
from ..models.proof import Proof

ProofProgress = Callable[[float, float, float], None]
"""Called with seconds, lower bound and best cost, which is infinite while there is no plan."""

_LOOK_SECONDS = 0.1


class Watcher:
    """Keeps the history of the cost and of the bound, as seconds and value."""

    def __init__(self, proof: Proof, budget: Budget, progress: ProofProgress | None) -> None:
        self._proof = proof
        self._budget = budget
        self._progress = progress
        self.costs: list[tuple[float, float]] = []
        self.bounds: list[tuple[float, float]] = []
        self._error: BaseException | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """An error in `progress` ends the proof, and is raised here."""
        is_over = threading.Event()
        thread = threading.Thread(target=self._watch, args=[is_over], daemon=True)
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()
        if self._error:
            raise self._error
        self._look()

    def found(self, _seconds: float, cost: float, _vehicles: int) -> None:
        """Note a plan of the first search, which hands its best to the proof only when it ends."""
        self.costs.append((round(self._budget.elapsed, 3), cost))

    def _watch(self, is_over: threading.Event) -> None:
        try:
            while not is_over.wait(_LOOK_SECONDS):
                self._look()
        except BaseException as error:
            self._error = error
            self._budget.cancel()

    def _look(self) -> None:
        proof = self._proof
        seconds = round(self._budget.elapsed, 3)
        cost = float(proof.cost)
        bound = max(0.0, float(proof.cost if proof.closed else proof.bound))
        if cost < (self.costs[-1][1] if self.costs else math.inf):
            self.costs.append((seconds, cost))
        self.bounds = [entry for entry in self.bounds if entry[1] <= bound]  # A proof may take a bound back.
        if (self.bounds[-1][1] if self.bounds else 0.0) < bound < math.inf:
            self.bounds.append((seconds, bound))
        if self._progress:
            self._progress(seconds, bound, self.costs[-1][1] if cost == math.inf and self.costs else cost)
