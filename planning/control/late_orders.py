"""Orders that come in while the day is driven: which are new, and which have the id of another."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ...core import Customer, InputError
from ...core.errors import listed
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


def customer_called(day: ControlledDay, text: str) -> Customer | None:
    """Returns the day's customer who has this id, or else this name in any case."""
    customers = day.customers
    if text in customers:
        return customers[text]
    named = [customer for customer in customers.values() if customer.name.casefold() == text.casefold()]
    if len(named) > 1:
        raise InputError(f"several customers are called “{text}”; give its id: {listed([one.id for one in named])}")
    return named[0] if named else None


def free_id(label: str, taken: Collection[str]) -> str:
    """Returns an id for a late order that is to stand beside the one with this `label`."""
    candidates = (f"{label} (late)" if number == 1 else f"{label} (late {number})" for number in count(1))
    return next(candidate for candidate in candidates if candidate not in taken)


def under_free_id(customer: Customer, taken: Collection[str]) -> Customer:
    """Returns the order under its own id, unless that is taken."""
    return replace(customer, id=free_id(str(customer.id), taken)) if str(customer.id) in taken else customer


def _is_repeated(day: ControlledDay, customer: Customer) -> bool:
    """An order that was added has kept only what was left of its windows."""
    order = day.orders.get(str(customer.id))
    if order is None:
        return False
    windows = windows_from(customer, order.customer.windows[0][0]) or customer.windows[-1:]
    return order.customer == customer or (order.not_before > 0 and order.customer == replace(customer, windows=windows))
