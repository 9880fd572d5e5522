"""Reads the side constraints in a fleet table: limits on further loads, skills, and a break."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from ....core import InputError, VehicleType, Window
from ....core.clock import DAY, HALF_DAY, clock_text
from ....core.fleet import checked_field
from ....core.limits import number
from ....core.questions import Blank, Remedy, refusal
from ....sheets.amounts import read_demand, read_duration
from ....sheets.cells import are_flags, is_set, listed_in
from ....sheets.choices import columns_called, ignored_columns
from ....sheets.clock import Range, holds_windows, read_ranges
from ....sheets.grid import Grid, Row
from ....sheets.numbers import Numbers
from ....sheets.rows import Rows
from ....sheets.titles import FLEET, measure_of, title_words
from ....sheets.windows import TimeScale
from ....sheets.words import cell_words, fold, words_of
from ..loads_and_skills import CAPACITY, SKILL, LoadTitle, equipment_in, load_title, name_after, same_load
from ..side_constraints import Offer
from ..times import edges_in

BREAK_TIMES = ("break_window", "break_start", "break_end")
_BREAK_WINDOW = Remedy("set one for all vehicles", {"break_window": Blank("HH:MM-HH:MM")})
_BREAK_TIME = Remedy("set one for all vehicles", {"break_time": Blank("MINUTES")})
_OF_A_MEASURE = {"vehicle", "high", "amount", "volume_unit", "mass_unit"}
_LATEST_START = {"latest", "spatestens", "tard", "最晚"}  # Any other end of a break's window is when it must be over.


def offer_of(fleet: Grid | Sequence[VehicleType], chosen: Mapping[str, str], limits: Sequence[str]) -> Offer:
    """Sums up the fleet before the customers are read. `limits` are the names of the instance's own."""
    if not isinstance(fleet, Grid):
        names = dict.fromkeys([*limits, *(name for one in fleet for name in dict(one.limits))])
        skills = [skill for one in fleet for skill in one.skills]
        return Offer([load_title(name, name) for name in names], (), _by_equipment(skills), len(fleet))
    columns = fleet.filled_columns(without=ignored_columns(fleet.titles, chosen))
    named = [field.removeprefix(CAPACITY) for field, title in chosen.items() if field.startswith(CAPACITY) and title]
    capacities = [_limit_title(title) for title in columns.values() if may_be_a_capacity(title)]
    lists = [index for index, title in columns.items() if FLEET.field_of(title) == "skills"]
    lists += columns_called(fleet.titles, chosen.get("skills", ""))
    skills = [word.casefold() for index in lists for cell in fleet.cells(index) for word in listed_in(cell)]
    skills += skill_flags(fleet, columns).values()
    skills += [field.removeprefix(SKILL) for field, title in chosen.items() if field.startswith(SKILL) and title]
    known = [load_title(name, name) for name in dict.fromkeys([*limits, *named])]
    is_named = any(name_after("capacity", title) for title in columns.values())
    return Offer(known, capacities, _by_equipment(skills), len(fleet.rows), is_named)


def limit_columns(titles: Mapping[int, str], loads: Sequence[LoadTitle]) -> dict[int, str]:
    """Returns the field of each of these columns that limits one of the customers' further `loads`."""
    limits = {_limit_title(title): index for index, title in titles.items() if may_be_a_capacity(title)}
    pairs = ((same_load(load, limits), load) for load in loads)
    return {limits[limit]: CAPACITY + load.name for limit, load in pairs if limit}


def skill_flags(grid: Grid, titles: Mapping[int, str]) -> dict[int, str]:
    """Returns the equipment for which each of these columns says yes or no."""
    equipment = {index: equipment_in(title) for index, title in titles.items()}
    return {index: name for index, name in equipment.items() if name and are_flags(grid.sample(index))}


def break_window(written: Range, scale: TimeScale, day: Window) -> Window:
    """Returns a break's window in minutes. One that lasts through the night is refused as a slip."""
    opens, closes = scale.window(written, day)
    if written[1].value < written[0].value and closes - opens > HALF_DAY:
        raise InputError(f"the window {clock_text(opens)}-{clock_text(closes % DAY)} ends before it starts")
    return opens, closes


class ConstraintCells:
    """Reads each row's side constraints. Limits are given in the units of the customers' further `loads`."""

    def __init__(self, rows: Rows, numbers: Numbers, loads: Sequence[LoadTitle]) -> None:
        self._rows = rows
        self._numbers = numbers
        self._units = {load.name: load.unit for load in loads}
        breaks = [rows.cell(row, "break") for row in rows.grid.rows if self._is_given(row, "break")]
        self._is_break_a_span = holds_windows(breaks)
        self.break_times = {row[0]: self._written_break(row) for row in rows.grid.rows}

    def of(self, row: Row, scale: TimeScale, day: Window, usual_break: Collection[str]) -> dict[str, Any]:
        """Returns keywords of `VehicleType`. `usual_break` names those of a break that the instance sets."""
        rows = self._rows
        fields = [field for field in rows.columns if self._is_given(row, field)]
        limits = {}
        skills = listed_in(rows.cell(row, "skills"))
        for field in fields:
            if field.startswith(CAPACITY):
                limits[field.removeprefix(CAPACITY)] = rows.value(row, field, partial(self._limit, field))
        flags = [field for field in fields if field.startswith(SKILL)]
        skills += [field.removeprefix(SKILL) for field in flags if rows.value(row, field, is_set)]
        values: dict[str, Any] = {"limits": limits, "skills": skills}
        with rows.noting(row, "break", *BREAK_TIMES):
            values |= self._break(row, scale, day)
            if values["break_time"] and not values["break_window"] and "break_window" not in usual_break:
                raise refusal("the break needs a window for its start, as in a column break_window", _BREAK_WINDOW)
            if values["break_window"] and values["break_time"] is None and "break_time" not in usual_break:
                raise refusal("the break has a window, but no length, as in a column break", _BREAK_TIME)
        return values

    def _is_given(self, row: Row, field: str) -> bool:
        text = fold(self._rows.text(row, field))
        return bool(text.strip("-–—")) and text not in cell_words("unlimited") | {"none", "no"}

    def _limit(self, field: str, cell: Any) -> float:
        own_unit = self._rows.unit(field, "load")
        unit = self._units.get(field.removeprefix(CAPACITY)) or own_unit
        return min(read_demand(cell, self._numbers, own_unit, unit))

    def _written_break(self, row: Row) -> Range | None:
        rows = self._rows
        field = "break" if self._is_break_a_span else "break_window"
        ranges = rows.value(row, field, read_ranges) or [] if self._is_given(row, field) else []
        if len(ranges) > 1:
            cause = "this asks for several breaks or windows, and fuzzyvrp applies one break with one window"
            rows.note(row, cause, field)
        edges = edges_in(rows, row, "break_start", "break_end")
        if self._is_given(row, "break_start") and not self._is_given(row, "break_end"):
            edges = [(start, start) for start, _ in edges]
        return next(iter(ranges + edges), None)

    def _break(self, row: Row, scale: TimeScale, day: Window) -> dict[str, Any]:
        """Reads the break. A start and an end are the break itself or, with a length, the span it lies in."""
        rows = self._rows
        written = self.break_times[row[0]]
        window = written and break_window(written, scale, day)
        minutes = None
        if self._is_given(row, "break") and not self._is_break_a_span:
            unit = rows.unit_worth("break", "time") or 1
            minutes = read_duration(rows.cell(row, "break"), self._numbers, unit, "the break")
        end_words = {*title_words(rows.title("break_end")), *words_of(rows.title("break_end"))}
        is_for_the_start = self._is_given(row, "break_window") or bool(end_words & (_LATEST_START | {"window"}))
        if window and window[0] < window[1] and not is_for_the_start:
            minutes = window[1] - window[0] if minutes is None else minutes
            if window[1] - window[0] < minutes:
                raise InputError(f"a break of {minutes:g} minutes does not fit between its start and its end")
            window = window[0], window[1] - minutes
        return {
            "break_time": minutes and number("the break", minutes, 0),
            "break_window": window and checked_field("break_window", window),
        }


def may_be_a_capacity(title: str) -> bool:
    """Tells whether the title is like `capacity_m3`, `capacity_coils` or merely `Volume`."""
    if meaning := FLEET.meaning_of(title):
        return meaning.field == "capacity"
    is_a_bare_measure = measure_of(title) is not None and FLEET.concepts_and_units(title) <= _OF_A_MEASURE
    return is_a_bare_measure or name_after("capacity", title) is not None


def _limit_title(title: str) -> LoadTitle:
    return load_title(title, name_after("capacity", title))


def _by_equipment(skills: Sequence[str]) -> dict[str, str]:
    return {equipment: skill for skill in reversed(skills) if (equipment := equipment_in(skill))}
