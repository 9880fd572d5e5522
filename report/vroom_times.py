"""A route's times as VROOM states them: it ends as early as it can, and leaves as late as that allows."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core import TOLERANCE, Window
from ..core.side_constraints import Break

_SLACK = 3 * TOLERANCE  # The audit's own, and the error of counting back from a time that used it.


class Stop(NamedTuple):
    """A job or the route's end, with the `drive` that leads to it. All times are in minutes."""

    drive: float
    windows: Sequence[Window]
    stay: float


class Step(NamedTuple):
    """A stop, or the break on the `leg` to it, with the `share` of that leg which lies behind the vehicle."""

    leg: int
    is_break: bool
    share: float
    arrival: float
    start: float


class Times(NamedTuple):
    departure: float
    steps: list[Step]

    @property
    def waiting(self) -> float:
        return math.fsum(step.start - step.arrival for step in self.steps)


def vroom_times(stops: Sequence[Stop], leaving: Window, rest: Break | None, legs: Iterable[int | None]) -> Times | None:
    """With the break on the one of these `legs` that leaves the least waiting, and of equals the first.

    `leaving` is the range of the departure, and a leg of None means no break. None if the route is late with each.
    """
    options = []
    for leg in legs:
        if early := _steps(stops, leaving[0], rest, leg):
            departure = min(_latest_departure(stops, early[-1].start, rest, leg), leaving[1])
            late = _steps(stops, departure, rest, leg) if departure > leaving[0] else None
            options.append(Times(departure, late) if late else Times(leaving[0], early))
    least = min((option.waiting for option in options), default=0.0)
    return next((option for option in options if option.waiting <= least + _SLACK), None)


def _steps(stops: Sequence[Stop], departure: float, rest: Break | None, break_leg: int | None) -> list[Step] | None:
    """All as early as can be, or None if a window is missed. The vehicle drives on until its break may start."""
    steps = []
    clock = departure
    for leg, stop in enumerate(stops):
        ahead = stop.drive
        if rest and leg == break_leg:
            if clock > rest.closes + _SLACK:
                return None
            start = max(clock, rest.opens)
            driven = min(start - clock, stop.drive)
            steps.append(Step(leg, True, driven / stop.drive if driven else 0.0, clock + driven, start))
            ahead -= driven
            clock = start + rest.minutes
        arrival = clock + ahead
        opens = next((opens for opens, closes in stop.windows if arrival <= closes + _SLACK), None)
        if opens is None:
            return None
        steps.append(Step(leg, False, 1.0, arrival, max(arrival, opens)))
        clock = steps[-1].start + stop.stay
    return steps


def _latest_departure(stops: Sequence[Stop], end: float, rest: Break | None, break_leg: int | None) -> float:
    """After which the route still has this `end`, which it must be able to reach."""
    clock = end
    for leg, stop in reversed(list(enumerate(stops))):
        start_by = clock - stop.stay
        starts = (min(start_by, closes) for opens, closes in stop.windows if opens <= start_by + _SLACK)
        clock = max(starts, default=-math.inf) - stop.drive
        if rest and leg == break_leg:
            clock = min(clock - rest.minutes, rest.closes)
    return clock
