"""A table of orders, joined by id to a list of customers."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core import Customer, Id, Window
from ...core.clock import span_text
from ...core.errors import listed, warn
from ...core.questions import Blank, Remedy
from ...sheets.choices import matching, name_of
from ...sheets.decisions import Decisions
from ...sheets.grid import Grid, Row, id_matcher, text_of
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS, plain_title
from ...sheets.words import fold
from .customers import CustomerTable
from .depot import has_no_demand
from .geocoding import are_one_address
from .layout import Layout, layout_in
from .lines import LINES, vehicles_for_all
from .order_details import detail_columns
from .side_constraints import Offer

IdReader = Callable[[Any], str | None]
"""From a cell of the orders to the id of the customer that it names, if any."""

_NAMING = {"customer", "number", "name"}
_SHORTEST_TELLING_NUMBER = 4  # Digits. Shorter numbers may equal the customers' ids by chance, as amounts do.
_SAME_PLACE = 1e-4  # In degrees some ten metres, by which two exports may round a coordinate differently.
_OF_A_DAY = ("date", "order", "article", "ordered")


def with_shared_id(customers: Grid, orders: Grid, options: Mapping[str, Any]) -> Mapping[str, Any]:
    """Returns the customers' options. If no title of theirs is known for an id, one that both tables have is taken."""
    chosen = options.get("columns", {})
    if "id" in chosen or CUSTOMERS.columns(customers.titles).keys() & {"id", "customer"}:
        return options
    for position, title in customers.filled_columns(without=detail_columns(customers, chosen).values()).items():
        if CUSTOMERS.field_of(title) is None and customers.is_unique(position):
            ids = set(map(text_of, customers.cells(position)))
            if any(text_of(cell) in ids for other in matching(orders.titles, title) for cell in orders.sample(other)):
                return {**options, "columns": {**chosen, "id": name_of(customers.titles, position)}}
    return options


def id_reader(customers: Rows) -> IdReader:
    """A cell may have the id in any letter case or without its leading zeros, or a name that only one customer has."""
    if "id" not in customers.columns:
        remedy = Remedy("name it", {"columns": {"id": Blank("TITLE")}})
        raise customers.grid.header_error(
            customers.grid.question("no column is known to hold the ids by which orders name customers", remedy)
        )
    names = {customers.text(row, "id"): fold(customers.text(row, "name")) for row in customers.grid.rows}
    names.pop("", None)
    exact = id_matcher(names)
    by_number = _unambiguous({label: label.lstrip("0") for label in names if label.isdecimal()})
    by_name = _unambiguous(names)

    def id_of(cell: Any) -> str | None:
        text = text_of(cell)
        digits = text.removesuffix(".0").lstrip("0")  # A program that takes ids for numbers writes 007 as 7.0.
        return exact(cell) or by_number.get(digits) or by_name.get(fold(text))

    return id_of


def _unambiguous(keys: Mapping[str, str]) -> dict[str, str]:
    """Returns the id for each key that only one id has."""
    counts = Counter(keys.values())
    return {key: label for label, key in keys.items() if key and counts[key] == 1}


def order_layout(
    grid: Grid, options: Mapping[str, Any], decisions: Decisions, offer: Offer, customers: Rows, id_of: IdReader
) -> Layout:
    """Settles the columns of the orders, whose field `id` is the customer's."""
    chosen = options.get("columns", {})
    if "id" not in chosen and grid.rows:
        chosen = {**chosen, "id": name_of(grid.titles, _key_column(grid, chosen, customers, id_of))}
    return layout_in(grid, {**options, "columns": chosen}, decisions, offer)


def _key_column(grid: Grid, chosen: Mapping[str, str], customers: Rows, id_of: IdReader) -> int:
    """Returns the column that names the customers: by its title if that tells, and else by what it holds."""
    own_titles = {plain_title(customers.title(field)) for field in ("id", "name")} - {""}
    of_customers, of_anything = {}, {}
    for position, title in grid.filled_columns(without=detail_columns(grid, chosen).values()).items():
        concepts = set(CUSTOMERS.concepts_of(title))
        texts = set(map(text_of, grid.cells(position))) - {""}
        found = [text for text in texts if id_of(text)]
        is_telling = any(not re.fullmatch(rf"\d{{1,{_SHORTEST_TELLING_NUMBER - 1}}}", text) for text in found)
        if "customer" in concepts and concepts <= _NAMING and (found or "number" in concepts):
            of_customers[position] = len(found) / len(texts)
        elif plain_title(title) in own_titles or (found and (concepts <= _NAMING or is_telling)):
            of_anything[position] = len(found) / len(texts)
    if shares := of_customers or of_anything:
        return max(shares, key=shares.__getitem__)
    remedy = Remedy("name it", {"columns": {"orders.id": Blank("TITLE")}})
    cause = f"no column holds the customers' ids, as {customers.title('id')!r} does in their list"
    raise grid.header_error(grid.question(cause, remedy))


def without_depots(orders: Layout, id_of: IdReader, depot_ids: set[str]) -> Layout:
    """A table of orders that could be planned by itself has a row for the depot, which is no order."""
    rows = orders.rows

    def is_a_depot(row: Row) -> bool:
        label = rows.text(row, "id")
        return (label.casefold() == "depot" or id_of(label) in depot_ids) and has_no_demand(rows, row)

    return orders.with_rows([row for row in rows.grid.rows if not is_a_depot(row)])


def customer_ids(orders: Rows, id_of: IdReader, depot_ids: set[str], list_name: object) -> dict[int, Id]:
    """Returns the customer's id for each row of the orders, by its number. An order without a customer is refused."""
    ids: dict[int, Id] = {}
    strangers = set()
    for row in orders.grid.rows:
        text = orders.text(row, "id")
        label = id_of(text)
        if label is not None and label not in depot_ids:
            ids[row[0]] = label
        elif label is not None:
            orders.note(row, f"{text} is a depot in {list_name}, and no customer", "id")
        elif not text:
            orders.note(row, "the customer is missing", "id")
        elif text not in strangers:
            strangers.add(text)
            orders.note(row, f"there is no customer {text} in {list_name}; add it there, or remove its order", "id")
    orders.raise_faults()
    return ids


def as_a_list(customers: Layout, orders: Layout, name: object) -> Layout:
    """Returns the customers' table without what it says about the orders of some other day."""
    stale = [position for field, position in customers.details.items() if field in _OF_A_DAY]
    carried = {at: title for at, title in customers.carried.items() if at not in stale and title != LINES}
    details = {field: position for field, position in customers.details.items() if field not in _OF_A_DAY}
    customers = customers._replace(carried=carried, details=details)
    if not orders.has_orders:
        return customers
    if customers.has_amounts:
        titles = listed([repr(customers.rows.title(field)) for field in customers.amount_fields])
        warn(f"{name}: the orders' amounts hold, and not those of its columns {titles}")
    return customers.without_fields([*customers.amount_fields, "task", "pair"])


def with_orders(
    customers: Sequence[Customer], ordered: Sequence[Customer], listing: CustomerTable, orders: CustomerTable
) -> list[Customer]:
    """Returns each of the `customers` with what it has `ordered`. A conflict is a fault of the orders."""
    by_customer = defaultdict(list)
    for order in ordered:
        by_customer[orders.stop_lines[order.id].customer].append(order)
    has_orders = orders.layout.has_orders
    joined = []
    for customer, order in (
        (one, own) for one in customers for own in by_customer[listing.stop_lines[one.id].customer]
    ):
        row = orders.stop_lines[order.id].lines[0]
        _check_place(customer, order, listing, orders)
        windows = _common_windows(customer.windows, order.windows)
        if not windows:
            own, wanted = (" ".join(map(span_text, one.windows)) for one in (customer, order))
            orders.rows.note(row, f"the order's window {wanted} lies outside those of {customer.id}, {own}")
        vehicles = vehicles_for_all(orders.rows, row, [customer.vehicles, order.vehicles])
        amounts = order if has_orders else customer
        details = list(order.details)
        if customer.name and fold(order.name) not in ("", fold(customer.name), fold(str(order.id))):
            details.append((orders.rows.title("name"), order.name))
        titles = {title for title, _ in details}
        joined.append(
            replace(
                customer,
                id=amounts.id,
                pair=amounts.pair,
                role=amounts.role,
                demand=amounts.demand,
                pickup=amounts.pickup,
                loads=amounts.loads,
                service=max(customer.service, order.service),
                windows=windows,
                penalty=customer.penalty if order.penalty is None else order.penalty,
                needs=list(dict.fromkeys([*customer.needs, *order.needs])),
                vehicles=vehicles,
                name=customer.name or (order.name if order.name != order.id else ""),
                details=[*(pair for pair in customer.details if pair[0] not in titles), *details],
            )
        )
    orders.rows.raise_faults()
    return joined


def _check_place(customer: Customer, order: Customer, listing: CustomerTable, orders: CustomerTable) -> None:
    """An order that goes elsewhere than to its customer's place must not be taken there."""
    label, lines = orders.stop_lines[order.id]
    row = lines[0]
    if order.x is not None and order.y is not None and customer.x is not None and customer.y is not None:
        is_elsewhere = math.dist((customer.x, customer.y), (order.x, order.y)) > _SAME_PLACE
        positions = [orders.rows.columns[field] for field in orders.coordinates.fields]
    else:
        own = listing.addresses.parts(listing.stops[label][0])
        is_elsewhere = not all(are_one_address(own, orders.addresses.parts(line)) for line in lines)
        positions = list(orders.addresses.columns.values())
    if is_elsewhere:
        grid = orders.rows.grid
        titles = ",".join(name_of(grid.titles, position) for position in positions)
        remedies = (
            Remedy("give each place an id of its own"),
            Remedy("use the list's", {"columns": {"orders.ignore": titles}}),
        )
        orders.rows.note(row, grid.question(f"{label} is at another place in the list of customers", *remedies))


def _common_windows(ours: Sequence[Window], theirs: Sequence[Window]) -> list[Window]:
    overlaps = [(max(start, opens), min(end, closes)) for start, end in ours for opens, closes in theirs]
    return [(start, end) for start, end in overlaps if start <= end]
