"""The totals of many days under one policy, and their statistics."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from ...core import Id, Instance
from ..journeys import Journey
from ..results import CustomerRisk, PolicyResult
from .batches import Move

_DAY = np.dtype(
    [
        ("cost", "f8"),
        ("late", "u2"),
        ("reloads", "u4"),
        ("failed", "?"),
        ("excess", "f8"),
        ("uncollected", "f8"),
        ("late_breaks", "u2"),
    ]
)
_ARRIVAL_SHARES = (0.05, 0.5, 0.95)


class Tally:
    def __init__(self, days: int, fixed_cost: float) -> None:
        self.days = np.zeros(days, _DAY)
        self.days["cost"] = fixed_cost
        self._arrivals: dict[Id, Counter[float]] = defaultdict(Counter)  # The number of days for each time.
        self._unproven: set[int] = set()
        self._late: Counter[Id] = Counter()
        self._reloads: Counter[Id] = Counter()  # By the customer that the vehicle comes from.

    def add(self, instance: Instance, journey: Journey, first: int, count: int, moves: Iterable[Move]) -> None:
        """Add what happens on one route on `count` days from the `first`."""
        days = self.days[first : first + count]
        limit = journey.vehicle.max_distance
        kilometres = np.zeros(count)
        arrivals = {node: self._arrivals[journey.places[node].id] for node in journey.order}
        for some, step, _, origin, excess, returns in moves:
            if returns:
                days["uncollected"][some] += returns.left_behind
            if step.pause and journey.resting:
                days["late_breaks"][some] += journey.resting.is_late(step.pause)
            days["cost"][some] += step.cost - excess
            if excess:
                self._unproven.update((first + some).tolist())
            if step.stops and step.stops[-1][0] == "serve":
                _, node, arrival, _ = step.stops[-1]
                arrivals[node][arrival] += len(some)
                if step.late:
                    days["late"][some] += 1
                    self._late[journey.places[node].id] += len(some)
            if reloads := sum(kind == "reload" for kind, *_ in step.stops):
                days["reloads"][some] += reloads
                is_short = step.stops[0][0] != "reload"
                days["failed"][some] |= is_short
                self._reloads[journey.places[step.stops[0][1] if is_short else origin].id] += len(some)
            if limit < np.inf:
                kilometres[some] += journey.kilometres(instance, origin, step)
        days["excess"] += np.maximum(0, kilometres - limit)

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
            mean_excess_distance=round(float(days["excess"].mean()), 9),
            customers=tuple(map(self._risk_of, self._arrivals)),
            unproven_days=len(self._unproven),
            mean_uncollected=round(float(days["uncollected"].mean()), 9),
            mean_late_breaks=float(days["late_breaks"].mean()),
        )

    def _risk_of(self, customer: Id) -> CustomerRisk:
        times, counts = np.array(sorted(self._arrivals[customer].items())).T
        chosen = np.searchsorted(counts.cumsum(), np.array(_ARRIVAL_SHARES) * len(self.days))
        early, median, late = times[chosen].round(6).tolist()
        days = len(self.days)
        reloads = min(1.0, self._reloads[customer] / days)  # A vehicle may go back from one customer twice.
        return CustomerRisk(customer, self._late[customer] / days, early, median, late, reloads)


def _standard_error(values: np.ndarray) -> float:
    return round(float(values.std(ddof=1) / np.sqrt(len(values))), 9) if len(values) > 1 else 0.0
