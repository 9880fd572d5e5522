"""Orders that come in while the day is driven: one that the planner takes down, or a table of them."""

import csv
import io
from collections.abc import Callable, Collection
from dataclasses import replace

import msgspec

from ...core import Customer, FuzzyDemand, InputError
from ...core.errors import listed
from ...core.places import name_of
from ...planning.control.changes import PlannerChanges
from ...planning.control.day import ControlledDay
from ...planning.control.late_orders import (
    beside_namesakes,
    customer_called,
    namesakes_of,
    sorted_orders,
    under_free_id,
)
from ...planning.control.typed_order import OrderTerms, paired, with_terms, without_amounts
from ...planning.whole_orders import whole_orders
from ...roads.maps.router import RoadSource
from ..days.late_orders import Clash, LateOrders, Same, beside_the_known, examined, order_in_words
from ..days.versions import Version
from ..desk import Desk
from ..reading.uploads import Upload, roads_of
from .views import Done

_TITLES = {"demand": "the amount", "at": "the place", "windows": "the window"}


class TypedDelivery(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The second stop of a new pair, with its terms as an order has them."""

    customer: str
    at: str | None = None
    windows: str | None = None
    service: float | None = None


class TypedOrder(OrderTerms, frozen=True, kw_only=True):
    """The order of a `customer` of the day or of the firm's list, by its id or name. A new one needs a place `at`.

    Only an order that `replaces` may be for a customer who has an open one. What it does not give then stays.
    With `to` it is a new pair, whose amount is the `pickup`.
    """

    customer: str
    replaces: bool = False
    to: TypedDelivery | None = None


def stops_from(desk: Desk, version: Version, day: ControlledDay, typed: TypedOrder) -> list[Customer]:
    """Returns the order's one stop or those of its new pair, with all that is known of their customers."""
    roads = roads_of(desk.plans.order(version.plan_id), desk.roads)
    if typed.to is not None:
        return _new_pair(desk, version, day, typed, typed.to, roads)
    if typed.replaces:
        is_open = day.has_open_order(typed.customer)
        customer = day.dispatcher.order_of(typed.customer) if is_open else day.customer_of(typed.customer)
    elif typed.demand is None:
        raise InputError("a new order needs an amount")
    else:
        customer = _customer_named(desk, version, day, typed.customer, typed.at)
        if customer.pair is not None:  # Its order from the depot is a stop of its own.
            customer = _further_stop(customer, _taken_ids(day))
        elif day.is_served(customer.id):  # The returns and further loads of that order are done with.
            customer = without_amounts(customer)
    if day.has_open_order(customer.id) and not typed.replaces:
        raise InputError(f"{day.name_of(customer.id)} has an open order; to change that, choose its stop and “Report”")
    return [with_terms(customer, typed, day.instance, roads, _TITLES.__getitem__)]


def late_orders_in(desk: Desk, version: Version, table: Upload, same: Same) -> LateOrders:
    """Reading a table may take long, so this is done before the day is locked."""
    late = examined(desk, version, table)
    return beside_the_known(desk, version, late) if late.replaced and same == "keep" else late


def take_late_orders(day: ControlledDay, changes: PlannerChanges, late: LateOrders, same: Same) -> Done:
    """Nothing is done if an order has the id of another, and the planner has still to be asked."""
    late_stops = {*late.new, *(one.new for one in late.replaced)}
    orders = [stops for stops in whole_orders(late.instance.customers) if not late_stops.isdisjoint(stops)]
    new, known = sorted_orders(day, orders)
    if known and same == "ask":
        return Done([], replaced=[_clash(day, order) for order in known])
    taken_up = {stop for stops in (*new, *known) for stop in stops}
    doubts = _still_out(day, [stop for stop in (*late.repeated, *late_stops) if stop not in taken_up])
    if not (new or known or doubts):
        raise InputError("the day has all of these orders already")
    if same == "keep":
        taken = {*day.customers, *(str(stop.id) for stops in new for stop in stops)}
        known = [beside_namesakes(day, stops, taken) for stops in known]
    for stops in known:  # A pair may be replaced by one between other stops.
        labels = {str(stop.id) for stop in stops}
        changes.cancel_open(old.id for old in namesakes_of(day, stops) if str(old.id) not in labels)
    # A split order that is replaced by a smaller one has fewer parts.
    changes.cancel_open(part.id for part in day.instance.customers if late.instance.node(part.id) is None)
    done, refused = changes.take_orders([*known, *new])
    return Done(done, [*refused, *doubts])


def _still_out(day: ControlledDay, repeated: list[Customer]) -> list[str]:
    """A table that is sent again brings back no order that was cancelled or left out, so those are named."""
    names = sorted(name_of(one) for one in repeated if not (day.has_open_order(one.id) or day.is_served(one.id)))
    if not names:
        return []
    return [f"not taken, since it is cancelled or left out: {listed(names)}. To bring one back, move it to a vehicle"]


def _new_pair(
    desk: Desk, version: Version, day: ControlledDay, typed: TypedOrder, to: TypedDelivery, roads: RoadSource | None
) -> list[Customer]:
    """Each stop stands beside any other that its customer has."""
    if typed.pickup is None or typed.demand is not None or typed.replaces:
        raise InputError("a new pair has one amount, which is what it picks up, and replaces no order")
    origin = _customer_named(desk, version, day, typed.customer, typed.at)
    destination = _customer_named(desk, version, day, to.customer, to.at)
    if str(origin.id) == str(destination.id):
        raise InputError("a pair goes from one customer to another")
    taken = _taken_ids(day)
    to_terms = OrderTerms(at=to.at, windows=to.windows, service=to.service)
    pickup = with_terms(_further_stop(origin, taken), typed, day.instance, roads, _title_at("pickup"))
    taken.add(str(pickup.id))
    delivery = with_terms(_further_stop(destination, taken), to_terms, day.instance, roads, _title_at("delivery"))
    return beside_namesakes(day, paired(pickup, delivery), ())


def _title_at(role: str) -> Callable[[str], str]:
    return lambda term: f"{_TITLES[term]} of the {role}"


def _customer_named(desk: Desk, version: Version, day: ControlledDay, text: str, place: str | None) -> Customer:
    """With a `place` it is a new customer, who has yet to be put there."""
    name = text.strip()
    if not name:
        raise InputError("say whose order it is")
    if place is not None:
        return under_free_id(Customer(name, FuzzyDemand.around(0), name=name), _taken_ids(day))
    return customer_called(day, name) or _listed_customer(desk, version, name)


def _further_stop(customer: Customer, taken: Collection[str]) -> Customer:
    named = replace(without_amounts(customer), name=customer.name or str(customer.id))
    return under_free_id(named, taken)


def _taken_ids(day: ControlledDay) -> set[str]:
    return {*day.customers, *(str(depot.id) for depot in day.instance.depots)}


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


def _clash(day: ControlledDay, late: list[Customer]) -> Clash:
    namesakes = namesakes_of(day, late)
    latest = max(reversed(namesakes), key=lambda stop: day.has_open_order(stop.id))
    old = order_in_words(day.stops_of(latest.id), day.instance)
    label = late[0].id if late[0].pair is None else late[0].pair
    return Clash(str(label), old, order_in_words(late, day.instance))
