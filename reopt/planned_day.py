"""A route's day if all goes to plan. As long as a real day keeps to it, so does the break."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE
from ..kernels.day.breaks import NO_LEG, Ahead, cheapest_leg, start_of_break
from ..kernels.day.problem import END, DayProblem, leg_to
from ..kernels.day.step import ENDED, NO_BREAK, RELOADED, Call, State, step
from ..kernels.jit import as_flag, large_kernel
from ..kernels.tours import RELOAD
from .days import STATE, states_in, write_state
from .route_arrays import DEPOT, Order

_LEG = np.dtype([("origin", "i8"), ("clock", "f8"), ("stop", "i8"), ("break_start", "f8")], align=True)


class StatedBreak(NamedTuple):
    """What a plan says of its break: the visit `after` which it lies, and its `start` if that is given."""

    after: int
    start: float | None


def planned_day(problem: DayProblem, start: State, stops: Order, stated: StatedBreak | None) -> list[State]:
    """Returns the vehicle at its start and after each leg, on a day with the planned times and no shortage."""
    break_leg, not_before = _place_of_break(problem, start, stops, stated)
    records = np.zeros(len(stops) + 1, STATE)
    _drive_as_planned(problem, start, np.array([*stops, END], np.int64), int(break_leg), float(not_before), records)
    return [start, *states_in(records)]


@large_kernel
def _drive_as_planned(
    problem: DayProblem, state: State, stops: np.ndarray, break_leg: int, not_before: float, records: np.ndarray
) -> None:
    for leg, stop in enumerate(stops):
        drive = leg_to(problem, state.node, stop).minutes
        break_start = NO_BREAK
        if leg == break_leg:
            break_start = start_of_break(problem, state.clock, state.clock + drive, not_before)
        state = step(problem, state, Call(stop, 0.0, 0.0, as_flag(True), drive, 1.0, break_start))
        write_state(records[leg], state)


def break_legs(planned: Sequence[State]) -> np.ndarray:
    """Returns a record for each planned leg on which the break is still owed, with its start if it is taken there."""
    special_stops = {RELOADED: RELOAD, ENDED: END}
    legs = [
        (before.node, before.clock, special_stops.get(after.activity, after.node), after.break_start)
        for before, after in pairwise(planned)
        if before.owes_break
    ]
    return np.array(legs, _LEG)


def _place_of_break(problem: DayProblem, start: State, stops: Order, stated: StatedBreak | None) -> tuple[int, float]:
    """Returns the leg of the break, and the time before which it does not start."""
    rule = problem.break_rule
    if not start.owes_break:
        return NO_LEG, rule.opens
    first = end = 0
    not_before = rule.opens
    if stated:
        first = 0 if stated.after == DEPOT else stops.index(stated.after) + 1
        end = first + (2 if stops[first : first + 1] == (RELOAD,) else 1)  # A reload makes two legs of the way.
        not_before = min(max(stated.start or 0.0, rule.opens), rule.closes - TOLERANCE)
    ahead = Ahead(stops[0], np.array(stops[1:], np.int64))
    return cheapest_leg(problem, start.node, start.clock, ahead, first, end, not_before)[1], not_before
