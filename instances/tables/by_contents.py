"""The columns of a customer table whose cells leave no doubt about their field, although their titles are unknown."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from ...core.errors import listed
from ...sheets.cells import pickup_marks
from ...sheets.clock import Range
from ...sheets.contents import Contents, ranges_in
from ...sheets.grid import Row, cell_at, text_of
from ...sheets.questions import Column, Questions
from ...sheets.time_columns import TimePair, time_pairs
from ...sheets.titles import CUSTOMERS, WINDOW_FIELDS
from ...sheets.words import cell_words

_SHORTEST_DAY = 4  # Hours. A depot's shorter span would be its break.
_ROWS_LOOKED_AT = 200


def columns_by_contents(questions: Questions, unread: Sequence[Column]) -> dict[str, int]:
    """Returns the position of each such field, after a warning that says so."""
    columns = [one for one in unread if one.can_be_a_rule and not one.signs & {"breaks", "pickups", "label"}]
    columns = [one for one in columns if "description" not in one.concepts]
    taken = (*questions.positions, *questions.chosen)
    found: dict[str, Column] = {}
    if not any(field.startswith(WINDOW_FIELDS) for field in taken) and (windows := _windows(questions, columns)):
        questions.warn_of_guess(windows, "time windows")
        found |= windows
    elif edge := _other_edge(questions, columns):
        questions.warn_of_guess(edge, f"the {next(iter(edge))} of the windows")
        found |= edge
    tasks = [column for column in columns if _holds_tasks(column)]
    if len(tasks) == 1 and "task" not in taken:
        marks = listed(sorted(map(repr, pickup_marks(tasks[0].texts))))
        questions.warn_of_guess({"task": tasks[0]}, f"marking a pickup with {marks}")
        found["task"] = tasks[0]
    return {field: column.position for field, column in found.items()}


def spans_a_depots_day(questions: Questions, source: TimePair | Column) -> bool:
    """Tells whether a row that orders nothing has hours there that last for much of a day."""
    spans = (span for row in _depot_rows(questions) for span in _spans_in(source, row))
    return any(_hours_in(span) >= _SHORTEST_DAY for span in spans)


def _windows(questions: Questions, columns: Sequence[Column]) -> dict[str, Column]:
    """Returns the fields of windows. Clock times are such if the depot has its hours among them, or the titles say so.

    Several windows must follow each other in every row. Otherwise one may be a break, or for another day.
    """
    pairs = [pair for pair in time_pairs(columns) if not pair.is_bare]
    sources: list[TimePair | Column] = [*pairs, *(one for one in columns if one.contents is Contents.WINDOWS)]
    sources.sort(key=lambda one: (one.start if isinstance(one, TimePair) else one).position)
    are_titled = bool(pairs) and pairs == sources and all(map(_has_titles_of_edges, pairs))
    if not (are_titled or any(spans_a_depots_day(questions, source) for source in sources)):
        return {}
    for row in islice(questions.grid.rows, _ROWS_LOOKED_AT):
        spans = [span for source in sources for span in _spans_in(source, row)]
        if len(sources) > 1 and any(later[0].value < earlier[1].value for earlier, later in pairwise(spans)):
            return {}
    fields: dict[str, Column] = {}
    for number, source in enumerate(sources, 1):
        suffix = f"_{number}" if number > 1 else ""
        if isinstance(source, TimePair):
            fields |= {f"start{suffix}": source.start, f"end{suffix}": source.end}
        else:
            fields[f"windows{suffix}"] = source
    return fields


def _other_edge(questions: Questions, columns: Sequence[Column]) -> dict[str, Column]:
    """Returns the start before an end that is known, or the end after a start, if the depot has its hours in them."""
    fields = [field for field in (*questions.positions, *questions.chosen) if field.startswith(WINDOW_FIELDS)]
    if set(fields) not in ({"start"}, {"end"}) or fields[0] not in questions.positions:
        return {}
    known = Column(questions.grid, questions.positions[fields[0]])
    for column in columns:
        for pair in time_pairs([known, column] if fields[0] == "start" else [column, known]):
            if not pair.is_bare and spans_a_depots_day(questions, pair):
                return {"end" if fields[0] == "start" else "start": column}
    return {}


def _has_titles_of_edges(pair: TimePair) -> bool:
    """An unknown word beside "from" and "to" may mean a break, so the depot's hours have to vouch for that."""
    is_known = "unknown" not in pair.start.concepts | pair.end.concepts and "collection" in pair.start.signs
    return is_known and "start" in pair.start.concepts and "end" in pair.end.concepts


def _holds_tasks(column: Column) -> bool:
    """Tells whether the cells are words for deliveries and pickups, or D and P under a title for a type."""
    texts = column.texts - {"depot"} if column.has_few_words else frozenset()
    if texts == {"d", "p"}:
        return bool(column.concepts & {"kind", "order", "service"}) and "customer" not in column.concepts
    marks = pickup_marks(texts)
    return bool(marks) and marks < texts and texts - marks <= cell_words("delivery")


def _depot_rows(questions: Questions) -> Iterator[Row]:
    """Yields the rows that may be depots: those without a demand or, if the table has none, those called so."""
    grid = questions.grid
    demands = [position for field, position in questions.positions.items() if field.startswith("demand")]
    labels = [position for field, position in questions.positions.items() if field in ("id", "name", "kind")]
    for row in grid.rows:
        if demands:
            is_a_depot = not any(text_of(cell_at(row, position)).strip("0.,-–") for position in demands)
        else:
            is_a_depot = any("depot" in CUSTOMERS.concepts_of(text_of(cell_at(row, one))) for one in labels)
        if is_a_depot or grid.table == "depots":
            yield row


def _spans_in(source: TimePair | Column, row: Row) -> list[Range]:
    if isinstance(source, Column):
        return ranges_in(cell_at(row, source.position)) or []
    return [span] if (span := source.times_of(row)) else []


def _hours_in(span: Range) -> float:
    start, end = span
    length = end.value - start.value
    if not math.isfinite(length):
        return 0
    return length if end.kind == "bare" and end.value <= 24 else length / 60
