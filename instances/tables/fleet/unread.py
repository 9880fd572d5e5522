"""Columns of a fleet table that were not understood, judged by their titles and by what their cells hold."""

import statistics
from collections.abc import Collection, Sequence

from ....core.questions import Question, Remedy
from ....sheets.cells import flag_in
from ....sheets.clock import holds_times, holds_windows
from ....sheets.contents import Contents, are_round, numbers_in, times_in
from ....sheets.grid import text_of
from ....sheets.questions import Column, Finding, Questions, untitled_columns
from ....sheets.time_columns import TimePair, time_pairs
from ....sheets.titles import FLEET, measure_of, unit_in
from ....sheets.words import cell_words, fold, word_list
from ..loads_and_skills import SKILL, name_from
from ..setting import names_depots
from .names import NAMING

LIMITS = "capacity max_distance max_duration max_driving max_stops"
"""The fields that a limit under an unknown title may be."""

_TIMES = {"start", "end", "opening", "window", "shift", "duration", "time", "hours", "time_unit"}
_SHIFT = ("shift", "shift_start", "shift_end")
_MOST_OF_A_TYPE = 30  # Vehicles. Larger numbers are seldom a count.
_DEAREST_KILOMETRE = 10
_HEAVIEST_LOAD = 30_000  # Kilograms.
_LONGEST_RANGE = 5000  # Kilometres. More is what a vehicle has driven in its life.

Depots = Sequence[Collection[str]]
"""What each depot is called, folded."""


def fleet_columns_by_contents(questions: Questions, unread: Sequence[Column], depots: Depots) -> dict[str, int]:
    """Returns the position of each field that the cells leave no doubt about: a start, a status, and the names."""
    taken = {*questions.positions, *questions.chosen}
    columns = [column for column in unread if not column.signs & {"remark", "record"}]
    found = {}
    bases = [column for column in columns if names_depots(column, depots)]
    if len(bases) == 1 and _is_surely_a_start(bases[0]) and not any(field.startswith("start") for field in taken):
        found["start"] = bases[0]
    statuses = [column for column in columns if _holds_statuses(column)]
    if len(statuses) == 1 and "status" not in taken:
        found["status"] = statuses[0]
    for field, column in found.items():
        questions.warn_of_guess({field: column}, f"the {field}")
    names = [column for column in unread if column.position == 0 and column not in (*bases, *statuses)]
    if taken.isdisjoint(("type", *NAMING)) and names and _holds_names(names[0]):
        found["type" if "count" in taken else "name"] = names[0]
    return {field: column.position for field, column in found.items()}


def fleet_findings(questions: Questions, unread: Sequence[Column], depots: Depots) -> list[Finding]:
    """Returns at most one for each column. What the cells show for certain goes before the title, for its remedies."""
    columns = [one for one in unread if one.can_be_a_rule or _marks_with_no(one)]
    columns = [one for one in columns if not _is_a_mileage(one)]
    by_title = {column.position: _by_title(questions, column) for column in columns if column.can_be_a_rule}
    untitled = untitled_columns(questions.grid, questions.positions.values(), questions.chosen)
    columns = [one for one in columns if not one.signs & {"breaks", "skills", "pickups", "equipment", "label"}]
    columns = [one for one in columns if "description" not in FLEET.concepts_of(one.title)]
    columns = sorted([*columns, *untitled], key=lambda column: column.position)
    pairs = time_pairs(columns)
    singles = [column for column in columns if not any(column in pair for pair in pairs)]
    by_cells = [
        *(_shift_in_two(questions, pair) for pair in pairs),
        *(_by_cells(questions, one, depots) for one in singles),
    ]
    findings = []
    for finding in filter(None, by_cells):
        positions = finding.question.columns
        is_titled = any(map(by_title.get, positions))
        is_certain = finding.is_certain and not any(one.position in positions for one in untitled)
        if not is_titled or (is_certain and len(positions) > 1):
            findings.append(Finding(finding.question, is_certain, is_new=not is_titled))
            by_title = {position: one for position, one in by_title.items() if position not in positions}
    return findings + [Finding(question, True, False) for question in by_title.values() if question]


def is_a_load(column: Column) -> bool:
    concepts = FLEET.concepts_and_units(column.title)
    is_about_loads = concepts & {"capacity", "amount"} or measure_of(column.title)
    is_about_more = concepts & {"low", "cost"} or column.signs & {"limited", "pickups"}
    return column.can_be_a_rule and column.has_numbers and bool(is_about_loads) and not is_about_more


def free_fields(questions: Questions, fields: str) -> str:
    """Returns those of the fields, parted by spaces, that have no column yet."""
    return " ".join(field for field in fields.split() if field not in questions.positions)


def _by_title(questions: Questions, column: Column) -> Question | None:
    concepts = FLEET.concepts_and_units(column.title)
    if "breaks" in column.signs:
        return questions.not_understood(column, "a break", "break break_window")
    if "skills" in column.signs:
        return questions.not_understood(column, "skills", "skills")
    if "pickups" in column.signs:
        return questions.not_applied(column, "a rule of its own for pickups")
    if "equipment" in column.signs or {"high", "speed"} <= concepts:
        return None  # Equipment binds only if a customer asks for it, and the customers' table is checked for that.
    if concepts & {"start", "end"} and "description" in concepts:
        ends = sorted(concepts & {"start", "end"})
        if any(field.startswith(tuple(ends)) for field in questions.positions):
            return None
        place = Remedy(f"write a depot's id under the title {ends[-1]}, or coordinates under {ends[-1]}_position")
        return questions.not_understood(column, "a place to start or end", "", place)
    if not column.has_numbers or concepts & {"description", "date", "plate", "name"}:
        return None
    if "limited" in column.signs:
        if not concepts & {"high", "capacity"}:
            return None
        if "stops" in concepts:
            return questions.not_understood(column, "a limit", "max_stops")
        return questions.not_applied(column, "a limit")
    if concepts & {"cost", "currency_unit"}:
        return questions.not_understood(column, "a price", "vehicle_cost distance_cost hour_cost")
    if concepts & {"capacity", "amount", "demand"} or unit_in(column.title, "load"):
        return questions.not_understood(column, "a capacity", "capacity")
    if concepts & {"lat", "lon", "coordinate"}:
        return questions.not_understood(column, "a place to start or end", "start_lat start_lon end_lat end_lon")
    if concepts & {"speed", "speed_unit"}:
        return questions.not_understood(column, "a speed", "speed speed_factor")
    if concepts & {"distance", "range", "length_unit"}:
        return questions.not_understood(column, "a limit on distance", "max_distance distance_cost")
    is_a_time = holds_times(column.cells) or holds_windows(column.cells)
    is_a_date = column.contents is Contents.DATES
    if (concepts & _TIMES and "number" not in concepts) or (
        is_a_time and ":" in text_of(column.cells[0]) and not is_a_date
    ):
        fields = "shift_start shift_end shift" if is_a_time else "max_duration max_driving shift_end hour_cost"
        return questions.not_understood(column, "a rule on time", fields)
    return questions.not_applied(column, "a limit") if concepts & {"high", "low"} else None


def _shift_in_two(questions: Questions, pair: TimePair) -> Finding:
    has_shift = not questions.positions.keys().isdisjoint(_SHIFT)
    start, end = ("break_start", "break_end") if has_shift else ("shift_start", "shift_end")
    rule = "a break" if has_shift else "a shift"
    remedy = questions.using(f"use them as {rule}", {start: pair.start, end: pair.end})
    doubt = f"were not used, but may hold {rule}" if pair.is_bare else f"look like {rule}, but were not understood"
    cause = f"the fleet's columns {pair.start} and {pair.end} {doubt}"
    return Finding(questions.about(pair[:2], cause, *filter(None, [remedy])), not pair.is_bare)


def _by_cells(questions: Questions, column: Column, depots: Depots) -> Finding | None:
    has_shift = not questions.positions.keys().isdisjoint(_SHIFT)
    if names_depots(column, depots):
        is_certain = not all(text.isdigit() for text in column.texts) and "start" not in questions.positions
        return questions.finding(column, "a place to start or end", free_fields(questions, "start end"), is_certain)
    match column.contents:
        case Contents.FLAGS:
            return _flags(questions, column)
        case Contents.TEXT if column.texts & cell_words("out_of_service"):
            return questions.finding(column, "a status", "status", True)
        case Contents.TEXT if _may_be_flags(column):
            return questions.finding(column, "a status", "", False, Remedy("write yes or no under the title status"))
        case Contents.WINDOWS | Contents.WORDED_WINDOWS | Contents.RANGES:
            fields = "break_window" if has_shift else "shift"
            return questions.finding(column, "a rule on time", fields, column.contents is not Contents.RANGES)
        case Contents.TIMES | Contents.DATED_TIMES | Contents.WORDED_TIMES if are_round(times_in(column.cells)):
            return questions.finding(column, "a rule on time", "shift_start shift_end", False)
        case Contents.DURATIONS | Contents.TIMES if are_round(times_in(column.cells)) or not holds_times(column.cells):
            return questions.finding(column, "a rule on time", "max_duration break", False)
        case Contents.PRICES:
            return questions.finding(column, "a price", "vehicle_cost distance_cost hour_cost", False)
        case Contents.NUMBERS | Contents.LOADS | Contents.CODES:
            return _numbers(questions, column)
    return None


def _flags(questions: Questions, column: Column) -> Finding | None:
    """Yes for some vehicles and no for others may say which can be used. With a word for that in the title, it does."""
    answers = [flag_in(fold(text_of(cell))) for cell in column.grid.cells(column.position)]
    if len(set(answers)) < 2:
        return None
    choices = {"use only those with yes": "status"} if False in answers else {}
    choices |= {"use only those without yes": "out_of_service"} if True in answers else {}
    free = {effect: field for effect, field in choices.items() if field not in questions.positions}
    has_the_word = any(stem in fold(column.title) for stem in word_list("availability", "stems"))
    is_certain = has_the_word and questions.positions.keys().isdisjoint(("status", "out_of_service"))
    free["take it as a skill"] = SKILL + name_from(column.title)
    remedies = filter(None, (questions.using(effect, {field: column}) for effect, field in free.items()))
    return questions.finding(column, "a status or a skill", "", is_certain, *remedies)


def _numbers(questions: Questions, column: Column) -> Finding | None:
    numbers = numbers_in(column.cells)
    concepts = FLEET.concepts_and_units(column.title)
    lacks_capacity = "capacity" not in questions.positions and questions.chosen.get("capacity") != ""
    if not numbers or concepts & {"plate", "name", "date", "speed"} or column.signs & {"limited"}:
        return None
    if column.contents is Contents.CODES and not _may_be_capacities(column, numbers):
        return None
    usual = statistics.median(numbers)
    if usual < _DEAREST_KILOMETRE and any(number % 1 for number in numbers):
        fields = "capacity distance_cost speed_factor"
    elif usual <= _MOST_OF_A_TYPE:
        fields = "count capacity max_stops hour_cost"
    else:
        fields = "capacity vehicle_cost max_distance max_duration hour_cost"
    if lacks_capacity:
        is_certain = fields.startswith("capacity") or not FLEET.columns(column.grid.titles)
        return questions.finding(column, "a capacity", free_fields(questions, fields), is_certain)
    return questions.finding(column, "a limit or a price", free_fields(questions, fields), False)


def _is_a_mileage(column: Column) -> bool:
    return unit_in(column.title, "length") == "km" and min(numbers_in(column.cells), default=0) > _LONGEST_RANGE


def _may_be_flags(column: Column) -> bool:
    """Tells whether the column has words for yes or no, beside one that we do not know."""
    known = {text for text in column.texts if len(text) > 1 and flag_in(text) is not None}
    return bool(known) and len(column.texts - known) == 1


def _may_be_capacities(column: Column, numbers: Sequence[float]) -> bool:
    """Tells whether numbers of one length, such as 1180 and 1420, are neither years nor the vehicles' own."""
    are_years = all(1980 <= number <= 2060 for number in numbers)
    are_codes = column.position == 0 or "number" in FLEET.concepts_of(column.title) or column.numbers_things
    return not (are_years or are_codes) and max(numbers) < _HEAVIEST_LOAD and text_of(column.cells[0])[0] != "0"


def _is_surely_a_start(column: Column) -> bool:
    """Numbers may be anything, unless the title has a word for a start. Names are one unless it speaks of an end."""
    concepts = set(FLEET.concepts_of(column.title))
    are_names = not all(text.isdigit() for text in column.texts)
    return bool(concepts & {"start", "depot"}) or (are_names and not concepts & {"end", "return", "description"})


def _holds_statuses(column: Column) -> bool:
    known = cell_words("in_service") | cell_words("out_of_service")
    return (
        column.contents is Contents.TEXT and bool(column.texts & cell_words("out_of_service")) and column.texts <= known
    )


def _holds_names(column: Column) -> bool:
    is_filled = len(column.texts) == len(column.grid.rows) and "" not in column.grid.cells(column.position)
    return is_filled and column.contents is Contents.TEXT and column.is_terse and not column.signs


def _marks_with_no(column: Column) -> bool:
    """Tells whether "no" stands beside some vehicles, and nothing beside the others."""
    return column.contents is Contents.FLAGS and not column.signs and bool(column.texts - {"0"})
