"""From the rows of a fleet table to vehicle types and listed vehicles."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ....core import Depot, VehicleType, Window
from ....core.errors import counted, listed, warn
from ....core.fleet import ROUTE_LIMITS, check_shift, checked_field, depots_of
from ....core.limits import positive
from ....core.places import merge_windows
from ....core.questions import Remedy, refusal, warn_about
from ....core.roads import BASE_PROFILES, PROFILES
from ....roads.profiles import profile_in
from ....sheets.amounts import Prices, bare_number, read_demand, read_duration, read_length
from ....sheets.cells import flag_in, is_set
from ....sheets.clock import Range, read_ranges
from ....sheets.dates import Calendar, as_decided
from ....sheets.decisions import Decisions
from ....sheets.grid import Grid, Row, text_of
from ....sheets.numbers import Numbers
from ....sheets.questions import Column, Questions
from ....sheets.rows import Rows
from ....sheets.titles import bracket_in, measure_of
from ....sheets.windows import TimeScale
from ....sheets.words import cell_words, fold, units
from ..loads_and_skills import CAPACITY, LoadTitle
from ..places import COORDINATES, Coordinates
from ..plausibility import check_bare_times
from ..setting import Setting
from ..times import edges_in, span_of, unit_name
from .bases import ENDS, Bases
from .columns import fleet_columns, fleet_limits, unread_fleet_columns
from .names import NAMING, naming_of
from .side_constraints import BREAK_TIMES, ConstraintCells

_COSTS = ("vehicle_cost", "distance_cost", "hour_cost")
_NUMERIC = ("count", "capacity", *_COSTS, *ROUTE_LIMITS, "max_stops", "speed_factor", "driving_cost")
_QUANTITIES = {
    "max_distance": "length",
    "distance_cost": "length",
    "max_duration": "time",
    "max_driving": "time",
    "hour_cost": "time",
    "driving_cost": "time",
    "speed": "speed",
}
"""That of which a field's title may name a unit."""

_SHIFT_FIELDS = ("shift", "shift_start", "shift_end")
_TIME_LIMITS = {"max_duration": "the longest duration", "max_driving": "the longest driving"}
_SHORTEST_USUAL_LIMIT = 24  # Minutes. A limit up to this was probably meant in hours.
_FASTEST_USUAL_SPEED = 150  # "Tempo" is a speed in German, but a time in Italian.
_SMALL_COINS = re.compile(r"(?i)(?<![a-z])(cents?|ct|c|p|pence|\d+)(?![a-z])")


class Customers(NamedTuple):
    """What a fleet table takes from the customers, so that both mean the same by a number.

    `speed` is the instance's, or None if its durations are those of roads. `usual_break` names the keywords of
    a break that the instance sets.
    """

    depots: Sequence[Depot]
    ids: set[str]
    geographic: bool
    speed: float | None
    usual_break: Collection[str]
    scale: TimeScale | None = None
    load_unit: str | None = None


class Fleet(NamedTuple):
    """`depots` are the instance's, and then the places at which only vehicles start or end.

    The last three are as in a `Setting`.
    """

    vehicles: list[VehicleType]
    depots: list[Depot]
    speed: float | None = None
    description: str = ""
    further_capacities: Collection[str | None] = ()
    capacity_measure: str | None = None
    unread: Sequence[Column] = ()

    def setting(self, is_partial: bool) -> Setting:
        """What it means for the customers' columns."""
        return Setting(
            has_fleet=bool(self.vehicles),
            is_complete=True,
            vehicles=self.vehicles,
            depots=self.depots,
            further_capacities=self.further_capacities,
            capacity_measure=self.capacity_measure,
            fleet_columns=self.unread,
            is_partial=is_partial,
        )


class FleetTable:
    """`options` are checked `TableOptions`, whose `columns` are this table's.

    `measure` is that of the demands, and `loads` are the customers' further loads. `depots` has what each
    depot is called, folded.
    """

    def __init__(
        self,
        grid: Grid,
        options: Mapping[str, Any],
        decisions: Decisions,
        measure: str | None,
        loads: Sequence[LoadTitle],
        depots: Sequence[Collection[str]] = (),
    ) -> None:
        grid = decisions.shown(grid._replace(table="fleet"), options.get("hidden_rows", False))
        if not grid.rows:
            raise grid.header_error("there is no vehicle below the header")
        chosen = options.get("columns", {})
        match = partial(fleet_columns, chosen=chosen, measure=measure, further=loads, depots=depots)
        positions, self._further_capacities = decisions.columns(grid, chosen, match, is_fleet=True)
        questions = Questions(grid, positions, chosen)
        self._unread = unread_fleet_columns(questions)
        if faults := decisions.unanswered(fleet_limits(questions), is_new=True):
            raise grid.header_error(*faults)
        rows = Rows(grid, positions, decisions)
        self._rows = rows
        self._options = options
        numeric = [*_NUMERIC, "speed", *(f"{end}_{axis}" for end in ENDS for axis in COORDINATES)]
        numeric += [field for field in positions if field.startswith(CAPACITY)]
        self._numbers = Numbers(map(bare_number, rows.cells(*numeric)), grid.delimiter)
        self._prices = Prices(self._numbers)
        self._constraints = ConstraintCells(rows, self._numbers, loads)
        self._units = {field: rows.unit_worth(field, quantity) for field, quantity in _QUANTITIES.items()}
        self._check_units()

    def first_start(self, geographic: bool) -> dict[str, float] | None:
        """The first coordinates at which a vehicle starts, to stand in for a depot that the customers lack."""
        coordinates = Coordinates(self._rows, self._numbers, "start_", geographic)
        row = next(filter(coordinates.are_given, self._rows.grid.rows), None)
        point = coordinates.of(row) if row else None
        self._rows.raise_faults()
        return point

    def read(self, customers: Customers) -> Fleet:
        rows = self._rows
        naming = naming_of(rows)
        bases = Bases(rows, self._numbers, customers.depots, customers.ids, customers.geographic)
        day = span_of([(depot.opens, depot.closes) for depot in customers.depots])
        written = {row[0]: self._written_shift(row) for row in rows.grid.rows}
        spans = [*written.values(), *self._constraints.break_times.values()]
        scale = self._scale_for([time for span in spans for time in span or ()], customers.scale)
        shifts = self._shifts(written, scale, day)
        speed, factors = self._speeds(customers.speed)
        vehicles = []
        for row in rows.grid.rows:
            type_name, vehicle = naming.by_row[row[0]]
            values = self._values(row, customers.load_unit)
            if values.get("profile") in BASE_PROFILES and customers.speed is None:
                values["profile"] = _profile_as_decided(values["profile"], rows.decisions)
            values.update(bases.of(row, vehicle or type_name, shifts[row[0]]))
            values.update(self._constraints.of(row, scale, day, customers.usual_break))
            if row[0] in factors:
                values["speed_factor"] = factors[row[0]] * (values.get("speed_factor") or 1)
            if all(line != row[0] for line, _ in rows.faults):
                vehicles.append(VehicleType(type_name, vehicle=vehicle, shift=shifts[row[0]], **values))
                with rows.noting(row, *(_SHIFT_FIELDS if shifts[row[0]] else ("end",))):
                    check_shift(vehicles[-1], *depots_of(vehicles[-1], bases.depots))
        rows.raise_faults()
        if all(vehicle.count == 0 for vehicle in vehicles):
            raise rows.grid.header_error("no vehicle below the header is available")
        _warn_of_doubts(vehicles, [field for field in _TIME_LIMITS if self._units[field] is None])
        if any(vehicle.max_driving for vehicle in vehicles):
            rows.decisions.note("is_new_kind", True)
        description = self._description(vehicles, naming.fields)
        measure = measure_of(rows.title("capacity"))
        return Fleet(vehicles, bases.depots, speed, description, self._further_capacities or (), measure, self._unread)

    def _check_units(self) -> None:
        """A unit in brackets that we do not know must not be taken for our own."""
        rows = self._rows
        for field in rows.columns:
            title = rows.title(field)
            lacks_a_unit = field in (*ROUTE_LIMITS, "speed") and not self._units[field]
            is_foreign = lacks_a_unit and bracket_in(title) and ":" not in title
            is_in_cents = field.endswith("_cost") and _SMALL_COINS.search(title)
            if (is_foreign or is_in_cents) and not rows.decisions.has_unit(field):
                cause = f"the unit of the column {title!r} is not known"
                remedies = Remedy("write it in km, minutes, hours or whole money"), rows.ignoring(field)
                raise rows.grid.header_error(rows.grid.question(cause, *remedies, columns=[rows.columns[field]]))

    def _values(self, row: Row, load_unit: str | None) -> dict[str, Any]:
        rows = self._rows
        given = [field for field in _NUMERIC if rows.is_given(row, field)]
        values = {field: rows.value(row, field, partial(self._value, field, load_unit)) for field in given}
        if rows.is_given(row, "profile"):
            values["profile"] = rows.value(row, "profile", partial(_profile, rows))
        if rows.is_given(row, "driver"):
            values["driver"] = rows.text(row, "driver")
        is_in_service = partial(_is_in_service, rows)
        if rows.cell(row, "status") != "" and not rows.value(row, "status", is_in_service):
            values["count"] = 0
        if rows.optional(row, "out_of_service", is_set):
            values["count"] = 0
        return values

    def _value(self, field: str, load_unit: str | None, cell: Any) -> Any:
        if (field == "count" or field.startswith("max_")) and fold(text_of(cell)) in cell_words("unlimited"):
            return None if field in ("count", "max_stops") else math.inf
        return checked_field(field, self._number(field, load_unit, cell))

    def _number(self, field: str, load_unit: str | None, cell: Any) -> float:
        """In the units of `VehicleType`."""
        numbers = self._numbers
        unit = self._units.get(field)
        match field:
            case "speed_factor":
                return numbers.read(cell)
            case "count" | "max_stops":
                count = numbers.read(cell)
                return int(count) if count.is_integer() else count
            case "capacity":
                own_unit = self._rows.unit(field, "load")
                is_alike = own_unit is None or (own_unit in units("mass")) == (load_unit in units("mass"))
                return min(read_demand(cell, numbers, own_unit, load_unit if load_unit and is_alike else own_unit))
            case "max_duration" | "max_driving":
                return read_duration(cell, numbers, unit or 1, _TIME_LIMITS[field])
            case "max_distance":
                return read_length(cell, numbers, unit or 1)
            case "distance_cost":
                return self._prices.read(cell, "length", unit or 1)
            case "hour_cost" | "driving_cost":
                return round(60 * self._prices.read(cell, "time", unit or 60), 9)
        return self._prices.read(cell)

    def _speeds(self, usual: float | None) -> tuple[float | None, dict[int, float]]:
        """The speed that all vehicles share, or else by row the factor on the `usual` one."""
        rows = self._rows
        title = rows.title("speed")

        def read(cell: Any) -> float:
            return positive("the speed", self._numbers.read(bare_number(cell))) * (self._units["speed"] or 1)

        given = [row for row in rows.grid.rows if rows.cell(row, "speed") != ""]
        speeds = {row[0]: speed for row in given if (speed := rows.value(row, "speed", read))}
        if (fastest := max(speeds.values(), default=0)) > _FASTEST_USUAL_SPEED:
            cause = f"the fleet's column {title!r} was read as speeds of up to {fastest:g} km/h"
            warn_about(rows.grid.question(cause, rows.ignoring("speed"), columns=[rows.columns["speed"]]))
        if len(set(speeds.values())) <= 1 and len(given) in (0, len(rows.grid.rows)):
            return next(iter(speeds.values()), None), {}
        if usual is None:
            cause = (
                f"the column {title!r} gives each vehicle a speed, but the road durations have none to set it against"
            )
            remedies = Remedy("use a column speed_factor"), rows.ignoring("speed")
            raise rows.grid.header_error(rows.grid.question(cause, *remedies, columns=[rows.columns["speed"]]))
        return None, {line: speed / usual for line, speed in speeds.items()}

    def _shifts(self, written: Mapping[int, Range | None], scale: TimeScale, day: Window) -> dict[int, Window | None]:
        rows = self._rows
        shifts: dict[int, Window | None] = dict.fromkeys(written)
        for row in rows.grid.rows:
            if shift := written[row[0]]:
                with rows.noting(row, *_SHIFT_FIELDS):
                    shifts[row[0]] = merge_windows([scale.window(shift, day)])[0]
        check_bare_times(list(filter(None, shifts.values())), scale)
        return shifts

    def _written_shift(self, row: Row) -> Range | None:
        rows = self._rows
        ranges = rows.value(row, "shift", read_ranges) or []
        if len(ranges) > 1:
            cause = "a shift in several parts is not applied; give it whole, with columns break and break_window"
            rows.note(row, cause, "shift")
        shifts = [*edges_in(rows, row, "shift_start", "shift_end"), *ranges]
        return as_decided(shifts[0], rows.decisions) if shifts else None

    def _scale_for(self, times: list[Any], customers: TimeScale | None) -> TimeScale:
        decisions = self._rows.decisions
        stated = filter(None, [self._rows.unit(field, "time") for field in (*_SHIFT_FIELDS, *BREAK_TIMES)])
        unit = next(map(unit_name, stated), None)
        if unit is None and customers and customers.has_bare and not customers.is_inferred:
            unit = customers.unit
        if customers and customers.calendar.first_day:
            return TimeScale(times, unit, customers.calendar, decisions)
        return TimeScale(times, unit, Calendar(times, self._options.get("time_zone"), decisions), decisions)

    def _description(self, vehicles: Sequence[VehicleType], names: Mapping[str, str]) -> str:
        rows = self._rows
        single = sum(one.vehicle is not None for one in vehicles)
        parts = {"listed vehicle": single, "vehicle type": len(vehicles) - single}
        fields = {**names, **{field: field for field in rows.columns if field not in ("type", *NAMING)}}
        titles = {name: rows.title(field) for name, field in fields.items()}
        columns = ", ".join(name if name == title else f"{name} = {title!r}" for name, title in titles.items())
        return f"{' and '.join(counted(count, noun) for noun, count in parts.items() if count)}; columns: {columns}"


def _profile(rows: Rows, cell: Any) -> str:
    if profile := profile_in(text_of(cell)):
        return profile
    cause = f"there are no roads for {text_of(cell)[:40]!r}, only for {', '.join(PROFILES)}"
    raise refusal(cause, Remedy("write one of these"), rows.ignoring("profile"))


def _profile_as_decided(profile: str, decisions: Decisions) -> str:
    """Returns one of our own profiles, or its base for a plan of a release that took the word for that."""
    if not decisions.habit("own_profiles"):
        return BASE_PROFILES[profile]
    decisions.note("is_new_kind", True)
    return profile


def _is_in_service(rows: Rows, cell: Any) -> bool:
    status = fold(text_of(cell)).replace("_", " ")
    if status in cell_words("in_service") | cell_words("out_of_service"):
        return status in cell_words("in_service")
    if (flag := flag_in(status)) is not None:
        return flag
    cause = f"{text_of(cell)[:40]!r} does not say whether it can be used"
    raise refusal(cause, Remedy("write yes or no"), rows.ignoring("status", "use every vehicle"))


def _warn_of_doubts(vehicles: Sequence[VehicleType], limits_without_a_unit: Sequence[str]) -> None:
    def names(chosen: list[VehicleType]) -> str:
        return listed([one.vehicle or one.name for one in chosen])

    for field in limits_without_a_unit:
        if short := [one for one in vehicles if (getattr(one, field) or math.inf) <= _SHORTEST_USUAL_LIMIT]:
            warn(
                f"{_TIME_LIMITS[field]} of {names(short)} was read as minutes; for hours, add (h) to the column's title"
            )
    bare = [one for one in vehicles if one == VehicleType(one.name, vehicle=one.vehicle)]
    if 0 < len(bare) < len(vehicles):
        number = "one" if bare[0].vehicle else "any number"
        warn(f"the fleet's row {names(bare)} has only a name, and was read as {number} of the instance's vehicles")
    if unavailable := [one for one in vehicles if one.vehicle and one.count == 0]:
        warn(f"the fleet lists {names(unavailable)} as not available, so no route is planned for them")
