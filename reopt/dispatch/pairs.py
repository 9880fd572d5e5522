"""A pair on a dispatched day: two orders that come, change and go together until the pickup is made."""

from collections.abc import Sequence
from dataclasses import replace

from ...core import TOLERANCE, Customer, FuzzyDemand, InputError
from ...core.pairs import pairs_of
from ...core.places import name_of
from .orders import DayOrder


def amount_of(stop: Customer) -> float:
    """Returns that of the pair which this is a stop of."""
    return stop.pickup + stop.demand.likely


def title_of(stops: Sequence[Customer]) -> str:
    """Returns the open stops of one order for a sentence: a customer, a pair, or the delivery of one on board."""
    if stops[0].pair is None:
        return name_of(stops[0])
    origin = f" from {name_of(stops[0])}" if stops[0].role == "pickup" else ""
    return f"the pair {stops[0].pair}{origin} to {name_of(stops[-1])}"


def as_pair(stops: Sequence[Customer]) -> list[Customer]:
    """Returns the pickup and the delivery, or raises an `InputError` unless these stops are just one pair."""
    pairs = pairs_of(stops)
    if len(stops) != 2 or len(pairs) != 1:
        raise InputError("only the two stops of one pair can be added together")
    if str(stops[0].id) == str(stops[1].id):
        raise InputError(f"the two stops of a pair need different ids, but both are {stops[0].id}")
    return [stops[pairs[0].pickup - 1], stops[pairs[0].delivery - 1]]


def linked(one: DayOrder, other: DayOrder) -> dict[str, DayOrder]:
    """Returns the two stops of a pair by their ids as text, each with its partner and the pair's further loads."""
    as_pair([one.customer, other.customer])
    loads = tuple(dict(one.customer.loads or other.customer.loads).items())
    return {
        str(own.customer.id): replace(own, partner=partner.customer.id, pair_loads=loads)
        for own, partner in ((one, other), (other, one))
    }


def matched_to(stop: Customer, partner: Customer) -> Customer:
    """Returns the `partner` with the amount of a stop that has changed, and with its further loads if it has any."""
    if stop.loads and partner.loads and stop.loads != partner.loads:
        partner = replace(partner, loads=stop.loads)
    if amount_of(stop) == amount_of(partner):
        return partner
    if partner.role == "pickup":
        return replace(partner, pickup=amount_of(stop))
    return replace(partner, demand=FuzzyDemand.around(amount_of(stop)))


def check_change(old: DayOrder, new: Customer) -> None:
    """Raises an `InputError` if new terms would make or break a pair, or change what is on board of one."""
    stop = old.customer
    if (str(new.pair), new.role) != (str(stop.pair), stop.role):
        what = "is not a stop of a pair" if stop.pair is None else f"is the {stop.role} of the pair {stop.pair}"
        raise InputError(f"customer {stop.id} {what}, and a change cannot alter that; cancel it, and add the new order")
    if stop.pair is None or old.partner is not None:
        return
    if abs(amount_of(new) - amount_of(stop)) > TOLERANCE or new.loads not in ((), old.pair_loads):
        raise InputError(f"the pair {stop.pair} is picked up already, so its amounts cannot change")


def from_the_depot(delivery: DayOrder, amount: float) -> DayOrder:
    """Returns the delivery of a pair that was lost on board as a plain order of this amount, which is known."""
    demand = FuzzyDemand.around(amount)
    customer = replace(delivery.customer, demand=demand, loads=delivery.pair_loads, pair=None, role=None)
    return replace(delivery, customer=customer, demand=demand, wanted=amount, pair_loads=())
