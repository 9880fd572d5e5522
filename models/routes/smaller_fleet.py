"""The question whether so few vehicles can serve everyone at all, as a problem of its own.

Where the relaxation allows a smaller fleet than any known plan has, the gap is the price of a vehicle, and so wide that
nothing can be set aside. With the fleet as the only cost, the gap is a small part of a vehicle. The fleet's fractions
then tell how near the answer is, so neither a branch nor a cut may round them up.
"""

from collections.abc import Callable

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.problem import horizon
from ..proof import Proof
from .model import Model

_VEHICLE = 300.0
_DRIVING = 1e-3  # Of a vehicle, for the driving of all together. It breaks ties, of which there would be very many.
_LARGEST_CUT = 0.6  # A capacity cut on a larger share of the customers would round up the fleet.


class UntilFound(Budget):
    """The rest of a budget, which also ends once a plan `is_found`."""

    def __init__(self, parent: Budget, is_found: Callable[[], bool]) -> None:
        super().__init__(parent.left, parent=parent)
        self._is_found = is_found

    @property
    def cancelled(self) -> bool:
        return self._is_found() or super().cancelled


def fleet_question(model: Model, vehicles: int) -> tuple[Model, Proof]:
    """For one vehicle type that serves everyone.

    The proof closes if there is no plan with so many `vehicles`. If one is found, it is offered to `model`.
    """
    (problem,) = model.problems
    minute = _DRIVING * _VEHICLE / (vehicles * horizon(problem))
    by_fleet = problem._replace(
        distance=problem.duration, vehicle_cost=_VEHICLE, distance_cost=minute, waiting_cost=0.0
    )
    proof = Proof(cost=(vehicles + 2 * _DRIVING) * _VEHICLE)

    def offer(routes: Routes) -> None:
        if len(routes) <= vehicles:
            model.offer(routes)

    question = model._replace(
        problems=[by_fleet],
        fewest=np.zeros(2, np.int64),
        most=np.array([len(model.penalty), vehicles + 1]),
        cost_factor=1.0,
        ceiling=proof.cost,
        offer=offer,
        branches_on_fleet=False,
        largest_capacity_cut=_LARGEST_CUT,
    )
    return question, proof
