"""Where in a vehicle's remaining order a new customer adds least to the expected cost."""

import math
from typing import NamedTuple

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
    cost, order = min((expected(order), order) for order in orders[:_MOST_POSITIONS])
    vehicle = state.journey.vehicle
    service = float(problem.sites["service"][node])
    fixed = vehicle.hour_cost / 60 * service + (vehicle.vehicle_cost if state.is_idle else 0.0)
    return Offer(cost - expected(present) + fixed if cost < math.inf else math.inf, order)
