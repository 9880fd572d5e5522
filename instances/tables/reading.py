"""Reads a customer table, in which each row may be an order with a number of its own.

A customer's orders are one stop. But release 1.2.0 made a stop of each, and so they stay apart where one stop could not
be planned, or where a stored plan or a matrix knows them by their numbers.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from ...core import Customer, InputError, VehicleType
from ...core.errors import collecting_warnings
from ...core.fleet import DEFAULT_TYPE
from ...core.limits import MAX_MAGNITUDE, number, positive
from ...core.side_constraints import checked_amounts
from ...sheets.workbooks.book import Workbook
from .assembly import Assembly, Table, has_matrices
from .precedent import precedents_in
from .sources import Source


def read_table(
    customers: Source, book: Workbook | None, settings: Mapping[str, Any], demand_is_optional: bool = False
) -> Table:
    """Returns what `Assembly` reads, with a customer's orders as one stop where they may be."""
    assemble = partial(Assembly, customers, book, settings, demand_is_optional)
    precedent = precedents_in(settings)[0]
    record = precedent.stored.get("customers")
    if record or precedent.release or has_matrices(settings):
        return assemble(may_unite_orders=bool(record and record.get("is_new_kind"))).read()
    assembly = assemble(may_unite_orders=True)
    if not assembly.unites_orders or settings.get("split"):
        return assembly.read()
    is_possible = False
    with collecting_warnings(), suppress(InputError):
        is_possible = _holds_each_stop(assembly.read(), settings)
    return assemble(may_unite_orders=is_possible).read()


def _holds_each_stop(table: Table, settings: Mapping[str, Any]) -> bool:
    """Tells whether some vehicle is sure to have room for each stop."""
    usual = positive("capacity", settings.get("capacity") or table.capacity or MAX_MAGNITUDE)
    spread = number("spread", settings.get("spread") or 0.0)
    limits = dict(checked_amounts("limits", settings.get("limits") or {}))
    fleet = [one for one in table.fleet.vehicles if one.count != 0] or [VehicleType(DEFAULT_TYPE)]

    def holds(vehicle: VehicleType, stop: Customer) -> bool:
        demand = stop.demand.high * (1 + spread) if stop.demand.low == stop.demand.high else stop.demand.high
        own_limits = limits | dict(vehicle.limits)
        has_room = all(amount <= own_limits.get(name, amount) for name, amount in dict(stop.loads).items())
        return has_room and max(demand, stop.pickup) <= (vehicle.capacity or usual)

    return all(any(holds(vehicle, stop) for vehicle in fleet) for stop in table.customers)
