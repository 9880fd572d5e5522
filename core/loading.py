"""What a vehicle takes on at its depot."""

from collections.abc import Sequence
from itertools import accumulate

from .fleet import Vehicle
from .instance import Instance


def loading_for(instance: Instance, vehicle: Vehicle, nodes: Sequence[int]) -> float:
    """Returns the most that the vehicle can load for these customers and still have room for their returns."""
    gains = (instance.customers[node - 1].pickup - instance.demands[node].weight(instance.alpha) for node in nodes)
    return max(0.0, vehicle.capacity - max(accumulate(gains, initial=0.0)))
