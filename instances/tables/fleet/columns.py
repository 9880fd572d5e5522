"""Which column of a fleet table means what."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ....core import InputError
from ....core.errors import listed, warn
from ....core.fleet import FIELDS as TYPE_FIELDS
from ....sheets.cells import are_flags
from ....sheets.choices import IGNORE, chosen_column, chosen_in_header, ignored_columns, titles_hint
from ....sheets.clock import holds_times, holds_windows
from ....sheets.grid import Grid, text_of
from ....sheets.limits import unknown_limits
from ....sheets.questions import Column, half_pairs, refusal, tie, unread_columns
from ....sheets.text import is_number
from ....sheets.titles import CHOSEN, EXACT, FLEET, Meaning, measure_of, unit_in
from ....sheets.words import cell_words, fold
from ..loads_and_skills import LoadTitle
from .bases import ENDS
from .side_constraints import BREAK_TIMES, CAPACITY, SKILL, limit_columns, may_be_a_capacity, skill_flags

NAMING = ("vehicle", "name", "plate", "id", "driver")
"""The fields that can name a vehicle, the best first."""

_POINTS = tuple(f"{end}_{part}" for end in ENDS for part in ("lat", "lon", "x", "y", "position"))
FIELDS: tuple[str, ...] = ("type", *NAMING, *TYPE_FIELDS, "shift_start", "shift_end", *_POINTS, "returns", "status")
FIELDS += ("speed", "skills", "max_stops", "speed_factor", "break", *BREAK_TIMES, "driving_cost", "profile")

_PAIRS = [(f"{end}_{one}", f"{end}_{other}") for end in ENDS for one, other in (("lat", "lon"), ("x", "y"))]
_A_POINT = re.compile(r"[(\[]?\s*-?\d+(\.\d+)?\s*(; ?|, | |,(?=.*\.))\s*-?\d+(\.\d+)?\s*[)\]]?")
_TIMES = {"start", "end", "opening", "window", "shift", "duration", "time", "hours", "time_unit"}


class FleetColumns(NamedTuple):
    """Each field's position. `further_capacities` has the measure, if known, of each capacity without a demand."""

    positions: dict[str, int]
    further_capacities: list[str | None]


def is_fleet_field(name: str) -> bool:
    return name in FIELDS or (name.startswith(CAPACITY) and name != CAPACITY)


def fleet_header_score(titles: list[Any], chosen: Mapping[str, str]) -> int:
    """Returns how many fields a row names. A row with a number in it is a vehicle, whatever its words."""
    if any(not isinstance(title, str) or is_number(title) for title in titles):
        return 0
    fields = FLEET.columns(titles).keys()
    return len(fields | (chosen_in_header(titles, chosen) - {IGNORE}))


def fleet_columns(
    grid: Grid, chosen: Mapping[str, str], measure: str | None, further: Sequence[LoadTitle]
) -> FleetColumns:
    """Finds each field's column. `measure` is that of the demands, if known, and `further` are the other loads."""
    titles = grid.titles
    try:
        candidates = _candidates(grid, chosen, further)
        positions = {field: _best(field, found, grid, measure) for field, found in candidates.items()}
    except InputError as error:
        faults = [str(error)]
    else:
        names = [index for field in ("type", *NAMING) for index in candidates.get(field, ())]
        unread = unread_columns(grid, [*positions.values(), *names], chosen)
        unread = [one for one in unread if chosen.get(FLEET.field_of(one.title) or "") != ""]
        loads = [one for one in unread if "capacity" in positions and _is_a_load(one)]
        others = [one for one in unread if one not in loads]
        faults = half_pairs(titles, positions, _PAIRS)
        faults += filter(None, (_rule_in(one, positions) for one in others if one.can_be_a_rule))
    if faults:
        raise grid.header_error(*faults, titles_hint(titles, "fleet.capacity=Crates"))
    if unknown := [repr(one.title) for one in others if _is_unknown(one)]:
        warn(f"ignored the fleet's columns {listed(unknown, 20)}; --column fleet.FIELD=TITLE would use one")
    if spare := [repr(one.title) for one in loads]:
        warn(f"only {titles[positions['capacity']]!r} limits the loads, not {listed(spare)}")
    return FleetColumns(positions, [measure_of(one.title) for one in loads])


def fleet_limits(grid: Grid, positions: Mapping[str, int], chosen: Mapping[str, str]) -> Iterator[tuple[int, str]]:
    """Yields the refusals of unknown limits. A spare capacity and a top speed are known, and bind no plan."""
    unread = unread_columns(grid, positions.values(), chosen)
    unknown = [one for one in unread if not FLEET.meaning_of(one.title) and not may_be_a_capacity(one.title)]
    return unknown_limits([one for one in unknown if "speed" not in FLEET.concepts_and_units(one.title)], "fleet.")


def _candidates(grid: Grid, chosen: Mapping[str, str], further: Sequence[LoadTitle]) -> dict[str, dict[int, int]]:
    """Returns for each field the rank of each column that could be it."""
    titles = grid.titles
    ignored = ignored_columns(titles, chosen)
    guessed = {index: FLEET.meaning_of(title) for index, title in enumerate(titles) if index not in ignored}
    fields = {meaning.field for meaning in guessed.values() if meaning}
    has_types = "type" in fields
    is_named = has_types or not fields.isdisjoint(NAMING)
    found = {}
    for index, meaning in guessed.items():
        if meaning == Meaning("count", EXACT) and has_types and not grid.sample(index):
            found[index] = meaning  # Even an empty column of counts says that a row may be a type.
        elif meaning and (cells := grid.sample(index)):
            field = _settled_by_cells(meaning, titles[index], cells, is_named, has_types)
            if chosen.get(field) != "":
                found[index] = meaning._replace(field=field)
    filled = grid.filled_columns(without=ignored)
    for index, name in skill_flags(grid, filled).items():
        found.setdefault(index, Meaning(SKILL + name, 1))
    found |= {index: Meaning(field, 1) for index, field in limit_columns(filled, further).items()}
    for field, title in chosen.items():
        if field != IGNORE and not is_fleet_field(field):
            raise InputError(f"{field!r} is not a field of a fleet; those are {', '.join(FIELDS)}, and capacity_NAME")
        if field != IGNORE and title:
            found[chosen_column(titles, field, title)] = Meaning(field, CHOSEN)
    by_field: dict[str, dict[int, int]] = defaultdict(dict)
    for index, meaning in sorted(found.items()):
        by_field[meaning.field][index] = meaning.rank
    if chosen.get("type") and not chosen.keys() & set(NAMING) and "count" in by_field:
        return {field: columns for field, columns in by_field.items() if field not in NAMING}
    return by_field


def _settled_by_cells(meaning: Meaning, title: str, cells: list[Any], is_named: bool, has_types: bool) -> str:
    """Returns the field for a title such as "Start" or "Available", whose cells tell which of several it is."""
    field = meaning.field
    concepts = FLEET.concepts_and_units(title)
    texts = [fold(text_of(cell)) for cell in cells]
    are_numbers = all(is_number(text.replace(",", ".")) or text in cell_words("unlimited") for text in texts)
    if field == "count" and meaning.rank == EXACT and concepts & {"number", "name"} and "vehicles" not in concepts:
        return "count" if is_named and any(text[0].isdigit() for text in texts) else "name"  # "Number", "Nombre".
    if field == "count" and concepts == {"vehicles"} and not are_numbers:
        return "name"
    if field == "returns" or concepts == {"return"}:
        return "returns" if are_flags(cells) else "shift_end" if holds_times(cells) else "end"
    if field in ("start", "end", "shift_start", "shift_end"):
        return _place_or_time(field, concepts, cells, are_numbers)
    if field != "shift" or holds_windows(cells) or any(re.search(r"\d ?[-–] ?\d+$", one) for one in texts):
        return field
    if "window" not in concepts:  # "Working hours: 8".
        return "max_duration" if concepts & {"hours", "time_unit"} and all(t[0].isdigit() for t in texts) else field
    if holds_times(cells):
        return "shift_start"
    return "count" if are_numbers and (has_types or not are_flags(cells)) else "status"


def _place_or_time(field: str, concepts: set[str], cells: list[Any], are_numbers: bool) -> str:
    end = field.removeprefix("shift_")
    if holds_times(cells) and "depot" not in concepts:
        return f"shift_{end}"
    if all(_A_POINT.fullmatch(text_of(cell)) for cell in cells):
        return f"{end}_position"
    is_a_bare_word = concepts <= {"start", "end", "vehicle"}  # Such as "From".
    return end if is_a_bare_word and not are_numbers else field


def _best(field: str, ranks: dict[int, int], grid: Grid, measure: str | None) -> int:
    titles = grid.titles
    if field == "capacity" and measure and CHOSEN not in ranks.values():
        ranks = _of_the_demands_measure(ranks, titles, measure)
    first, *rivals = (index for index, rank in ranks.items() if rank == min(ranks.values()))
    if field in NAMING:
        return next(filter(grid.is_unique, (first, *rivals)), first)
    if rivals and field != "type":
        several = ", and the customers have no further load for either" if field == "capacity" else ""
        raise InputError(tie(titles[first], titles[rivals[0]], field, "fleet.", several))
    return first


def _of_the_demands_measure(ranks: dict[int, int], titles: list[Any], measure: str) -> dict[int, int]:
    """Returns the capacities in that measure, or else those that name none."""
    for wanted in (measure, None):
        if fitting := {index: rank for index, rank in ranks.items() if measure_of(titles[index]) == wanted}:
            return fitting
    title = titles[next(iter(ranks))]
    raise InputError(
        f"the column {title!r} limits the {measure_of(title)}, but the demands measure {measure}; "
        f"to set them against it all the same, give --column 'fleet.capacity={title}'"
    )


def _is_a_load(column: Column) -> bool:
    concepts = FLEET.concepts_and_units(column.title)
    is_about_loads = concepts & {"capacity", "amount"} or measure_of(column.title)
    is_about_more = concepts & {"low", "cost"} or column.signs & {"limited", "pickups"}
    return column.can_be_a_rule and column.has_numbers and bool(is_about_loads) and not is_about_more


def _rule_in(column: Column, positions: Mapping[str, int]) -> str | None:
    concepts = FLEET.concepts_and_units(column.title)
    if "breaks" in column.signs:
        return refusal(column, "a break", "break break_window")
    if "skills" in column.signs:
        return refusal(column, "skills", "skills")
    if "pickups" in column.signs:
        return refusal(column, "a rule of its own for pickups")
    if "equipment" in column.signs or {"high", "speed"} <= concepts:
        return None  # Equipment binds only if a customer asks for it, and the customers' table is checked for that.
    if concepts & {"start", "end"} and "description" in concepts:
        has_a_place = any(field.startswith(tuple(concepts & {"start", "end"})) for field in positions)
        return None if has_a_place else refusal(column, "a place to start or end", "start end")
    if not column.has_numbers or concepts & {"description", "date", "plate", "name"}:
        return None
    if "limited" in column.signs:
        fields = "max_stops" if "stops" in concepts else ""
        return refusal(column, "a limit", fields) if concepts & {"high", "capacity"} else None
    if concepts & {"cost", "currency_unit"}:
        return refusal(column, "a price", "vehicle_cost distance_cost hour_cost")
    if concepts & {"capacity", "amount", "demand"} or unit_in(column.title, "load"):
        return refusal(column, "a capacity", "fleet.capacity")
    if concepts & {"lat", "lon", "coordinate"}:
        return refusal(column, "a place to start or end", "start_lat start_lon end_lat end_lon")
    if concepts & {"speed", "speed_unit"}:
        return refusal(column, "a speed", "speed speed_factor")
    if concepts & {"distance", "range", "length_unit"}:
        return refusal(column, "a limit on distance", "max_distance")
    is_a_time = holds_times(column.cells) or holds_windows(column.cells)
    if (concepts & _TIMES and "number" not in concepts) or (is_a_time and ":" in text_of(column.cells[0])):
        fields = "shift_start shift_end shift" if is_a_time else "max_duration shift_end"
        return refusal(column, "a rule on time", fields)
    return refusal(column, "a limit") if concepts & {"high", "low"} else None


def _is_unknown(column: Column) -> bool:
    return column.can_be_a_rule and "description" not in FLEET.concepts_and_units(column.title)
