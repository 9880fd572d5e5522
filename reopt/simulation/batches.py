"""Drive one route on many days at once.

The clock and the place depend on the demands only through the decisions and failures so far. Days are therefore
kept together until they differ in one of those, and the work grows with the number of distinct courses.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...kernels.problem import Problem
from ..policies.own import revealed_to
from ..policies.protocol import RELOAD, BatchPolicy
from ..vehicle_steps import Order, Situation, Step, finish, full_load, load_after, loads_needed, reload, visit


class Move(NamedTuple):
    """A step taken on some `days` from the node `origin`, and the loads after it.

    Where the day's cost counts with a lower bound in its place, the last move says by what `excess` it lies above that.
    """

    days: np.ndarray
    step: Step
    loads: np.ndarray
    origin: int = 0
    excess: float = 0.0


def drive(problem: Problem, policy: BatchPolicy, route: Order, demands: np.ndarray) -> Iterator[Move]:
    """Every step of every day. `demands[day, i]` belongs to `route[i]`. Each day's steps come in their order."""
    column = {node: index for index, node in enumerate(route)}
    start = Step(Situation(0, problem.opens, route), problem.vehicle_cost, ())
    pending = [Move(np.arange(len(demands)), start, np.full(len(demands), full_load(problem)))]
    while pending:
        move = pending.pop()
        yield move
        days = move.days
        situation = move.step.situation
        if not situation.order:
            yield move._replace(step=finish(problem, situation), origin=situation.node)
            continue
        known = demands[days[:, None], [column[node] for node in revealed_to(policy, situation)]]
        for chosen, order in policy.decide(situation, move.loads, known):
            if not chosen.any():
                continue
            some = days[chosen]
            loads = move.loads[chosen]
            if order == RELOAD:
                full = np.full(len(some), full_load(problem))
                pending.append(Move(some, reload(problem, situation), full, situation.node))
                continue
            found = demands[some, column[order[0]]]
            needed = loads_needed(problem, situation, order[0], loads, found)
            for count in np.flatnonzero(np.bincount(needed)).tolist():
                alike = needed == count
                after = load_after(problem, loads[alike], found[alike], count)
                pending.append(Move(some[alike], visit(problem, situation, order, count), after, situation.node))
