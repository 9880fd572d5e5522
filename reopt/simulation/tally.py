"""The totals of many days under one policy, and their statistics."""

import numpy as np

from ..days import Days
from ..results import PolicyResult
from ..routes import DayRoute
from .route_tally import RouteTally

_DAY = np.dtype(
    [
        ("cost", "f8"),
        ("late", "u2"),
        ("reloads", "u4"),
        ("failed", "?"),
        ("excess_distance", "f8"),
        ("excess_driving", "f8"),
        ("is_unproven", "?"),
        ("uncollected", "f8"),
        ("late_breaks", "u2"),
    ]
)


class Tally:
    """`days` has the totals of each day, and `routes` the sums of each route by its number.

    The `fixed_cost` is paid on each day.
    """

    def __init__(self, fixed_cost: float) -> None:
        self.days = np.zeros(0, _DAY)
        self._fixed_cost = fixed_cost
        self.routes: dict[int, RouteTally] = {}

    def extend(self, days: int) -> None:
        """Make room for so many further days."""
        further = np.zeros(days, _DAY)
        further["cost"] = self._fixed_cost
        self.days = np.concatenate([self.days, further])

    def add(self, route: DayRoute, first: int, driven: Days) -> None:
        """Add what has happened on one route, on days that count from the `first`."""
        records = driven.records
        days = self.days[first : first + len(records)]
        days["cost"] += route.vehicle.vehicle_cost + records["state"]["cost"] - records["excess"]
        days["late"] += driven.visits["is_late"].sum(axis=1, dtype="u2")
        days["reloads"] += records["reloads"].astype("u4")
        days["failed"] |= records["has_failed"]
        days["is_unproven"] |= records["excess"] != 0
        days["uncollected"] += records["uncollected"]
        days["late_breaks"] += records["has_late_break"]
        if route.vehicle.max_distance < np.inf:
            days["excess_distance"] += np.maximum(0, records["state"]["distance"] - route.vehicle.max_distance)
        if route.vehicle.max_driving < np.inf:
            days["excess_driving"] += np.maximum(0, records["state"]["driving"] - route.vehicle.max_driving)
        if route.number not in self.routes:
            self.routes[route.number] = RouteTally(route)
        self.routes[route.number].add(driven)

    def include(self, other: "Tally", number: int) -> None:
        """Add the tally of one route, which gets this number. It may have more days, which count for its own risks."""
        for name in _DAY.names or ():
            self.days[name] += other.days[name][: len(self.days)]
        (self.routes[number],) = other.routes.values()

    def result(self, planned_cost: float) -> PolicyResult:
        days = self.days
        mean = float(days["cost"].mean())
        percentiles = np.percentile(days["cost"], range(101))
        return PolicyResult(
            mean_cost=mean,
            standard_error=_standard_error(days["cost"]),
            extra_cost=round(mean - planned_cost, 9) + 0.0,
            mean_late_customers=float(days["late"].mean()),
            late_standard_error=_standard_error(days["late"]),
            failure_probability=float(days["failed"].mean()),
            mean_reloads=float(days["reloads"].mean()),
            percentiles=tuple(percentiles.round(6).tolist()),
            mean_excess_distance=round(float(days["excess_distance"].mean()), 9),
            customers=tuple(risk for route in self.routes.values() for risk in route.customer_risks()),
            unproven_days=int(days["is_unproven"].sum()),
            mean_uncollected=round(float(days["uncollected"].mean()), 9),
            mean_late_breaks=float(days["late_breaks"].mean()),
            vehicles=tuple(route.vehicle_risk(number) for number, route in self.routes.items()),
            mean_excess_driving=round(float(days["excess_driving"].mean()), 9),
        )


def _standard_error(values: np.ndarray) -> float:
    return round(float(values.std(ddof=1) / np.sqrt(len(values))), 9) if len(values) > 1 else 0.0
