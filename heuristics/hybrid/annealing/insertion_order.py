"""The order in which a recreate inserts its customers."""

import numpy as np

from ....kernels.jit import lean_inline_kernel
from ....kernels.loading import load_with
from ....kernels.problem import Problem
from ....kernels.random import below
from .parameters import ORDER

_MOST_SORTED = 500  # Insertion sort would be too slow for a whole large instance.


@lean_inline_kernel
def order_for_insertion(problem: Problem, customers: np.ndarray, penalty: np.ndarray, rng: np.ndarray) -> None:
    """Shuffle, and then sort by a random rule. The list is a stack: the last customer is inserted first."""
    rule = below(rng, ORDER.draws)
    for index in range(1, len(customers)):
        other = below(rng, index + 1)
        customers[index], customers[other] = customers[other], customers[index]
    if rule < ORDER.heavy_first or len(customers) >= _MOST_SORTED:
        return
    for index in range(1, len(customers)):
        customer = customers[index]
        at = index
        priority = _priority(problem, penalty, rule, customer)
        while at and _priority(problem, penalty, rule, customers[at - 1]) > priority:
            customers[at] = customers[at - 1]
            at -= 1
        customers[at] = customer


@lean_inline_kernel
def _priority(problem: Problem, penalty: np.ndarray, rule: int, customer: int) -> float:
    if rule >= ORDER.high_penalty_first:
        return penalty[customer]
    if rule >= ORDER.near_first:
        return -problem.distance[0, customer]
    if rule >= ORDER.far_first:
        return problem.distance[0, customer]
    return load_with(problem, 0.0, customer)
