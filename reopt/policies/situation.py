"""What one of our policies is asked: the days of a request, and the situation on each."""

from typing import NamedTuple, Protocol

import numpy as np

from ...kernels.day.problem import END, DayProblem, leg_to, with_ending
from ...kernels.jit import as_index, inline_kernel, large_kernel
from ...kernels.memo import mixed
from ...kernels.problem import NEVER
from ...kernels.timing import latest_arrival
from ...kernels.tours import RELOAD
from ..days import Days, order_on
from ..route_arrays import DEPOT, RouteArrays, first_trip_length, with_planned_reloads


class Request(NamedTuple):
    """The days that are `asked`. If it is `by_trip`, the policy sees only the present trip of the plan."""

    route: RouteArrays
    days: Days
    asked: np.ndarray
    by_trip: bool


class Rule(Protocol):
    """The heart of a policy. It knows nothing of side constraints, of planned reloads or of uncertain times."""

    def decide(self, request: Request) -> None:
        """For each day, either set `reloads_next`, or perhaps change the order ahead. No day reloads at the depot."""


class Situation(NamedTuple):
    """A vehicle that is about to leave `node`, on one day.

    Attributes:
        problem: With the pace that is expected, and the end of what the policy sees.
        order: The customers that it has to serve by then. The policy changes the order by writing to this.
        seen: By visit, the demands that are known, and else NaN. In `order`, only those of a failure are.
        is_off_plan: Whether it has been back to the depot; if it sees one trip, whether it is there against the plan.
        was_short: Whether it had to fetch more for the customer that it has just served.
        key: For a memo. It stands for all of this but the load and what is seen.
    """

    problem: DayProblem
    node: int
    clock: float
    load: float
    order: np.ndarray
    seen: np.ndarray
    is_off_plan: bool
    was_short: bool
    key: np.uint64


@inline_kernel
def situation_on(request: Request, day: int) -> Situation:
    """Returns the situation on one day."""
    route = request.route
    record = request.days.records[day]
    node = record.state.node
    seen = request.days.seen[day]
    order = order_on(request.days, day)
    problem = with_ending(
        route.problem, route.problem.end, route.problem.deadline, route.problem.pace * record.slowness
    )
    is_off_plan = record.reloads > 0
    if request.by_trip:
        trip = order[: first_trip_length(route, order)]
        is_off_plan &= node == DEPOT and _has_begun(route, trip, seen)
        if len(trip) < len(order):
            deadline = _latest_reload(problem, with_planned_reloads(route, as_index(DEPOT), order[len(trip) :]))
            problem = with_ending(problem, as_index(DEPOT), deadline, problem.pace)
        order = trip
    clock = rounded_clock(request.days, record.state.clock, problem.places.opens)
    key = mixed(mixed(mixed(mixed(np.uint64(node), clock), problem.pace), problem.deadline), is_off_plan)
    for visit in order:
        key = mixed(key, visit)
    return Situation(problem, node, clock, record.state.cargo.load, order, seen, is_off_plan, record.was_short, key)


@inline_kernel
def rounded_clock(days: Days, clock: float, departure: float) -> float:
    """Returns the clock as a policy reads it."""
    if not days.clock_step:
        return clock
    return departure + np.rint((clock - departure) / days.clock_step) * days.clock_step


@inline_kernel
def _has_begun(route: RouteArrays, trip: np.ndarray, seen: np.ndarray) -> bool:
    """Returns whether the vehicle has been to any customer of a trip, given those that are left of it."""
    for visit in range(1, len(seen) - 1):
        if route.visits[visit].trip == route.visits[trip[0]].trip and not np.isnan(seen[visit]):
            return True
    return False


@large_kernel
def _latest_reload(problem: DayProblem, later: np.ndarray) -> float:
    """Returns by when the vehicle must be at its depot, so that it can reload and make these stops in time."""
    following = END
    deadline = problem.deadline
    for position in range(len(later) - 1, -1, -1):
        stop = later[position]
        leaving = deadline - leg_to(problem, stop, following).minutes
        if stop == RELOAD:
            deadline = leaving - problem.reload_minutes
        else:
            deadline = latest_arrival(problem.places, stop, leaving - problem.places.sites[stop].service)
        following = stop
    ready = deadline - leg_to(problem, as_index(DEPOT), following).minutes
    return min(max(ready, problem.places.opens), NEVER) - problem.reload_minutes
