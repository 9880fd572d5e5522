"""Section 2.1.2: the three rules that build the first pack."""

import numpy as np

from ...kernels.jit import kernel
from ...kernels.problem import Problem
from ...kernels.random import below
from ...kernels.route import Prefix, can_end, extend, leave_depot
from ...kernels.timing import arrival_at, visit
from .encoding import can_take

LEAST_WAITING, NEAREST, RANDOM = range(3)


@kernel
def build_order(problem: Problem, rule: int, order: np.ndarray, rng: np.ndarray) -> None:
    """Fill `order` vehicle by vehicle, each taking customers by `rule` until none fits."""
    for position in range(len(order)):
        order[position] = position + 1
    prefix = leave_depot(problem)
    for position in range(len(order)):
        chosen = _choose(problem, rule, order[position:], prefix, rng)
        if chosen < 0:
            prefix = leave_depot(problem)
            chosen = max(0, _choose(problem, rule, order[position:], prefix, rng))
        node = order[position + chosen]
        order[position], order[position + chosen] = node, order[position]
        prefix = extend(problem, prefix, node)
        if not can_end(problem, prefix):  # It cannot even be served alone, so nobody may follow it.
            prefix = Prefix(node, np.inf, prefix.load, prefix.distance, prefix.waiting)


@kernel
def _choose(problem: Problem, rule: int, left: np.ndarray, prefix: Prefix, rng: np.ndarray) -> int:
    """The index in `left` of the next customer, or −1. Ties on waiting go to the nearest."""
    chosen = -1
    best = (np.inf, np.inf)
    for index in range(len(left)):
        if rule == RANDOM:  # The first that fits, in a shuffle made as we go, is uniform among those that fit.
            other = index + below(rng, len(left) - index)
            left[index], left[other] = left[other], left[index]
        node = left[index]
        if not can_take(problem, prefix, node):
            continue
        if rule == RANDOM:
            return index
        served = visit(problem, node, arrival_at(problem, node, prefix.node, prefix.clock))
        waiting = served.start - served.arrival if rule == LEAST_WAITING else 0.0
        score = waiting, problem.distance[prefix.node, node]
        if score < best:
            chosen = index
            best = score
    return chosen
