"""Orders that come in after an instance has been read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Unpack

from ..core import Customer, Id, InputError, Instance, Travel
from ..core.errors import listed, located, require, warn
from ..core.storage import FilePath
from ..core.table_reading import READING, TableReading
from ..core.travel import matrix_size
from ..roads.choice import with_roads
from ..sheets.choices import IGNORE, columns_called, ignored_columns
from ..sheets.grid import content_of, text_of
from ..sheets.text import read_bytes
from ..sheets.titles import unit_in
from .reading import ReadKeywords, parse_content, with_firm_settings
from .splitting import PARTS, part_ids, with_parts
from .tables.assembly import Table
from .tables.geocoding import map_needed
from .tables.layout import is_amount
from .tables.order_details import ADDRESS_FIELDS
from .tables.pairs import further_id, pair_rows_in, with_pair_rows
from .tables.precedent import Precedent, precedents_in
from .tables.releases import THIRD
from .tables.sources import customer_grid

_FOR_ROWS = ("time_unit", "time_zone", "hidden_rows", "encoding", "partial", "limits", "date", "roads")
_PLAIN = "order"  # In place of a pair's name, where a plain order comes to a customer whose id a pair has.
_NOT_OF_ORDERS = ("capacity", "name", "pair", IGNORE, "lat", "lon", "position", *ADDRESS_FIELDS)


def add_orders(
    instance: Instance, source: FilePath, /, *, encoding: str | None = None, **options: Unpack[ReadKeywords]
) -> Instance:
    """Add the orders of a further table to an instance.

    To fit them into a plan, pass the result to `solve` with `start=plan, keep=True`.

    Args:
        instance: The instance so far. Its depots, fleet and parameters stay.
        source: A customer table, with the new rows alone or with all rows. A row with a known id replaces that order,
            and the rows of a known pair replace that pair.
        encoding: The encoding of the table, as for `read_instance`.
        **options: The keywords of `read_instance` that say how to read rows. An instance on a map needs its `roads`
            again.

    Returns:
        A new instance with the earlier orders and the new ones.

    Raises:
        InputError: If the table cannot be read, has neither ids nor names, or differs from the first table in its day,
            its unit or its kind of coordinates. Also if the instance has road matrices and no `roads` are given.
    """
    require("instance", instance, Instance)
    _, given = with_firm_settings("", {"encoding": encoding, **options})
    encoding = given.get("encoding")
    settings = {name: given[name] for name in _FOR_ROWS if name in given}
    with located(source):
        data = read_bytes(source)
        columns = _choices_for(data, given.get("columns") or {}, encoding)
    settings |= {"columns": columns, "depots": instance.depots, "fleet": instance.fleet or None}
    recorded = instance.reading.tables if instance.reading is not None else {}
    earlier_orders = recorded.get("late_orders", [])
    settings[READING] = _precedent_for(precedents_in(given)[0], len(earlier_orders))
    table, _ = parse_content(data, source, settings)
    with located(source):
        if not isinstance(table, Table):
            raise InputError("late orders must come as a table")
        if table.unplaced:
            raise map_needed(table.unplaced)
        _check_alike(instance, table, given.get("roads") is not None)
        first_fields = instance.reading.columns if instance.reading else {}
        if lacking := [field for field in first_fields if field not in (*table.reading.columns, *_NOT_OF_ORDERS)]:
            warn(f"{source}: unlike the first table, it has no {listed(lacking)}; its orders get the defaults")
        parts = recorded.get(PARTS, {})
        late = _with_ids_beside(instance, table)
        replaced = _replaced_ids(instance, late)
        stale = {label for first in replaced for label in part_ids(first, len(parts.get(first, ())))}
        stale |= replaced - {str(one.id) for one in late}
        earlier = [one for one in instance.customers if str(one.id) not in stale]
        by_id = {str(one.id): one for one in (*earlier, *late)}
        travel = Travel(geographic=table.geographic, speed=instance.travel.speed, rounding=instance.travel.rounding)
        merged = replace(instance, customers=list(by_id.values()), travel=travel)
        if instance.reading is not None:
            tables = {**recorded, "late_orders": [*earlier_orders, table.reading.tables["customers"]]}
            late_rows = {pair: f"{rows} of {source}" for pair, rows in pair_rows_in(table.reading).items()}
            merged = replace(merged, reading=with_pair_rows(replace(instance.reading, tables=tables), late_rows))
        if given.get("split") or PARTS in recorded:
            merged = with_parts(merged, {}, only={str(one.id) for one in late})
    return with_roads(merged, source, {"roads": given.get("roads"), "profile": given.get("profile")})


def _with_ids_beside(instance: Instance, table: Table) -> list[Customer]:
    """Returns the table's stops. Beside pairs, each gets the id of the stop that it replaces, or a new one."""
    if not instance.pairs and not pair_rows_in(table.reading):
        return table.customers
    known = {str(one.id): one for one in instance.customers}
    taken: set[Id] = {*known, *(one.id for one in table.customers if one.id not in table.further_stops)}
    stops = []
    for stop in table.customers:
        customer = str(table.further_stops.get(stop.id, stop.id))
        pair = _PLAIN if stop.pair is None else stop.pair
        earlier = [known[label] for label in (customer, further_id(customer, pair, ())) if label in known]
        if same := [one for one in earlier if (str(one.pair), one.role) == (str(stop.pair), stop.role)]:
            label = same[0].id
        elif customer not in known and stop.id == customer:
            label = customer
        else:
            label = further_id(customer, pair, taken)
        taken.add(label)
        stops.append(replace(stop, id=label))
    return stops


def _replaced_ids(instance: Instance, late: Sequence[Customer]) -> set[str]:
    """Returns those of the late stops, and of the earlier stops of their pairs."""
    pairs = {str(one.pair) for one in late if one.pair is not None}
    earlier = [one for one in instance.customers if one.pair is not None and str(one.pair) in pairs]
    return {str(one.id) for one in (*late, *earlier)}


def _precedent_for(first: Precedent, number: int) -> Precedent:
    """That of the late table with this index. A new one passes over the columns that the first table's plan did."""
    records = first.stored.get("late_orders", [])
    if number < len(records):
        return Precedent({"customers": records[number]})
    unused = [column for column in first.stored.get("customers", {}).get("columns", ()) if len(column) == 1]
    return Precedent({"customers": {"columns": unused}} if unused else {}, THIRD if first.release else None)


def _choices_for(data: bytes, chosen: Mapping[str, str], encoding: str | None) -> dict[str, str]:
    """Those of the first table's choices of columns whose titles this one has too."""
    own = {field: title for field, title in chosen.items() if "." not in field}
    grid = customer_grid(content_of(data, encoding), {"columns": own})
    titles = grid.titles if grid else []
    ignored = ",".join(text_of(titles[index]) for index in ignored_columns(titles, own))
    present = {field: title for field, title in own.items() if field != IGNORE and columns_called(titles, title)}
    return present | ({IGNORE: ignored} if ignored else {})


def _check_alike(instance: Instance, table: Table, has_map: bool) -> None:
    """Each table was read by itself, and might mean something else by the same number."""
    readings = [table.reading, *([instance.reading] if instance.reading else [])]
    counts_from_a_date = instance.date is not None or "from midnight of" in table.reading.times
    is_of_another_day = counts_from_a_date and table.date not in (None, instance.date)
    is_numbered = instance.reading is not None and not _has_labels(instance.reading)
    takes_a_number = is_numbered and any(str(one.id).isdecimal() and instance.node(one.id) for one in table.customers)
    faults = {
        "it needs a column of ids or names, to tell new orders from known ones": not _has_labels(table.reading),
        "the first table's rows were numbered, and it has some of those numbers; give it other ids": takes_a_number,
        "the road matrices of the instance have no room for new places": matrix_size(instance.travel) and not has_map,
        "the column 'demand' is missing": _has_amounts(instance.reading) and not _has_amounts(table.reading),
        "its coordinates are not of the instance's kind": table.geographic != instance.travel.geographic,
        f"its dates do not begin on the instance's day, {instance.date}": is_of_another_day,
        "its demands have another unit than the first table's": len(set(map(_load_unit, readings)) - {None}) > 1,
    }
    if fault := next((fault for fault, holds in faults.items() if holds), None):
        raise InputError(fault)


def _has_labels(reading: TableReading) -> bool:
    return not reading.columns.keys().isdisjoint({"id", "name", "customer"})


def _has_amounts(reading: TableReading | None) -> bool:
    """An instance that came from no table has."""
    return not reading or "orders" in reading.tables or any(map(is_amount, reading.columns))


def _load_unit(reading: TableReading) -> str | None:
    return unit_in(reading.columns.get("demand", ""), "load")
