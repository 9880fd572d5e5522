"""A route's times as VROOM states them: it ends as early as it can, and leaves as late as that allows."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ..core import TOLERANCE, Instance, Window
from ..core.activity import Activity, break_between, without_breaks
from ..core.side_constraints import Break
from ..validation.findings import RouteAudit
from .tables import customer_of

_SLACK = 3 * TOLERANCE  # The audit's own, and the error of counting back from a time that used it.


class VroomTimes:
    """Gives the activities of a route without reloads new times, with a break that follows the `rule`."""

    def __init__(self, instance: Instance, route: RouteAudit, rule: Break | None) -> None:
        self._rule = rule
        self._last_departure = route.vehicle.hours[1]
        self._planned = without_breaks(route.activities)
        self._drives = [after.driving - before.driving for before, after in pairwise(self._planned)]
        customers = [customer_of(instance, stop.place) for stop in route.stops()]
        self._windows: list[Sequence[Window]] = [*(one.windows for one in customers), [(0.0, route.vehicle.deadline)]]
        self._services = [*(one.service for one in customers), 0.0]

    def best(self, earliest: float, break_legs: Iterable[int | None]) -> list[Activity] | None:
        """Returns the activities with the break on the first of the legs that leave the least waiting.

        A leg of None means no break. The result is None if the route is late with each.
        """
        options = []
        for leg in break_legs:
            if early := self._driven(earliest, leg):
                departure = min(self._latest_departure(early[-1].start, leg), self._last_departure)
                late = self._driven(departure, leg) if departure > earliest else None
                options.append(late or early)
        least = min(map(_waiting, options), default=0.0)
        return next((option for option in options if _waiting(option) <= least + _SLACK), None)

    def _driven(self, departure: float, break_leg: int | None) -> list[Activity] | None:
        """Returns the activities, each as early as can be, or None if a window is missed."""
        activities = [self._planned[0]._replace(arrival=departure, start=departure, departure=departure)]
        for leg, planned in enumerate(self._planned[1:]):
            if self._rule and leg == break_leg:
                ready = activities[-1].departure
                if ready > self._rule.closes + _SLACK:
                    return None
                activities.append(break_between(activities[-1], planned, self._rule, max(ready, self._rule.opens)))
            arrival = activities[-1].departure + (planned.driving - activities[-1].driving)
            window = next((window for window in self._windows[leg] if arrival <= window[1] + _SLACK), None)
            if window is None:
                return None
            start = max(arrival, window[0])
            done = start + self._services[leg]
            used = window if planned.is_stop else None
            activities.append(planned._replace(arrival=arrival, start=start, departure=done, window=used))
        return activities

    def _latest_departure(self, end: float, break_leg: int | None) -> float:
        """Returns the latest departure after which the route still has this `end`, which it must be able to reach."""
        clock = end
        for leg, drive in reversed(list(enumerate(self._drives))):
            start_by = clock - self._services[leg]
            starts = (min(start_by, closes) for opens, closes in self._windows[leg] if opens <= start_by + _SLACK)
            clock = max(starts, default=-math.inf) - drive
            if self._rule and leg == break_leg:
                clock = min(clock - self._rule.minutes, self._rule.closes)
        return clock


def _waiting(activities: Iterable[Activity]) -> float:
    return math.fsum(activity.waiting for activity in activities)
