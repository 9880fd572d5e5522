"""Drive one route on many days at once.

The clock and the place depend on the demands only through the decisions and failures so far. Days are therefore
kept together until they differ in one of those, and the work grows with the number of distinct courses.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..cargo import Returns
from ..journeys import Journey
from ..policies.protocol import RELOAD, BatchPolicy, revealed_to
from ..vehicle_steps import Order, Situation, Step, finish, load_after, loads_needed, reload, visit


class RealStop(NamedTuple):
    """On each of some days: the minutes of the `drive` and of any `service`, and when things happen.

    `break_start` is NaN on a day without a break on the way, and None if no day has one.
    """

    drive: np.ndarray
    break_start: np.ndarray | None
    arrival: np.ndarray
    service: np.ndarray | None
    departure: np.ndarray


class RealTimes(NamedTuple):
    """In place of a step's cost, lateness and times, where those differ from day to day."""

    cost: np.ndarray
    late: np.ndarray
    stops: tuple[RealStop, ...]


class Move(NamedTuple):
    """A step taken on some `days` from the node `origin`, and the loads after it.

    Where the day's cost counts with a lower bound in its place, the last move says by what `excess` it lies above that.
    A visit on a journey with cargo has its `returns`, and any move under noise its `real` times.
    """

    days: np.ndarray
    step: Step
    loads: np.ndarray
    origin: int = 0
    excess: float = 0.0
    returns: Returns | None = None
    real: RealTimes | None = None


def drive(journey: Journey, policy: BatchPolicy, demands: np.ndarray) -> Iterator[Move]:
    """Every step of every day. `demands[day, i]` belongs to the i-th customer. Each day's steps come in their order."""
    problem = journey.setting.problem
    route = journey.order
    column = {node: index for index, node in enumerate(route)}
    start = Step(journey.start(route), problem.vehicle_cost, ())
    pending = [Move(np.arange(len(demands)), start, np.full(len(demands), journey.loading(route)))]
    while pending:
        move = pending.pop()
        yield move
        days = move.days
        situation = move.step.situation
        if not situation.order:
            yield Move(days, finish(problem, situation, journey.resting), move.loads, situation.node)
            continue
        known = demands[days[:, None], [column[node] for node in revealed_to(policy, situation)]]
        for chosen, order in policy.decide(situation, move.loads, known):
            if not chosen.any():
                continue
            some = days[chosen]
            if order == RELOAD:
                loads = np.full(len(some), journey.loading(situation.order))
                pending.append(Move(some, reload(problem, situation, journey.resting), loads, situation.node))
            else:
                carried = move.returns.carried[chosen] if move.returns else None
                found = demands[some, column[order[0]]]
                pending += visits(journey, situation, order, some, move.loads[chosen], carried, found)


def visits(
    journey: Journey,
    situation: Situation,
    order: Order,
    days: np.ndarray,
    loads: np.ndarray,
    carried: np.ndarray | None,
    demands: np.ndarray,
    *,
    arrival: float | None = None,
) -> Iterator[Move]:
    """To the first of `order`: a move for each number of loads that it takes on some of the `days`."""
    problem = journey.setting.problem
    cargo = journey.cargo
    if cargo and not situation.node:  # What it loads follows from the order that it has settled on.
        loads = cargo.loading(order, demands * (order[0] in situation.failed))
    needed = loads_needed(problem, situation, order[0], loads, demands)
    for count in np.flatnonzero(np.bincount(needed)).tolist():
        alike = needed == count
        left = load_after(problem, loads[alike], demands[alike], count)
        returns = None
        if cargo:
            on_board = np.zeros(len(left)) if carried is None else carried[alike]
            left, returns = cargo.after_visit(order, loads[alike], left, on_board, count)
        step = visit(problem, situation, order, count, arrival, journey.resting)
        yield Move(days[alike], step, left, situation.node, returns=returns)
