"""Which rows are read for a day's stops: those of one date, in the customer table or in a table of orders beside it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...core import Id
from ...core.errors import counted, located
from ...sheets.decisions import Decisions
from ...sheets.grid import Row
from .customers import CustomerTable
from .delivery_dates import on_one_date
from .depot import depot_rows
from .join import as_a_list, customer_ids, id_reader, order_layout, with_shared_id, without_depots
from .layout import Layout, check_is_a_round, layout_in
from .side_constraints import Offer
from .sources import Source


class Opened(NamedTuple):
    """A table with the checked `TableOptions` for it alone, and the decisions about it."""

    source: Source
    options: Mapping[str, Any]
    decisions: Decisions


class Stops(NamedTuple):
    """The tables, each cut down to the rows that count.

    Attributes:
        customers: With the depots, and with the orders too unless there is a table of `orders`.
        date: That of the deliveries, if it is known.
        unvisited: The ids of the listed customers who have no order.
    """

    customers: CustomerTable
    orders: CustomerTable | None
    date: dt.date | None
    unvisited: frozenset[Id] = frozenset()

    @property
    def amounts(self) -> CustomerTable:
        """The table whose amounts hold."""
        return self.orders if self.orders and self.orders.layout.has_orders else self.customers

    def account(self, orders_name: object, has_date: bool) -> str:
        """Says what the stops were made of, unless each is a row of the customer table and none was left out."""
        table = self.orders or self.customers
        if not (self.orders or table.has_lines or has_date or not table.has_amounts):
            return ""
        lines = counted(sum(map(len, table.stops.values())), "line")
        day = f" for {self.date}" if self.date else ""
        parts = [f"{lines}{day} at {counted(len(table.stop_lines), 'stop')}"]
        parts += [f"{counted(len(self.unvisited), 'customer')} without an order"] * bool(self.unvisited)
        parts += ["no amounts"] * (not self.amounts.has_amounts)
        if self.orders:
            dates = {field: position for field, position in table.layout.details.items() if field == "date"}
            columns = ", ".join(f"{field} = {title!r}" for field, title in table.layout.titles(dates).items())
            parts.append(f"from {orders_name}, with {columns}")
        return "; ".join(parts)


class Leeway(NamedTuple):
    """What the reader may do.

    Attributes:
        lack_demands: Take customers without one, as `fit` does.
        guess_depot: Take a row for the depot although nothing marks it.
        unite_orders: Make one stop of a customer's orders although each has a number of its own.
    """

    lack_demands: bool
    guess_depot: bool
    unite_orders: bool


def stops_in(customers: Opened, orders: Opened | None, offer: Offer, may: Leeway) -> Stops:
    options = customers.options
    with located(customers.source.name):
        if orders:
            options = with_shared_id(customers.source.grid, orders.source.grid, options)
        is_alone = orders is None
        layout = layout_in(customers.source.grid, options, customers.decisions, offer, may.unite_orders and is_alone)
        depots = depot_rows(layout.rows, options.get("depot"), may.guess_depot, has_orders=not is_alone)
        if orders is None:
            layout, date = on_one_date(layout, depots, options)
            if not layout.amount_fields and not may.lack_demands:
                check_is_a_round(layout, options["columns"])
            kept = {line for line, _ in layout.rows.grid.rows}
            depots = [row for row in depots if row[0] in kept]
            return Stops(CustomerTable(layout, depots, options.get("time_unit"), may.lack_demands), None, date)
    return _joined(layout, depots, customers.source.name, orders, offer, may.lack_demands)


def _joined(
    listing: Layout, depots: Sequence[Row], name: object, orders: Opened, offer: Offer, may_lack_demands: bool
) -> Stops:
    rows = listing.rows
    unit = orders.options.get("time_unit")
    with located(name):
        id_of = id_reader(rows)
    depot_ids = {rows.text(row, "id") for row in depots}
    with located(orders.source.name):
        layout = order_layout(orders.source.grid, orders.options, orders.decisions, offer, rows, id_of)
        layout, date = on_one_date(without_depots(layout, id_of, depot_ids), (), orders.options)
        if not layout.amount_fields and not may_lack_demands:
            check_is_a_round(layout, orders.options["columns"])
        ids = customer_ids(layout.rows, id_of, depot_ids, name)
        ordered = CustomerTable(layout, (), unit, may_lack_demands, ids)
    with located(name):
        visited = [row for row in rows.grid.rows if row in depots or rows.text(row, "id") in ordered.stops]
        listing = as_a_list(listing.with_rows(visited), layout, name)
        table = CustomerTable(listing, depots, unit, may_lack_demands and not ordered.has_amounts)
    with located(orders.source.name):
        table.take_places_from(ordered)
        ordered.rows.raise_faults()
    unvisited = {rows.text(row, "id") for row in rows.grid.rows} - ordered.stops.keys() - depot_ids - {""}
    return Stops(table, ordered, date, frozenset(unvisited))
