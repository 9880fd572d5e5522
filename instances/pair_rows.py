"""How messages name a pair, with its rows."""

from ..core import Instance
from ..core.errors import listed, warn
from ..core.pairs import Pair
from .tables.pairs import pair_rows_in

_MOST_NAMED = 3


def named_pair(instance: Instance, pair: Pair) -> str:
    """Returns the pair with its two stops, after its rows if it came from a table."""
    pickup = instance.places[pair.pickup]
    delivery = instance.places[pair.delivery]
    text = f"the pair {pair.name} (from {pickup.id} to {delivery.id})"
    rows = pair_rows_in(instance.reading).get(str(pair.name))
    return f"{rows}: {text}" if rows else text


def warn_of_lone_penalties(instance: Instance) -> None:
    """A penalty on one stop of a pair looks as if it made the pair optional."""
    customers = instance.customers
    lone = [
        named_pair(instance, pair)
        for pair in instance.pairs
        if (customers[pair.pickup - 1].penalty is None) != (customers[pair.delivery - 1].penalty is None)
    ]
    if lone:
        warn(
            f"{listed(lone, _MOST_NAMED, '; ')}: only one stop has a penalty, so the pair must be served; "
            "to let it be left out, give the other stop one too, such as 0"
        )
