"""Set partitioning over given routes of a fleet."""

import numpy as np

from ...kernels.fleet.problem import FleetProblem
from ...kernels.fleet.score import idle_cost
from ..routes.partition import Partition


def partition_for_fleet(
    problem: FleetProblem, stops: np.ndarray, costs: np.ndarray, fewest: int, most: int
) -> tuple[Partition, float]:
    """Returns the program, and what a plan costs on top of its objective, which is the cost of serving nobody."""
    penalty = problem.penalty
    counts = problem.vehicles["count"].tolist()
    optional = np.flatnonzero(np.isfinite(penalty))[1:].tolist()
    saved = np.where(np.isfinite(penalty), penalty, 0)
    costs = costs - saved[np.maximum(stops, 0)].sum(axis=1)
    return Partition(stops, costs, len(penalty), fewest, most, optional, counts), float(saved.sum()) + idle_cost(
        problem
    )
