"""Quick bounds that hold at any size."""

import math

import numpy as np

from ..core import Instance
from ..kernels.problem import Problem, horizon


def fleet_of(instance: Instance) -> int:
    """The most vehicles that a plan may use."""
    return min(instance.vehicles or len(instance.customers), len(instance.customers))


def fewest_vehicles(problem: Problem) -> int:
    """The most of three counts: by load, by loads that cannot share a vehicle, and by working time."""
    weight = problem.sites["weight"]
    work = problem.sites["service"].sum() + _shortest_exits(problem.duration).sum()
    by_time = work / (problem.closes - problem.opens) if math.isfinite(work) else 1
    by_load = weight.sum() / problem.capacity
    return max(1, math.ceil(max(by_load, by_time) - 1e-9), int((weight > problem.capacity / 2).sum()))


def most_vehicles(problem: Problem, fleet: int, cost: float) -> int:
    """How many vehicles a plan that costs at most `cost` can use."""
    base, each = _linear_bound(problem)
    if not each or math.isinf(cost):
        return fleet
    return int(min(fleet, (cost * (1 + 1e-9) - base) / each))  # The margin keeps a plan of just this cost in.


def least_cost(problem: Problem) -> float:
    """A lower bound: the fewest vehicles, and the shortest way out of every customer and of the depot."""
    base, each = _linear_bound(problem)
    return base + each * fewest_vehicles(problem)


def most_cost(problem: Problem) -> float:
    """A cost that every plan stays below."""
    longest = problem.distance.max(where=np.isfinite(problem.distance), initial=0)
    waiting = problem.waiting_cost * (horizon(problem) - problem.opens)
    alone = problem.vehicle_cost + 2 * problem.distance_cost * longest + waiting
    return float(len(problem.sites) * alone) or 1.0


def _linear_bound(problem: Problem) -> tuple[float, float]:
    """(a, b) such that a plan with k vehicles costs at least a + b·k."""
    base = problem.distance_cost * _shortest_exits(problem.distance).sum()
    return float(base), float(problem.vehicle_cost + problem.distance_cost * problem.distance[0, 1:].min())


def _shortest_exits(matrix: np.ndarray) -> np.ndarray:
    """For each customer, the least entry of its row off the diagonal."""
    return np.array([min(row[:n].min(), row[n + 1 :].min(initial=np.inf)) for n, row in enumerate(matrix) if n])
