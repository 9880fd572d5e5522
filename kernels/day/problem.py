"""One vehicle's day as flat arrays, and what each leg and stop costs once windows are soft (Eqs. 27-30)."""

import math
from typing import NamedTuple

from ...core.limits import TOLERANCE
from ..fleet.problem import NOWHERE
from ..jit import inline_kernel
from ..problem import Problem, Times
from ..timing import last_chance, visit
from ..tours import RELOAD

END = -1
"""The last stop of a route. Any other stop is a customer's node, or `RELOAD`."""


class BreakRule(NamedTuple):
    """A break of so many `minutes`, which starts between `opens` and `closes`. `closes` includes the tolerance.

    `overrun` is the share by which an uncertain service may well exceed its planned time.
    """

    minutes: float = 0.0
    opens: float = -math.inf
    closes: float = math.inf
    overrun: float = 0.0


class DayProblem(NamedTuple):
    """The places and the vehicle of one route. Prices of time are for a minute.

    Attributes:
        places: The vehicle's roads, the windows and services, and the prices of waiting and lateness.
        depot: The node at which it reloads.
        minute_cost: Paid for all of its time.
        driving_cost: Paid on top while it drives.
        end: The node at which its route ends, or `NOWHERE` for an open route.
        deadline: From when it pays for overtime, with the tolerance.
        pace: The factor on the driving times of `places`.
    """

    places: Problem
    depot: int
    capacity: float
    distance_cost: float
    minute_cost: float
    driving_cost: float
    reload_minutes: float
    break_rule: BreakRule
    end: int
    deadline: float
    pace: float


class Leg(NamedTuple):
    """A drive to `node` as planned. Both figures are infinite where there is no road."""

    node: int
    kilometres: float
    minutes: float


class Stay(NamedTuple):
    """What follows an arrival: when the work starts and ends, what that time costs, and whether it is late."""

    start: float
    departure: float
    cost: float
    is_late: bool


@inline_kernel
def with_ending(problem: DayProblem, end: int, deadline: float, pace: float) -> DayProblem:
    """Returns the problem with another end, deadline and pace. A kernel cannot call `_replace`."""
    return DayProblem(
        problem.places,
        problem.depot,
        problem.capacity,
        problem.distance_cost,
        problem.minute_cost,
        problem.driving_cost,
        problem.reload_minutes,
        problem.break_rule,
        end,
        deadline,
        pace,
    )


@inline_kernel
def leg_to(problem: DayProblem, origin: int, stop: int) -> Leg:
    """Returns the drive from the node `origin` to a stop. An open route ends where the vehicle is."""
    node = stop
    if stop == RELOAD:
        node = problem.depot
    elif stop == END:
        node = problem.end
        if node == NOWHERE:
            return Leg(origin, 0.0, 0.0)
    return Leg(node, problem.places.distance[origin, node], problem.places.duration[origin, node] * problem.pace)


@inline_kernel
def drive_cost(problem: DayProblem, kilometres: float, minutes: float) -> float:
    """Returns the cost of a drive. It is infinite where there is no road, even if distance is free."""
    if kilometres == math.inf:
        return math.inf
    return problem.distance_cost * kilometres + (problem.minute_cost + problem.driving_cost) * minutes


@inline_kernel
def stay_at(problem: DayProblem, stop: int, arrival: float) -> Stay:
    """Returns the reload, the end of the day or the service that follows an arrival, in its planned time."""
    if stop == RELOAD:
        return Stay(arrival, arrival + problem.reload_minutes, problem.minute_cost * problem.reload_minutes, False)
    if stop == END:
        return Stay(arrival, arrival, _late_cost(problem, arrival, problem.deadline), arrival > problem.deadline)
    return service_at(problem, stop, arrival, 1.0)


@inline_kernel
def service_at(problem: DayProblem, node: int, arrival: float, factor: float) -> Stay:
    """Returns a service that takes `factor` times as long as planned.

    The vehicle waits for the next window while one remains. After the last it serves at once, and pays for lateness.
    """
    minutes = problem.places.sites[node]["service"] * factor
    working_cost = problem.minute_cost * minutes
    closed = last_chance(problem.places, node)
    if arrival > closed:
        return Stay(arrival, arrival + minutes, working_cost + _late_cost(problem, arrival, closed), True)
    start = visit(problem.places, node, arrival).start
    return Stay(start, start + minutes, working_cost + waiting_cost(problem, start - arrival), False)


@inline_kernel
def waiting_cost(problem: DayProblem, minutes: Times) -> Times:
    """Returns the cost of standing still, which is also that of a break."""
    return (problem.places.waiting_cost + problem.minute_cost) * minutes


@inline_kernel
def _late_cost(problem: DayProblem, time: float, closed: float) -> float:
    """Closing times include the tolerance, but lateness counts from the true one. A missing road is priced already."""
    if time <= closed or time == math.inf:
        return 0.0
    return problem.places.late_cost * (time - closed + TOLERANCE)
