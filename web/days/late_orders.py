"""What a table of late orders would do to a version's orders."""

from collections import defaultdict
from typing import Literal, NamedTuple

import msgspec

from ...core import Customer, Instance
from ...core.clock import span_text
from ...core.errors import collecting_warnings
from ...core.places import windows_of
from ...instances.splitting import PARTS, part_ids
from ...planning.control.late_orders import free_id
from ...planning.whole_orders import order_title, whole_orders
from ..desk import Desk
from ..limits import MOST_ADDITIONS, Refusal
from ..reading.uploads import Order, OrderKey, Upload, with_late_orders, with_new_ids
from .versions import Version

Same = Literal["ask", "replace", "keep"]
"""What to do with a late order that has the id of another: it can replace that, or both are kept."""


class Replacement(NamedTuple):
    """Two stops with the same id, or with the same role in a pair of the same name."""

    old: Customer
    new: Customer


class Clash(msgspec.Struct):
    """An order and the late order that would replace it, both in words."""

    id: str
    old: str
    new: str


class LateOrders(NamedTuple):
    """The `order` and the `instance` have the table added. A row that is as a known order is only `repeated`."""

    order: Order
    instance: Instance
    new: list[Customer]
    replaced: list[Replacement]
    repeated: list[Customer]


def examined(desk: Desk, version: Version, table: Upload) -> LateOrders:
    """Nothing is stored."""
    order = desk.plans.order(version.plan_id)
    if len(order.additions) >= MOST_ADDITIONS:
        raise Refusal(413, f"a plan takes {MOST_ADDITIONS} tables of late orders; begin anew with all orders")
    before = desk.instance(version.plan_id)
    with collecting_warnings():  # The worker stores them with the plan.
        after = with_late_orders(before, order, table, desk.roads)
    known = {(_key_of(one), one.role): one for one in before.customers}
    earlier = [(known.get((_key_of(one), one.role)), one) for one in after.customers]
    new = [one for old, one in earlier if old is None]
    replaced = [Replacement(old, one) for old, one in earlier if old is not None and old != one]
    repeated = [one for old, one in earlier if old == one and old is not one]  # Without a row, the same object stays.
    return LateOrders(order._replace(additions=(*order.additions, table)), after, new, replaced, repeated)


def clashes_between(before: Instance, after: Instance) -> list[Clash]:
    """Returns the orders that differ under the same id. One that is split counts once, with all its parts."""
    return list(_clashes_by_key(before, after).values())


def beside_the_known(desk: Desk, version: Version, late: LateOrders) -> LateOrders:
    """Returns the same late orders, with ids of their own for those that would replace another."""
    clashes = _clashes_by_key(desk.instance(version.plan_id), late.instance)
    taken = {str(place.id) for place in late.instance.places} | {str(pair.name) for pair in late.instance.pairs}
    ids = {key: free_id(key.label, taken) for key in clashes}
    table = with_new_ids(late.order, late.order.additions[-1], ids, desk.roads)
    renamed = examined(desk, version, table)
    if renamed.replaced:
        raise Refusal(400, f"{table.name}: the id {renamed.replaced[0].old.id} could not be changed; edit the file")
    return renamed


def _clashes_by_key(before: Instance, after: Instance) -> dict[OrderKey, Clash]:
    old, new = _unsplit_orders(before), _unsplit_orders(after)
    return {
        key: Clash(key.label, order_in_words(parts, before), order_in_words(new[key], after))
        for key, parts in old.items()
        if set(new.get(key, parts)) != set(parts)
    }


def _key_of(stop: Customer) -> OrderKey:
    return OrderKey(str(stop.id), False) if stop.pair is None else OrderKey(str(stop.pair), True)


def _unsplit_orders(instance: Instance) -> dict[OrderKey, list[Customer]]:
    by_id = {str(one.id): one for one in instance.customers}
    amounts = instance.reading.tables.get(PARTS, {}) if instance.reading else {}
    order_of = {part: label for label, own in amounts.items() for part in part_ids(label, len(own))}
    orders = defaultdict(list)
    for customer in instance.customers:
        first_part = by_id.get(order_of.get(str(customer.id), ""), customer)
        orders[_key_of(first_part)].append(customer)
    return orders


def order_in_words(parts: list[Customer], instance: Instance) -> str:
    """Such as "Ash: 10, 08:00-12:00"."""
    amount = sum(part.demand.likely for part in parts)
    stops = whole_orders(parts)[0]
    windows = [", ".join(span_text(window, instance.date) for window in windows_of(stop)) for stop in stops]
    return f"{order_title(stops)}: {amount:g}, {' and then '.join(windows)}"
