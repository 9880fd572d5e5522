"""The state of an annealing run.

A run may pass through solutions that leave customers unassigned. Each has a penalty that rises while it is out and
fades while the solution is complete. So one loop lowers the cost and, given a smaller fleet, eliminates a route.
"""

from typing import Any, NamedTuple

import numpy as np

from ....kernels.jit import lean_inline_kernel

# Amounts of money are in short arcs.
_PENALTY_RISE = 0.004  # In each iteration an unassigned customer's penalty rises by this much,
_PENALTY_GROWTH, _GROWTH_CAP = 0.0007, 100  # and by this share of itself, counted up to the cap.
_STRONGEST_DECAY = 0.5  # One decay keeps at least this share of a penalty.
POOL_PENALTY = 5  # For each unassigned customer, when a route is ranked by the solution that it came from.
LEAST_GAIN = 1e-7

RECORD = np.dtype(
    [
        ("cost", "f8"),  # Of the best complete solution,
        ("length", "i8"),  # and the length of its giant tour.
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
def penalties_of(unassigned: np.ndarray, count: int, penalty: np.ndarray) -> float:
    total = 0.0
    for index in range(count):
        total += penalty[unassigned[index]]
    return total


@lean_inline_kernel
def adapt_penalties(chain: Chain, unassigned: np.ndarray, count: int) -> None:
    """Penalties rise one by one, but decay all at once, after as many complete iterations as there are customers."""
    record, penalty = chain.record[0], chain.penalty
    rise = _PENALTY_RISE * chain.unit
    for index in range(count):
        customer = unassigned[index]
        penalty[customer] += rise + _PENALTY_GROWTH * min(penalty[customer], _GROWTH_CAP * chain.unit)
    record.complete_iterations += not count
    if record.complete_iterations < len(penalty):
        return
    record.complete_iterations = 0
    total = 0.0
    for value in penalty:
        total += value
    relative_rise = rise * len(penalty) / total + _PENALTY_GROWTH
    kept_share = max(_STRONGEST_DECAY, 1 - chain.penalty_decay * relative_rise)
    for customer in range(len(penalty)):
        penalty[customer] = max(chain.unit, penalty[customer] * kept_share)
