"""Orders that come in while the day is driven: which are new, and which have the id of another."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ...core import Customer
from ...reopt.dispatch.orders import windows_from
from .day import ControlledDay


class SortedOrders(NamedTuple):
    """An order that only repeats what the day has is in neither list."""

    new: list[Customer]
    with_known_id: list[Customer]


def sorted_orders(day: ControlledDay, orders: Iterable[Customer]) -> SortedOrders:
    known = day.customers
    fresh = [order for order in orders if not _is_repeated(day, order)]
    new = [order for order in fresh if str(order.id) not in known]
    return SortedOrders(new, [order for order in fresh if str(order.id) in known])


def under_free_id(customer: Customer, taken: Collection[str]) -> Customer:
    """Returns the order under its id, or else under that with the first free number after it: A-2, A-3 and so on."""
    if str(customer.id) not in taken:
        return customer
    labels = (f"{customer.id}-{number}" for number in count(2))
    return replace(customer, id=next(label for label in labels if label not in taken))


def _is_repeated(day: ControlledDay, customer: Customer) -> bool:
    """An order that was added has kept only what was left of its windows."""
    order = day.dispatcher.orders.get(str(customer.id))
    if order is None:
        return False
    windows = windows_from(customer, order.customer.windows[0][0]) or customer.windows[-1:]
    return order.customer == customer or (order.not_before > 0 and order.customer == replace(customer, windows=windows))
