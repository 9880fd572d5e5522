"""The problem in units that suit HiGHS, whose tolerances are absolute.

A proof must not depend on where the clock starts or on the units of time, load and money. So the exact methods work on
a copy whose day starts at zero and whose numbers are of an ordinary size. Every factor is a power of two, which
changes no digit of a floating-point number.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.budget import Budget
from ..kernels.lazy_matrices import read_only
from ..kernels.problem import NEVER, Problem, horizon
from .bounds import most_cost
from .proof import Proof

# The sizes that are left as they are. Anything outside is brought just inside.
_DAY_RANGE = (2.0**6, 2.0**12)
_CAPACITY_RANGE = (2.0**3, 2.0**11)
_COST_RANGE = (2.0**10, 2.0**17)

_SMALLEST_PROVABLE_COST = 2.0**7
"""In scaled units. Below this, the tolerances of HiGHS are no longer a negligible share of a plan's cost."""


class Scaled(NamedTuple):
    """`problem` has the plans of the original, each at `cost_factor` times its cost."""

    problem: Problem
    cost_factor: float


def prove_in_suitable_units(attempt: Callable[[], float], proof: Proof, budget: Budget) -> None:
    """`attempt` works on `proof` in units that follow from its plan, and returns their cost factor.

    If a far cheaper plan turns up, those units are too coarse to prove anything, and it starts again in finer ones.
    """
    quick_bound = proof.bound
    while not proof.closed and budget.left:
        cost_factor = attempt()
        if proof.cost == 0 or proof.cost * cost_factor >= _SMALLEST_PROVABLE_COST:
            return
        proof.bound = quick_bound
        proof.note = ""


def cost_factor_for(cost: float) -> float:
    return _factor(cost, _COST_RANGE)


def time_factor_for(day: float) -> float:
    return _factor(day, _DAY_RANGE)


def scaled_for_proof(problem: Problem, known_cost: float) -> Scaled:
    """`known_cost` is that of a known plan, or infinity."""
    cost_factor = cost_factor_for(min(known_cost, most_cost(_without_dear_roads(problem, known_cost))))
    return Scaled(in_units(problem, cost_factor, known_cost), cost_factor)


def in_units(problem: Problem, cost_factor: float, known_cost: float) -> Problem:
    """The scaled problem, less the roads that cost more than a known plan."""
    problem = from_time_zero(_without_dear_roads(problem, known_cost))
    time_factor = time_factor_for(horizon(problem))
    capacity = min(problem.capacity, 1 + 2 * float(problem.sites["weight"].sum()))  # More than that can never bind.
    load_factor = _factor(capacity, _CAPACITY_RANGE)

    sites = problem.sites.copy()
    windows = problem.windows.copy()
    sites["service"] *= time_factor
    sites["weight"] *= load_factor
    windows["opens"] *= time_factor
    windows["closes"] = _scaled_deadline(windows["closes"], time_factor)
    return problem._replace(
        duration=read_only(problem.duration * time_factor),
        sites=sites,
        windows=windows,
        capacity=capacity * load_factor,
        closes=float(_scaled_deadline(np.array(problem.closes), time_factor)),
        vehicle_cost=problem.vehicle_cost * cost_factor,
        distance_cost=problem.distance_cost * cost_factor,
        waiting_cost=problem.waiting_cost * cost_factor / time_factor,
    )


def _without_dear_roads(problem: Problem, known_cost: float) -> Problem:
    """People mark a missing road by a huge distance, which would otherwise set the scale."""
    if not problem.distance_cost:
        return problem
    dear = problem.distance_cost * problem.distance > 2 * known_cost
    distance, duration = (read_only(np.where(dear, np.inf, matrix)) for matrix in (problem.distance, problem.duration))
    return problem._replace(distance=distance, duration=duration)


def from_time_zero(problem: Problem) -> Problem:
    """The same problem on a clock that starts when the depot opens."""
    windows = problem.windows.copy()
    windows["opens"] -= problem.opens
    windows["closes"] -= problem.opens
    return problem._replace(windows=windows, opens=0.0, closes=problem.closes - problem.opens)


def _scaled_deadline(deadline: np.ndarray, factor: float) -> np.ndarray:
    """An open end, which is a huge finite number, stays as it is: scaled up, it could overflow."""
    open_end = deadline >= NEVER
    return np.where(open_end, deadline, np.where(open_end, 0, deadline) * factor)


def _factor(size: float, ordinary: tuple[float, float]) -> float:
    """The power of two that brings `size` into the ordinary range."""
    least, most = ordinary
    if size > most:
        return 2.0 ** -math.ceil(math.log2(size / most))
    if 0 < size < least:
        return 2.0 ** math.ceil(math.log2(least / size))
    return 1.0
