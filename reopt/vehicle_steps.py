"""The rules of stage two: what each step of a vehicle costs and where it leaves it."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ..core import TOLERANCE
from ..core.trace import EventKind
from ..kernels.costing import leg_cost
from ..kernels.problem import Problem
from ..kernels.soft_windows import return_cost, service_at
from ..kernels.timing import arrival_at

Order = tuple[int, ...]


class Situation(NamedTuple):
    """A vehicle about to leave `node`, without its load. Days that share a situation are decided together.

    Attributes:
        node: Where it is; 0 for the depot.
        clock: The time, in minutes.
        order: The customers that it has still to serve.
        failed: Those of them at which it has failed, so that their demand is known.
        reloaded: Whether it has been back to the depot.
        was_short: Whether it had to fetch more for the customer that it has just served.
        owes_break: Whether it has still to take its break, unless its day ends first.
    """

    node: int
    clock: float
    order: Order
    failed: Order = ()
    reloaded: bool = False
    was_short: bool = False
    owes_break: bool = False


class Pause(NamedTuple):
    """A break from `start` on, which puts off the arrival by a `delay`. It lies before the stop at this `position`."""

    start: float
    delay: float
    position: int = 0


class Breaks(Protocol):
    def on_leg(self, situation: Situation, node: int, reported: float | None) -> Pause | None:
        """The break on the way to `node`, if it is taken there. The arrival may have been `reported`."""


class Step(NamedTuple):
    """`stops` lists (kind, node, arrival, departure) for everything that happens on the way to `situation`."""

    situation: Situation
    cost: float
    stops: tuple[tuple[EventKind, int, float, float], ...]
    late: bool = False
    pause: Pause | None = None


def stops_of(trips: Sequence[Order]) -> Order:
    """The trips in a row, with node 0 between them."""
    return tuple(stop for trip in trips for stop in (0, *trip))[1:]


def trip_numbers(trips: Sequence[Order]) -> dict[int, int]:
    """For each node, in the order of the route, the index of its trip."""
    return {node: number for number, trip in enumerate(trips) for node in trip}


def with_planned_reloads(trip_of: Mapping[int, int], node: int, order: Order) -> Order:
    """The order from `node` on, with node 0 wherever it reaches a later trip of the plan."""
    numbers = [trip_of[stop] for stop in (node or order[0], *order)] if order else []
    begins = (after > before for before, after in pairwise(accumulate(numbers, max)))
    return tuple(stop for one, new in zip(order, begins, strict=True) for stop in (0, one)[not new :])


def loads_needed(
    problem: Problem, situation: Situation, node: int, loads: np.ndarray, demands: np.ndarray
) -> np.ndarray:
    """For each day, how many loads serving `node` takes; 0 where the vehicle fails.

    Under partial delivery it never fails, and what is on board counts as the first load. Otherwise only a full
    vehicle that knows of a demand above the capacity goes on to fetch more loads.
    """
    if problem.hands_over:
        return 1 + np.ceil(np.maximum(0, demands - loads - TOLERANCE) / full_load(problem)).astype(np.int64)
    needed = (demands <= loads + TOLERANCE).astype(np.int64)
    if node in situation.failed:
        shuttles = (needed == 0) & (loads >= full_load(problem) - TOLERANCE)
        needed[shuttles] = np.maximum(1, np.ceil((demands[shuttles] - TOLERANCE) / full_load(problem)))
    return needed


def full_load(problem: Problem) -> float:
    return problem.capacity - TOLERANCE


def reload(problem: Problem, situation: Situation, breaks: Breaks | None = None) -> Step:
    there = _drive(problem, situation, 0, breaks)
    clock = there.situation.clock
    return there._replace(situation=there.situation._replace(reloaded=True), stops=(("reload", 0, clock, clock),))


def visit(
    problem: Problem,
    situation: Situation,
    order: Order,
    loads: int,
    arrival: float | None = None,
    breaks: Breaks | None = None,
) -> Step:
    """Drive to the first of `order` and serve it with this many loads, or with 0 fail and go to the depot."""
    node = order[0]
    failed = tuple(other for other in situation.failed if other != node)
    step = _drive(problem, situation._replace(order=order, failed=failed, was_short=False), node, breaks, arrival)
    if not loads:
        step = _noting(step, "fail")
        return _then(step, reload(problem, step.situation._replace(failed=(*failed, node)), breaks))
    for _ in range(loads - 1):
        step = _then(_noting(step, "unload"), reload(problem, step.situation, breaks))
        step = _then(step, _drive(problem, step.situation, node, breaks))
    there = step.situation
    service = service_at(problem, node, there.clock)
    departure = float(service.departure)
    after = Situation(node, departure, order[1:], failed, there.reloaded, loads > 1, there.owes_break)
    stops = (*step.stops, ("serve", node, there.clock, departure))
    return Step(after, step.cost + float(service.cost), stops, service.late, step.pause)


def finish(problem: Problem, situation: Situation, breaks: Breaks | None = None) -> Step:
    there = _drive(problem, situation, problem.end, breaks)
    delay = there.pause.delay if there.pause else 0.0
    cost = float(return_cost(problem, situation.node, situation.clock + delay)) + problem.waiting_cost * delay
    return _noting(there, "return")._replace(cost=cost)


def _drive(
    problem: Problem, situation: Situation, node: int, breaks: Breaks | None, reported: float | None = None
) -> Step:
    """One leg, with the break if that lies on it. It is paid as waiting."""
    clock = float(arrival_at(problem, node, situation.node, situation.clock)) if reported is None else reported
    cost = float(leg_cost(problem, situation.node, node))
    pause = breaks.on_leg(situation, node, reported) if breaks and situation.owes_break else None
    if pause is None:
        return Step(Situation(node, clock, *situation[2:]), cost, ())
    there = situation._replace(node=node, clock=clock + pause.delay, owes_break=False)
    return Step(there, cost + problem.waiting_cost * pause.delay, (), pause=pause)


def _noting(step: Step, kind: EventKind) -> Step:
    """The step with a stop that takes no time, where it has got to."""
    node, clock = step.situation[:2]
    return step._replace(stops=(*step.stops, (kind, node, clock, clock)))


def _then(first: Step, second: Step) -> Step:
    pause = second.pause._replace(position=len(first.stops) + second.pause.position) if second.pause else first.pause
    return Step(second.situation, first.cost + second.cost, (*first.stops, *second.stops), pause=pause)


def load_after(problem: Problem, loads: np.ndarray, demands: np.ndarray, needed: int) -> np.ndarray:
    """What is on board after `visit`."""
    if not needed:
        return np.full(len(loads), full_load(problem))
    return np.maximum(0, loads + (needed - 1) * full_load(problem) - demands)
