"""The rules on further loads and on loading for returns and pairs, in one vehicle's day."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..core import TOLERANCE, Customer, Event, Instance
from ..core.demand import credibility
from ..core.digits import measure_text
from ..core.fleet import Vehicle
from ..core.pairs import Pair
from .findings import Violation
from .on_board import only_picks_up


class _Loading(NamedTuple):
    """The `amount` of goods, the pairs that are `carried` on, and the nodes that are `served` before the next."""

    amount: float
    is_for_known_demand: bool
    carried: frozenset[Pair]
    served: list[int]


def cargo_violations(
    instance: Instance, number: int, events: Sequence[Event], vehicle: Vehicle, trip_of: Mapping[int | None, int] | None
) -> Iterator[Violation]:
    """`trip_of` gives the planned trip of each node, if the plan is known."""
    if not {"further loads", "returns", "pairs"} & set(instance.route_rules):
        return
    for loading in _loadings(instance, events, vehicle.capacity):
        customers = [instance.customers[node - 1] for node in loading.served]
        for name in instance.further_loads:
            amount = _most_on_board(instance, loading, name)
            if customers and amount > vehicle.limit_of(name) + TOLERANCE:
                message = f"one loading has a {name} of {amount:g}, and the limit is {vehicle.limit_of(name):g}"
                yield Violation("load", message, number, customers[0].id, amount - vehicle.limit_of(name))
        if trip_of and len(set(map(trip_of.get, loading.served))) > 1:
            message = f"it leaves out a planned reload between {customers[0].id} and {customers[-1].id}"
            yield Violation("reload", message, number, customers[-1].id)
        if not loading.is_for_known_demand and (crowded := _first_without_room(instance, vehicle, loading)):
            what = "returns" if crowded.pair is None else "pickup"
            message = f"it loads {measure_text(loading.amount)}, which leaves no room for the {what} of {crowded.id}"
            yield Violation("returns", message, number, crowded.id)


def _most_on_board(instance: Instance, loading: _Loading, name: str) -> float:
    """Of one further load. That of a stop which only has returns counts throughout."""
    at_start = sum(pair.load_of(name) for pair in loading.carried)
    changes = []
    for node in loading.served:
        customer = instance.customers[node - 1]
        if pair := instance.pair_at(node):
            changes.append(pair.load_of(name) if node == pair.pickup else -pair.load_of(name))
        else:
            at_start += customer.load_of(name)
            changes.append(0.0 if only_picks_up(customer) else -customer.load_of(name))
    return max(accumulate(changes, initial=at_start))


def _first_without_room(instance: Instance, vehicle: Vehicle, loading: _Loading) -> Customer | None:
    """Room must not depend on more being delivered than is credible at α."""
    to_be_delivered = loading.amount + sum(pair.amount for pair in loading.carried) - vehicle.capacity
    low = likely = high = 0.0
    for node in loading.served:
        demand = instance.demands[node]
        low += demand.low
        likely += demand.likely
        high += demand.high
        pair = instance.pair_at(node)
        to_be_delivered += -pair.amount if pair and node == pair.delivery else instance.customers[node - 1].pickup
        if (
            loading.amount > TOLERANCE
            and credibility(low, likely, high, to_be_delivered - 2 * TOLERANCE) >= instance.alpha
        ):
            return instance.customers[node - 1]
    return None


def _loadings(instance: Instance, events: Sequence[Event], capacity: float) -> list[_Loading]:
    loadings = [_Loading(capacity, False, frozenset(), [])]
    carried: frozenset[Pair] = frozenset()
    stops = [event for event in events if event.kind != "break"]
    seen = set()
    for event, following in zip(stops, [*stops[1:], None], strict=True):
        seen.add(instance.node(event.place))
        if event.kind in ("load", "reload"):
            is_for_known_demand = following is not None and instance.node(following.place) in seen
            loadings.append(_Loading(event.load, is_for_known_demand, carried, []))
        elif event.kind == "serve" and (node := instance.customer_node(event.place)):
            loadings[-1].served.append(node)
            if pair := instance.pair_at(node):
                carried = carried | {pair} if node == pair.pickup else carried - {pair}
    return loadings
