"""A dispatcher that also shows its day, for a screen that draws it."""

from collections.abc import Mapping, Sequence

from ...core.activity import Activity
from ...kernels.day.step import SERVED
from ..replanning.acceptance import change_in
from ..replanning.outlook import Judge
from ..results import Proposal
from .dispatcher import Dispatcher
from .entries import AnyEntry
from .forecast import learnt_from
from .orders import DayOrder
from .vehicle import Choice, VehicleDay, at_time


class DayOverview(Dispatcher):
    """It is not part of the public interface."""

    @property
    def now(self) -> float:
        """The latest time that has been entered."""
        return self._today().now

    @property
    def entries(self) -> Sequence[AnyEntry]:
        return self._journal.entries

    @property
    def orders(self) -> Mapping[str, DayOrder]:
        """By id as text."""
        return self._today().orders

    @property
    def fleet(self) -> Mapping[int, VehicleDay]:
        """Each vehicle at its last report, by its number."""
        return self._today().vehicles

    @property
    def planned_hours(self) -> tuple[float, float]:
        """When the plan's first vehicle leaves, and its last is back."""
        routes = [route for route in self._routes if route.order]
        first = min((float(route.start.clock) for route in routes), default=0.0)
        last = max((float(route.planned[-1].clock) for route in routes), default=0.0)
        return first, last

    def planned_starts(self, vehicle: int) -> dict[str, float]:
        """Returns when the plan has this vehicle serve each of its customers, by id as text."""
        return {
            str(route.places[state.node].id): float(state.start)
            for route in self._routes
            if route.number == vehicle
            for state in route.planned
            if state.activity == SERVED
        }

    def forecast(self, vehicle: int, now: float) -> list[Activity]:
        """Returns what a vehicle does after its last report, if each demand is the likely one."""
        day = self._today()
        learnt = learnt_from(day.instance, day.vehicles.values())
        reported = day.vehicles[vehicle]
        choice = self._advisers.choice(reported, learnt)
        from_report, _ = self._advisers.likely_day(reported, learnt, choice)
        next_stop = next((activity for activity in from_report if activity.is_stop), None)
        if next_stop is None or now <= next_stop.arrival:
            return from_report[1:]
        present = at_time(reported, choice, now)
        from_now, _ = self._advisers.likely_day(present, learnt, Choice(False, present.order))
        earlier = from_report[: from_report.index(next_stop)]
        return [*(activity for activity in earlier if activity.type == "reload"), *from_now[1:]]

    def accept_at(self, proposal: Proposal, now: float) -> None:
        """As `accept`, at a present time that may be later than the last entry."""
        with self._changing() as day:
            judge = Judge(day, max(now, day.now), self._advisers, self._max_late)
            self._enter(change_in(proposal.token, self._journal.entries, self._identity, judge))
