"""Orders that come in while the day is driven: which are new, and which have the id of another."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ...core import Customer, InputError
from ...core.errors import listed
from ...reopt.dispatch.orders import windows_from
from .day import ControlledDay


class SortedOrders(NamedTuple):
    """An order that only repeats what the day has is in neither list. Each is given by its stops."""

    new: list[list[Customer]]
    with_known_id: list[list[Customer]]


def sorted_orders(day: ControlledDay, orders: Iterable[list[Customer]]) -> SortedOrders:
    found = SortedOrders([], [])
    for stops in orders:
        if not all(_is_repeated(day, stop) for stop in stops):
            (found.with_known_id if namesakes_of(day, stops) else found.new).append(stops)
    return found


def namesakes_of(day: ControlledDay, stops: Sequence[Customer]) -> list[Customer]:
    """Returns the day's stops that have the id of one of an order's, or the name of its pair."""
    labels = {str(stop.id) for stop in stops}
    pair = stops[0].pair
    return [
        known
        for label, known in day.customers.items()
        if label in labels or (pair is not None and str(known.pair) == str(pair))
    ]


def beside_namesakes(day: ControlledDay, stops: Sequence[Customer], taken: Collection[str]) -> list[Customer]:
    """Returns an order whose ids are not `taken`, and whose pair has a name of its own."""
    pair = stops[0].pair
    names = {str(known.pair) for known in day.customers.values() if known.pair is not None}
    if pair is not None and str(pair) in names:
        pair = free_id(str(pair), names)
    return [replace(under_free_id(stop, taken), pair=pair) for stop in stops]


def customer_called(day: ControlledDay, text: str) -> Customer | None:
    """Returns the day's customer who has this id, or else this name in any case.

    A customer has a stop for each of its pairs. Of those at one place, its order from the depot is preferred.
    """
    customers = day.customers
    if text in customers:
        return customers[text]
    named = [customer for customer in customers.values() if customer.name.casefold() == text.casefold()]
    plain = [customer for customer in named if customer.pair is None]
    if len(plain) > 1 or len({(customer.x, customer.y) for customer in named}) > 1:
        raise InputError(f"several customers are called “{text}”; give its id: {listed([one.id for one in named])}")
    return next(iter(plain or named), None)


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
