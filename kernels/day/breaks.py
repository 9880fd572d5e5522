"""On which leg a vehicle takes its break.

Before each leg it asks where the break would be cheapest if nothing more went wrong, and takes it if that is here. It
puts the break off only while it is sure of another chance inside the window. Under uncertain times it asks on arrival,
and is sure only with a margin for the service.

Leg 0 is the next one, and leg k leads to the k-th of the stops after that.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.limits import TOLERANCE
from ..jit import as_index, inline_kernel, large_kernel
from .problem import END, DayProblem, leg_to, stay_at
from .step import NO_BREAK, Call, starting_state, step

NO_LEG = -1
_SAME_COST = 1e-7


class Ahead(NamedTuple):
    """The `next` stop, and the `later` ones with their reloads. The `END` follows those."""

    next: int
    later: np.ndarray


class Outcome(NamedTuple):
    """The rest of a day on which nothing fails: whether anything on it is late, and its cost."""

    is_late: bool
    cost: float


@inline_kernel
def break_on_leg(problem: DayProblem, node: int, clock: float, ahead: Ahead) -> float:
    """Returns when the break starts on the next leg, or `NO_BREAK`, for a driver who knows how long that leg takes."""
    if not takes_break_next(problem, node, clock, ahead):
        return NO_BREAK
    reached = clock + leg_to(problem, node, ahead.next).minutes
    return start_of_break(problem, clock, reached, problem.break_rule.opens)


@inline_kernel
def break_in_traffic(problem: DayProblem, node: int, clock: float, ahead: Ahead, drive: float) -> float:
    """Returns the same for a leg that turns out to take `drive` minutes. The driver uses only what has happened.

    If the window has closed on leaving, that is the first chance. If it closes during the drive, the driver stops then.
    Otherwise the driver chooses on arrival.
    """
    rule = problem.break_rule
    reached = clock + drive
    if reached > rule.closes:
        return max(clock, rule.closes - TOLERANCE)
    if ahead.next == END:
        return NO_BREAK
    as_if_left_at = reached - leg_to(problem, node, ahead.next).minutes
    return max(reached, rule.opens) if takes_break_next(problem, node, as_if_left_at, ahead) else NO_BREAK


@inline_kernel
def start_of_break(problem: DayProblem, leaving: float, reached: float, not_before: float) -> float:
    """Returns the start of a break on a leg: on arrival or, if that is too late, before the drive."""
    return max(reached if reached <= problem.break_rule.closes else leaving, not_before)


@inline_kernel
def takes_break_next(problem: DayProblem, node: int, clock: float, ahead: Ahead) -> bool:
    """Returns whether a vehicle that leaves `node` at `clock` takes its break on the next leg."""
    rule = problem.break_rule
    stop = ahead.next
    done = _done_at(problem, node, clock, stop)
    margin = rule.overrun * problem.places.sites[stop]["service"] if stop > 0 else 0.0
    may_overrun = margin > 0 and done + margin > rule.closes
    if done <= rule.opens and not may_overrun:  # No later leg can be worse.
        return False
    best, leg = cheapest_leg(problem, node, clock, ahead, as_index(0), as_index(0), rule.opens)
    if leg == 0 or not may_overrun:
        return leg == 0
    # To be sure of the break, the driver pays for some waiting, but makes nobody late.
    return outcome_of(problem, node, clock, ahead, as_index(0), rule.opens).is_late <= best.is_late


@large_kernel
def cheapest_leg(
    problem: DayProblem, node: int, clock: float, ahead: Ahead, first: int, end: int, not_before: float
) -> tuple[Outcome, int]:
    """Returns the best outcome and its leg, of equals the first. That is `NO_LEG` if the day ends inside the window.

    The legs from `first` to before `end` are preferred, as far as the vehicle leaves for them in time.
    """
    in_time = 1  # The next leg always counts, since a late break is taken at the first chance.
    here = node
    leaving = clock
    for leg in range(_legs_in(ahead)):
        stop = _stop_after(ahead, leg)
        leaving = _done_at(problem, here, leaving, stop)
        if leaving > problem.break_rule.closes:
            break
        here = leg_to(problem, here, stop).node
        in_time += 1
    end = min(end, in_time)
    if first >= end:
        if in_time > _legs_in(ahead):
            return outcome_of(problem, node, clock, ahead, as_index(NO_LEG), not_before), NO_LEG
        first = 0
        end = in_time
    best = outcome_of(problem, node, clock, ahead, first, not_before)
    best_leg = first
    for leg in range(first + 1, end):
        outcome = outcome_of(problem, node, clock, ahead, leg, not_before)
        if is_better(outcome, best):
            best = outcome
            best_leg = leg
    return best, best_leg


@large_kernel
def outcome_of(
    problem: DayProblem, node: int, clock: float, ahead: Ahead, break_leg: int, not_before: float
) -> Outcome:
    """Returns the outcome of these stops with the break on one leg, or on `NO_LEG`."""
    state = starting_state(node, clock, math.inf, break_leg != NO_LEG)
    is_late = False
    for leg in range(_legs_in(ahead)):
        stop = _stop_after(ahead, leg)
        drive = leg_to(problem, state.node, stop).minutes
        start = start_of_break(problem, state.clock, state.clock + drive, not_before) if leg == break_leg else NO_BREAK
        state = step(problem, state, Call(stop, 0.0, 0.0, True, drive, 1.0, start))
        is_late |= state.is_late
    return Outcome(is_late, state.cost)


@inline_kernel
def is_better(one: Outcome, other: Outcome) -> bool:
    """Returns whether the first outcome is strictly better: being on time counts before the cost."""
    if one.is_late != other.is_late:
        return other.is_late
    return one.cost < other.cost - _SAME_COST


@inline_kernel
def _stop_after(ahead: Ahead, leg: int) -> int:
    if leg == 0:
        return ahead.next
    return ahead.later[leg - 1] if leg <= len(ahead.later) else END


@inline_kernel
def _legs_in(ahead: Ahead) -> int:
    return 1 if ahead.next == END else len(ahead.later) + 2


@inline_kernel
def _done_at(problem: DayProblem, node: int, clock: float, stop: int) -> float:
    """Returns when the vehicle is done at its next stop, without a break."""
    return stay_at(problem, stop, clock + leg_to(problem, node, stop).minutes).departure
