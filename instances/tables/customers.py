"""From the rows of a customer table to customers, and to the depots among them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core import Customer, Depot, FuzzyDemand, Id, InputError, VehicleType, Window
from ...core.errors import located, warn
from ...core.limits import check_customer_count, number, positive
from ...sheets.amounts import Prices, bare_number, load_unit_in, read_demand
from ...sheets.choices import choosing
from ...sheets.grid import Row, cell_at
from ...sheets.numbers import Numbers
from ...sheets.titles import measure_of
from ...sheets.words import quantity_of, units
from .columns import DEMAND_FIELDS
from .geocoding import Addresses, Point, are_one_address, is_an_address, point_of_address
from .layout import Layout, is_amount
from .lines import (
    Description,
    first_conflict,
    lines_by_id,
    sum_of,
    vehicles_for_all,
    warn_of_cancellations,
    warn_of_copies,
)
from .loads_and_skills import LOAD
from .orders import Orders
from .pairs import StopLines, note_wrong_pairs, rows_of_pairs, stops_at
from .places import COORDINATES, Coordinates, labels_in, read_ids
from .times import Times, WrittenWindows

NEW_DEPOT_ID = "depot"
_LOW_AND_HIGH = ("demand_low", "demand_high")
_NUMERIC = (*DEMAND_FIELDS, *COORDINATES, "service", "capacity")
_NOTHING = FuzzyDemand.around(0)


class CustomerTable:
    """Bad cells are noted in `rows`, whose faults the caller raises once everything is read.

    Args:
        layout: The rows to read, and what their columns mean.
        depot_rows: Those that are depots.
        time_unit: The user's, for bare numbers.
        demand_is_optional: If so, the customers without one are gathered in `without_demand`.
        ids: For a table of orders, the customer's id by each row's number. Such a table need not say where they are.

    Attributes:
        stops: The rows of each customer, by its id.
        has_lines: Whether some customer has several.
        stop_lines: The rows of each stop, by its id. A customer has several stops only if it is in pairs.
        pair_rows: The numbers of each pair's rows, by its name.
    """

    def __init__(
        self,
        layout: Layout,
        depot_rows: Sequence[Row],
        time_unit: str | None,
        demand_is_optional: bool,
        ids: dict[int, Id] | None = None,
    ) -> None:
        rows = layout.rows
        self.rows = rows
        self.layout = layout
        self.has_amounts = layout.has_amounts
        self.depot_rows = depot_rows
        self._own_rows = [row for row in rows.grid.rows if row not in depot_rows]
        self._is_of_orders = ids is not None
        self.ids = self._read_ids() if ids is None else ids
        self.stops = lines_by_id(self._own_rows, self.ids)
        check_customer_count(len(self.stops))
        self.has_lines = len(self.stops) < len(self._own_rows)
        with_units = [field for field in rows.columns if field in ("penalty", "pickup") or field.startswith(LOAD)]
        cells = [*rows.cells(*_NUMERIC), *map(bare_number, rows.cells(*with_units))]
        self.numbers = Numbers(cells, rows.grid.delimiter)
        self.coordinates = Coordinates(rows, self.numbers)
        is_planar = bool(self.coordinates.fields) and not self.coordinates.geographic
        self.addresses = Addresses(rows.grid, {} if is_planar else layout.details)
        self.written = WrittenWindows(rows, depot_rows, time_unit)
        self._load_units = {field: rows.unit(field, "load") for field in (*DEMAND_FIELDS, "capacity")}
        self.load_unit = self._load_units["demand"] or self._load_units["demand_low"] or self._load_unit_of_cells()
        self.orders = Orders(rows, self.numbers, self.load_unit, depot_rows)
        self.stop_lines = stops_at(rows, self.stops, self.orders.roles)
        self.pair_rows = rows_of_pairs(rows, self.stop_lines.values())
        self.is_collection = layout.is_collection or self.orders.are_all_pickups
        self.without_demand: set[Id] = set()
        self._demand_is_optional = demand_is_optional
        self._prices = Prices(self.numbers)
        self._demands: dict[tuple[str | float, ...], FuzzyDemand] = {}  # By their cells, since most repeat.
        self._found: dict[Id, Point] = {}

    @property
    def load_measure(self) -> str | None:
        return quantity_of(self.load_unit) if self.load_unit else measure_of(self.rows.title("demand"))

    @property
    def units(self) -> dict[str, str]:
        """The unit of the demand and of each further load that has one. A word for the demand's measure will do."""
        measure = {"mass": "weight", "volume": "volume", "pallets": "pallets"}.get(self.load_measure or "")
        units = {f"load_{load.name}": load.unit for load in self.orders.loads.values()}
        return {title: unit for title, unit in {"demand": self.load_unit or measure, **units}.items() if unit}

    def unplaced(self, has_first_depot: bool) -> dict[Id, Row]:
        """The row of each place that has an address and no coordinates, but for a first depot whose place is known."""
        depots = {self.ids[row[0]]: [row] for row in self.depot_rows[has_first_depot:]}
        places = (depots | self.stops).items() if self.addresses.columns else ()
        lacking = {label: lines for label, lines in places if not self._is_placed(label, lines)}
        return {
            label: row for label, lines in lacking.items() if (row := next(filter(self.addresses.parts, lines), None))
        }

    def find_places(self, places: Mapping[Id, Row], roads: Any) -> None:
        """Looks up the addresses of these `unplaced`."""
        self._found |= self.addresses.points(self.rows, places, roads)

    def take_places_from(self, orders: "CustomerTable") -> None:
        """Gives the customers without coordinates those in their `orders`, if both are of one kind."""
        has_places = self.coordinates.fields or self.addresses.columns
        is_geographic = self.coordinates.geographic or bool(self.addresses.columns)
        if not orders.coordinates.fields or (has_places and is_geographic != orders.coordinates.geographic):
            return
        self.coordinates.geographic = orders.coordinates.geographic
        for label, lines in orders.stops.items():
            row = next(filter(orders.coordinates.are_given, lines), None)
            if row and not self._is_placed(label, self.stops[label]):
                self._found[label] = orders.coordinates.of(row)

    @property
    def has_coordinates(self) -> bool:
        """Whether its places have them, or will once their addresses are looked up."""
        return bool(self.coordinates.fields or self.coordinates.geographic or self._found)

    def customers(self, times: Times, day: Window) -> list[Customer]:
        """`day` spans the hours of all depots."""
        if self.has_amounts:
            warn_of_copies(self.stops.values(), self._is_of_orders)
        warn_of_cancellations(self.layout)
        description = Description(self.layout, (stop.lines for stop in self.stop_lines.values()), self._is_of_orders)
        points = {label: self._sound_point(lines) for label, lines in self.stops.items() if label}
        customers = [
            customer
            for label, stop in self.stop_lines.items()
            if stop.customer
            and (customer := self._customer(label, stop, points[stop.customer], description, times, day))
        ]
        for row in self.stops.get("", ()):  # They lack an id, and are read for their other faults.
            self._customer("", StopLines("", [row]), self._sound_point([row]), description, times, day)
        if not self.rows.faults:  # A stop with a bad cell would leave half a pair.
            note_wrong_pairs(self.rows, customers, self.pair_rows, "date" in self.layout.details)
        return customers

    def with_vehicles(self, customers: Sequence[Customer], fleet: Sequence[VehicleType]) -> list[Customer]:
        """Returns the `customers` with the vehicles that their lines ask for."""
        if "vehicles" not in self.rows.columns:
            return list(customers)
        by_id = {customer.id: customer for customer in customers}
        wishes: dict[Id, list[Sequence[str]]] = {label: [] for label in by_id}
        by_row = {row[0]: by_id[label] for label, stop in self.stop_lines.items() for row in stop.lines}
        for line in self.orders.with_vehicles([by_row[row[0]] for row in self._own_rows], fleet):
            wishes[line.id].append(line.vehicles)
        allowed = {
            label: vehicles_for_all(self.rows, self.stop_lines[label].lines[0], own) for label, own in wishes.items()
        }
        self.rows.raise_faults()
        return [replace(customer, vehicles=allowed[customer.id]) for customer in customers]

    def depots(self, hours: Sequence[Window], first_at: str | None, roads: Any) -> list[Depot]:
        """One for each of `depot_rows`, or else one without a row. The first may be given another place."""
        places = [
            labels_in(self.rows, row, self.ids[row[0]], self.layout.carried)
            | (self._point([row]) if index > 0 or first_at is None else {})
            for index, row in enumerate(self.depot_rows)
        ]
        places = places or [{"id": NEW_DEPOT_ID}]
        if first_at is not None:
            with located("the depot's place"):
                places[0] |= self._typed_point(first_at, roads)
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
            return read_ids(rows, depot, NEW_DEPOT_ID, {line for line, _ in self._own_rows})
        warn("no column holds ids, so the customers are numbered from 1 in the order of the rows")
        customers = [row[0] for row in rows.grid.rows if row is not depot]
        numbered: dict[int, Id] = {line: str(count) for count, line in enumerate(customers, 1)}
        return {line: numbered.get(line, NEW_DEPOT_ID) for line, _ in rows.grid.rows}

    def _customer(
        self,
        label: Id,
        stop: StopLines,
        point: Mapping[str, Any] | None,
        description: Description,
        times: Times,
        day: Window,
    ) -> Customer | None:
        rows = self.rows
        lines = stop.lines
        faults = len(rows.faults)
        unlike = self._unlike(lines)
        orders = [self.orders.of(row, self._demand(row) or _NOTHING) for row in lines]
        service = max(map(times.service, unlike))
        windows = self._windows(unlike, times, day)
        penalties = [rows.optional(row, "penalty", self._penalty) for row in unlike]
        if len(rows.faults) > faults or not label or point is None:
            return None
        with rows.noting(lines[0]):  # A sum can be too large.
            return Customer(
                label,
                name=description.name(unlike) or description.name(self.stops[stop.customer][:1]),
                details=description.of(lines, orders),
                service=service,
                windows=windows,
                penalty=max((penalty for penalty in penalties if penalty is not None), default=None),
                **sum_of(orders),
                **point,
            )
        return None

    def _is_placed(self, label: Id, lines: list[Row]) -> bool:
        return label in self._found or any(map(self.coordinates.are_given, lines))

    def _unlike(self, lines: list[Row]) -> list[Row]:
        """Returns the lines less those that say the same about the stop as an earlier one. Most lines do."""
        if len(lines) == 1:
            return lines
        positions = [position for field, position in self.rows.columns.items() if not is_amount(field)]
        positions += self.addresses.columns.values()
        unlike: dict[str, Row] = {}
        for row in lines:
            unlike.setdefault(str([cell_at(row, position) for position in positions]), row)
        return list(unlike.values())

    def _sound_point(self, lines: list[Row]) -> dict[str, Any] | None:
        """Returns a customer's `_point`, or None if that has a fault."""
        faults = len(self.rows.faults)
        point = self._point(self._unlike(lines))
        return point if len(self.rows.faults) == faults else None

    def _point(self, lines: list[Row]) -> dict[str, Any]:
        """Returns x and y as the lines give them, or the map. There are none for an address that was not looked up."""
        label = self.ids[lines[0][0]]
        faults = len(self.rows.faults)
        points = [(row, self.coordinates.of(row)) for row in lines if self.coordinates.are_given(row)]
        addresses = [] if points else [(row, parts) for row in lines if (parts := self.addresses.parts(row))]
        conflict = first_conflict(points) or first_conflict(addresses, are_one_address)
        if conflict and len(self.rows.faults) == faults:  # A bad cell differs from any other, and is noted already.
            self._note_conflict(*conflict, "at another place")
        if points:
            return points[0][1]
        if addresses or self._is_of_orders or label in self._found:
            return self._found.get(label, {})
        if self._found and not self.coordinates.fields:
            self.rows.note(lines[0], f"{label} has neither an address nor coordinates")
        return self.coordinates.of(lines[0])

    def _typed_point(self, place: str, roads: Any) -> dict[str, float]:
        if self.coordinates.geographic and is_an_address(place):
            return point_of_address(place, roads)
        if not self.has_coordinates:
            raise InputError("the table has no coordinates, so name the depot's row with --depot")
        return self.coordinates.point(place)

    def _windows(self, lines: list[Row], times: Times, day: Window) -> tuple[Window, ...]:
        given = [(row, windows) for row in lines if (windows := times.windows(row, day))]
        if conflict := first_conflict(given):
            self._note_conflict(*conflict, "with other windows")
        return given[0][1] if given else ()

    def _note_conflict(self, first: Row, other: Row, difference: str) -> None:
        """Notes that two lines cannot be one stop. If they are of two orders, those could be a stop each."""
        grid = self.rows.grid
        numbers = None if self._is_of_orders else self.layout.details.get("order")
        are_two_orders = numbers is not None and cell_at(first, numbers) != cell_at(other, numbers)
        remedies = (
            [choosing(grid, "make each order a stop", id=numbers)] if numbers is not None and are_two_orders else []
        )
        cause = f"the id {self.ids[first[0]]} is repeated from row {first[0]}, {difference}"
        self.rows.note(other, grid.question(cause, *remedies), "id")

    def _demand(self, row: Row) -> FuzzyDemand | None:
        rows = self.rows
        cells = tuple(rows.cell(row, field) for field in DEMAND_FIELDS)
        if all(cell == "" for cell in cells):
            if rows.cell(row, "pickup") != "":
                return _NOTHING
            if self._demand_is_optional:
                self.without_demand.add(self.ids[row[0]])
            if self._demand_is_optional or not self.has_amounts or rows.columns.keys().isdisjoint(DEMAND_FIELDS):
                return _NOTHING
        if any(type(cell) not in (str, float) for cell in cells):  # A list is no key, and True would pass for 1.
            return self._read_demand(row)
        if cells not in self._demands and (demand := self._read_demand(row)):
            self._demands[cells] = demand
        return self._demands.get(cells)

    def _read_demand(self, row: Row) -> FuzzyDemand | None:
        rows = self.rows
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
        return read_demand(cell, self.numbers, self._load_units[field], self.load_unit)

    def _load_unit_of_cells(self) -> str | None:
        """The one unit that the demands carry, or kilograms if they carry several."""
        texts = sorted({cell for cell in self.rows.cells(*DEMAND_FIELDS) if isinstance(cell, str)})
        found = {units("load")[unit]: unit for unit in map(load_unit_in, texts) if unit}
        if not found:
            return None
        unit = "kg" if len(found) > 1 and "mass" in map(quantity_of, found.values()) else next(iter(found.values()))
        decisions = self.rows.decisions
        return decisions.guess("load_unit", lambda: unit, decisions.earlier("load_unit") in units(quantity_of(unit)))
