"""Cuts an order that no vehicle can hold into parts, each of which is a stop."""

import logging
import math
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Final

from ..core import Customer, FuzzyDemand, InputError, Instance
from ..core.errors import counted, listed, warn
from ..core.fleet import Vehicle
from ..core.limits import MAX_CUSTOMERS, TOLERANCE
from ..core.table_reading import TableReading
from ..core.travel import among

PARTS: Final = "parts"
"""The key under which a reading records the amounts that were cut off each order, by its id."""

PART = "part"
"""The title of the detail that says which part of its order a stop is."""

_NEXT_TO_NOTHING = 1e-9  # The share by which a part's low demand lies below its amount, so that no spread widens it.
_log = logging.getLogger("fuzzyvrp")


def with_parts(
    instance: Instance, recorded: Mapping[str, Sequence[float]], only: Container[str] | None = None
) -> Instance:
    """Returns the instance with each order cut until its rest fits a vehicle that may serve it.

    An order that a stored plan has `recorded` is cut as it was then, so that its parts are the same stops. With
    `only`, the orders of other ids have been split before, and are left alone.

    Raises:
        InputError: For each order whose uncertainty alone is more than any such vehicle holds.
    """
    customers: list[Customer] = []
    nodes = [0]
    record = {}
    faults = []
    for node, customer in enumerate(instance.customers, 1):
        order, demand = _order_at(instance, node)
        try:
            cuts = _as_recorded(recorded.get(str(customer.id), ()), demand)
            if not cuts and (only is None or str(customer.id) in only):
                cuts = _cuts(instance, order, demand)
            parts = _parts(instance, order, demand, cuts) if cuts else [customer]
            if cuts and customer.pair is not None:
                parts = _as_stops_of_pairs(parts, customer)
        except InputError as error:
            faults.append(f"the order of {customer.id} cannot be split: {error}")
            continue
        if cuts:
            record[str(customer.id)] = [*cuts, demand.likely - math.fsum(cuts)]
        customers += parts
        nodes += [node] * len(parts)
    if faults:
        raise InputError("\n".join(faults))
    reading = instance.reading if instance.reading is not None else TableReading()
    earlier = {label: amounts for label, amounts in reading.tables.get(PARTS, {}).items() if only and label not in only}
    tables = {**reading.tables, PARTS: earlier | record}
    reading = replace(reading, tables=tables)
    if not record:
        return replace(instance, reading=reading)
    _tell_of(record, instance)
    travel = among(instance.travel, [*nodes, *range(len(instance.customers) + 1, len(instance.places))])
    return replace(instance, customers=customers, travel=travel, reading=reading)


def has_oversize_orders(instance: Instance) -> bool:
    """Tells whether splitting would cut some order."""
    for node in range(1, len(instance.customers) + 1):
        with suppress(InputError):
            if _cuts(instance, *_order_at(instance, node)):
                return True
    return False


def part_ids(order: object, count: int) -> list[str]:
    """Returns the ids of the later parts of an order that has `count` in all."""
    return [f"{order}#{number}" for number in range(2, count + 1)]


def _order_at(instance: Instance, node: int) -> tuple[Customer, FuzzyDemand]:
    """Returns a stop and its demand. Both stops of a pair come as the same delivery, to be cut alike."""
    customer = instance.customers[node - 1]
    pair = instance.pair_at(node)
    if pair is None:
        return customer, instance.demands[node]
    demand = FuzzyDemand.around(pair.amount)
    return replace(customer, demand=demand, pickup=0.0, loads=pair.loads, pair=None), demand


def _as_stops_of_pairs(parts: Sequence[Customer], whole: Customer) -> list[Customer]:
    """Returns the parts of a pair's stop, each in a pair of its own. Those are named as the parts are."""
    stops = []
    for part, name in zip(parts, [whole.pair, *part_ids(whole.pair, len(parts))], strict=True):
        amount = part.demand.likely
        delivered, picked_up = (0.0, amount) if whole.role == "pickup" else (amount, 0.0)
        stops.append(replace(part, demand=FuzzyDemand.around(delivered), pickup=picked_up, pair=name, role=whole.role))
    return stops


def _as_recorded(amounts: Sequence[float], demand: FuzzyDemand) -> list[float]:
    """Returns the cuts on record, if the parts' likely `amounts` are still those of this order."""
    cuts = list(amounts[:-1])
    is_the_same = abs(math.fsum(amounts) - demand.likely) <= TOLERANCE and all(amount >= 0 for amount in cuts)
    return cuts if is_the_same else []


def _cuts(instance: Instance, customer: Customer, demand: FuzzyDemand) -> list[float]:
    """Returns the certain amounts to cut off. They are zero where only the returns are too large."""
    vehicles = _vehicles_for(instance, customer)
    if not vehicles:  # No cut helps, and the search says why.
        return []
    most = max(_room(vehicle, customer) for vehicle in vehicles)
    largest = max(vehicle.capacity for vehicle in vehicles)
    if max(demand.low / most if most else 0, customer.pickup / largest) > MAX_CUSTOMERS:
        raise InputError(f"it would have more than {MAX_CUSTOMERS:,} parts; check its unit")
    cuts: list[float] = []
    cut = 0.0
    while most and not any(_holds(vehicle, customer, demand, cut, instance.alpha) for vehicle in vehicles):
        if demand.low - cut <= TOLERANCE:
            excess = demand.weight(instance.alpha) - demand.low
            raise InputError(
                f"its uncertainty alone, from {demand.low:g} to {demand.high:g}, counts as {excess:g} at alpha = "
                f"{instance.alpha:g}, and no vehicle holds more than {most:g}; give a larger one, or a lower --alpha"
            )
        cuts.append(min(most, demand.low - cut))
        cut += cuts[-1]
    parts_for_returns = math.ceil((customer.pickup - TOLERANCE) / largest)
    return cuts + [0.0] * (parts_for_returns - 1 - len(cuts))


def _vehicles_for(instance: Instance, customer: Customer) -> list[Vehicle]:
    node = instance.node(customer.id) or 0
    pair = instance.pair_at(node)
    stops = [customer, instance.customers[pair.partner_of(node) - 1]] if pair else [customer]
    return [pool[0] for pool in instance.pools if pool[0].count and all(map(pool[0].may_serve, stops))]


def _room(vehicle: Vehicle, customer: Customer) -> float:
    """Returns how much of the demand the vehicle holds, with the share of the further loads that comes with it."""
    shares = (vehicle.limit_of(name) / amount for name, amount in dict(customer.loads).items())
    share = min(shares, default=math.inf)
    return vehicle.capacity if share == math.inf else min(vehicle.capacity, share * customer.demand.likely)


def _holds(vehicle: Vehicle, customer: Customer, demand: FuzzyDemand, cut: float, alpha: float) -> bool:
    """Tells whether the vehicle holds what is left of the order after the `cut`."""
    share = 1 - cut / demand.likely if demand.likely else 1.0
    has_room = all(
        amount * share <= vehicle.limit_of(name) + TOLERANCE for name, amount in dict(customer.loads).items()
    )
    return has_room and demand.weight(alpha) - cut <= vehicle.capacity + TOLERANCE


def _parts(instance: Instance, customer: Customer, demand: FuzzyDemand, cuts: Sequence[float]) -> list[Customer]:
    """The first keeps the order's id, and the last is the rest, with all the uncertainty."""
    cut = math.fsum(cuts)
    rest = FuzzyDemand(*(max(0.0, round(amount - cut, 9)) for amount in (demand.low, demand.likely, demand.high)))
    demands = [*(_certain(amount, instance.spread) for amount in cuts), rest]
    ids = [customer.id, *part_ids(customer.id, len(demands))]
    if taken := [label for label in ids[1:] if instance.node(label) is not None]:
        raise InputError(f"the id {taken[0]} for its part is that of another stop")
    largest = max((vehicle.capacity for vehicle in _vehicles_for(instance, customer)), default=math.inf)
    pickups = list(_pickups(customer.pickup, largest, len(demands)))
    parts = []
    for number, (label, own, pickup) in enumerate(zip(ids, demands, pickups, strict=True), 1):
        share = own.likely / demand.likely if demand.likely else 1 / len(demands)
        part = replace(
            customer,
            id=label,
            demand=own,
            pickup=pickup,
            loads={name: amount * share for name, amount in dict(customer.loads).items()},
            penalty=None if customer.penalty is None else customer.penalty * share,
            details=[*customer.details, (PART, f"{number} of {len(demands)} of the order of {customer.id}")],
        )
        parts.append(part)
    return parts


def _certain(amount: float, spread: float) -> FuzzyDemand:
    """An instance spreads every demand whose low and high are equal."""
    return FuzzyDemand(amount * (1 - _NEXT_TO_NOTHING) if spread else amount, amount, amount)


def _pickups(returns: float, capacity: float, count: int) -> Iterator[float]:
    """Yields the returns of each part. The first takes them all if it can, since it leaves the most room."""
    for number in range(1, count + 1):
        taken = returns if number == count else min(returns, capacity)
        returns -= taken
        yield taken


def _tell_of(record: Mapping[str, Sequence[float]], instance: Instance) -> None:
    orders = [f"{label} into {counted(len(amounts), 'part')}" for label, amounts in record.items()]
    _log.info("note: split the order of %s", listed(orders))
    if instance.distribution != "triangular":
        warn(f"on the day, the parts of {listed(list(record))} are drawn from the {instance.distribution} distribution")
