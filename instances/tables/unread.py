"""Columns that were not understood. One that looks like a rule stops the run, since plans would break it unseen.

A column looks like a rule by the words of its title (`[signs]` in the vocabulary) together with its cells. A remark
never does, nor a record such as the time of ordering, nor a column with nothing but zeros or "no".
"""

import difflib
from collections.abc import Collection, Iterable, Iterator, Sequence

from ...core import VehicleType
from ...sheets.clock import holds_times, holds_windows, time_in
from ...sheets.grid import text_of
from ...sheets.questions import Column, days_in, refusal
from ...sheets.titles import CUSTOMERS, WINDOW_FIELDS, measure_of, plain_title, unit_in

PAIRED = "paired pickup and delivery"
_MISSPELT = 0.84  # The similarity from which a title is taken for a slip.
_SPELT_FIELDS = {"windows": "windows", "service": "service", "servicetime": "service", "deadline": "end"}
_SPELT_FIELDS |= {"penalty": "penalty", "timewindow": "windows", "capacity": "capacity"}


def customer_rules(unread: Iterable[Column], fields: Collection[str]) -> list[str]:
    """Returns a refusal for each column that is a rule whatever the fleet. `fields` are those that were found."""
    faults = []
    for column in (one for one in unread if one.can_be_a_rule):
        fault = _side_constraint(column, fields)
        if "description" not in column.concepts:
            fault = fault or _time_rule(column, fields) or _other_rule(column)
        faults += [fault] if fault else []
    return faults


def rules_in_force(
    unread: Iterable[Column], fleet: Sequence[VehicleType], further_capacities: Collection[str | None], is_partial: bool
) -> Iterator[tuple[int, str]]:
    """Yields the position and the refusal of each column that binds in this setting, and is harmless in others."""
    depots_differ = len({vehicle.start for vehicle in fleet}) > 1
    for column in (one for one in unread if one.can_be_a_rule):
        concepts = column.concepts
        if "description" in concepts:
            continue
        if len(fleet) > 1 and (column.names_vehicles or "equipment" in column.signs):
            yield column.position, refusal(column, "a need for particular vehicles", "vehicles needs")
        elif depots_differ and "depot" in concepts and concepts <= {"depot", "number", "name", "unknown"}:
            yield column.position, refusal(column, "a particular depot")
        elif is_partial and "priority" in column.signs:
            yield column.position, refusal(column, "priorities among the customers to leave out")
        elif column.has_numbers and _is_further_load(column, further_capacities):
            yield column.position, refusal(column, "a further load, for the fleet's capacity_NAME", "load_NAME")


def _time_rule(column: Column, fields: Collection[str]) -> str | None:
    concepts = column.concepts
    meaning = CUSTOMERS.meaning_of(column.title)
    has_windows = any(field.startswith(WINDOW_FIELDS) for field in fields)
    if days_in(column.cells) or not column.has_numbers or "other" in concepts:
        return None
    if meaning and meaning.field in ("windows", "service") and any(one.startswith(meaning.field) for one in fields):
        return None  # A column with the field's own name stands in for it.
    if holds_windows(column.cells) and not concepts & {"number", "name"}:
        is_clear = any(":" in text_of(cell) for cell in column.cells) or not has_windows
        return refusal(column, "time windows", "windows") if is_clear else None
    if concepts & {"start", "end", "opening", "window"} and not concepts & {"number", "name", "cost", "amount"}:
        is_about_time = concepts & {"time", "hours", "window", "opening"} or _has_times(column) or meaning
        return refusal(column, "a time window", "end start") if is_about_time else None
    if concepts - {"time", "date"} == {"order"}:
        return None  # When it was ordered.
    takes_time = concepts & {"duration", "time"} or unit_in(column.title, "time")
    if "service" not in fields and takes_time and not holds_times(column.cells):
        return refusal(column, "a service time", "service end start")
    if holds_times(column.cells) and not has_windows and not _is_dated(column):
        return refusal(column, "a time to keep", "end start service")
    return None


def _other_rule(column: Column) -> str | None:
    concepts = column.concepts
    if "sequence" in column.signs:
        return refusal(column, "an order of visits or a release time")
    if column.signs & {"needs", "restrictions"} and column.is_terse and len(CUSTOMERS.concepts_of(column.title)) == 1:
        return refusal(column, "a need for particular vehicles", "needs vehicles")
    if column.names_vehicles and ("kind" in concepts or column.signs & {"vehicles", "needs", "restrictions", "limit"}):
        has_several = len(set(map(text_of, column.cells))) > 1
        return refusal(column, "a need for particular vehicles of a --fleet", "vehicles") if has_several else None
    if not column.has_numbers:
        return None
    if "collection" in column.signs and (concepts & {"amount", "demand"} or unit_in(column.title, "load")):
        return refusal(column, "returns, which are one certain amount in the demand's unit", "pickup")
    if "limit" in column.signs and "limited" in column.signs:
        return refusal(column, "a limit")
    for spelling in difflib.get_close_matches(plain_title(column.title), _SPELT_FIELDS, 1, _MISSPELT):
        if CUSTOMERS.meaning_of(column.title) is None and "unknown" in concepts:
            return refusal(column, f"a slip for {_SPELT_FIELDS[spelling]}", _SPELT_FIELDS[spelling])
    return None


def _side_constraint(column: Column, fields: Collection[str]) -> str | None:
    concepts = column.concepts
    if "breaks" in column.signs:
        return refusal(column, "a break by customer (a vehicle's is given by --break, or in the fleet table)")
    if "skills" in column.signs:
        return refusal(column, "needs", "needs")
    if "pickups" in column.signs and concepts & {"amount", "demand", "low", "high"}:
        return refusal(column, "returns, which are one certain amount in the demand's unit", "pickup")
    if "pickups" in column.signs or ("pairs" in column.signs and ("task" in fields or "pickup" in fields)):
        return refusal(column, PAIRED)
    return refusal(column, "split orders") if "splitting" in column.signs else None


def _is_further_load(column: Column, capacities: Collection[str | None]) -> bool:
    measure = measure_of(column.title)
    if measure is None:
        return None in capacities and "amount" in column.concepts
    return measure in capacities or None in capacities


def _has_times(column: Column) -> bool:
    return holds_times(column.cells) or unit_in(column.title, "time") is not None


def _is_dated(column: Column) -> bool:
    """Tells whether the first cell has a date. Under an unknown title, that is mostly a time stamp."""
    time = time_in(column.cells[0])
    return time is not None and time.date is not None
