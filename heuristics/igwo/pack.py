"""Section 2.1.5: the pack and the main loop."""

import numpy as np

from ...core.budget import Budget
from ...kernels.jit import kernel
from ...kernels.problem import Problem
from ...kernels.random import stream, uniform
from ..incumbent import Incumbent
from .encoding import BROKEN_RULE, blank_wolf, evaluate, largest_order_value, reverse_largest_order_value, routes_of
from .initial import LEAST_WAITING, NEAREST, RANDOM, build_order
from .leader import Leader

POPULATION, LEADERS = 25, 3


def igwo(problem: Problem, budget: Budget, incumbent: Incumbent, rng: np.random.Generator) -> None:
    """Search until the budget, counted in generations, is spent."""
    pack = Pack(problem, incumbent, rng)  # Step 1.
    generation = 0
    while (used := budget.used(generation)) < 1:
        pack.follow_leaders(a=2 * (1 - used))  # Step 2.
        pack.improve_leaders()  # Step 3.
        generation += 1


@kernel
def hunt(leaders: np.ndarray, followers: np.ndarray, a: float, rng: np.ndarray) -> None:
    """Move the followers to their next positions."""
    for position in followers:
        for customer in range(len(position)):
            total = 0.0
            for leader in range(LEADERS):
                target = leaders[leader, customer]
                distance = abs(2 * uniform(rng) * target - position[customer])  # Eqs. 18-20, with C = 2r.
                total += target - (2 * a * uniform(rng) - a) * distance  # Eqs. 21-23, with A = 2a·r − a.
            position[customer] = total / LEADERS  # Eq. 24.


class Pack:
    """The wolves' positions and fitness, best first: α, β and δ, who are the `leaders`, and then the ω wolves."""

    def __init__(self, problem: Problem, incumbent: Incumbent, rng: np.random.Generator) -> None:
        customers = len(problem.sites) - 1
        self._problem, self._incumbent, self._rng, self._stream = problem, incumbent, rng, stream(rng)
        self._decoding_space = blank_wolf(customers), np.zeros(customers, np.int64)
        self._record = BROKEN_RULE
        self.leaders: list[Leader] = []
        self.positions, self.fitness = rng.random((POPULATION, customers)), np.zeros(POPULATION)
        order = np.zeros(customers, np.int64)
        for wolf, rule in enumerate([LEAST_WAITING, NEAREST] + [RANDOM] * (POPULATION - 2)):
            build_order(problem, rule, order, self._stream)
            self.positions[wolf] = reverse_largest_order_value(self.positions[wolf], order)
        self._decode_followers()
        self._rank()

    def follow_leaders(self, a: float) -> None:
        """Section 2.1.3: move the ω wolves, decode them and choose the leaders anew."""
        hunt(self.positions[:LEADERS], self.positions[LEADERS:], a, self._stream)
        self._decode_followers()
        self._rank()

    def improve_leaders(self) -> None:
        """Section 2.1.4: the local search. A leader that gains takes the position of its new solution."""
        for wolf, leader in enumerate(self.leaders):
            leader.improve()
            if leader.fitness < self.fitness[wolf]:
                self.fitness[wolf] = leader.fitness
                self.positions[wolf] = reverse_largest_order_value(self.positions[wolf], leader.best.order)
        self._rank()

    def _decode_followers(self) -> None:
        followers = slice(len(self.leaders), POPULATION)
        orders = largest_order_value(self.positions[followers])
        evaluate(self._problem, orders, self._incumbent.fleet, *self._decoding_space, self.fitness[followers])

    def _rank(self) -> None:
        ranking = np.argsort(self.fitness, kind="stable")
        self.leaders = [self._as_leader(wolf) for wolf in ranking[:LEADERS]]
        self.positions, self.fitness = self.positions[ranking], self.fitness[ranking]
        if self.fitness[0] < self._record:
            self._record = self.fitness[0]
            self._incumbent.offer(routes_of(self.leaders[0].best))

    def _as_leader(self, wolf: int) -> Leader:
        if wolf < len(self.leaders):
            return self.leaders[wolf]
        return Leader(self._problem, largest_order_value(self.positions[wolf]), self._incumbent.fleet, self._rng)
