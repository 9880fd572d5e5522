"""A policy on a route with planned reloads: it decides within one trip at a time.

`dtd`, `pr` and `oprs` make every planned reload. `lookahead` skips one if the next trip is sure to fit and the day
gets cheaper. Together with an earlier reload of its own, that moves it.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...core import TOLERANCE
from ...kernels.problem import NEVER, Problem
from ...kernels.soft_windows import service_at
from ...kernels.timing import arrival_at, latest_arrival, latest_start, within_day
from ..vehicle_steps import Order, Situation
from . import policy_named
from .lookahead.policy import Lookahead
from .protocol import RELOAD, Decisions, Setting
from .reordering import ROUNDING, reordered


def stops_of(trips: Sequence[Order]) -> Order:
    """The trips in a row, with node 0 between them."""
    return tuple(stop for trip in trips for stop in (0, *trip))[1:]


class TripByTrip:
    def __init__(self, name: str, setting: Setting, trips: Sequence[Order]) -> None:
        self._setting, self._trips = setting, trips
        self._trip_of = {node: number for number, trip in enumerate(trips) for node in trip}
        problems = [_ending_at_depot(setting.problem, trips[number:]) for number in range(1, len(trips))]
        self._policies = [policy_named(name, setting._replace(problem=own)) for own in [*problems, setting.problem]]
        self._looks_ahead = isinstance(self._policies[0], Lookahead)

    def decide(self, situation: Situation, loads: np.ndarray, known: np.ndarray) -> Decisions:
        number, within, own_known = self._within_trip(situation, known)
        later = situation.order[len(within.order) :]
        safe = self._is_safe(within, loads, own_known)
        if situation.node and self._trip_of[situation.node] < number:
            skips = safe & (self._looks_ahead and self._gains(situation, situation.order, (0, *situation.order)))
            return [(~skips, RELOAD), (skips, situation.order)]
        decisions = []
        for chosen, order in self._policies[number].decide(within, loads, own_known):
            if self._looks_ahead and later and order not in (RELOAD, within.order):
                # What a new order saves on this trip may only be waited away on the next.
                keeps = chosen & safe & (not self._gains(situation, order + later, situation.order))
                decisions += [(keeps, situation.order), (chosen & ~keeps, order + later)]
            else:
                decisions.append((chosen, RELOAD if order == RELOAD else order + later))
        return decisions

    def costs(self, situation: Situation, option: Order, loads: np.ndarray, known: np.ndarray) -> np.ndarray:
        """As `Lookahead.costs` for the next trip. Later trips count as planned."""
        number, within, own_known = self._within_trip(situation, known)
        policy = self._policies[number]
        assert isinstance(policy, Lookahead)
        own_option = tuple(node for node in option if node in within.order)
        whole = self._as_planned(situation, situation.order)[0]
        trip = reordered(policy.problem, situation.node, situation.clock, within.order, 0)[0]
        return policy.costs(within, own_option, loads, own_known) + (whole - trip if trip < np.inf else 0)

    def _within_trip(self, situation: Situation, known: np.ndarray) -> tuple[int, Situation, np.ndarray]:
        """The number of the next stop's trip, and the situation and known demands as far as they concern that trip."""
        number, run = next(groupby(situation.order, self._trip_of.__getitem__))
        order = tuple(run)
        columns = [column for column, node in enumerate(situation.failed) if node in order]
        failed = tuple(situation.failed[column] for column in columns)
        off_plan = not situation.node and bool(failed or len(order) < len(self._trips[number]))
        return number, Situation(situation.node, situation.clock, order, failed, off_plan), known[:, columns]

    def _is_safe(self, within: Situation, loads: np.ndarray, known: np.ndarray) -> np.ndarray:
        unseen = [node for node in within.order if node not in within.failed]
        return self._setting.demands[unseen, 2].sum() + known.sum(axis=1) <= loads + TOLERANCE

    def _gains(self, situation: Situation, order: Order, present: Order) -> bool:
        """Whether `order` makes the rest of the day cheaper if nothing fails, and nobody else late."""
        (cost, late), (present_cost, present_late) = (self._as_planned(situation, one) for one in (order, present))
        return cost < present_cost * (1 - ROUNDING) and late <= present_late

    def _as_planned(self, situation: Situation, order: Order) -> tuple[float, set[int]]:
        """The cost of this order with a reload between its trips, and where it is late."""
        runs = [tuple(run) for _, run in groupby(filter(None, order), self._trip_of.__getitem__)]
        stops, problem = (0,) * (order[0] == 0) + stops_of(runs), self._setting.problem
        late = set(_late_stops(problem, situation.node, situation.clock, stops))
        return reordered(problem, situation.node, situation.clock, stops, 0)[0], late


def _late_stops(problem: Problem, node: int, clock: float, stops: Order) -> Iterator[int]:
    for stop in stops:
        clock, _, late = service_at(problem, stop, arrival_at(problem, stop, node, clock))
        node = stop
        if late:
            yield stop
    if not within_day(problem, arrival_at(problem, problem.end, node, clock)):
        yield problem.end


def _ending_at_depot(problem: Problem, later: Sequence[Order]) -> Problem:
    """The problem of a trip that ends with a reload. Its day closes when the `later` trips would become late."""
    following, deadline = problem.end, problem.closes
    for stop in reversed(stops_of(later)):
        following, deadline = stop, latest_arrival(problem, stop, latest_start(problem, stop, following, deadline))
    closes = float(latest_start(problem, 0, following, deadline))
    return problem._replace(end=0, closes=min(max(closes, problem.opens), NEVER))
