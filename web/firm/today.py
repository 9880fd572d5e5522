"""Today's reading of a firm: its tables as an instance, with the ranges that its history gives."""

from typing import NamedTuple

import msgspec

from ...core import InputError, Instance
from ...core.errors import collecting_warnings
from ...core.history import NothingToFitError
from ...planning.ranges import Ranges, fit_to_history
from ...planning.results import Fit
from ...report.history_words import learnt_in_words
from ...roads.maps.router import RoadSource
from ..reading.preview import Attempt, attempt_at
from ..reading.settings import values_of
from ..reading.tables import tables_of
from ..reading.uploads import Order, Origin, Upload, on_disk, split_as_ordered
from .record import Columns, Firm, Role
from .stored import Kept
from .tables import FirmTables

_RANGES_REPLACED = (
    "the history's ranges replace those that your table gives; "
    "to keep your own, untick “Take the ranges from the history”"
)


class Today(NamedTuple):
    """The `order` is None unless the `attempt` has an instance. `fit` is None if nothing was learnt."""

    attempt: Attempt
    order: Order | None = None
    fit: Fit | None = None


def today_of(kept: Kept, tables: FirmTables, roads: RoadSource | None) -> Today:
    try:
        order = tables.order
    except InputError as error:
        return Today(Attempt(None, [error], []))
    learns = kept.firm.uses_history and bool(kept.history)
    whole = order._replace(options=msgspec.structs.replace(order.options, split=False))
    attempt = attempt_at(whole if learns else order, roads)
    fit = None
    if learns and attempt.instance:
        with collecting_warnings() as doubts:
            try:
                fit = _fit(kept, tables, attempt.instance, attempt.doubts)
                if fit and _replaces_ranges(attempt.instance, fit.instance):
                    attempt.doubts.append(_RANGES_REPLACED)
                attempt.instance = split_as_ordered(fit.instance if fit else attempt.instance, order)
            except InputError as error:
                attempt = Attempt(None, [error], attempt.doubts)
        attempt.doubts += doubts
    if attempt.instance is None:
        return Today(attempt)
    origin = Origin(kept.firm.name, tables.changes)
    if fit:
        origin.ranges = Ranges.of(fit)
        origin.learnt = learnt_in_words(fit)
    return Today(attempt, order._replace(origin=Upload("origin", msgspec.json.encode(origin))), fit)


def firm_of_order(name: str, order: Order) -> tuple[Firm, dict[Role, Upload]]:
    """Returns a firm and its files that make this order, but for its late orders and its ranges."""
    firm = Firm(name)
    firm.settings |= values_of(order.options)
    first: Role = "customers" if order.orders else "orders"
    uploads: dict[Role, Upload | None] = {"orders": order.orders, "fleet": order.fleet, "depots": order.depots}
    uploads |= {"map": order.map, first: order.customers}
    for table, own in tables_of(order).items():
        firm.columns[first if table == "customers" else table] = Columns(own.titles, own.chosen)
    return firm, {role: upload for role, upload in uploads.items() if upload}


def _replaces_ranges(given: Instance, fitted: Instance) -> bool:
    """The first evening begins a history, which would otherwise replace them unasked and unseen."""
    demands = {one.id: one.demand for one in fitted.customers}
    return any(one.demand.low < one.demand.high and demands.get(one.id) != one.demand for one in given.customers)


def _fit(kept: Kept, tables: FirmTables, instance: Instance, doubts: list[object]) -> Fit | None:
    """A history that says nothing of today's customers only adds to the `doubts`."""
    if all(one.pair is not None for one in instance.customers):  # Their amounts are certain.
        return None
    listed = tables.shown["customers"].labels(instance).values() if "customers" in tables.shown else ()
    known_ids = [label for labels in listed for label in labels]
    with on_disk(*(past.file for past in kept.history)) as files:
        try:
            return fit_to_history(files, instance, known_ids, tables.history_columns, kept.firm.encoding)
        except NothingToFitError:
            doubts.append("the history has no amount of any of today's customers, so their orders stay as they are")
            return None
