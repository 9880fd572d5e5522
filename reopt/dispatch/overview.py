"""What a dispatcher knows at one moment, for a screen that draws the day."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...core.activity import Activity
from ...kernels.day.step import SERVED
from ..routes import DayRoute
from .advisers import Advisers
from .day import Day
from .entries import AnyEntry
from .forecast import Learnt, learnt_from
from .vehicle import Choice, at_time


class Forecast(NamedTuple):
    """What a vehicle does after its last report, if each demand is the likely one.

    Unlike `Advice` it samples no days, so it is quick enough to be made for all vehicles every minute.

    Attributes:
        choice: What it was advised at its last report.
        behind: The minutes since it should have begun to serve its next customer.
    """

    choice: Choice
    activities: list[Activity]
    behind: float = 0.0


@dataclass(frozen=True)
class Overview:
    """The `day` after these `entries`, and the plan's `routes` with which it began. It is only to be read."""

    day: Day
    entries: Sequence[AnyEntry]
    routes: Sequence[DayRoute]
    advisers: Advisers

    @property
    def planned_hours(self) -> tuple[float, float]:
        """When the plan's first vehicle leaves, and its last is back."""
        routes = [route for route in self.routes if route.order]
        first = min((float(route.start.clock) for route in routes), default=0.0)
        last = max((float(route.planned[-1].clock) for route in routes), default=0.0)
        return first, last

    def planned_starts(self, vehicle: int) -> dict[str, float]:
        """Returns when the plan has this vehicle serve each of its customers, by id as text."""
        return {
            str(route.places[state.node].id): float(state.start)
            for route in self.routes
            if route.number == vehicle
            for state in route.planned
            if state.activity == SERVED
        }

    def choice(self, vehicle: int) -> Choice:
        """Returns what a vehicle was advised at its last report."""
        return self.advisers.choice(self.day.vehicles[vehicle], self._learnt)

    def forecast(self, vehicle: int, now: float = 0.0) -> Forecast:
        """The vehicle does not reach its next stop before `now`."""
        reported = self.day.vehicles[vehicle]
        choice = self.choice(vehicle)
        from_report, _ = self.advisers.likely_day(reported, self._learnt, choice)
        next_stop = next((activity for activity in from_report if activity.is_stop), None)
        if next_stop is None or now <= next_stop.arrival:
            return Forecast(choice, from_report[1:])
        present = at_time(reported, choice, now)
        from_now, _ = self.advisers.likely_day(present, self._learnt, Choice(False, present.order))
        earlier = from_report[: from_report.index(next_stop)]
        reloads = [activity for activity in earlier if activity.type == "reload"]
        return Forecast(choice, [*reloads, *from_now[1:]], max(0.0, now - float(next_stop.start)))

    @cached_property
    def _learnt(self) -> Learnt:
        return learnt_from(self.day.instance, self.day.vehicles.values())
