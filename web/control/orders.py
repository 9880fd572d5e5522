"""Orders that come in while the day is driven: one that the planner takes down, or a table of them."""

import csv
import io

from ...core import Customer, FuzzyDemand, InputError
from ...planning.control.changes import PlannerChanges
from ...planning.control.day import ControlledDay
from ...planning.control.late_orders import customer_called, sorted_orders, under_free_id
from ...planning.control.typed_order import OrderTerms, with_terms
from ..days.late_orders import Clash, LateOrders, Same, beside_the_known, examined, order_in_words
from ..days.versions import Version
from ..desk import Desk
from ..reading.uploads import Upload, roads_of
from .views import Done

_TITLES = {"demand": "the amount", "at": "the place", "windows": "the window"}


class TypedOrder(OrderTerms, frozen=True, kw_only=True):
    """The order of a `customer` of the day or of the firm's list, by its id or name. A new one needs a place `at`.

    Only an order that `replaces` may be for a customer who has an open one. What it does not give then stays.
    """

    customer: str
    replaces: bool = False


def customer_from(desk: Desk, version: Version, day: ControlledDay, typed: TypedOrder) -> Customer:
    """Returns the order with all that is known of its customer."""
    name = typed.customer.strip()
    if not name:
        raise InputError("say whose order it is")
    if typed.replaces:
        customer = day.customer_of(typed.customer)
    elif typed.demand is None:
        raise InputError("a new order needs an amount")
    elif typed.at is not None:
        taken = {*day.customers, *(str(depot.id) for depot in day.instance.depots)}
        customer = under_free_id(Customer(name, FuzzyDemand.around(0), name=name), taken)
    else:
        customer = customer_called(day, name) or _listed_customer(desk, version, name)
    if day.has_open_order(customer.id) and not typed.replaces:
        raise InputError(f"{day.name_of(customer.id)} has an open order; to change that, choose its stop and “Report”")
    roads = roads_of(desk.plans.order(version.plan_id), desk.roads)
    return with_terms(customer, typed, day.instance, roads, _TITLES.__getitem__)


def late_orders_in(desk: Desk, version: Version, table: Upload, same: Same) -> LateOrders:
    """Reading a table may take long, so this is done before the day is locked."""
    late = examined(desk, version, table)
    return beside_the_known(desk, version, late) if late.replaced and same == "keep" else late


def take_late_orders(day: ControlledDay, changes: PlannerChanges, late: LateOrders, same: Same) -> Done:
    """Nothing is done if an order has the id of another, and the planner has still to be asked."""
    new, known = sorted_orders(day, [*late.new, *(pair.new for pair in late.replaced)])
    if known and same == "ask":
        return Done([], replaced=[_clash(day, order) for order in known])
    if not (new or known):
        raise InputError("the day has all of these orders already")
    if same == "keep":
        taken = {*day.customers, *(str(order.id) for order in new)}
        known = [under_free_id(order, taken) for order in known]
    # A split order that is replaced by a smaller one has fewer parts.
    changes.cancel_open(part.id for part in day.instance.customers if late.instance.node(part.id) is None)
    done, refused = changes.take_orders([*known, *new])
    return Done(done, refused)


def _listed_customer(desk: Desk, version: Version, name: str) -> Customer:
    """Returns a customer of the firm's list who has no order today, as a line of late orders would find it."""
    unknown = InputError(f"no customer “{name}” was found. For a new one, give its place")
    if desk.plans.order(version.plan_id).orders is None:
        raise unknown
    line = io.StringIO()
    csv.writer(line).writerows([("id", "demand"), (name, 1)])
    try:
        late = examined(desk, version, Upload("order.csv", line.getvalue().encode()))
    except InputError:
        raise unknown from None
    found = [*late.new, *(pair.new for pair in late.replaced)]
    if not found:
        raise unknown
    return found[0]


def _clash(day: ControlledDay, late: Customer) -> Clash:
    old = order_in_words([day.customer_of(late.id)], day.instance)
    return Clash(str(late.id), old, order_in_words([late], day.instance))
