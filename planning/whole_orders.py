"""A pair is one order with two stops. Here stops are gathered into their orders."""

from collections.abc import Iterable, Sequence

from ..core import Customer, Id, Instance
from ..core.places import name_of
from ..reopt.dispatch.pairs import amount_of


def whole_orders(stops: Iterable[Customer]) -> list[list[Customer]]:
    """Returns the stops of each order: one customer, or a pickup and then its delivery."""
    orders: dict[tuple[str, str], list[Customer]] = {}
    for stop in stops:
        key = ("id", str(stop.id)) if stop.pair is None else ("pair", str(stop.pair))
        orders.setdefault(key, []).append(stop)
    return [sorted(order, key=lambda stop: stop.role != "pickup") for order in orders.values()]


def partners_among(stops: Iterable[Customer]) -> dict[str, Customer]:
    """Returns the other stop of each that is in a pair, by id as text. Of pairs with one name, the last counts."""
    latest = {(str(stop.pair), stop.role): stop for stop in stops if stop.pair is not None}
    partners = {}
    for (name, role), pickup in latest.items():
        if role == "pickup" and (delivery := latest.get((name, "delivery"))):
            partners[str(pickup.id)] = delivery
            partners[str(delivery.id)] = pickup
    return partners


def with_partners(instance: Instance, customers: Iterable[Id]) -> list[str]:
    """Returns these ids as text, and then those of the other stops of their pairs."""
    labels = list(map(str, customers))
    partners = partners_among(instance.customers)
    others = [str(partners[label].id) for label in labels if label in partners]
    return list(dict.fromkeys([*labels, *others]))


def task_in_words(stop: Customer, partner: Customer) -> str:
    """Such as "pick up 4 for Lab". An amount of 0 is left out."""
    amount = amount_of(stop)
    what = f" {amount:g}" if amount else ""
    other = name_of(partner)
    return f"pick up{what} for {other}" if stop.role == "pickup" else f"deliver{what} from {other}"


def order_title(stops: Sequence[Customer]) -> str:
    """Returns a customer's name, or such as "the pair from Surgery to Lab"."""
    first, *others = map(name_of, stops)
    return f"the pair from {first} to {others[0]}" if others else first
