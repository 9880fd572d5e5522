"""What a row of a customer table asks for beside its demand: returns, a pair, further loads, needs and vehicles."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...core import Customer, FuzzyDemand, InputError, VehicleType
from ...core.errors import listed
from ...core.questions import Blank, Remedy, refusal
from ...sheets.amounts import load_unit_in, read_demand
from ...sheets.cells import is_set, listed_in, pickup_marks
from ...sheets.grid import Row
from ...sheets.numbers import Numbers
from ...sheets.rows import Rows
from ...sheets.words import cell_words, fold, quantity_of, words_of
from .loads_and_skills import LOAD, NEED, LoadTitle, load_title
from .pair_columns import roles_in


class Orders:
    """`unit` is that of the demands. `loads` has the further loads by field, and `roles` those of pairs by row."""

    def __init__(self, rows: Rows, numbers: Numbers, unit: str | None, depot_rows: Sequence[Row]) -> None:
        self._rows = rows
        self._numbers = numbers
        self._unit = unit
        self._own_rows = [row for row in rows.grid.rows if row not in depot_rows]
        amounts = [field for field in rows.columns if field == "pickup" or field.startswith(LOAD)]
        self._title_units = {field: rows.unit(field, "load") for field in amounts}
        self.loads = {field: self._load(field) for field in rows.columns if field.startswith(LOAD)}
        self._flags = [field for field in rows.columns if field.startswith(NEED)]
        self._pickup_marks = self._marks_of_pickups() if "task" in rows.columns else set()
        self._pickup_rows = {row[0] for row in self._own_rows if "task" in rows.columns and self._is_a_pickup(row)}
        may_be_a_collection = rows.columns.keys().isdisjoint(("pickup", "pair"))
        self.are_all_pickups = may_be_a_collection and len(self._pickup_rows) == len(self._own_rows) > 0
        self.roles = roles_in(rows) if "pair" in rows.columns else {}

    def of(self, row: Row, demand: FuzzyDemand) -> dict[str, Any]:
        """The keywords of `Customer`, with the `demand`."""
        rows = self._rows
        order: dict[str, Any] = {"demand": demand, "pickup": self._certain(row, "pickup", self._unit)}
        if row[0] in self._pickup_rows and not self.are_all_pickups:
            if demand.low < demand.high:
                rows.note(row, "among deliveries, a pickup must be a certain amount", "task", "demand")
            order = {"demand": FuzzyDemand.around(0), "pickup": order["pickup"] or demand.likely}
        if "pair" in rows.columns and (pair := rows.text(row, "pair")):
            order |= {"pair": pair, "role": self.roles.get(row[0])}
        if self.loads:
            order["loads"] = {load.name: self._certain(row, field, load.unit) for field, load in self.loads.items()}
        needs = listed_in(rows.cell(row, "needs")) if "needs" in rows.columns else []
        needs += [field.removeprefix(NEED) for field in self._flags if rows.value(row, field, is_set)]
        return order | {"needs": needs} if needs else order

    def with_vehicles(self, customers: Sequence[Customer], fleet: Sequence[VehicleType]) -> list[Customer]:
        """`customers` has one for each row. The names in their cells can be told apart only once the fleet is known."""
        if "vehicles" not in self._rows.columns:
            return list(customers)
        names = {name: name for one in fleet for name in (one.vehicle, one.name) if name}
        names |= {one.driver: one.vehicle or one.name for one in fleet if one.driver and one.driver not in names}
        read = partial(_vehicles_in, names, self._rows.ignoring("vehicles"))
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
        if task not in self._pickup_marks and cell_words("pickup") & {*words_of(task), "".join(words_of(task))}:
            self._rows.note(row, "write pickup or delivery; for both at one stop, add a column pickup", "task")
        return task in self._pickup_marks

    def _marks_of_pickups(self) -> set[str]:
        """Returns the cells that mark one. A column that the user has named must have some, if its cells differ."""
        rows = self._rows
        texts = {fold(rows.text(row, "task")) for row in self._own_rows} - {""}
        marks = pickup_marks(texts)
        if not marks and len(texts) > 1 and rows.decisions.chosen.get("task") and not texts <= cell_words("delivery"):
            cause = f"none of {listed(sorted(map(repr, texts)))} is known to mark a pickup"
            remedies = Remedy("write pickup in those cells"), rows.ignoring("task", "deliver all")
            raise rows.grid.header_error(rows.grid.question(cause, *remedies, columns=[rows.columns["task"]]))
        return marks


def _vehicles_in(names: Mapping[str, str], ignoring: Remedy, cell: Any) -> list[str]:
    """`names` has the vehicle for each name. One may have spaces in it, so the longest that fits is taken each time."""
    by_words = {tuple(map(fold, listed_in(name) or [name])): names[name] for name in reversed(list(names))}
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
    if unknown and names:
        raise refusal(f"there is no vehicle {' '.join(unknown)}: the fleet has {listed(list(names))}", ignoring)
    if unknown:
        fleet = Remedy("name one", {"fleet": Blank("FILE")})
        raise refusal(f"there is no vehicle {' '.join(unknown)}: no fleet is given", fleet, ignoring)
    return found
