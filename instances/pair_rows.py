"""How messages name a pair."""

from ..core import Instance
from ..core.pairs import Pair


def named_pair(instance: Instance, pair: Pair) -> str:
    """Returns the pair with its two stops."""
    pickup = instance.places[pair.pickup]
    delivery = instance.places[pair.delivery]
    return f"the pair {pair.name} (from {pickup.id} to {delivery.id})"
