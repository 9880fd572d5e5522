"""Which column of a fleet table means what."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ....core import InputError
from ....core.errors import listed
from ....core.fleet import FIELDS as TYPE_FIELDS
from ....core.questions import Blank, Question, Remedy, warn_about
from ....sheets.cells import are_flags
from ....sheets.choices import IGNORE, choosing, chosen_column, chosen_in_header, ignored_columns, titles_question
from ....sheets.clock import holds_times, holds_windows
from ....sheets.contents import are_times_of_day
from ....sheets.grid import Grid, is_dash, is_word, text_of
from ....sheets.limits import limit_question, unknown_limits
from ....sheets.questions import Column, Questions, unread_columns
from ....sheets.text import is_number
from ....sheets.titles import CHOSEN, EXACT, FLEET, Meaning, measure_of
from ....sheets.words import cell_words, fold
from ..loads_and_skills import CAPACITY, SKILL, LoadTitle
from .bases import ENDS
from .names import NAMING
from .side_constraints import BREAK_TIMES, limit_columns, may_be_a_capacity, skill_flags
from .unread import LIMITS, fleet_columns_by_contents, fleet_findings, free_fields, is_a_load

_POINTS = tuple(f"{end}_{part}" for end in ENDS for part in ("lat", "lon", "x", "y", "position"))
FIELDS: tuple[str, ...] = ("type", *NAMING, *TYPE_FIELDS, "shift_start", "shift_end", *_POINTS, "returns", "status")
FIELDS += ("speed", "skills", "max_stops", "speed_factor", "break", *BREAK_TIMES, "driving_cost", "profile")
FIELDS += ("out_of_service", "max_driving")

_PAIRS = [(f"{end}_{one}", f"{end}_{other}") for end in ENDS for one, other in (("lat", "lon"), ("x", "y"))]
_A_POINT = re.compile(r"[(\[]?\s*-?\d+(\.\d+)?\s*(; ?|, | |,(?=.*\.))\s*-?\d+(\.\d+)?\s*[)\]]?")
_A_VALUE = re.compile(r"[-+]?\d[\d.,: -]*")
_SCORE_OF_A_FIELD = 100


class FleetColumns(NamedTuple):
    """Each field's position. `further_capacities` has the measure, if known, of each capacity without a demand."""

    positions: dict[str, int]
    further_capacities: list[str | None]


def is_fleet_field(name: str) -> bool:
    return name in FIELDS or (name.startswith((CAPACITY, SKILL)) and name not in (CAPACITY, SKILL))


def fleet_header_score(titles: list[Any], chosen: Mapping[str, str]) -> int:
    """Returns how many fields a row names. A row with a number or a time in it is a vehicle, whatever its words.

    A row of several words that name no field scores less, by their number, so that it can be asked about.
    """
    if any(not isinstance(title, str) or _A_VALUE.fullmatch(title) for title in titles):
        return 0
    fields = FLEET.columns(["" if _is_a_vehicle(title) else title for title in titles]).keys()
    if named := fields | (chosen_in_header(titles, chosen) - {IGNORE}):
        return len(named) * _SCORE_OF_A_FIELD
    words = [title for title in titles if title != ""]
    are_words = len(words) > 1 and all(is_word(title) and not _is_a_vehicle(title) for title in words)
    return min(len(words), _SCORE_OF_A_FIELD // 2) if are_words else 0


def _is_a_vehicle(title: str) -> bool:
    """Tells whether the cell is like "Van 1"."""
    return FLEET.field_of(title) == "name" and re.search(r"\d", title) is not None


def fleet_columns(
    grid: Grid,
    chosen: Mapping[str, str],
    measure: str | None,
    further: Sequence[LoadTitle],
    depots: Sequence[Collection[str]] = (),
    by_contents: bool = True,
) -> FleetColumns:
    """Finds each field's column.

    Args:
        grid: The table.
        chosen: The user's title for some fields.
        measure: That of the demands, if it is known.
        further: The customers' other loads.
        depots: What each depot is called, folded.
        by_contents: Whether a column under an unknown title is read or refused for what it holds. Without
            that the titles are those of release 1.2.0, which had no longest driving.
    """
    try:
        candidates = _candidates(grid, chosen, further)
    except InputError as error:
        raise grid.header_error(error, titles_question(grid)) from None
    if not by_contents and "max_driving" not in chosen:
        candidates.pop("max_driving", None)
    positions = {
        field: _best(field, found, Questions(grid, {}, chosen), measure) for field, found in candidates.items()
    }
    questions = Questions(grid, positions, chosen)
    unread = unread_fleet_columns(questions)
    if by_contents:
        positions |= fleet_columns_by_contents(questions, unread, depots)
        unread = [column for column in unread if column.position not in positions.values()]
    loads = [one for one in unread if "capacity" in positions and is_a_load(one)]
    findings = fleet_findings(questions, [one for one in unread if one not in loads], depots)
    faults = questions.half_pairs(_PAIRS)
    faults += [one.question for one in findings if one.is_certain and (by_contents or not one.is_new)]
    if faults:
        raise grid.header_error(*faults)
    if not positions.keys() - {"vehicle", "type"} and not FLEET.columns(grid.titles) and not chosen:
        name = Remedy("name a column", {"columns": {"fleet.capacity": Blank("TITLE")}})
        raise grid.header_error(
            grid.question("no title is known, such as vehicle or capacity", name), titles_question(grid)
        )
    for finding in findings:
        finding.warn()
    if loads:
        spare = listed(list(map(str, loads)))
        warn_about(questions.about(loads, f"only {Column(grid, positions['capacity'])} limits the loads, not {spare}"))
    return FleetColumns(positions, [measure_of(one.title) for one in loads])


def unread_fleet_columns(questions: Questions) -> list[Column]:
    """Returns the columns without a field, less further names of the vehicles."""
    chosen = questions.chosen
    unread = unread_columns(questions.grid, questions.positions.values(), chosen)
    fields = {column: FLEET.field_of(column.title) or "" for column in unread}
    names = [one for one, field in fields.items() if field in ("type", *NAMING) and not are_times_of_day(one.cells)]
    return [column for column, field in fields.items() if chosen.get(field) != "" and column not in names]


def fleet_limits(questions: Questions) -> list[Question]:
    """Returns the refusals of unknown limits. A spare capacity and a top speed are known, and bind no plan."""
    unread = unread_columns(questions.grid, questions.positions.values(), questions.chosen)
    unknown = [one for one in unread if not FLEET.meaning_of(one.title) and not may_be_a_capacity(one.title)]
    limits = unknown_limits([one for one in unknown if "speed" not in FLEET.concepts_and_units(one.title)])
    return [limit_question(questions, one, *questions.uses(one, free_fields(questions, LIMITS))) for one in limits]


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
            cells = cells if all(map(is_dash, cells)) else grid.values(index)
            field = _settled_by_cells(meaning, titles[index], cells, is_named, has_types)
            is_mistaken = field == "name" and are_times_of_day(cells)  # As the Dutch "Van" is, which means "from".
            if chosen.get(field) != "" and not is_mistaken:
                found[index] = meaning._replace(field=field)
    filled = grid.filled_columns(without=ignored)
    for index, name in skill_flags(grid, filled).items():
        found.setdefault(index, Meaning(SKILL + name, 1))
    found |= {index: Meaning(field, 1) for index, field in limit_columns(filled, further).items()}
    for field, title in chosen.items():
        if field != IGNORE and not is_fleet_field(field):
            known = f"{', '.join(FIELDS)}, capacity_NAME and skill_NAME"
            raise InputError(f"{field!r} is not a field of a fleet; those are {known}")
        if field != IGNORE and title:
            position = chosen_column(titles, field, title)
            if position in found and found[position].rank == CHOSEN:
                raise InputError(f"the column {title!r} cannot be both {found[position].field} and {field}")
            found[position] = Meaning(field, CHOSEN)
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


def _best(field: str, ranks: dict[int, int], questions: Questions, measure: str | None) -> int:
    grid = questions.grid
    if field == "capacity" and measure and CHOSEN not in ranks.values():
        ranks = _of_the_demands_measure(ranks, grid, measure)
    first, *rivals = (index for index, rank in ranks.items() if rank == min(ranks.values()))
    if field in NAMING:
        return next(filter(grid.is_unique, (first, *rivals)), first)
    if rivals and field != "type":
        several = ", and the customers have no further load for either" if field == "capacity" else ""
        raise grid.header_error(questions.tie(field, [first, *rivals], several))
    return first


def _of_the_demands_measure(ranks: dict[int, int], grid: Grid, measure: str) -> dict[int, int]:
    """Returns the capacities in that measure, or else those that name none."""
    for wanted in (measure, None):
        if fitting := {index: rank for index, rank in ranks.items() if measure_of(grid.titles[index]) == wanted}:
            return fitting
    column = Column(grid, next(iter(ranks)))
    cause = f"the column {column} limits the {measure_of(column.title)}, but the demands measure {measure}"
    all_the_same = choosing(grid, "set them against it all the same", capacity=column.position)
    other_demand = Remedy("take another column as the demand", {"columns": {"demand": Blank("TITLE")}})
    raise grid.header_error(grid.question(cause, all_the_same, other_demand, columns=[column.position]))
