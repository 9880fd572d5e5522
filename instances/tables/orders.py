"""What a row of a customer table asks for beside its demand: returns, further loads, needs and vehicles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core import Customer, FuzzyDemand, InputError, VehicleType
from ...core.errors import listed
from ...sheets.amounts import load_unit_in, read_demand
from ...sheets.cells import is_set, listed_in
from ...sheets.grid import Row, cell_at, text_of
from ...sheets.numbers import Numbers
from ...sheets.questions import Column, refusal
from ...sheets.rows import Rows
from ...sheets.words import cell_words, fold, quantity_of, words_of
from .loads_and_skills import LoadTitle, load_title
from .side_constraints import LOAD, NEED
from .unread import PAIRED


class Orders:
    """`unit` is that of the demands. `loads` has the further loads by field."""

    def __init__(
        self, rows: Rows, numbers: Numbers, unit: str | None, depot_rows: Sequence[Row], unread: Sequence[Column]
    ) -> None:
        self._rows = rows
        self._numbers = numbers
        self._unit = unit
        self._own_rows = [row for row in rows.grid.rows if row not in depot_rows]
        amounts = [field for field in rows.columns if field == "pickup" or field.startswith(LOAD)]
        self._title_units = {field: rows.unit(field, "load") for field in amounts}
        self.loads = {field: self._load(field) for field in rows.columns if field.startswith(LOAD)}
        self._flags = [field for field in rows.columns if field.startswith(NEED)]
        self._pickup_rows = {row[0] for row in self._own_rows if "task" in rows.columns and self._is_a_pickup(row)}
        self.are_all_pickups = len(self._pickup_rows) == len(self._own_rows) > 0 and "pickup" not in rows.columns
        if self._pickup_rows:
            self._refuse_pairs(unread)

    def of(self, row: Row, demand: FuzzyDemand) -> dict[str, Any]:
        """The keywords of `Customer`, with the `demand`."""
        rows = self._rows
        order: dict[str, Any] = {"demand": demand, "pickup": self._certain(row, "pickup", self._unit)}
        if row[0] in self._pickup_rows and not self.are_all_pickups:
            if demand.low < demand.high:
                rows.note(row, "among deliveries, a pickup must be a certain amount", "task", "demand")
            order = {"demand": FuzzyDemand.around(0), "pickup": order["pickup"] or demand.likely}
        if self.loads:
            order["loads"] = {load.name: self._certain(row, field, load.unit) for field, load in self.loads.items()}
        needs = listed_in(rows.cell(row, "needs")) if "needs" in rows.columns else []
        needs += [field.removeprefix(NEED) for field in self._flags if rows.value(row, field, is_set)]
        return order | {"needs": needs} if needs else order

    def with_vehicles(self, customers: Sequence[Customer], fleet: Sequence[VehicleType]) -> list[Customer]:
        """`customers` has one for each row. The names in their cells can be told apart only once the fleet is known."""
        if "vehicles" not in self._rows.columns:
            return list(customers)
        names = list(dict.fromkeys(name for one in fleet for name in (one.vehicle, one.name) if name))
        read = partial(_vehicles_in, names, self._rows.title("vehicles"))
        wishes = [self._rows.value(row, "vehicles", read) for row in self._own_rows]
        self._rows.raise_faults()
        return [replace(customer, vehicles=own or ()) for customer, own in zip(customers, wishes, strict=True)]

    def _load(self, field: str) -> LoadTitle:
        load = load_title(self._rows.title(field), field.removeprefix(LOAD))
        unit = self._title_units[field] or next(
            filter(None, (load_unit_in(self._rows.cell(row, field)) for row in self._own_rows)), None
        )
        return load._replace(unit=unit, measure=quantity_of(unit) if unit else load.measure)

    def _certain(self, row: Row, field: str, unit: str | None) -> float:
        def read(cell: Any) -> float:
            amounts = read_demand(cell, self._numbers, self._title_units[field], unit)
            if min(amounts) < max(amounts):
                raise InputError("this must be one number, since only the demand can be uncertain")
            return amounts[0]

        return self._rows.value(row, field, read) or 0.0 if self._rows.is_given(row, field) else 0.0

    def _is_a_pickup(self, row: Row) -> bool:
        task = fold(self._rows.text(row, "task"))
        if task not in cell_words("pickup") and cell_words("pickup") & {*words_of(task), "".join(words_of(task))}:
            self._rows.note(row, "write pickup or delivery; for both at one stop, add a column pickup", "task")
        return task in cell_words("pickup")

    def _refuse_pairs(self, unread: Sequence[Column]) -> None:
        """Goods that go from one customer to another show as a number that a pickup and a delivery share."""
        for column in unread:
            concepts = column.concepts
            if not (concepts & {"order", "number"} and concepts <= {"order", "number", "unknown"}):
                continue
            cells = {row[0]: text_of(cell_at(row, column.position)) for row in self._own_rows}
            picked_up = {text for line, text in cells.items() if line in self._pickup_rows} - {""}
            if picked_up and picked_up <= {text for line, text in cells.items() if line not in self._pickup_rows}:
                raise self._rows.grid.header_error(refusal(column, PAIRED))


def _vehicles_in(names: Sequence[str], title: str, cell: Any) -> list[str]:
    """A name may have spaces in it, so the longest that fits is taken each time."""
    by_words = {tuple(map(fold, listed_in(name) or [name])): name for name in reversed(names)}
    words = tuple(word for entry in listed_in(cell) for word in listed_in(entry) or [entry])
    folded = tuple(map(fold, words))
    longest = max(map(len, by_words), default=0)
    found = []
    unknown = []
    first = 0
    while first < len(words):
        end = next(
            (end for end in range(min(len(words), first + longest), first, -1) if folded[first:end] in by_words), None
        )
        if end is None:
            unknown.append(words[first])
        else:
            found.append(by_words[folded[first:end]])
        first = end or first + 1
    if unknown:
        fleet = f"the fleet has {listed(names)}" if names else "no --fleet is given"
        ignore = f"to plan without, give --column 'ignore={title}'"
        raise InputError(f"there is no vehicle {' '.join(unknown)}: {fleet}; {ignore}")
    return found
