"""What the noise does to the rest of one journey, for callers in Python."""

from typing import NamedTuple

import numpy as np

from ..expectation.course import Terms
from ..journeys import Journey
from ..vehicle_steps import Order, Situation, trip_numbers, with_planned_reloads
from .samples import Outing, samples_of, time_costs


class Risk(NamedTuple):
    """What the noise adds to the mean cost, and each customer's chance of being `late`, by node."""

    premium: float
    late: dict[int, float]


class Risks:
    """From so many sampled `days`."""

    def __init__(self, journey: Journey, days: int) -> None:
        setting = journey.setting
        self._problem = problem = setting.problem
        self._rest = journey.vehicle.rest
        self._trip_of = trip_numbers(journey.trips)
        self._terms = Terms(0, problem.end, problem.capacity, problem.distance_cost, 0.0, 0.0, problem.closes, 1.0, 0.0)
        demands = setting.real_demands(journey.order)
        self._samples = samples_of(setting.noise, len(problem.sites), days, demands)

    def of(self, situation: Situation, order: Order, load: float | None = None) -> Risk:
        """With a `load`, the chances also count that the vehicle may run short."""
        stops = with_planned_reloads(self._trip_of, situation.node, order)
        rest = self._rest if self._rest and situation.owes_break else (0.0, 0.0, 0.0)
        outing = Outing(situation.node, float(situation.clock), load or 0.0, *map(float, rest))
        course = np.array(stops, np.int64)
        costs = time_costs(self._problem, self._terms, self._samples, outing, course, load is not None)
        chances = zip(stops, self._samples.late.tolist(), strict=False)
        return Risk(costs.mean - costs.planned, {node: chance for node, chance in chances if node})
