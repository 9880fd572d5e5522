"""The state of an annealing run.

A run may pass through solutions that leave customers unassigned. Each has a penalty that rises while it is out and
fades while the solution is complete. So one loop lowers the cost and, given a smaller fleet, eliminates a route.

A run may also tolerate a few unassigned customers for a while. Heat keeps every route a little less than full, so a hot
plan needs more routes than a good one, and keeps them as it cools. Leaving some customers out makes up for that.
"""

from typing import Any, NamedTuple

import numpy as np

from ....kernels.jit import lean_inline_kernel
from .parameters import LEAST_GAIN, PENALTIES, SEGMENTS

RECORD = np.dtype(
    [
        ("cost", "f8"),  # Of the best complete solution,
        ("length", "i8"),  # and the length of its tour.
        ("tolerable_iterations", "i8"),  # Since the penalties last decayed.
        ("fewest_unassigned", "i8"),
        ("sweep", "i8"),  # It counts the iterations, from a random number on.
        ("tolerated", "f8"),  # How many may be unassigned for the penalties still to fade.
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
    penalty_pace: float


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
def most_worth_paying(chain: Chain, customer: int) -> float:
    """Returns what an insertion may cost. Only while some may stay unassigned does their penalty limit that."""
    return chain.penalty[customer] if chain.record[0].tolerated else np.inf


@lean_inline_kernel
def move_may_pay(chain: Chain, dropped: float) -> bool:
    """Returns whether a segment move that has dropped so many customers is worth a recreate."""
    saves_vehicle = chain.candidate.totals[0].vehicles < chain.current.totals[0].vehicles
    return dropped <= SEGMENTS.most_dropped or saves_vehicle


@lean_inline_kernel
def rank_in_pool(chain: Chain, penalised_cost: float) -> float:
    return penalised_cost + PENALTIES.in_pool * chain.unit * chain.candidate.totals[0].unassigned


@lean_inline_kernel
def end_iteration(chain: Chain) -> None:
    chain.record[0].sweep += 1
    _adapt_penalties(chain)


@lean_inline_kernel
def _adapt_penalties(chain: Chain) -> None:
    """Penalties rise one by one, but decay all at once, after as many tolerable iterations as there are customers."""
    record = chain.record[0]
    penalty = chain.penalty
    count = chain.candidate.totals[0].unassigned
    rise = PENALTIES.rise * chain.penalty_pace * chain.unit
    growth = PENALTIES.growth * chain.penalty_pace
    for index in range(count):
        customer = chain.candidate.unassigned[index]
        penalty[customer] += rise + growth * min(penalty[customer], PENALTIES.growth_cap * chain.unit)
    record.tolerable_iterations += count <= record.tolerated
    if record.tolerable_iterations < len(penalty):
        return
    record.tolerable_iterations = 0
    total = 0.0
    for value in penalty:
        total += value
    relative_rise = rise * len(penalty) / total + growth
    kept_share = max(PENALTIES.strongest_decay, 1 - chain.penalty_decay * (1 + record.tolerated) * relative_rise)
    for customer in range(len(penalty)):
        penalty[customer] = max(chain.unit, penalty[customer] * kept_share)
