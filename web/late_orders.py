"""What a table of late orders would do to a version's orders."""

from typing import NamedTuple

from ..core import Customer, Instance
from .desk import Desk
from .limits import MOST_ADDITIONS, Refusal
from .uploads import Order, Upload
from .versions import Version


class Replacement(NamedTuple):
    """Two orders with the same id."""

    old: Customer
    new: Customer


class LateOrders(NamedTuple):
    """The `order` and the `instance` have the table added. A row that only repeats a known order is in neither list."""

    order: Order
    instance: Instance
    new: list[Customer]
    replaced: list[Replacement]


def examined(desk: Desk, version: Version, table: Upload) -> LateOrders:
    """Nothing is stored."""
    order = desk.plans.order(version.plan_id)
    if len(order.additions) >= MOST_ADDITIONS:
        raise Refusal(413, f"a plan takes {MOST_ADDITIONS} tables of late orders; begin anew with all orders")
    order = order._replace(additions=(*order.additions, table))
    instance = desk.read(order)
    known = {str(customer.id): customer for customer in desk.instance(version.plan_id).customers}
    new = [customer for customer in instance.customers if str(customer.id) not in known]
    pairs = [Replacement(known[str(one.id)], one) for one in instance.customers if str(one.id) in known]
    return LateOrders(order, instance, new, [pair for pair in pairs if pair.old != pair.new])
