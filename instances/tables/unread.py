"""Columns of customers or orders that were not understood. A plan must not break a rule in one of them unseen.

Each is judged by the words of its title (`[signs]` in the vocabulary), and by what its cells hold. A rule that is
certain stops the run, and one that is only possible earns a warning. A remark never does either, nor a record such as
the time of ordering, nor a column with nothing but zeros or "no".
"""

import difflib
from collections.abc import Iterator, Sequence

from ...core.questions import Blank, Question, Remedy
from ...sheets.clock import holds_times
from ...sheets.contents import Contents
from ...sheets.grid import text_of
from ...sheets.limits import limit_question, unknown_limits
from ...sheets.questions import Column, Finding, Questions, untitled_columns
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS, WINDOW_FIELDS, measure_of, plain_title, title_words, unit_in
from .setting import Setting
from .signs import further_loads, signs_in_cells

PAIRED = "paired pickup and delivery"
OWN_RULE = "a rule of the depot's own"
_MISSPELT = 0.84  # The similarity from which a title is taken for a slip.
_SPELT_FIELDS = {"windows": "windows", "service": "service", "servicetime": "service", "deadline": "end"}
_SPELT_FIELDS |= {"penalty": "penalty", "timewindow": "windows", "capacity": "capacity"}


def certain_rules(questions: Questions, unread: Sequence[Column], has_fleet: bool, by_contents: bool) -> list[Question]:
    """Returns a refusal for each column that is a rule whatever the fleet has."""
    findings = _findings(questions, unread, Setting(has_fleet=has_fleet))
    return [one.question for one in findings if one.is_certain and (by_contents or not one.is_new)]


def check_unread(rows: Rows, unread: Sequence[Column], setting: Setting) -> None:
    """Refuses the columns that bind in this setting, and warns of those that may."""
    decisions = rows.decisions
    questions = Questions(rows.grid, rows.columns, decisions.chosen)
    findings = list(_findings(questions, unread, setting))
    certain = [one for one in findings if one.is_certain]
    asked = {position for one in certain for position in one.question.columns}
    limits = [column for column in unknown_limits(unread) if column.position not in asked]
    faults = decisions.unanswered(one.question for one in certain if not one.is_new)
    new = [one.question for one in certain if one.is_new]
    new += [limit_question(questions, column, *further_loads(questions, column, setting)) for column in limits]
    if faults := faults + decisions.unanswered(new, is_new=True):
        raise rows.grid.header_error(*faults)
    untitled = untitled_columns(rows.grid, rows.columns.values(), decisions.chosen)
    doubts = [one for one in findings if not one.is_certain] + list(signs_in_cells(questions, untitled, setting))
    for doubt in doubts:
        if not {column.position for column in limits}.intersection(doubt.question.columns):
            doubt.warn()


def warn_of_depots_columns(questions: Questions, unread: Sequence[Column]) -> None:
    """Warns of those that may hold hours. Numbers can only be a rule that we do not apply."""
    columns = [column for column in unread if column.can_be_a_rule and not _is_a_description(column)]
    for finding in signs_in_cells(questions, columns, Setting()):
        column = next(one for one in columns if one.position in finding.question.columns)
        is_an_amount = len(finding.question.columns) == 1 and column.contents in (Contents.NUMBERS, Contents.LOADS)
        doubt = questions.finding(column, OWN_RULE, "", is_certain=False) if is_an_amount else finding
        doubt.warn()


def _findings(questions: Questions, unread: Sequence[Column], setting: Setting) -> Iterator[Finding]:
    """Yields at most one for each column. What the cells show for certain goes before the title, for its remedies."""
    columns = [column for column in unread if column.can_be_a_rule]
    refused = {column: question for column in columns if (question := _side_constraint(questions, column))}
    open_columns = [column for column in columns if column not in refused and not _is_a_description(column)]
    by_title = {column.position: _by_title(questions, column, setting) for column in open_columns}
    for finding in signs_in_cells(questions, open_columns, setting):
        is_titled = any(by_title.get(position) for position in finding.question.columns)
        if finding.is_certain or not is_titled:
            yield finding._replace(is_new=not is_titled)
            by_title = {index: one for index, one in by_title.items() if index not in finding.question.columns}
    for column in (one for one in unread if one not in columns and one.contents is Contents.WINDOWS):
        if len(title_words(column.title)) > 1:  # One word of several may only look like that for a remark.
            yield questions.finding(column, "time windows", f"windows{questions.next_window()}", is_certain=False)
    yield from (Finding(one, True, False) for one in (*refused.values(), *by_title.values()) if one)


def _is_a_description(column: Column) -> bool:
    """Tells whether the title is that of an address or the like. Beside an unknown word, clock ranges overrule it."""
    is_overruled = "unknown" in column.concepts and column.contents is Contents.WINDOWS
    return "description" in column.concepts and not is_overruled


def _by_title(questions: Questions, column: Column, setting: Setting) -> Question | None:
    rule = _time_rule(questions, column) or _other_rule(questions, column, setting)
    return rule or _rule_in_force(questions, column, setting)


def _side_constraint(questions: Questions, column: Column) -> Question | None:
    fields = questions.positions
    if "breaks" in column.signs:
        return questions.not_applied(column, "a break by customer (a vehicle's is given with its fleet)")
    if "skills" in column.signs:
        return questions.not_understood(column, "needs", "needs")
    if "pickups" in column.signs and column.concepts & {"amount", "demand", "low", "high"}:
        return _returns(questions, column)
    if "pickups" in column.signs or ("pairs" in column.signs and ("task" in fields or "pickup" in fields)):
        return questions.not_applied(column, PAIRED)
    return questions.not_applied(column, "split orders") if "splitting" in column.signs else None


def _time_rule(questions: Questions, column: Column) -> Question | None:
    concepts = column.concepts
    fields = questions.positions
    meaning = CUSTOMERS.meaning_of(column.title)
    if column.contents is Contents.DATES or "ordering" in column.signs or not column.has_numbers or "other" in concepts:
        return None
    if meaning and meaning.field in ("windows", "service") and any(one.startswith(meaning.field) for one in fields):
        return None  # A column with the field's own name stands in for it.
    if concepts & {"start", "end", "opening", "window"} and not concepts & {"number", "name", "cost", "amount"}:
        has_times = holds_times(column.cells) or unit_in(column.title, "time") is not None
        if concepts & {"time", "hours", "window", "opening"} or has_times or meaning:
            return questions.not_understood(column, "a time window", _time_fields(questions, column))
    if concepts - {"time", "date"} == {"order"} or "service" in fields or holds_times(column.cells):
        return None  # When it was ordered, or a time of day.
    if concepts & {"duration", "time"} or unit_in(column.title, "time"):
        return questions.not_understood(column, "a service time", "service end start")
    return None


def _time_fields(questions: Questions, column: Column) -> str:
    """Returns the fields that a column with a word for a window may be, the likeliest first."""
    edges = "start end" if column.concepts & {"start", "opening"} else "end start"
    has_windows = any(field.startswith(WINDOW_FIELDS) for field in questions.positions)
    whole = f"windows{questions.next_window()}" if has_windows else "windows"
    return f"service {edges}" if "service" in column.concepts else f"{edges} {whole}"


def _other_rule(questions: Questions, column: Column, setting: Setting) -> Question | None:
    concepts = column.concepts
    if "sequence" in column.signs:
        return questions.not_applied(column, "an order of visits or a release time")
    if column.signs & {"needs", "restrictions"} and column.is_terse and len(CUSTOMERS.concepts_of(column.title)) == 1:
        return _for_vehicles(questions, column, setting)
    if column.names_vehicles and ("kind" in concepts or column.signs & {"vehicles", "needs", "restrictions", "limit"}):
        has_several = len(set(map(text_of, column.cells))) > 1
        return _for_vehicles(questions, column, setting) if has_several else None
    if not column.has_numbers:
        return None
    if "collection" in column.signs and (concepts & {"amount", "demand"} or unit_in(column.title, "load")):
        return _returns(questions, column)
    if "limit" in column.signs and "limited" in column.signs:
        return questions.not_applied(column, "a limit")
    for spelling in difflib.get_close_matches(plain_title(column.title), _SPELT_FIELDS, 1, _MISSPELT):
        if CUSTOMERS.meaning_of(column.title) is None and "unknown" in concepts:
            return questions.not_understood(column, f"a slip for {_SPELT_FIELDS[spelling]}", _SPELT_FIELDS[spelling])
    return None


def _rule_in_force(questions: Questions, column: Column, setting: Setting) -> Question | None:
    """Returns the refusal of a column that binds in this setting, and is harmless in others."""
    concepts = column.concepts
    if len(setting.vehicles) > 1 and (column.names_vehicles or "equipment" in column.signs):
        return _for_vehicles(questions, column, setting)
    if setting.depots_differ and "depot" in concepts and concepts <= {"depot", "number", "name", "unknown"}:
        return questions.not_applied(column, "a particular depot")
    if setting.is_partial and "priority" in column.signs:
        return questions.not_applied(column, "priorities among the customers to leave out")
    if column.has_numbers and _is_further_load(column, setting):
        return questions.not_understood(column, "a further load", "", *further_loads(questions, column, setting))
    return None


def _for_vehicles(questions: Questions, column: Column, setting: Setting) -> Question:
    rule = "a need for particular vehicles"
    if column.contents is Contents.FLAGS:
        return questions.not_understood(column, rule, "", *setting.needs_in(questions, column))
    if not setting.has_fleet:
        fleet = questions.using("use it with a fleet", {"vehicles": column}, fleet=Blank("FILE"))
        remedies: list[Remedy] = [fleet] if fleet else []
        return questions.not_understood(column, rule, "needs", *remedies)
    return questions.not_understood(column, rule, "vehicles needs" if setting.may_name_vehicles(column) else "needs")


def _returns(questions: Questions, column: Column) -> Question:
    return questions.not_understood(column, "returns, which are one certain amount in the demand's unit", "pickup")


def _is_further_load(column: Column, setting: Setting) -> bool:
    capacities = setting.further_capacities
    measure = measure_of(column.title)
    if measure is None:
        return None in capacities and "amount" in column.concepts
    return measure in capacities or None in capacities
