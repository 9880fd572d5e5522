"""Pairs of a pickup and a delivery, which carry something from one customer to another."""

from collections.abc import Sequence
from typing import NamedTuple

from .errors import InputError, listed
from .limits import TOLERANCE
from .places import Customer, Id
from .side_constraints import Amounts


class Pair(NamedTuple):
    """A pickup and a delivery that carry something from one customer to another.

    Attributes:
        name: The name that its two stops share.
        pickup: The node of the pickup.
        delivery: The node of the delivery.
        amount: The amount that is on board between them.
        loads: The further loads that are on board between them.
    """

    name: Id
    pickup: int
    delivery: int
    amount: float
    loads: Amounts

    def partner_of(self, node: int) -> int:
        """Returns the node of its other stop."""
        return self.delivery if node == self.pickup else self.pickup

    def load_of(self, name: str) -> float:
        """Returns its amount of one further load."""
        return dict(self.loads).get(name, 0.0)


class PairError(InputError):
    """A pair is wrong. `customers` are the ids of its stops, by which a reader can name their rows."""

    def __init__(self, message: str, customers: Sequence[Id] = ()) -> None:
        super().__init__(message)
        self.customers = tuple(customers)


def pairs_of(customers: Sequence[Customer]) -> tuple[Pair, ...]:
    """Returns the pairs among the customers, who are the nodes from 1 on. Raises a `PairError` for a wrong one."""
    return tuple(_pair_at(nodes, customers) for nodes in _nodes_by_pair(customers).values())


def first_with_partners(customers: Sequence[Customer], count: int) -> list[int]:
    """Returns the nodes of the first customers, at most `count`. The first stop of a pair brings the other along."""
    by_pair = _nodes_by_pair(customers)
    kept: set[int] = set()
    for node, customer in enumerate(customers, 1):
        new = {node} if customer.pair is None else set(by_pair[str(customer.pair)]) - kept
        if len(kept) + len(new) > count:
            break
        kept |= new
    return sorted(kept)


def _nodes_by_pair(customers: Sequence[Customer]) -> dict[str, list[int]]:
    nodes: dict[str, list[int]] = {}
    for node, customer in enumerate(customers, 1):
        if customer.pair is not None:
            nodes.setdefault(str(customer.pair), []).append(node)
    return nodes


def _pair_at(nodes: Sequence[int], customers: Sequence[Customer]) -> Pair:
    stops = [customers[node - 1] for node in nodes]
    if fault := _fault_of(stops):
        raise PairError(f"the pair {stops[0].pair} {fault}", [stop.id for stop in stops])
    first, second = stops
    assert first.pair is not None
    pickup, delivery = nodes if first.role == "pickup" else reversed(nodes)
    loads = sorted((dict(first.loads) | dict(second.loads)).items())
    return Pair(first.pair, pickup, delivery, customers[pickup - 1].pickup, tuple(loads))


def _fault_of(stops: Sequence[Customer]) -> str | None:
    """Returns why these stops are no pair, as the rest of a sentence. Further loads may stand with either of them."""
    pickups = [stop for stop in stops if stop.role == "pickup"]
    deliveries = [stop for stop in stops if stop.role == "delivery"]
    for role, own in (("pickup", pickups), ("delivery", deliveries)):
        if len(own) > 1:
            return f"has more than one {role}: {listed([stop.id for stop in own])}"
    if not deliveries:
        return f"has the pickup {pickups[0].id}, but no delivery"
    if not pickups:
        return f"has the delivery {deliveries[0].id}, but no pickup"
    pickup = pickups[0]
    delivery = deliveries[0]
    amounts = {"": (pickup.pickup, delivery.demand.likely)}
    if pickup.loads and delivery.loads:
        for name, _ in (*pickup.loads, *delivery.loads):
            amounts[f"a {name} of "] = pickup.load_of(name), delivery.load_of(name)
    for what, (taken, brought) in amounts.items():
        if abs(taken - brought) > TOLERANCE:
            return f"picks up {what}{taken:g} at {pickup.id}, but delivers {what}{brought:g} at {delivery.id}"
    return None
