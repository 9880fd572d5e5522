"""What one route's customers and its vehicle meet over many days."""

from collections import Counter
from typing import Any

import numpy as np

from ...core import TOLERANCE
from ...kernels.timing import last_chance, visit as visit_in_window
from ..journeys import Journey
from ..results import CustomerRisk, VehicleRisk
from ..vehicle_steps import reload, stops_of, visit
from .batches import Move

_ARRIVAL_SHARES = (0.05, 0.5, 0.95)
_MOST_KEPT = 20_000  # Days whose arrivals are kept for their range, where each day has its own.


class _Customer:
    """`closes` is the end of the window that it is planned in."""

    def __init__(self, closes: float) -> None:
        self.closes = closes
        self.shared_arrivals: Counter[float] = Counter()  # The number of days for each time.
        self.own_arrivals: list[np.ndarray] = []
        self.late = 0
        self.past_window = 0
        self.waiting = 0.0
        self.reloads = 0

    def range_of_arrival(self) -> list[float]:
        if self.own_arrivals:
            return np.quantile(np.concatenate(self.own_arrivals), _ARRIVAL_SHARES).round(6).tolist()
        times, counts = np.array(sorted(self.shared_arrivals.items())).T
        return times[np.searchsorted(counts.cumsum(), np.array(_ARRIVAL_SHARES) * counts.sum())].round(6).tolist()


class RouteTally:
    def __init__(self, journey: Journey) -> None:
        self._journey = journey
        self._problem = journey.setting.problem
        self._customers = {node: _Customer(closes) for node, closes in _planned_windows(journey).items()}
        self._days_over = 0
        self._overtime = 0.0
        self._late_breaks = 0

    def add(self, move: Move, first: int) -> Any:
        """A move of a batch whose days count from the `first`. Returns for each of them whether its break is late."""
        step = move.step
        kind, node, *_ = step.stops[-1]
        if any(stop[0] == "reload" for stop in step.stops):
            comes_from = move.origin if step.stops[0][0] == "reload" else step.stops[0][1]
            self._customers[comes_from].reloads += len(move.days)
        if kind == "serve" and move.real:
            self._add_real_service(self._customers[node], move, first)
        elif kind == "serve":
            self._add_service(self._customers[node], move)
        elif kind == "return":
            back = move.real.stops[-1].arrival if move.real else np.full(len(move.days), step.stops[-1][2])
            overtime = back[back > self._problem.closes] - self._problem.closes + TOLERANCE
            self._days_over += len(overtime)
            self._overtime += overtime.sum()
        is_late = self._has_late_break(move)
        self._late_breaks += int(np.sum(is_late))
        return is_late

    def customer_risks(self, days: int) -> list[CustomerRisk]:
        risks = []
        for node, one in self._customers.items():
            early, median, late = one.range_of_arrival()
            reloads = min(1.0, one.reloads / days)  # A vehicle may go back from one customer twice.
            waiting = round(max(0.0, one.waiting) / days, 6)
            figures = one.late / days, early, median, late, reloads, waiting, (one.past_window - one.late) / days
            risks.append(CustomerRisk(self._journey.places[node].id, *figures))
        return risks

    def vehicle_risk(self, days: int) -> VehicleRisk:
        overtime = round(float(self._overtime) / days, 6)
        return VehicleRisk(self._journey.number, self._days_over / days, overtime, self._late_breaks / days)

    def _add_service(self, customer: _Customer, move: Move) -> None:
        _, node, arrival, departure = move.step.stops[-1]
        days = len(move.days)
        customer.shared_arrivals[arrival] += days
        customer.late += days * bool(move.step.late)
        customer.past_window += days * (arrival > customer.closes)
        customer.waiting += days * (departure - arrival - float(self._problem.sites[node]["service"]))

    def _add_real_service(self, customer: _Customer, move: Move, first: int) -> None:
        assert move.real is not None
        stop = move.real.stops[-1]
        customer.own_arrivals.append(stop.arrival[move.days < _MOST_KEPT - first])
        customer.late += int(np.count_nonzero(move.real.late))
        customer.past_window += int(np.count_nonzero(stop.arrival > customer.closes))
        customer.waiting += float((stop.departure - stop.arrival - stop.service).sum())

    def _has_late_break(self, move: Move) -> Any:
        resting = self._journey.resting
        if resting is None:
            return False
        if move.real is None:
            return np.full(len(move.days), bool(move.step.pause and resting.is_late(move.step.pause)))
        starts = [stop.break_start for stop in move.real.stops if stop.break_start is not None]
        return np.any(np.array(starts) > resting.rule.closes + TOLERANCE, axis=0)


def _planned_windows(journey: Journey) -> dict[int, float]:
    """By node, when the window closes that the plan serves it in, or else its last."""
    problem = journey.setting.problem
    situation = journey.start(journey.order)
    closes = {}
    for node in stops_of(journey.trips):
        if not node:
            situation = reload(problem, situation, journey.resting).situation
            continue
        step = visit(problem, situation, situation.order, 1, None, journey.resting)
        arrival = min(step.stops[-1][2], last_chance(problem, node))
        closes[node] = float(problem.windows[visit_in_window(problem, node, arrival).window]["closes"])
        situation = step.situation
    return closes
