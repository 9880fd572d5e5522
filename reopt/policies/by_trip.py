"""A policy on a route with planned reloads: it makes each of them, and decides within one trip at a time."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ...kernels.problem import NEVER, Problem
from ...kernels.timing import latest_arrival, latest_start
from ..vehicle_steps import Order, Situation, stops_of, trip_numbers
from .protocol import RELOAD, BatchPolicy, Decisions, Setting


class TripByTrip:
    def __init__(self, make: Callable[[Setting, Order], BatchPolicy], setting: Setting, trips: Sequence[Order]) -> None:
        self._trips = trips
        self._trip_of = trip_numbers(trips)
        problems = [_ending_at_depot(setting.problem, trips[number:]) for number in range(1, len(trips))]
        pairs = zip([*problems, setting.problem], trips, strict=True)
        self._policies = [make(setting._replace(problem=own), trip) for own, trip in pairs]

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        number, run = next(groupby(situation.order, self._trip_of.__getitem__))
        if situation.node and self._trip_of[situation.node] < number:
            return [(np.ones(len(loads), bool), RELOAD)]
        order = tuple(run)
        columns = [column for column, node in enumerate(situation.failed) if node in order]
        failed = tuple(situation.failed[column] for column in columns)
        off_plan = not situation.node and bool(failed or len(order) < len(self._trips[number]))
        within = Situation(situation.node, situation.clock, order, failed, off_plan, situation.was_short)
        decisions = self._policies[number].decide(within, loads, known[:, columns])
        later = situation.order[len(order) :]
        return [(chosen, RELOAD if option == RELOAD else option + later) for chosen, option in decisions]


def _ending_at_depot(problem: Problem, later: Sequence[Order]) -> Problem:
    """The problem of a trip that ends with a reload. Its day closes when the `later` trips would become late."""
    following = problem.end
    deadline = problem.closes
    for stop in reversed(stops_of(later)):
        deadline = latest_arrival(problem, stop, latest_start(problem, stop, following, deadline))
        following = stop
    closes = float(latest_start(problem, 0, following, deadline))
    return problem._replace(end=0, closes=min(max(closes, problem.opens), NEVER))
