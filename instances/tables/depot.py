"""Which rows of a customer table are depots."""

import re

from ...core import InputError
from ...core.errors import warn
from ...core.questions import Blank, QuestionError, Remedy, warn_about
from ...sheets.grid import Row, id_matcher
from ...sheets.rows import Rows
from ...sheets.titles import CUSTOMERS
from ...sheets.words import cell_words, fold

_BY_ROW = Remedy("name the depot's row", {"depot": Blank("ID")})
_BY_PLACE = Remedy("say where the depot is", {"depot_at": Blank("PLACE")})
_DEMAND_FIELDS = ("demand", "demand_high", "pickup")


def depot_rows(rows: Rows, chosen: str | None, may_guess: bool, has_orders: bool = False) -> list[Row]:
    """The rows that the table marks, after the one `chosen`. There may be none.

    In a list that `has_orders` beside it, any customer may lack a demand. So only a row's id or name can give it away.
    """
    marked = [row for row in rows.grid.rows if _is_marked(rows, row)]
    if chosen is not None:
        first = _chosen_row(rows, chosen)
        return [first, *(row for row in marked if row is not first)]
    if marked or not may_guess:
        return marked
    if has_orders and all(has_no_demand(rows, row) for row in rows.grid.rows):
        return [row for row in rows.grid.rows if _is_called_depot(rows, row)][:1]
    earlier = rows.decisions.earlier("depot")
    kept = [row for row in rows.grid.rows if earlier and rows.text(row, "id") == earlier and has_no_demand(rows, row)]
    if kept:
        rows.decisions.guess("depot", lambda: rows.text(_guessed_row(rows) or (0, []), "id") or None)
        return kept[:1]
    guess = _guessed_row(rows)
    return [guess] if guess else []


def no_depot(rows: Rows) -> InputError:
    line = rows.grid.rows[0][0]
    by_file = Remedy("list the depots", {"depots": Blank("FILE")})
    question = rows.grid.question("no depot: no row has the id 'depot'", _BY_ROW, _BY_PLACE, by_file, rows=[line])
    return QuestionError(question).within(f"row {line}")


def _warn_of_guess(rows: Rows, row: Row, reason: str = "") -> None:
    cause = f"row {row[0]} ({rows.text(row, 'id')}) was taken as the depot{reason}"
    warn_about(rows.grid.question(cause, _BY_ROW, _BY_PLACE, rows=[row[0]]))


def _guessed_row(rows: Rows) -> Row | None:
    body = rows.grid.rows
    without_demand = [row for row in body if has_no_demand(rows, row)]
    for row in without_demand:
        if any("depot" in CUSTOMERS.concepts_of(rows.text(row, field)) for field in ("id", "name")):
            if len(without_demand) == len(body) and not _is_called_depot(rows, row):
                _warn_of_guess(rows, row)
            return row
    blank = [row for row in without_demand if all(rows.cell(row, field) == "" for field in _DEMAND_FIELDS)]
    guess = body[0] if without_demand[:1] == body[:1] else blank[0] if len(blank) == 1 else None
    if guess and rows.text(guess, "id") not in ("0", ""):
        _warn_of_guess(rows, guess, ", since it has no demand")
    return guess


def _is_called_depot(rows: Rows, row: Row) -> bool:
    titles = (rows.text(row, field) for field in ("id", "name"))
    return rows.text(row, "id") == "0" or any(CUSTOMERS.concepts_of(title) == ["depot"] for title in titles)


def _chosen_row(rows: Rows, chosen: str) -> Row:
    for field in ("id", "name"):
        label = id_matcher(rows.text(row, field) for row in rows.grid.rows)(chosen)
        if label and (row := next(row for row in rows.grid.rows if rows.text(row, field) == label)):
            if not has_no_demand(rows, row):
                warn(f"row {row[0]} ({label}) is the depot, so its demand is not delivered")
            return row
    raise InputError(f"no row has the id or the name {chosen!r}, which was given as the depot")


def _is_marked(rows: Rows, row: Row) -> bool:
    if rows.text(row, "id").casefold() == "depot":
        return True
    kind = rows.text(row, "kind")
    if not kind:
        return False
    if "depot" in CUSTOMERS.concepts_of(rows.title("kind")):  # A column such as "is depot".
        return fold(kind) in cell_words("yes") and has_no_demand(rows, row)
    # A customer can be a warehouse too, but then it has a demand.
    return CUSTOMERS.concepts_of(kind) == ["depot"] and (fold(kind) == "depot" or has_no_demand(rows, row))


def has_no_demand(rows: Rows, row: Row) -> bool:
    return all(re.fullmatch(r"[-0.,() \[\]]*", rows.text(row, field)) for field in _DEMAND_FIELDS)
