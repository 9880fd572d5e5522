"""A good course for known demands, from which a proof can start. It is threshold accepting over order and reloads."""

import math
from collections.abc import Sequence

import numpy as np

from ...kernels.day.problem import DayProblem
from ...kernels.jit import large_kernel
from ...kernels.moves import INSERT, REVERSE, SWAP_APART, apply_move, copy_stops
from ...kernels.random import below, stream, uniform
from .course import Course, follow

_MOVES = (SWAP_APART, INSERT, INSERT, REVERSE)
_RUNS = 4
_STEPS_A_PAIR, _MOST_STEPS = 40, 20_000  # Of one run.
_FIRST_THRESHOLD = 3.0  # In mean costs of a stop.


def good_course(problem: DayProblem, known: Sequence[int], demands: np.ndarray) -> Course:
    """Returns a course that is no dearer than the `known` course. It may leave out reloads that cannot be avoided."""
    spare_reloads = 1 + min(len(known), math.ceil(demands.sum() / problem.capacity))
    best = np.array([*(max(0, stop) for stop in known), *[0] * spare_reloads], np.int64)
    steps = min(_MOST_STEPS, _STEPS_A_PAIR * len(best) ** 2)
    rng = stream(np.random.default_rng(0))
    for _ in range(_RUNS):
        _improve(problem, demands, best, best.copy(), best.copy(), np.zeros(2 * len(best), np.int64), steps, rng)
    return tuple(np.trim_zeros(best).tolist())


@large_kernel
def _improve(
    problem: DayProblem,
    demands: np.ndarray,
    best: np.ndarray,
    current: np.ndarray,
    trial: np.ndarray,
    taken: np.ndarray,
    steps: int,
    rng: np.ndarray,
) -> None:
    length = len(best)
    best_cost = cost = follow(problem, demands, best, taken)[0]
    first_threshold = _FIRST_THRESHOLD * cost / length
    for step in range(steps):
        copy_stops(current, trial, length)
        apply_move(trial, _MOVES[below(rng, len(_MOVES))], below(rng, length), below(rng, length))
        trial_cost = follow(problem, demands, trial, taken)[0]
        if trial_cost < cost + first_threshold * (1 - step / steps) ** 2 * uniform(rng):
            copy_stops(trial, current, length)
            cost = trial_cost
            if cost < best_cost:
                copy_stops(current, best, length)
                best_cost = cost
