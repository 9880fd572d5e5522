"""What a table of late orders would do to a version's orders."""

from collections import defaultdict
from typing import Literal, NamedTuple

import msgspec

from ...core import Customer, Instance
from ...core.clock import span_text
from ...core.errors import collecting_warnings
from ...core.places import name_of, windows_of
from ...instances.splitting import PARTS, part_ids
from ...planning.control.late_orders import free_id
from ..desk import Desk
from ..limits import MOST_ADDITIONS, Refusal
from ..reading.uploads import Order, Upload, with_late_orders, with_new_ids
from .versions import Version

Same = Literal["ask", "replace", "keep"]
"""What to do with a late order that has the id of another: it can replace that, or both are kept."""


class Replacement(NamedTuple):
    """Two stops with the same id."""

    old: Customer
    new: Customer


class Clash(msgspec.Struct):
    """An order and the late order that would replace it, both in words."""

    id: str
    old: str
    new: str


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
    before = desk.instance(version.plan_id)
    with collecting_warnings():  # The worker stores them with the plan.
        after = with_late_orders(before, order, table, desk.roads)
    known = {str(customer.id): customer for customer in before.customers}
    new = [customer for customer in after.customers if str(customer.id) not in known]
    pairs = [Replacement(known[str(one.id)], one) for one in after.customers if str(one.id) in known]
    replaced = [pair for pair in pairs if pair.old != pair.new]
    return LateOrders(order._replace(additions=(*order.additions, table)), after, new, replaced)


def clashes_between(before: Instance, after: Instance) -> list[Clash]:
    """Returns the orders that differ under the same id. One that is split counts once, with all its parts."""
    old, new = _whole_orders(before), _whole_orders(after)
    return [
        Clash(label, order_in_words(parts, before), order_in_words(new[label], after))
        for label, parts in old.items()
        if new.get(label, parts) != parts
    ]


def beside_the_known(desk: Desk, version: Version, late: LateOrders) -> LateOrders:
    """Returns the same late orders, with ids of their own for those that would replace another."""
    clashes = clashes_between(desk.instance(version.plan_id), late.instance)
    taken = {str(place.id) for place in late.instance.places}
    ids = {clash.id: free_id(clash.id, taken) for clash in clashes}
    table = with_new_ids(late.order, late.order.additions[-1], ids, desk.roads)
    renamed = examined(desk, version, table)
    if renamed.replaced:
        raise Refusal(400, f"{table.name}: the id {renamed.replaced[0].old.id} could not be changed; edit the file")
    return renamed


def _whole_orders(instance: Instance) -> dict[str, list[Customer]]:
    amounts = instance.reading.tables.get(PARTS, {}) if instance.reading else {}
    order_of = {part: label for label, own in amounts.items() for part in part_ids(label, len(own))}
    orders = defaultdict(list)
    for customer in instance.customers:
        orders[order_of.get(str(customer.id), str(customer.id))].append(customer)
    return orders


def order_in_words(parts: list[Customer], instance: Instance) -> str:
    """Such as "Ash: 10, 08:00-12:00"."""
    amount = sum(part.demand.likely for part in parts)
    windows = [span_text(window, instance.date) for window in windows_of(parts[0])]
    return ", ".join([f"{name_of(parts[0])}: {amount:g}", *windows])
