"""Whether a vehicle can take a new customer, and where in its remaining order that adds least expected cost."""

import math
from collections.abc import Collection
from typing import NamedTuple

from ...core import TOLERANCE, Customer, Id
from ...core.errors import listed
from ..expectation.fixed_order import FixedOrder
from ..expectation.grid import ROUGH
from ..policies.reordering import reordered
from ..vehicle_steps import Order
from .vehicle import Vehicle

_MOST_POSITIONS = 5  # Those that are cheapest if the load is no concern are valued.


class Offer(NamedTuple):
    added_cost: float
    order: Order


def best_offer(state: Vehicle, node: int) -> Offer:
    """The costs are those of `restock`. A vehicle that has not left the depot yet adds its own price."""
    situation = state.situation
    problem = state.problem
    values = FixedOrder(problem, state.journey.setting.real_demands((*situation.order, node)), ROUGH)
    known = {failed: min(state.known[failed], problem.capacity) for failed in situation.failed}

    def expected(order: Order) -> float:
        values.take(situation.node, situation.clock, order, known)
        return min(values.values(state.load))

    def planned(order: Order) -> float:
        return reordered(problem, situation.node, situation.clock, order, 0)[0]

    present = situation.order
    orders = sorted(((*present[:at], node, *present[at:]) for at in range(len(present) + 1)), key=planned)
    orders = [order for order in orders if _keeps_rules(state, order, node)]
    cost, order = min(((expected(order), order) for order in orders[:_MOST_POSITIONS]), default=(math.inf, present))
    vehicle = state.journey.vehicle
    service = float(problem.sites["service"][node])
    fixed = vehicle.hour_cost / 60 * service + (vehicle.vehicle_cost if state.is_idle else 0.0)
    return Offer(cost - expected(present) + fixed if cost < math.inf else math.inf, order)


def objection_to(state: Vehicle, node: int, cancelled: Collection[Id]) -> str:
    """Why the vehicle cannot take the new customer at any place, in words, or nothing."""
    journey = state.journey
    vehicle = journey.vehicle
    customer, *others = (journey.places[one] for one in (node, *journey.order[:-1]))
    assert isinstance(customer, Customer)
    kept = [one for one in others if isinstance(one, Customer) and one.id not in cancelled]
    if not vehicle.may_serve(customer):
        lacking = [need for need in customer.needs if need not in vehicle.skills]
        return f"lacks {listed(lacking)}" if lacking else f"is not among {listed(customer.vehicles)}"
    if len(kept) >= vehicle.max_stops:
        return f"already has its most stops, {vehicle.max_stops:g}"
    last_trip = {journey.places[one].id for one in journey.trips[-1]}
    for name, amount in dict(customer.loads).items():
        if amount + sum(one.load_of(name) for one in kept if one.id in last_trip) > vehicle.limit_of(name) + TOLERANCE:
            return f"has no room for its {name}"
    present = state.situation.order
    if not any(_keeps_rules(state, (*present[:at], node, *present[at:]), node) for at in range(len(present) + 1)):
        return "has no room for its returns"
    return ""


def _keeps_rules(state: Vehicle, order: Order, node: int) -> bool:
    """The new customer belongs to the last trip, and its returns must fit beside what is on board by then."""
    journey = state.journey
    last_trip = set(journey.trips[-1])
    if journey.keeps_trips and not last_trip.issuperset(order[order.index(node) :]):
        return False
    if journey.cargo is None:
        return True
    new = tuple(one for one in order if one in last_trip)
    is_under_way = state.situation.node in last_trip
    free = journey.vehicle.capacity - state.load - state.carried if is_under_way else None
    old = tuple(one for one in new if one != node)
    return journey.cargo.has_room_for(new, old, free) and not journey.cargo.mixes(state.situation.node, order)
