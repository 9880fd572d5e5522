"""A good course for known demands, from which a proof can start. It is threshold accepting over order and reloads."""

import math
from collections.abc import Sequence

import numpy as np

from ...core import TOLERANCE
from ...kernels.costing import leg_cost
from ...kernels.jit import inline_kernel, kernel
from ...kernels.moves import INSERT, REVERSE, SWAP_APART, apply_move, copy_stops
from ...kernels.problem import Problem
from ...kernels.random import below, stream, uniform
from ...kernels.soft_windows import return_cost, service_at
from ...kernels.timing import arrival_at

_MOVES = (SWAP_APART, INSERT, INSERT, REVERSE)
_RUNS = 4
_STEPS_A_PAIR, _MOST_STEPS = 40, 20_000  # Of one run.
_FIRST_THRESHOLD = 3.0  # In mean costs of a stop.


def good_course(problem: Problem, known: Sequence[int], demands: np.ndarray) -> tuple[int, ...]:
    """One that is no dearer than the `known` course. It may leave out reloads that cannot be avoided."""
    spare_reloads = 1 + min(len(known), math.ceil(demands.sum() / problem.capacity))
    best = np.array([*(max(0, stop) for stop in known), *[0] * spare_reloads], np.int64)
    steps = min(_MOST_STEPS, _STEPS_A_PAIR * len(best) ** 2)
    rng = stream(np.random.default_rng(0))
    for _ in range(_RUNS):
        _improve(problem, demands, best, best.copy(), best.copy(), steps, rng)
    return tuple(np.trim_zeros(best).tolist())


@kernel
def _improve(
    problem: Problem,
    demands: np.ndarray,
    best: np.ndarray,
    current: np.ndarray,
    trial: np.ndarray,
    steps: int,
    rng: np.ndarray,
) -> None:
    length = len(best)
    best_cost = cost = _course_cost(problem, demands, best)
    first_threshold = _FIRST_THRESHOLD * cost / length
    for step in range(steps):
        copy_stops(current, trial, length)
        apply_move(trial, _MOVES[below(rng, len(_MOVES))], below(rng, length), below(rng, length))
        trial_cost = _course_cost(problem, demands, trial)
        if trial_cost < cost + first_threshold * (1 - step / steps) ** 2 * uniform(rng):
            copy_stops(trial, current, length)
            cost = trial_cost
            if cost < best_cost:
                copy_stops(current, best, length)
                best_cost = cost


@inline_kernel
def _course_cost(problem: Problem, demands: np.ndarray, course: np.ndarray) -> float:
    """As `drive_course` would drive it, less the vehicle."""
    full = problem.capacity - TOLERANCE
    here = 0
    clock = problem.opens
    load = full
    cost = 0.0
    wants_reload = False
    for stop in course:
        if stop == 0:
            wants_reload = True
            continue
        must_reload = demands[stop] > load + TOLERANCE and load < full - TOLERANCE and not problem.hands_over
        if here and (wants_reload or must_reload):
            cost += leg_cost(problem, here, 0)
            clock = arrival_at(problem, 0, here, clock)
            here = 0
            load = full
        wants_reload = False
        cost += leg_cost(problem, here, stop)
        clock = arrival_at(problem, stop, here, clock)
        if demands[stop] > load + TOLERANCE:
            round_trips = math.ceil((demands[stop] - load - TOLERANCE) / full)
            cost += round_trips * (leg_cost(problem, stop, 0) + leg_cost(problem, 0, stop))
            clock += round_trips * (problem.duration[stop, 0] + problem.duration[0, stop])
            load += round_trips * full
        service = service_at(problem, stop, clock)
        cost += service.cost
        here = stop
        clock = service.departure
        load = max(0.0, load - demands[stop])
    return cost + return_cost(problem, here, clock)
