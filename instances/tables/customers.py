"""From the rows of a customer table to customers, and to the depots among them."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

from ...core import Customer, Depot, FuzzyDemand, Id, InputError, Window
from ...core.errors import located, warn
from ...core.limits import number, positive
from ...sheets.amounts import Prices, bare_number, load_unit_in, read_demand
from ...sheets.decisions import Decisions
from ...sheets.grid import Grid, Row
from ...sheets.numbers import Numbers
from ...sheets.questions import unread_columns
from ...sheets.rows import Rows
from ...sheets.titles import measure_of
from ...sheets.words import quantity_of, units
from .columns import DEMAND_FIELDS, layout_of
from .depot import depot_rows
from .orders import Orders
from .places import COORDINATES, Coordinates, labels_in, read_ids
from .side_constraints import LOAD, Offer
from .times import Times, WrittenWindows

NEW_DEPOT_ID = "depot"
_LOW_AND_HIGH = ("demand_low", "demand_high")
_NUMERIC = (*DEMAND_FIELDS, *COORDINATES, "service", "capacity")


class CustomerTable:
    """Bad cells are noted in `rows`, whose faults the caller raises once everything is read.

    Args:
        grid: The table.
        options: Checked `TableOptions`, whose `columns` are this table's alone.
        decisions: Those about this table.
        offer: What the fleet has for its columns to be set against.
        demand_is_optional: If so, the customers without one are gathered in `without_demand`.
        may_guess_depot: Whether a row may be taken for the depot although nothing marks it.
    """

    def __init__(
        self,
        grid: Grid,
        options: Mapping[str, Any],
        decisions: Decisions,
        offer: Offer,
        demand_is_optional: bool,
        may_guess_depot: bool,
    ) -> None:
        grid = decisions.shown(grid, options.get("hidden_rows", False))
        if not grid.rows:
            raise grid.header_error("there are no rows below the header")
        chosen = options.get("columns", {})
        match = partial(layout_of, chosen=chosen, offer=offer, demand_is_optional=demand_is_optional)
        columns, is_collection = decisions.columns(grid, chosen, match)
        rows = Rows(grid, columns, decisions)
        self.rows = rows
        self.unread = unread_columns(grid, rows.columns.values(), chosen)
        self.other_columns = grid.filled_columns(without=columns.values())
        with_units = [field for field in rows.columns if field in ("penalty", "pickup") or field.startswith(LOAD)]
        self.numbers = Numbers([*rows.cells(*_NUMERIC), *map(bare_number, rows.cells(*with_units))], grid.delimiter)
        self.coordinates = Coordinates(rows, self.numbers)
        self.depot_rows = depot_rows(rows, options.get("depot"), may_guess_depot)
        self.written = WrittenWindows(rows, self.depot_rows, options.get("time_unit"))
        self._load_units = {field: rows.unit(field, "load") for field in (*DEMAND_FIELDS, "capacity")}
        self.load_unit = self._load_units["demand"] or self._load_units["demand_low"] or self._load_unit_of_cells()
        self.orders = Orders(rows, self.numbers, self.load_unit, self.depot_rows, self.unread)
        self.is_collection = bool(is_collection) or self.orders.are_all_pickups
        self.ids = self._read_ids()
        self.without_demand: set[Id] = set()
        self._demand_is_optional = demand_is_optional
        self._prices = Prices(self.numbers)
        self._read_typed_demand = cache(read_demand)  # Most demands repeat.

    @property
    def load_measure(self) -> str | None:
        return quantity_of(self.load_unit) if self.load_unit else measure_of(self.rows.title("demand"))

    def customers(self, times: Times, day: Window) -> list[Customer]:
        """`day` spans the hours of all depots."""
        own = [row for row in self.rows.grid.rows if row not in self.depot_rows]
        return [customer for row in own if (customer := self._customer(row, times, day))]

    def depots(self, hours: Sequence[Window], first_at: str | None) -> list[Depot]:
        """One for each of `depot_rows`, or else one without a row. The first may be given another place."""
        places = [
            self._place(row, with_point=index > 0 or first_at is None) for index, row in enumerate(self.depot_rows)
        ]
        places = places or [{"id": NEW_DEPOT_ID}]
        if first_at is not None:
            with located("the depot's place"):
                if not self.coordinates.fields:
                    raise InputError("the table has no coordinates, so name the depot's row with --depot")
                places[0] |= self.coordinates.point(first_at)
        if self.rows.faults:
            return []
        return [Depot(**one, opens=opens, closes=closes) for one, (opens, closes) in zip(places, hours, strict=True)]

    def capacity(self) -> float | None:
        """That in the depot's row or, where the depot has no row, the one that all rows agree on."""
        rows = self.rows
        depots = self.depot_rows
        giving = [row for row in (depots or rows.grid.rows) if rows.cell(row, "capacity") != ""]
        if len({rows.text(row, "capacity") for row in depots} - {""}) > 1:
            rows.note(depots[1], "the depots differ in their capacity; give a fleet with a type for each", "capacity")
        if len({rows.text(row, "capacity") for row in giving}) != 1:
            return None
        return rows.value(giving[0], "capacity", lambda one: positive("capacity", min(self._amounts("capacity", one))))

    def _read_ids(self) -> dict[int, Id]:
        """The id of each row, by its number."""
        rows = self.rows
        depot = self.depot_rows[0] if self.depot_rows else None
        if "id" in rows.columns:
            return read_ids(rows, depot, NEW_DEPOT_ID)
        warn("no column holds ids, so the customers are numbered from 1 in the order of the rows")
        customers = [row[0] for row in rows.grid.rows if row is not depot]
        numbered: dict[int, Id] = {line: str(count) for count, line in enumerate(customers, 1)}
        return {line: numbered.get(line, NEW_DEPOT_ID) for line, _ in rows.grid.rows}

    def _customer(self, row: Row, times: Times, day: Window) -> Customer | None:
        faults = len(self.rows.faults)
        place = self._place(row)
        demand = self._demand(row)
        service = times.service(row)
        windows = times.windows(row, day)
        penalty = self.rows.optional(row, "penalty", self._penalty)
        order = self.orders.of(row, demand or FuzzyDemand.around(0))
        if demand is None or len(self.rows.faults) > faults or not place["id"]:
            return None
        return Customer(service=service, windows=windows, penalty=penalty, **order, **place)

    def _place(self, row: Row, with_point: bool = True) -> dict[str, Any]:
        place = labels_in(self.rows, row, self.ids[row[0]], self.other_columns)
        return place | self.coordinates.of(row) if with_point else place

    def _demand(self, row: Row) -> FuzzyDemand | None:
        rows = self.rows
        is_blank = all(rows.cell(row, field) == "" for field in DEMAND_FIELDS)
        if is_blank and rows.cell(row, "pickup") != "":
            return FuzzyDemand.around(0)
        if is_blank and self._demand_is_optional:
            self.without_demand.add(self.ids[row[0]])
            return FuzzyDemand.around(0)
        fields: Sequence[str] = ["demand"]
        if "demand" not in rows.columns or any(rows.cell(row, field) != "" for field in _LOW_AND_HIGH):
            fields = _LOW_AND_HIGH if rows.cell(row, "demand") == "" else DEMAND_FIELDS
        read = [rows.value(row, field, partial(self._amounts, field)) for field in fields]
        if None in read:
            return None
        amounts = [amount for some in read for amount in some or ()]
        with rows.noting(row, *fields):
            if len(amounts) > 3:
                raise InputError("a range cannot stand beside a low and a high demand")
            low = amounts[0]
            high = amounts[-1]
            return FuzzyDemand(low, amounts[1] if len(amounts) == 3 else (low + high) / 2, high)
        return None

    def _penalty(self, cell: Any) -> float:
        return number("the penalty", self._prices.read(cell), 0)

    def _amounts(self, field: str, cell: Any) -> tuple[float, ...]:
        read = self._read_typed_demand if isinstance(cell, str) else read_demand
        return read(cell, self.numbers, self._load_units[field], self.load_unit)

    def _load_unit_of_cells(self) -> str | None:
        """The one unit that the demands carry, or kilograms if they carry several."""
        texts = sorted({cell for cell in self.rows.cells(*DEMAND_FIELDS) if isinstance(cell, str)})
        found = {units("load")[unit]: unit for unit in map(load_unit_in, texts) if unit}
        if not found:
            return None
        unit = "kg" if len(found) > 1 and "mass" in map(quantity_of, found.values()) else next(iter(found.values()))
        decisions = self.rows.decisions
        return decisions.guess("load_unit", lambda: unit, decisions.earlier("load_unit") in units(quantity_of(unit)))
