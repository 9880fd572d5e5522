"""What a re-plan adds to the rules of a route: soft windows, a price for moving an order, and packed goods.

A soft window stays open, and a service that starts after the order is `due` pays for lateness. That and the move cost
are a route's surcharge. Segments do not carry it, so a search measures the whole route to price a move.
"""

from typing import Any

from ...core.limits import TOLERANCE
from ..fleet.problem import FleetProblem, VehicleRecord
from ..jit import inline_kernel, side_constraint_kernel
from ..tours import RELOAD
from .pairs import opened_by


@inline_kernel
def has_surcharges(problem: FleetProblem, vehicle: VehicleRecord) -> bool:
    """Returns whether the vehicle's route is part of a re-plan."""
    return _is_replanned(problem.side_constraints, vehicle)


@inline_kernel
def surcharge_at(problem: FleetProblem, vehicle: VehicleRecord, stop: int, start: float) -> float:
    """Returns what a stop pays for lateness and for a change of vehicle, if its service starts at this time."""
    if stop == RELOAD:
        return 0.0
    return _surcharge_of_order(problem.side_constraints, problem, vehicle, stop, start)


@inline_kernel
def overtime_cost(problem: FleetProblem, vehicle: VehicleRecord, end: float) -> float:
    """Returns what a route pays that ends at this time."""
    return _late_cost(problem, end, vehicle["overtime_from"])


@inline_kernel
def has_goods_for(problem: FleetProblem, vehicle: VehicleRecord, customer: int) -> bool:
    """Returns whether a vehicle that is out can serve the customer before it has reloaded. A pair needs no goods."""
    return opened_by(problem, customer) != 0 or _has_order_on_board(problem.side_constraints, vehicle, customer)


@side_constraint_kernel(otherwise=False)
def _is_replanned(side_constraints: Any, vehicle: VehicleRecord) -> bool:
    return vehicle["is_replanned"]


@side_constraint_kernel(otherwise=0.0)
def _surcharge_of_order(
    side_constraints: Any, problem: FleetProblem, vehicle: VehicleRecord, customer: int, start: float
) -> float:
    order = side_constraints.orders[customer]
    for_moving = 0.0 if order["owner"] == vehicle["type_index"] else order["move_cost"]
    return for_moving + _late_cost(problem, start, order["due"])


@side_constraint_kernel(otherwise=True)
def _has_order_on_board(side_constraints: Any, vehicle: VehicleRecord, customer: int) -> bool:
    return not vehicle["has_packed_goods"] or side_constraints.orders[customer]["is_on_board"]


@inline_kernel
def _late_cost(problem: FleetProblem, time: float, due: float) -> float:
    return problem.places.late_cost * (time - due) if time > due + TOLERANCE else 0.0
