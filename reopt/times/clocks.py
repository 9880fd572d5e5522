"""One vehicle's clock on each of many days, as drives and services take their real times."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from ...core import TOLERANCE
from ...kernels.costing import leg_cost
from ...kernels.jit import kernel
from ...kernels.problem import Problem
from ...kernels.soft_windows import return_cost, service_at
from ...uncertainty.learning import Evidence, evidence_of_drives
from ...uncertainty.times import SERVICE, TO_CUSTOMER, TO_DEPOT, Draws
from ..journeys import Journey
from ..policies.grouping import alike_days
from ..policies.protocol import Seen
from ..simulation.batches import Move, RealStop, RealTimes
from ..vehicle_steps import Situation
from .spread import rounded_clocks


class Clocks:
    """The journey must have a problem of its own."""

    def __init__(self, journey: Journey, draws: Draws, days: int) -> None:
        self._journey = journey
        self._problem = journey.setting.problem
        self._draws = draws
        self._now = np.full(days, self._problem.opens)
        self._owes_break = np.full(days, journey.start(()).owes_break)
        self._traffic = Evidence(np.zeros(days), np.zeros(days))
        self._drives: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(days, np.int32))
        self._round = rounded_clocks(journey)
        self._rests_on_arrival = lru_cache(4096)(self._advises_break)

    def seen_on(self, days: np.ndarray) -> Seen:
        return Seen(self._now[days], self._owes_break[days], Evidence(*(sums[days] for sums in self._traffic)))

    def timed(self, situation: Situation, move: Move) -> Move:
        """The move out of this situation with its real times, by which the clocks of its days go on."""
        days = move.days
        cost = np.zeros(len(days))
        late = np.zeros(len(days), bool)
        stops = []
        served = [node for kind, node, *_ in move.step.stops if kind == "serve"]
        ahead = (*served, *move.step.situation.order)
        for kind, node, *_ in move.step.stops:
            stop = self._drive(situation._replace(order=ahead), node, days, cost)
            if kind == "serve":
                stop = self._serve(node, days, stop, cost, late)
            elif kind == "return":
                _add_overtime(self._problem, stop.arrival, cost)
            self._now[days] = stop.departure
            stops.append(stop)
            situation = situation._replace(node=node)
        return move._replace(real=RealTimes(cost, late, tuple(stops)))

    def _drive(self, situation: Situation, node: int, days: np.ndarray, cost: np.ndarray) -> RealStop:
        problem = self._problem
        vehicle = self._journey.vehicle
        origin = situation.node
        loading = self._journey.reload_time if node == 0 else 0.0  # The journey counts it as driving.
        planned = float(problem.duration[origin, node]) - loading
        factors = self._drive_factors(origin, node, days)
        if planned > 0 and self._journey.setting.noise.common_deviation:
            for sums, more in zip(self._traffic, evidence_of_drives(self._journey.setting.noise, factors), strict=True):
                sums[days] += more
        minutes = planned * factors
        cost += leg_cost(problem, origin, node) + (vehicle.hour_cost + vehicle.driving_cost) / 60 * (minutes - planned)
        arrival = self._now[days] + minutes
        break_start = None
        if vehicle.rest and self._owes_break[days].any():
            break_start = self._break_start(situation, node, days, arrival, planned)
            delay = np.nan_to_num(np.maximum(break_start - arrival, 0) + vehicle.rest.minutes)
            self._owes_break[days] &= np.isnan(break_start)
            cost += problem.waiting_cost * delay
            arrival += delay
        arrival += loading
        return RealStop(minutes, break_start, arrival, None, arrival)

    def _serve(self, node: int, days: np.ndarray, stop: RealStop, cost: np.ndarray, late: np.ndarray) -> RealStop:
        planned = float(self._problem.sites[node]["service"])
        minutes = planned * self._draws.factors(SERVICE, self._journey.nodes[node])[days]
        departure = np.empty(len(days))
        _serve_as_planned(self._problem, node, stop.arrival, departure, cost, late)
        cost += self._journey.vehicle.hour_cost / 60 * (minutes - planned)
        return stop._replace(service=minutes, departure=departure + (minutes - planned))

    def _drive_factors(self, origin: int, node: int, days: np.ndarray) -> np.ndarray:
        kind, customer = (TO_DEPOT, origin) if node in (0, self._problem.end) else (TO_CUSTOMER, node)
        counts = self._drives[kind, customer]
        earlier = counts[days]
        counts[days] = earlier + 1
        factors = np.empty(len(days))
        for count in range(earlier.min(), earlier.max() + 1):
            alike = earlier == count
            factors[alike] = self._draws.factors(kind, self._journey.nodes[customer], count)[days[alike]]
        return factors

    def _break_start(
        self, situation: Situation, node: int, days: np.ndarray, arrival: np.ndarray, planned: float
    ) -> np.ndarray:
        """NaN where the break is not on this leg. Each choice rests only on what the driver knows when making it.

        If the window has closed on leaving, that is the first chance. If it closes during the drive, the driver stops
        then. Otherwise the driver chooses on arrival.
        """
        rest = self._journey.vehicle.rest
        assert rest is not None
        owes = self._owes_break[days]
        start = np.full(len(days), np.nan)
        is_forced = owes & (arrival > rest.closes + TOLERANCE)
        start[is_forced] = np.maximum(self._now[days][is_forced], rest.closes)
        free = np.flatnonzero(owes & ~is_forced)
        if len(free) and node != self._problem.end:
            for alike, (reached,) in alike_days(self._round(arrival[free])[:, None]):
                if self._rests_on_arrival(situation._replace(clock=min(reached, rest.closes) - planned), node):
                    start[free[alike]] = np.maximum(arrival[free[alike]], rest.opens)
        return start

    def _advises_break(self, situation: Situation, node: int) -> bool:
        return bool(self._journey.resting and self._journey.resting.on_leg(situation, node, None))


@kernel
def _serve_as_planned(
    problem: Problem, node: int, arrivals: np.ndarray, departures: np.ndarray, costs: np.ndarray, late: np.ndarray
) -> None:
    for day in range(len(arrivals)):
        departures[day], cost, late[day] = service_at(problem, node, arrivals[day])
        costs[day] += cost


@kernel
def _add_overtime(problem: Problem, arrivals: np.ndarray, costs: np.ndarray) -> None:
    for day in range(len(arrivals)):
        costs[day] += return_cost(problem, problem.end, arrivals[day])
