"""Costing and reordering the rest of a route once windows have turned soft: Eqs. 27-30."""

import numpy as np

from ...kernels.costing import leg_cost
from ...kernels.jit import inline_kernel, kernel
from ...kernels.moves import INSERT, REVERSE, SWAP_APART, apply_move, copy_stops
from ...kernels.problem import Problem
from ...kernels.soft_windows import return_cost, service_at
from ...kernels.timing import arrival_at

MOVE_KINDS = 4
SWAP, MOVE_EARLIER, MOVE_LATER, REVERSAL = range(MOVE_KINDS)
ROUNDING = 1e-9
"""Costs that differ by less than this share count as equal, whatever the unit of money."""

_SAFE_EFFORT = 3000


@inline_kernel
def tour_cost(problem: Problem, node: int, clock: float, stops: np.ndarray, ceiling: float) -> float:
    """Serving `stops` from `node` and driving home, whatever the load. Infinite as soon as it reaches `ceiling`."""
    cost = 0.0
    for stop in stops:
        clock, charge, _ = service_at(problem, stop, arrival_at(problem, stop, node, clock))
        cost += leg_cost(problem, node, stop) + charge
        if not cost < ceiling:
            return np.inf
        node = stop
    return cost + return_cost(problem, node, clock)


@inline_kernel
def try_move(stops: np.ndarray, trial: np.ndarray, kind: int, i: int, j: int) -> bool:
    """Write to `trial` the stops after a move between positions i < j. False if a swap has the same effect."""
    if (kind != SWAP and j == i + 1) or (kind == REVERSAL and j == i + 2):
        return False
    copy_stops(stops, trial, len(stops))
    if kind == SWAP:
        apply_move(trial, SWAP_APART, i, j)
    elif kind == MOVE_EARLIER:
        apply_move(trial, INSERT, i, j)
    elif kind == MOVE_LATER:
        apply_move(trial, INSERT, j, i)
    else:
        apply_move(trial, REVERSE, i, j)
    return True


@kernel
def reorder(problem: Problem, node: int, clock: float, stops: np.ndarray, trial: np.ndarray, span: int) -> float:
    """Take `stops` to a local optimum of the within-route moves over at most `span` positions. Returns its cost."""
    length = len(stops)
    trial = trial[: len(stops)]
    best = tour_cost(problem, node, clock, stops, np.inf)
    improved = True
    while improved:
        improved = False
        here = node  # After the stops before position i, which no move from there changes.
        now = clock
        spent = 0.0
        for i in range(length - 1):
            for j in range(i + 1, min(length, i + span + 1)):
                for kind in range(MOVE_KINDS):
                    if try_move(stops[i:], trial[i:], kind, 0, j - i):
                        cost = spent + tour_cost(problem, here, now, trial[i:], best - spent)
                        if cost < best * (1 - ROUNDING):
                            copy_stops(trial[i:], stops[i:], length - i)
                            best = cost
                            improved = True
            now, charge, _ = service_at(problem, stops[i], arrival_at(problem, stops[i], here, now))
            spent = spent + leg_cost(problem, here, stops[i]) + charge
            here = stops[i]
    return best


def reordered(
    problem: Problem, node: int, clock: float, order: tuple[int, ...], span: int
) -> tuple[float, tuple[int, ...]]:
    """`reorder` for callers in Python: the cost and the new order."""
    stops = np.array(order, np.int64)
    cost = reorder(problem, node, clock, stops, np.empty_like(stops), span)
    return cost, tuple(stops.tolist())


def safe_span(stops: int) -> int:
    """The positions that a move may span if so many stops are to be reordered at every decision."""
    return max(1, _SAFE_EFFORT // stops**2)
