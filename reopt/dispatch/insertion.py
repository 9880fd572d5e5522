"""Whether a vehicle can take a new customer, and where in its remaining order that adds least expected cost."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, Customer, Id
from ...core.errors import listed
from ...kernels.day.reordering import route_cost
from ...uncertainty.expectation.fixed_order import FixedOrder
from ...uncertainty.expectation.grid import ROUGH
from ..cargo import delivers_after_pickup, has_room_for_returns, room_beside
from ..route_arrays import Order
from .vehicle import VehicleDay

_MOST_POSITIONS = 5  # Those that are cheapest if the load is no concern are valued.


class Offer(NamedTuple):
    added_cost: float
    order: Order


def best_offer(vehicle: VehicleDay, visit: int) -> Offer:
    """Returns the best place for a new visit, by the costs of `restock`. An idle vehicle adds its own price."""
    route = vehicle.route
    state = vehicle.state
    clock = float(state.clock)
    demands = {one: route.demands[one] for one in (*vehicle.order, visit)}
    programme = FixedOrder(route.problem, demands, ROUGH)
    known = np.full(len(route.places), np.nan)
    known[list(vehicle.known)] = np.minimum(list(vehicle.known.values()), route.problem.capacity)

    def expected(order: Order) -> float:
        return programme.cost(state.node, clock, state.cargo.load, order, known)

    def planned(order: Order) -> float:
        return route_cost(route.problem, state.node, clock, np.array(order, np.int64))

    orders = sorted(_allowed_orders(vehicle, visit), key=planned)
    cost, order = min(((expected(order), order) for order in orders[:_MOST_POSITIONS]), default=(math.inf, ()))
    if cost == math.inf:
        return Offer(math.inf, order)
    return Offer(cost - expected(vehicle.order) + (route.vehicle.vehicle_cost if vehicle.is_idle else 0.0), order)


def objection_to(vehicle: VehicleDay, visit: int, cancelled: Collection[Id]) -> str:
    """Returns why the vehicle cannot take the new customer at any place, in words, or nothing."""
    route = vehicle.route
    limits = route.vehicle
    customer, *others = (route.places[one] for one in (visit, *route.order[:-1]))
    assert isinstance(customer, Customer)
    kept = [one for one in others if isinstance(one, Customer) and one.id not in cancelled]
    if not limits.may_serve(customer):
        lacking = [need for need in customer.needs if need not in limits.skills]
        return f"lacks {listed(lacking)}" if lacking else f"is not among {listed(customer.vehicles)}"
    if len(kept) >= limits.max_stops:
        return f"already has its most stops, {limits.max_stops:g}"
    last_trip = {route.places[one].id for one in route.trips[-1]}
    for name, amount in dict(customer.loads).items():
        if amount + sum(one.load_of(name) for one in kept if one.id in last_trip) > limits.limit_of(name) + TOLERANCE:
            return f"has no room for its {name}"
    return "" if _allowed_orders(vehicle, visit) else "has no room for its returns"


def _allowed_orders(vehicle: VehicleDay, visit: int) -> list[Order]:
    present = vehicle.order
    orders = ((*present[:at], visit, *present[at:]) for at in range(len(present) + 1))
    return [order for order in orders if _keeps_rules(vehicle, order, visit)]


def _keeps_rules(vehicle: VehicleDay, order: Order, visit: int) -> bool:
    """The new customer belongs to the last trip, and its returns must fit beside what is on board by then."""
    route = vehicle.route
    arrays = route.arrays
    state = vehicle.state
    last_trip = set(route.trips[-1])
    if route.keeps_trips and not last_trip.issuperset(order[order.index(visit) :]):
        return False
    if not arrays.has_load_rules:
        return True
    new = np.array([one for one in order if one in last_trip])
    free = route.vehicle.capacity - state.cargo.load - state.cargo.returns
    if state.node not in last_trip:  # It has not loaded for that trip yet.
        free = room_beside(arrays, new)
    has_room = has_room_for_returns(arrays, new, new[new != visit], free)
    return has_room and not delivers_after_pickup(arrays, state.node, np.array(order))
