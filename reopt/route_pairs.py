"""The pairs of a route: whether it can be driven with them, and their part of its arrays."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..core import Customer, Depot, Instance
from ..core.fleet import Vehicle
from ..core.loading import has_only_returns
from ..core.side_constraints import Amounts
from ..kernels.fleet.problem import NO_PARTNER

PairStops = Mapping[int, Amounts]
"""The visits that are stops of pairs, each with the further loads of its pair."""


def pair_stops_among(instance: Instance, nodes: Sequence[int]) -> PairStops:
    """Returns those of a route whose visits are to these nodes."""
    return {visit: pair.loads for visit, node in enumerate(nodes) if (pair := instance.pair_at(node))}


def write_pairs(records: np.ndarray, places: Sequence[Depot | Customer], stops: PairStops, vehicle: Vehicle) -> None:
    """Fill in what the `VISIT` records of a route say of pairs. Their trips must be there already."""
    customers = {visit: place for visit, place in enumerate(places) if isinstance(place, Customer)}
    visits = {(str(customers[visit].pair), customers[visit].role): visit for visit in stops}
    for visit in stops:
        stop = customers[visit]
        is_pickup = stop.role == "pickup"
        records["opened"][visit] = 1 if is_pickup else -1
        records["pickup"][visit] = stop.pickup - stop.demand.likely
        records["partner"][visit] = visits.get((str(stop.pair), "delivery" if is_pickup else "pickup"), NO_PARTNER)
    loads = {visit: dict(stops.get(visit, customer.loads)) for visit, customer in customers.items()}
    for index, name in enumerate(sorted({name for own in loads.values() for name in own})):
        taken_on = records["taken_on"][:, index]
        room = records["further_room"][:, index]
        room[:] = vehicle.limit_of(name)
        for visit, customer in customers.items():
            amount = loads[visit].get(name, 0.0)
            if visit in stops:
                taken_on[visit] = records["opened"][visit] * amount
            elif has_only_returns(customer):
                room[records["trip"] == records["trip"][visit]] -= amount
            else:
                taken_on[visit] = -amount


def broken_pair(instance: Instance, trips: Iterable[Sequence[int]]) -> str:
    """Returns in words the first pair that these trips of nodes split or turn round, or else nothing."""
    for trip in trips if instance.pairs else ():
        for position, node in enumerate(trip):
            pair = instance.pair_at(node)
            if pair and not (pair.pickup in trip[: position + 1] and pair.delivery in trip[position:]):
                pickup, delivery = (instance.places[stop].id for stop in (pair.pickup, pair.delivery))
                return (
                    f"the pair {pair.name} needs its pickup, {pickup}, and then its delivery, {delivery}, on one trip"
                )
    return ""
