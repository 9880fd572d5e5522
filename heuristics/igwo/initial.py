"""Section 2.1.2: the three rules that build the first pack."""

import numpy as np

from ...core.compiled.jit import kernel
from ...core.compiled.problem import Problem
from ...core.compiled.random import below
from .encoding import start_if_feasible

LEAST_WAITING, NEAREST, RANDOM = range(3)


@kernel
def build_order(problem: Problem, rule: int, order: np.ndarray, rng: np.ndarray) -> None:
    """Fill `order` vehicle by vehicle, each taking customers by `rule` until none fits."""
    for position in range(len(order)):
        order[position] = position + 1
    here, clock, load = 0, problem.opens, 0.0
    for position in range(len(order)):
        chosen = _choose(problem, rule, order[position:], here, clock, load, rng)
        if chosen < 0:
            here, clock, load = 0, problem.opens, 0.0
            chosen = max(0, _choose(problem, rule, order[position:], here, clock, load, rng))
        node = order[position + chosen]
        order[position], order[position + chosen] = node, order[position]
        clock = start_if_feasible(problem, here, clock, load, node) + problem.sites[node].service
        here, load = node, load + problem.sites[node].weight


@kernel
def _choose(
    problem: Problem, rule: int, left: np.ndarray, here: int, clock: float, load: float, rng: np.ndarray
) -> int:
    """The index in `left` of the next customer, or −1. Ties on waiting go to the nearest."""
    chosen, best = -1, (np.inf, np.inf)
    for index in range(len(left)):
        if rule == RANDOM:  # The first that fits, in a shuffle made as we go, is uniform among those that fit.
            other = index + below(rng, len(left) - index)
            left[index], left[other] = left[other], left[index]
        node = left[index]
        start = start_if_feasible(problem, here, clock, load, node)
        if start == np.inf:
            continue
        if rule == RANDOM:
            return index
        waiting = start - (clock + problem.duration[here, node]) if rule == LEAST_WAITING else 0.0
        if (waiting, problem.distance[here, node]) < best:
            chosen, best = index, (waiting, problem.distance[here, node])
    return chosen
