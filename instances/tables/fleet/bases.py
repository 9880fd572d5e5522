"""Where the vehicles of a fleet table start and end: at a depot that it names, or at coordinates of their own."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from ....core import Depot, Id, Window
from ....core.errors import listed, warn
from ....core.fleet import OPEN_END, depot_named
from ....core.questions import Blank, Remedy, refusal
from ....core.travel import great_circle
from ....sheets.cells import flag_in
from ....sheets.choices import choosing, ignoring
from ....sheets.grid import Row, text_of
from ....sheets.numbers import Numbers
from ....sheets.rows import Rows
from ....sheets.titles import EXACT, FLEET
from ....sheets.words import cell_words, fold
from ..places import Coordinates
from ..setting import names_of_depots

ENDS = ("start", "end")
RENAMED = "depot {}"
"""The id of a depot whose own is a customer's too. A fleet may call it by either."""

_SAME_SPOT = 0.01  # Kilometres on the globe. Two exports round one place differently.


class Bases:
    """`depots` are the instance's, and grow by one for each new place. `taken` are the ids of its customers."""

    def __init__(
        self, rows: Rows, numbers: Numbers, depots: Sequence[Depot], taken: set[str], geographic: bool
    ) -> None:
        self.depots = list(depots)
        self._rows = rows
        self._given = list(depots)
        self._names = names_of_depots(depots)
        self._taken = taken
        self._geographic = geographic
        self._coordinates = {end: Coordinates(rows, numbers, f"{end}_", geographic) for end in ENDS}
        for end, coordinates in self._coordinates.items():
            if coordinates.fields:
                self._check_kind(end, coordinates)
        self._unknown_base = self._one_unknown_base()

    def of(self, row: Row, name: str, shift: Window | None) -> dict[str, Id]:
        """The `start` and the `end` of the vehicle or type with this name, as far as its row gives them."""
        rows = self._rows
        found = {}
        for end, coordinates in self._coordinates.items():
            label = rows.text(row, end)
            if coordinates.are_given(row) and not self._is_a_depot(label):
                point = coordinates.of(row)
                if point and None not in point.values():
                    found[end] = self._at(point, label or f"{name} {end}", shift)
            elif label and (depot := rows.value(row, end, partial(self._named, end))) is not None:
                found[end] = depot
        if rows.cell(row, "returns") != "" and flag_in(fold(rows.text(row, "returns"))) is False:
            found["end"] = OPEN_END
        return found

    def _check_kind(self, end: str, coordinates: Coordinates) -> None:
        rows = self._rows
        positions = [rows.columns[field] for field in coordinates.fields]
        remedies = [ignoring(rows.grid, *positions)]
        if self.depots[0].x is None:
            cause = "the customers have none"
        elif coordinates.geographic and not self._geographic:
            cause = "the customers have x and y in kilometres"
            degrees = {"lat": Blank("TITLE"), "lon": Blank("TITLE")}
            remedies.insert(0, Remedy("take the customers' as degrees", {"columns": degrees}))
        elif self._geographic and not coordinates.geographic:
            cause = "the customers have degrees"
            x, y = (rows.columns[f"{end}_{axis}"] for axis in "xy")
            for lat, lon in ((x, y), (y, x)):
                effect = f"take {text_of(rows.grid.titles[lat])!r} as the latitude"
                remedies.insert(0, choosing(rows.grid, effect, **{f"{end}_lat": lat, f"{end}_lon": lon}))
        else:
            return
        cause = f"the column {rows.title(coordinates.fields[0])!r} has coordinates, but {cause}"
        raise rows.grid.header_error(rows.grid.question(cause, *remedies, columns=positions))

    def _one_unknown_base(self) -> str | None:
        """A company's own code for its only depot, as in a column "Home base". Under `start` it would be a slip."""
        labels = {self._rows.text(row, end) for row in self._rows.grid.rows for end in ENDS} - {""}
        titles = [FLEET.meaning_of(self._rows.title(end)) for end in ENDS]
        if len(self.depots) > 1 or len(labels) != 1 or any(one and one.rank == EXACT for one in titles):
            return None
        (label,) = labels
        if self._is_a_depot(label) or self._coordinates["start"].fields:
            return None
        warn(f"the fleet's base {label} was taken to be the only depot, {self.depots[0].id}")
        return label

    def _is_a_depot(self, label: str) -> bool:
        return bool(label) and self._depot(label) is not None

    def _depot(self, label: str) -> Depot | None:
        for wanted in (label, RENAMED.format(label)):
            if any(fold(str(depot.id)) == fold(wanted) for depot in self._given):
                return depot_named(wanted, self._given)
        called = [depot for depot in self._given if fold(depot.name) == fold(label)]
        described = [depot for depot, names in zip(self._given, self._names, strict=True) if fold(label) in names]
        return called[0] if called else described[0] if len(described) == 1 else None

    def _named(self, end: str, cell: Any) -> Id:
        label = text_of(cell)
        if depot := self._depot(label):
            return depot.id
        if end == "end" and fold(label) in cell_words("nowhere"):
            return OPEN_END
        if label == self._unknown_base:
            return self.depots[0].id
        depots = listed([depot.id for depot in self._given])
        others = Remedy("add others", {"depots": Blank("FILE")})
        raise refusal(f"there is no depot {label}, only {depots}", others, self._rows.ignoring(end))

    def _at(self, point: dict[str, float], name: str, shift: Window | None) -> Id:
        """A new place has the hours of the first depot, widened to the shift."""
        first = self.depots[0]
        opens = first.opens
        closes = first.closes
        if shift:
            opens = min(opens, shift[0])
            closes = max(closes, shift[1])
        for depot in self.depots:
            has_the_hours = depot in self._given or (depot.opens, depot.closes) == (opens, closes)
            if has_the_hours and self._is_at(depot, point):
                return depot.id
        while name in self._taken or any(str(depot.id) == name for depot in self.depots):
            name += "'"
        self.depots.append(Depot(id=name, x=point["x"], y=point["y"], opens=opens, closes=closes))
        return name

    def _is_at(self, depot: Depot, point: dict[str, float]) -> bool:
        here = (depot.x or 0, depot.y or 0)
        there = (point["x"], point["y"])
        return bool(great_circle(here, there) < _SAME_SPOT) if self._geographic else math.dist(here, there) < 1e-9
