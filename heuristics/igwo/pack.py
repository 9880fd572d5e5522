"""Section 2.1.5: the pack and the main loop."""

import numpy as np

from ...core.budget import Budget
from ...core.compiled.problem import Problem
from ...core.compiled.random import stream
from ..incumbent import Incumbent
from .encoding import (
    BROKEN_RULE,
    blank_wolf,
    fitness,
    largest_order_value,
    reverse_largest_order_value,
    routes_of,
    split,
)
from .initial import LEAST_WAITING, NEAREST, RANDOM, build_order
from .local_search import search_between, search_within

POPULATION, LEADERS = 25, 3


def igwo(problem: Problem, budget: Budget, best: Incumbent, rng: np.random.Generator) -> int:
    """Search until the budget, counted in generations, is spent. Returns the number of moves evaluated."""
    pack = Pack(problem, best, rng)  # Step 1.
    generation = moves = 0
    while (used := budget.used(generation)) < 1:
        pack.follow_leaders(a=2 * (1 - used))  # Step 2.
        moves += pack.improve_leaders()  # Step 3.
        generation += 1
    return moves


def hunt(leaders: np.ndarray, followers: np.ndarray, a: float, rng: np.random.Generator) -> np.ndarray:
    """The followers' next positions."""
    r1, r2 = rng.random((2, len(leaders), *followers.shape))
    distance = np.abs(2 * r2 * leaders[:, None] - followers)  # Eqs. 18-20, with C = 2r.
    targets = leaders[:, None] - (2 * a * r1 - a) * distance  # Eqs. 21-23, with A = 2a·r − a.
    return targets.mean(axis=0)  # Eq. 24.


class Pack:
    """The wolves and their positions, best first: α, β, δ and then the ω wolves."""

    def __init__(self, problem: Problem, best: Incumbent, rng: np.random.Generator) -> None:
        customers = len(problem.sites) - 1
        self._problem, self._best, self._rng, self._stream = problem, best, rng, stream(rng)
        self._scratch = np.zeros((2, customers), np.int64)
        self._record = BROKEN_RULE
        self.wolves = [blank_wolf(customers) for _ in range(POPULATION)]
        self.positions = rng.random((POPULATION, customers))
        rules = [LEAST_WAITING, NEAREST] + [RANDOM] * (POPULATION - 2)
        for index, (wolf, rule) in enumerate(zip(self.wolves, rules, strict=True)):
            build_order(problem, rule, wolf.order, self._stream)
            split(problem, wolf)
            self.positions[index] = reverse_largest_order_value(self.positions[index], wolf.order)
        self._fitness = np.zeros(POPULATION)
        self._rank(range(POPULATION))

    def follow_leaders(self, a: float) -> None:
        """Section 2.1.3: move the ω wolves, decode them and choose the leaders anew."""
        moved = hunt(self.positions[:LEADERS], self.positions[LEADERS:], a, self._rng)
        self.positions[LEADERS:] = moved
        for wolf, order in zip(self.wolves[LEADERS:], largest_order_value(moved), strict=True):
            wolf.order[:] = order
            split(self._problem, wolf)
        self._rank(range(LEADERS, POPULATION))

    def improve_leaders(self) -> int:
        """Section 2.1.4: search within routes, between them and within them again."""
        moves = 0
        for index, wolf in enumerate(self.wolves[:LEADERS]):
            moves += search_within(self._problem, wolf, self._scratch, self._stream)
            moves += search_between(self._problem, wolf, self._best.fleet, self._scratch, self._stream)
            moves += search_within(self._problem, wolf, self._scratch, self._stream)
            self.positions[index] = reverse_largest_order_value(self.positions[index], wolf.order)
        self._rank(range(LEADERS))
        return moves

    def _rank(self, changed: range) -> None:
        for index in changed:
            self._fitness[index] = fitness(self.wolves[index], self._best.fleet)
        ranking = np.argsort(self._fitness, kind="stable")
        self.wolves = [self.wolves[index] for index in ranking]
        self.positions, self._fitness = self.positions[ranking], self._fitness[ranking]
        if self._fitness[0] < self._record:
            self._record = self._fitness[0]
            self._best.offer(routes_of(self.wolves[0]))
