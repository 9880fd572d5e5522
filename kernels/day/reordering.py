"""Costing and reordering the rest of a route, with the load left aside: Eqs. 27-30."""

import numpy as np

from ..jit import as_flag, inline_kernel, large_kernel
from ..moves import INSERT, REVERSE, SWAP_APART, apply_move, copy_stops
from .problem import END, DayProblem, drive_cost, leg_to, stay_at

MOVES = 4
SWAP, MOVE_EARLIER, MOVE_LATER, REVERSAL = range(MOVES)
ROUNDING = 1e-9
"""Costs that differ by less than this share count as equal, whatever the unit of money."""

_EFFORT_A_DECISION = 3000


@inline_kernel
def cost_below(
    problem: DayProblem, node: int, clock: float, stops: np.ndarray, ceiling: float, must_be_on_time: bool
) -> float:
    """Returns the cost of making these stops from `node`, and of the drive to the end.

    It is infinite as soon as it reaches the `ceiling`, or something is late that `must_be_on_time`.
    """
    cost = 0.0
    for position in range(len(stops) + 1):
        stop = stops[position] if position < len(stops) else END
        leg = leg_to(problem, node, stop)
        stay = stay_at(problem, stop, clock + leg.minutes)
        cost += drive_cost(problem, leg.kilometres, leg.minutes) + stay.cost
        if not cost < ceiling or (must_be_on_time and stay.is_late):
            return np.inf
        node = leg.node
        clock = stay.departure
    return cost


@large_kernel
def route_cost(problem: DayProblem, node: int, clock: float, stops: np.ndarray) -> float:
    """Returns the cost of making these stops from `node`, and of the drive to the end."""
    return cost_below(problem, node, clock, stops, np.inf, as_flag(False))


@inline_kernel
def are_same_stops(stops: np.ndarray, others: np.ndarray) -> bool:
    """Returns whether `others` begins with these stops."""
    position = 0
    while position < len(stops) and stops[position] == others[position]:
        position += 1
    return position == len(stops)


@inline_kernel
def try_move(stops: np.ndarray, trial: np.ndarray, move: int, i: int, j: int) -> bool:
    """Write to `trial` the stops after a move between positions i < j. Returns False if a swap has the same effect."""
    if (move != SWAP and j == i + 1) or (move == REVERSAL and j == i + 2):
        return False
    copy_stops(stops, trial, len(stops))
    if move == SWAP:
        apply_move(trial, SWAP_APART, i, j)
    elif move == MOVE_EARLIER:
        apply_move(trial, INSERT, i, j)
    elif move == MOVE_LATER:
        apply_move(trial, INSERT, j, i)
    else:
        apply_move(trial, REVERSE, i, j)
    return True


@large_kernel
def reorder(
    problem: DayProblem, node: int, clock: float, stops: np.ndarray, trial: np.ndarray, span: int, must_be_on_time: bool
) -> float:
    """Take `stops` to a local optimum of the within-route moves over at most `span` positions. Returns its cost."""
    length = len(stops)
    trial = trial[:length]
    best = cost_below(problem, node, clock, stops, np.inf, must_be_on_time)
    improved = True
    while improved:
        improved = False
        here = node  # After the stops before position i, which no move from there changes.
        now = clock
        spent = 0.0
        for i in range(length - 1):
            for j in range(i + 1, min(length, i + span + 1)):
                for move in range(MOVES):
                    if try_move(stops[i:], trial[i:], move, 0, j - i):
                        cost = spent + cost_below(problem, here, now, trial[i:], best - spent, must_be_on_time)
                        if cost < best * (1 - ROUNDING):
                            copy_stops(trial[i:], stops[i:], length - i)
                            best = cost
                            improved = True
            leg = leg_to(problem, here, stops[i])
            stay = stay_at(problem, stops[i], now + leg.minutes)
            if must_be_on_time and stay.is_late:
                break
            spent += drive_cost(problem, leg.kilometres, leg.minutes) + stay.cost
            here = leg.node
            now = stay.departure
    return best


@inline_kernel
def affordable_span(stops: int) -> int:
    """Returns the positions that a move may span if so many stops are to be reordered at every decision."""
    return max(1, _EFFORT_A_DECISION // stops**2)
