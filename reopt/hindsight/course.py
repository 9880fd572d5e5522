"""Driving a given course with known demands, by the same steps as any policy.

A course has the customers in order, with 0 for a reload and −f for a failure at f.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...kernels.problem import Problem
from ..simulation.batches import Move
from ..vehicle_steps import Situation, Step, finish, full_load, load_after, loads_needed, reload, visit


def drive_course(problem: Problem, course: Sequence[int], demands: np.ndarray, day: int = 0) -> Iterator[Move]:
    """The steps of one `day`. `demands` are by node.

    Whatever the course says, the day keeps the rules: the vehicle reloads before a demand that would not fit, and
    merely reloads where it was to fail but has enough.
    """
    order = tuple(stop for stop in course if stop > 0)
    start = Step(Situation(0, problem.opens, order), problem.vehicle_cost, ())
    move = Move(np.array([day]), start, np.array([full_load(problem)]))
    yield move
    for stop in course:
        is_short = stop != 0 and not _loads_needed(problem, move, abs(stop), demands)
        if stop < 0 and is_short:
            yield (move := _visit(problem, move, -stop, 0, demands))
        elif (stop <= 0 or is_short) and move.step.situation.node and not _can_begin(problem, move, stop, demands):
            situation = move.step.situation
            yield (move := Move(move.days, reload(problem, situation), np.array([full_load(problem)]), situation.node))
        if stop > 0:
            yield (move := _visit(problem, move, stop, _loads_needed(problem, move, stop, demands, True), demands))
    yield move._replace(step=finish(problem, move.step.situation), origin=move.step.situation.node)


def course_of(moves: Sequence[Move]) -> tuple[int, ...]:
    """The course that these steps took."""
    course = []
    for move in moves[1:-1]:
        kind, node, *_ = move.step.stops[0]
        course.append({"reload": 0, "fail": -node}.get(kind, node))
    return tuple(course)


def _can_begin(problem: Problem, move: Move, stop: int, demands: np.ndarray) -> bool:
    """A vehicle that is still full can go straight to a demand above a full load."""
    return stop > 0 and _loads_needed(problem, move, stop, demands, True) > 0


def _loads_needed(problem: Problem, move: Move, node: int, demands: np.ndarray, is_known: bool = False) -> int:
    situation = move.step.situation._replace(failed=(node,) if is_known else ())
    return int(loads_needed(problem, situation, node, move.loads, demands[[node]])[0])


def _visit(problem: Problem, move: Move, node: int, loads: int, demands: np.ndarray) -> Move:
    situation = move.step.situation
    order = (node, *(other for other in situation.order if other != node))
    left = load_after(problem, move.loads, demands[[node]], loads)
    return Move(move.days, visit(problem, situation, order, loads), left, situation.node)
