"""What stands beside a table of customers, and can make a rule of one of its columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...core import Depot, VehicleType
from ...core.questions import Remedy
from ...sheets.cells import listed_in
from ...sheets.contents import Contents
from ...sheets.grid import Row, cell_at, text_of
from ...sheets.questions import Column, Questions
from ...sheets.rows import Rows
from ...sheets.words import fold
from .loads_and_skills import NEED, SKILL, name_from


@dataclass(frozen=True)
class Setting:
    """Until the fleet has been read, it knows only whether there is one.

    Attributes:
        has_fleet: Whether a fleet is given.
        is_complete: Whether the rest is filled in.
        vehicles, depots: The instance's.
        further_capacities: The measure, if it is known, of each capacity of the fleet that limits no load.
        capacity_measure: That of the fleet's capacity, if its title says.
        fleet_columns: Those of the fleet table that were not understood.
        is_partial: Whether customers may be left out.
    """

    has_fleet: bool = False
    is_complete: bool = False
    vehicles: Sequence[VehicleType] = ()
    depots: Sequence[Depot] = ()
    further_capacities: Collection[str | None] = ()
    capacity_measure: str | None = None
    fleet_columns: Sequence[Column] = ()
    is_partial: bool = False

    @property
    def depots_differ(self) -> bool:
        return len({vehicle.start for vehicle in self.vehicles}) > 1

    @cached_property
    def vehicle_names(self) -> set[str]:
        return {fold(name) for one in self.vehicles for name in (one.vehicle, one.name, one.driver) if name}

    @cached_property
    def skills(self) -> list[str]:
        return sorted({skill for one in self.vehicles for skill in one.skills})

    def may_name_vehicles(self, column: Column) -> bool:
        return not self.is_complete or lists_only(column, self.vehicle_names)

    def needs_in(self, questions: Questions, column: Column) -> list[Remedy]:
        """Returns the ways to take a column of yes and no as a need: for a skill, or a column of the fleet."""
        remedies = [questions.using(f"take it as a need for {one}", {NEED + one: column}) for one in self.skills]
        for flags in (one for one in self.fleet_columns if one.contents is Contents.FLAGS):
            name = name_from(flags.title)
            effect = f"set it against the fleet's {flags}"
            remedies.append(questions.using(effect, {NEED + name: column}, {SKILL + name: flags}))
        return list(filter(None, remedies))


def names_of_depots(depots: Sequence[Depot]) -> list[set[str]]:
    """Returns what each depot may be called, folded: its id, its name, and the cells that it carries along."""
    return [{fold(text) for text in (str(one.id), one.name, *dict(one.details).values()) if text} for one in depots]


def names_in_rows(rows: Rows, depots: Sequence[Row]) -> list[set[str]]:
    """Returns the same for depots that are still rows of a table."""
    others = {position for field, position in rows.columns.items() if field not in ("id", "name")}
    labels = rows.grid.filled_columns(without=others)
    return [{fold(text_of(cell_at(row, position))) for position in labels} - {""} for row in depots]


def names_depots(column: Column, depots: Sequence[Collection[str]]) -> bool:
    """Tells whether most cells single out one of several depots, of which each has these names."""
    are_labels = column.contents in (Contents.TEXT, Contents.CODES, Contents.NUMBERS, Contents.FLAGS)
    if not are_labels or len(depots) < 2:
        return False
    texts = [fold(text_of(cell)) for cell in column.cells]
    named = [text for text in texts if sum(text in names for names in depots) == 1]
    has_room_for_a_slip = not any(text.isdigit() for text in named)
    return bool(named) and (len(named) == len(texts) or (has_room_for_a_slip and 2 * len(named) >= len(texts)))


def lists_only(column: Column, labels: Collection[str]) -> bool:
    """Tells whether most of the column's different cells are one of these folded labels, or list several."""
    words = {word for label in labels for word in listed_in(label)}
    lists = [own for text in column.texts if (own := listed_in(text))]
    return 2 * sum(words.issuperset(own) for own in lists) > len(lists)
