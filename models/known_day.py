"""One route on a day whose demands are known, in units that suit HiGHS."""

import math
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE, Window
from ..kernels.day.problem import DayProblem, waiting_cost
from ..kernels.fleet.problem import NOWHERE
from ..kernels.problem import Problem
from .scaling import cost_factor_for, time_factor_for


class KnownDay(NamedTuple):
    """Node 0 is the depot and the last node the route's end. Time counts from the departure, and loads in full ones.

    Attributes:
        money, minutes: Of each leg. Both are infinite where there is no road, or none that a cheap day could take.
        windows: For each customer. The last one's end is where lateness begins.
        demands: By node, or None to ask what the route costs if everything fits.
        round_trips: The fewest that each customer needs to the depot and back, for a demand above a full load.
        latest: For each node, a time after which no cheap day starts service or ends.
        cost_factor: What a unit of the problem's money is worth here.
    """

    money: np.ndarray
    minutes: np.ndarray
    service: np.ndarray
    windows: dict[int, list[Window]]
    closes: float
    waiting_cost: float
    late_cost: float
    hands_over: bool
    demands: np.ndarray | None
    round_trips: np.ndarray
    latest: np.ndarray
    cost_factor: float

    @property
    def end(self) -> int:
        return len(self.service) - 1

    def round_trip(self, node: int) -> tuple[float, float]:
        """The money and the minutes to the depot and back."""
        money, minutes = (float(matrix[node, 0] + matrix[0, node]) for matrix in (self.money, self.minutes))
        return money, minutes

    def can_pay(self, money: float, minutes: float) -> bool:
        """Whether a detour that adds these can lower a day's cost.

        It can if it is a short cut, which roads may well have, or if driving it costs less than waiting as long.
        """
        slack = 1e-9 * (1 + abs(money) + abs(minutes))
        return money < math.inf and (minutes < -slack or money < self.waiting_cost * minutes - slack)


def leg_tables(problem: DayProblem) -> tuple[np.ndarray, np.ndarray]:
    """Returns the money and the minutes of all legs. One to the depot includes the reload."""
    kilometres = problem.places.distance.copy()
    driving = problem.places.duration * problem.pace
    if problem.end == NOWHERE:
        kilometres[:, -1] = driving[:, -1] = 0
    minutes = driving.copy()
    minutes[1:, 0] += problem.reload_minutes
    with np.errstate(invalid="ignore"):
        money = problem.distance_cost * kilometres + problem.minute_cost * minutes + problem.driving_cost * driving
    return np.where(np.isinf(kilometres), np.inf, money), minutes


def service_cost(problem: DayProblem) -> float:
    """Returns what the vehicle's time costs during all the services, which is the same on any course."""
    return problem.minute_cost * float(problem.places.sites["service"][1:-1].sum())


def known_day(problem: DayProblem, demands: np.ndarray | None, cost: float) -> KnownDay:
    """Returns the day in the model's units. `cost` is that of a known way to drive it, less the `service_cost`."""
    places = problem.places
    money, duration = leg_tables(problem)
    waiting_price = waiting_cost(problem, 1.0)
    is_usable = money <= cost * (1 + 1e-9)
    money, minutes = (np.where(is_usable, matrix, np.inf) for matrix in (money, duration))
    service = np.r_[0.0, places.sites["service"][1:-1], 0.0]
    windows = {node: _windows(places, node) for node in range(1, len(service) - 1)}
    full = problem.capacity
    loads = None if demands is None else demands / full
    round_trips = (
        np.zeros(len(service)) if demands is None else np.maximum(0, np.ceil((demands - TOLERANCE) / full) - 1)
    )

    # Each customer takes at most a leg, a failure on the way, its own round trips and one in vain.
    longest_leg = minutes.max(where=is_usable, initial=0)
    busy = service.sum() + longest_leg * (1 + (7 + 2 * round_trips[1:-1]).sum())
    waiting = max(own[-1][0] for own in windows.values())
    if waiting_price:
        waiting = min(waiting, cost / waiting_price)
    day = float(busy + waiting)
    time_factor = time_factor_for(day)
    cost_factor = cost_factor_for(cost)
    return KnownDay(
        money=money * cost_factor,
        minutes=minutes * time_factor,
        service=service * time_factor,
        windows={
            node: [(min(start, 2 * day) * time_factor, min(end, 2 * day) * time_factor) for start, end in own]
            for node, own in windows.items()
        },
        closes=min(problem.deadline - places.opens, day) * time_factor,
        waiting_cost=waiting_price * cost_factor / time_factor,
        late_cost=places.late_cost * cost_factor / time_factor,
        hands_over=places.hands_over,
        demands=loads,
        round_trips=round_trips,
        latest=np.full(len(service), day * time_factor),
        cost_factor=cost_factor,
    )


def _windows(problem: Problem, node: int) -> list[Window]:
    """From the departure on. One that has closed by then stays only if it is the last."""
    site = problem.sites[node]
    given = problem.windows[site["first"] : site["last"] + 1].tolist()
    shifted = [(max(0.0, start - problem.opens), end - problem.opens) for start, end in given]
    return [window for window in shifted[:-1] if window[1] >= 0] + shifted[-1:]
