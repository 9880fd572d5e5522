"""The figures that stay in sight above a day that is under way."""

import math
from collections.abc import Sequence

from ...core.errors import counted
from ...core.review import Review
from ...planning.control.day import ControlledDay
from ...planning.control.watch import Concern, amount_text, owed_orders
from ..board.figures import Figure

_TROUBLES = {"late": "late", "silent": "silent", "broken": "broken down"}


def figures_of(day: ControlledDay, review: Review, concerns: Sequence[Sequence[Concern]]) -> list[Figure]:
    """`concerns` has those of each vehicle."""
    return [_served(day, review), _owed(day), _vehicles(concerns)]


def _served(day: ControlledDay, review: Review) -> Figure:
    orders = [order for order in day.orders.values() if order.status != "cancelled"]
    served = sum(order.status == "served" for order in orders)
    costs = f"The cost so far is {review.actual.cost:,.2f}, of a planned {review.planned.cost:,.2f}."
    return Figure("Served", f"{served} of {len(orders)}", costs)


def _owed(day: ControlledDay) -> Figure:
    orders = owed_orders(day)
    if not orders:
        return Figure("Owed", "nothing", "No vehicle has left a customer short.")
    total = amount_text(math.fsum(order.owed or 0.0 for order in orders))
    return Figure("Owed", total, f"{total} still owed, to {counted(len(orders), 'customer')}.", "doubt")


def _vehicles(concerns: Sequence[Sequence[Concern]]) -> Figure:
    kinds = [concern.kind for own in concerns for concern in own]
    counts = {words: kinds.count(kind) for kind, words in _TROUBLES.items() if kind in kinds}
    if not counts:
        return Figure("Vehicles", "on time", "No vehicle is late or silent.")
    value = ", ".join(f"{count} {words}" for words, count in counts.items())
    text = ", ".join(f"{counted(count, 'vehicle')} {words}" for words, count in counts.items())
    return Figure("Vehicles", value, f"{text}.", "fault")
