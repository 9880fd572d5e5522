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
_MOST_KEPT = 20_000  # Days whose arrivals are kept for their range, where each day has its own.


class RouteTally:
    """The sums over all days that are added. Those for customers are in the planned order."""

    def __init__(self, route: DayRoute) -> None:
        self._route = route
        self._planned_closes = _planned_closes(route)
        self._late, self._past_window, self._reloads, self._waiting = np.zeros((4, len(route.order)))
        self._own_arrivals: list[np.ndarray] = []
        self._shared_arrivals: list[Counter[float]] = [Counter() for _ in route.order]  # The days for each time.
        self._days_over = 0
        self._overtime = 0.0
        self._late_breaks = 0

    def add(self, first: int, days: Days) -> None:
        """Add days that have been driven to their end, and that count from the `first`."""
        visits = days.visits[:, 1:-1]
        arrivals = visits["arrival"]
        self._late += visits["is_late"].sum(axis=0)
        self._past_window += (arrivals > self._planned_closes).sum(axis=0)
        self._reloads += visits["reloads_after"].sum(axis=0)
        self._waiting += visits["waiting"].sum(axis=0)
        if self._route.instance.noise:
            self._own_arrivals.append(arrivals[: max(0, _MOST_KEPT - first)].copy())
        else:
            for counter, own in zip(self._shared_arrivals, arrivals.T, strict=True):
                times, counts = np.unique(own, return_counts=True)
                counter.update(dict(zip(times.tolist(), counts.tolist(), strict=True)))
        endings = days.records["state"]
        overtime = endings["arrival"][endings["is_late"]] - self._route.problem.deadline + TOLERANCE
        self._days_over += len(overtime)
        self._overtime += float(overtime.sum())
        self._late_breaks += int(days.records["has_late_break"].sum())

    def customer_risks(self, days: int) -> list[CustomerRisk]:
        columns = (
            self._late / days,
            *self._ranges_of_arrival().round(6),
            self._reloads / days,
            (self._waiting / days).round(6),
            (self._past_window - self._late) / days,
        )
        rows = np.transpose(columns).tolist()
        return [CustomerRisk(place.id, *row) for place, row in zip(self._route.places[1:-1], rows, strict=True)]

    def vehicle_risk(self, days: int) -> VehicleRisk:
        overtime = round(self._overtime / days, 6)
        return VehicleRisk(self._route.number, self._days_over / days, overtime, self._late_breaks / days)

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
