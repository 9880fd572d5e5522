"""The state of an annealing run.

A run may pass through solutions that leave customers unassigned. Each has a penalty that rises while it is out and
fades while the solution is complete. So one loop lowers the cost and, given a smaller fleet, eliminates a route.
"""

from typing import Any, NamedTuple

import numpy as np

from ....kernels.jit import lean_inline_kernel
from .parameters import LEAST_GAIN, PENALTIES

RECORD = np.dtype(
    [
        ("cost", "f8"),  # Of the best complete solution,
        ("length", "i8"),  # and the length of its tour.
        ("complete_iterations", "i8"),  # Since the penalties last decayed.
        ("fewest_unassigned", "i8"),
    ],
    align=True,
)


class Chain(NamedTuple):
    """The state of one annealing run. Each iteration changes `candidate`, which then replaces `current` or is undone.

    `best_tour` and `record[0]` hold the best complete solution. `unit` is the cost of a short arc.
    """

    candidate: Any
    current: Any
    penalty: np.ndarray
    best_tour: np.ndarray
    record: np.ndarray
    rng: np.ndarray
    fleet: int
    unit: float
    penalty_decay: float


@lean_inline_kernel
def sets_record(chain: Chain) -> bool:
    """Note the candidate, which has been accepted. Whether it is the best so far, and belongs in `best_tour`."""
    record = chain.record[0]
    totals = chain.candidate.totals[0]
    record.fewest_unassigned = min(record.fewest_unassigned, totals.unassigned)
    if totals.unassigned or totals.cost >= record.cost - LEAST_GAIN:
        return False
    record.cost = totals.cost
    return True


@lean_inline_kernel
def rank_in_pool(chain: Chain, penalised_cost: float) -> float:
    return penalised_cost + PENALTIES.in_pool * chain.unit * chain.candidate.totals[0].unassigned


@lean_inline_kernel
def adapt_penalties(chain: Chain) -> None:
    """Penalties rise one by one, but decay all at once, after as many complete iterations as there are customers."""
    record = chain.record[0]
    penalty = chain.penalty
    count = chain.candidate.totals[0].unassigned
    rise = PENALTIES.rise * chain.unit
    for index in range(count):
        customer = chain.candidate.unassigned[index]
        penalty[customer] += rise + PENALTIES.growth * min(penalty[customer], PENALTIES.growth_cap * chain.unit)
    record.complete_iterations += not count
    if record.complete_iterations < len(penalty):
        return
    record.complete_iterations = 0
    total = 0.0
    for value in penalty:
        total += value
    relative_rise = rise * len(penalty) / total + PENALTIES.growth
    kept_share = max(PENALTIES.strongest_decay, 1 - chain.penalty_decay * relative_rise)
    for customer in range(len(penalty)):
        penalty[customer] = max(chain.unit, penalty[customer] * kept_share)
