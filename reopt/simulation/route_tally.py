"""What one route's customers and its vehicle meet over many days."""

from collections import Counter

import numpy as np

from ...core import TOLERANCE
from ...kernels.day.step import SERVED
from ...kernels.timing import last_chance, visit as visit_in_window
from ..days import Days
from ..results import CustomerRisk, VehicleRisk
from ..routes import DayRoute

_ARRIVAL_SHARES = (0.05, 0.5, 0.95)
_MOST_KEPT = 20_000  # Days whose arrivals are kept for their range, where each day has its own,
_MOST_ARRIVALS = 10_000_000  # and so many arrivals for all customers of the instance.


class RouteTally:
    """The sums over all `days` that are added. Those for customers are in the planned order, as is how often each
    was `late`.
    """

    def __init__(self, route: DayRoute) -> None:
        self._route = route
        self._planned_closes = _planned_closes(route)
        self.days = 0
        self._kept = min(_MOST_KEPT, _MOST_ARRIVALS // len(route.instance.customers))
        self.late, self._past_window, self._reloads, self._waiting = np.zeros((4, len(route.order)))
        self._own_arrivals: list[np.ndarray] = []
        self._shared_arrivals: list[Counter[float]] = [Counter() for _ in route.order]  # The days for each time.
        self._days_over = 0
        self._overtime = 0.0
        self._late_breaks = 0

    def add(self, days: Days) -> None:
        """Add days that have been driven to their end."""
        visits = days.visits[:, 1:-1]
        arrivals = visits["arrival"]
        self.late += visits["is_late"].sum(axis=0)
        self._past_window += (arrivals > self._planned_closes).sum(axis=0)
        self._reloads += visits["reloads_after"].sum(axis=0)
        self._waiting += visits["waiting"].sum(axis=0)
        if self._route.instance.noise:
            self._own_arrivals.append(arrivals[: max(0, self._kept - self.days)].copy())
        else:
            for counter, own in zip(self._shared_arrivals, arrivals.T, strict=True):
                times, counts = np.unique(own, return_counts=True)
                counter.update(dict(zip(times.tolist(), counts.tolist(), strict=True)))
        endings = days.records["state"]
        overtime = endings["arrival"][endings["is_late"]] - self._route.problem.deadline + TOLERANCE
        self._days_over += len(overtime)
        self._overtime += float(overtime.sum())
        self._late_breaks += int(days.records["has_late_break"].sum())
        self.days += len(endings)

    def customer_risks(self) -> list[CustomerRisk]:
        days = self.days
        columns = (
            self.late / days,
            *self._ranges_of_arrival().round(6),
            self._reloads / days,
            (self._waiting / days).round(6),
            (self._past_window - self.late) / days,
        )
        rows = np.transpose(columns).tolist()
        return [CustomerRisk(place.id, *row) for place, row in zip(self._route.places[1:-1], rows, strict=True)]

    def vehicle_risk(self, number: int) -> VehicleRisk:
        """Returns it for the route with this number in its plan."""
        days = self.days
        overtime = round(self._overtime / days, 6)
        return VehicleRisk(number, self._days_over / days, overtime, self._late_breaks / days)

    def _ranges_of_arrival(self) -> np.ndarray:
        """Returns a row each for the early, the median and the late arrival."""
        if self._own_arrivals:
            return np.quantile(np.concatenate(self._own_arrivals), _ARRIVAL_SHARES, axis=0)
        ranges = []
        for counter in self._shared_arrivals:
            times, counts = np.array(sorted(counter.items())).T
            ranges.append(times[np.searchsorted(counts.cumsum(), np.array(_ARRIVAL_SHARES) * counts.sum())])
        return np.transpose(ranges)


def _planned_closes(route: DayRoute) -> np.ndarray:
    """Returns for each customer when the window closes that the plan serves it in, or else its last."""
    places = route.problem.places
    closes = []
    for state in route.planned:
        if state.activity == SERVED:
            arrival = min(state.arrival, last_chance(places, state.node))
            closes.append(places.windows[visit_in_window(places, state.node, arrival).window]["closes"])
    return np.array(closes)
