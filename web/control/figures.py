"""The figures that stay in sight above a day that is under way."""

import math
from collections.abc import Sequence

from ...core.errors import counted
from ...core.review import Review
from ...planning.control.day import ControlledDay
from ...planning.control.watch import Watched, amount_text, owed_orders
from ..board.figures import Figure

_MOST_NAMED = 5
_TROUBLES = {"late": "late", "silent": "silent", "broken": "broken down"}


def figures_of(day: ControlledDay, review: Review, vehicles: Sequence[Watched]) -> list[Figure]:
    return [_served(day, review), _owed(day), _vehicles(vehicles)]


def _served(day: ControlledDay, review: Review) -> Figure:
    orders = [order for order in day.orders.values() if order.status != "cancelled"]
    served = sum(order.status == "served" for order in orders)
    costs = f"The cost so far is {review.actual.cost:,.2f}, of a planned {review.planned.cost:,.2f}."
    return Figure("Served", f"{served:,} of {len(orders):,}", costs)


def _owed(day: ControlledDay) -> Figure:
    orders = owed_orders(day)
    if not orders:
        return Figure("Owed", "Nothing", "No vehicle has left a customer short.")
    total = amount_text(math.fsum(order.owed or 0.0 for order in orders))
    return Figure("Owed", total, f"{total} still owed, to {counted(len(orders), 'customer')}.", "doubt")


def _vehicles(vehicles: Sequence[Watched]) -> Figure:
    counts = []
    sentences = []
    for kind, words in _TROUBLES.items():
        routes = [one.vehicle.number for one in vehicles if any(concern.kind == kind for concern in one.concerns)]
        if routes:
            counts.append(f"{len(routes)} {words}")
            named = ", ".join(map(str, routes[:_MOST_NAMED])) + (" and more" if routes[_MOST_NAMED:] else "")
            sentences.append(f"{words.capitalize()}: route {named}.")
    if not counts:
        return Figure("Vehicles", "On time", "No vehicle is late or silent.")
    return Figure("Vehicles", ", ".join(counts), " ".join(sentences), "fault")
