"""What a vehicle takes on at its depot."""

from collections.abc import Sequence
from itertools import accumulate

from .fleet import Vehicle
from .instance import Instance
from .places import Customer


def loading_for(instance: Instance, vehicle: Vehicle, nodes: Sequence[int]) -> float:
    """Returns the most that the vehicle can load for these customers and still have room for what it picks up."""
    gains = (taken_on_at(instance, node) - instance.demands[node].weight(instance.alpha) for node in nodes)
    return max(0.0, vehicle.capacity - max(accumulate(gains, initial=0.0)))


def has_only_returns(customer: Customer) -> bool:
    """Returns whether its further loads are those of returns, and so stay on board to the end of the trip."""
    return customer.pair is None and bool(customer.pickup) and not customer.demand.high


def taken_on_at(instance: Instance, node: int) -> float:
    """Returns a customer's returns, or the amount of its pair. That is negative where the pair is delivered."""
    pair = instance.pair_at(node)
    return -pair.amount if pair and node == pair.delivery else instance.customers[node - 1].pickup
