"""Which rules the routes of the bound keep to. Each costs labels, so those that matter most come first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...kernels.plan_cost import cost_of
from ...kernels.problem import Problem, horizon

_NEIGHBOURS = 4  # A customer remembers so many at first, and so many more with each growth.
_STOPS_A_GROWTH, _MOST_GROWTHS = 8, 3  # Short routes have no room for long cycles.
_LONG_ROUTE = 25  # Stops.
_LOOSE = 0.7  # Vehicles that are less full on average are not held back by their capacity.
_NARROW, _SOME_NARROW = 0.5, 0.1  # Windows matter if they are open for less of the day at this share of the customers.
_SOME_WAITING = 0.02  # Of a plan's cost.


class Relaxation(NamedTuple):
    """Waiting is paid only where time is kept. Each customer remembers so many of its `neighbours`."""

    keeps_time: bool
    keeps_load: bool
    pays_waiting: bool
    neighbours: int


Tightening = Callable[[Relaxation], Relaxation]


def relaxations_for(problem: Problem, routes: Routes, stops: float) -> tuple[Relaxation, list[Tightening]]:
    """The first, and the ways to make it tighter, in the order to try them. A typical route has so many `stops`."""
    weights = problem.sites["weight"]
    open_shares = _open_shares(problem)
    is_long = stops > _LONG_ROUTE
    is_loose = stops * weights[1:].mean() < _LOOSE * problem.capacity
    by_time = bool(is_loose or (is_long and (open_shares < _NARROW).mean() > _SOME_NARROW))
    pays_waiting = cost_of(problem._replace(waiting_cost=0.0), routes) < (1 - _SOME_WAITING) * cost_of(problem, routes)
    time_can_bind = horizon(problem) == problem.closes or (open_shares < 1).any()
    both: list[Tightening] = [_with_time_and_load] if time_can_bind and weights.sum() > problem.capacity else []
    growths: list[Tightening] = [_with_more_neighbours] * min(_MOST_GROWTHS, int(stops / _STOPS_A_GROWTH))
    return Relaxation(by_time, not by_time, pays_waiting, _NEIGHBOURS), growths + both if is_long else both + growths


def _with_time_and_load(relaxation: Relaxation) -> Relaxation:
    return relaxation._replace(keeps_time=True, keeps_load=True)


def _with_more_neighbours(relaxation: Relaxation) -> Relaxation:
    return relaxation._replace(neighbours=relaxation.neighbours + _NEIGHBOURS)


def _open_shares(problem: Problem) -> np.ndarray:
    """For each customer, the share of the day that its windows cover. The day must start at zero."""
    day = horizon(problem)
    lengths = problem.windows["closes"].clip(0, day) - problem.windows["opens"].clip(0, day)
    return np.array([lengths[site["first"] : site["last"] + 1].sum() for site in problem.sites[1:]]) / day
