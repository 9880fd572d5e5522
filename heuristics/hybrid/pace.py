"""How far a search has come, and how to give a share of the rest to one step, whichever kind of limit it has."""

import math

from ...core.budget import Budget

UNLIMITED = 2**62
_ASSUMED_SPEED = 1e5  # Iterations a second,
_ITERATIONS_TO_MEASURE = 100  # until more than so many have been timed.


class Pace:
    """Iterations are those of one worker."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.iterations = 0
        self._seconds = 0.0

    def note(self, iterations: int, seconds: float) -> None:
        self.iterations += iterations
        self._seconds += seconds

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.budget.used(self.iterations)

    @property
    def iterations_left(self) -> int:
        """Under a time limit, an estimate."""
        if self.budget.iterations < math.inf:
            return max(0, int(self.budget.iterations - self.iterations))
        is_measured = self.iterations > _ITERATIONS_TO_MEASURE and self._seconds > 0
        return int(self.budget.left * (self.iterations / self._seconds if is_measured else _ASSUMED_SPEED))

    def part(self, share: float) -> Budget:
        """Of what is left. With an iteration limit only that is shared out, so that a seed gives one result."""
        if self.budget.iterations == math.inf:
            return self.budget.part(share)
        return Budget(self.budget.left, max(1, int(share * self.iterations_left)), parent=self.budget)
