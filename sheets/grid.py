"""A text file or a workbook as numbered rows of cells, below a header that the caller recognises."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, repeat, zip_longest
from typing import Any, NamedTuple

from ..core import InputError
from ..core.errors import warn
from ..core.limits import MAX_CUSTOMERS
from ..core.questions import Question, QuestionError, Remedy, questions_in, warn_about
from .text import decode
from .words import cell_words, fold, quantity_of, words_of
from .workbooks.book import Workbook, is_workbook
from .workbooks.layout import Layout

Row = tuple[int, list[Any]]
HeaderScore = Callable[[list[Any]], int]
"""How well a row would serve as the header; 0 if it is none."""

MOST_ROWS = MAX_CUSTOMERS + 1
_TITLE_ROWS = 30
_SAMPLE = 50
_MOST_OTHER_SHEETS = 10
_DASHES = frozenset({"-", "--", "---", "–", "—", "——", "−", "－"})
_DELIMITERS = ",;\t|"
_FORMS = ("deg", "degree", "degrees", "grad", "hh", "mm", "ss", "pcs", "pieces", "pallets", "units", "per", "day")
"""With units and currencies, the words that a row of units has."""
_NO_UNIT = ("", "-", "–", "—", "#", "n/a", "text", "id", "name", "number", "no.", "unit", "units:", "unit:", "einheit")


class Grid(NamedTuple):
    """A table's header and rows. Empty rows are left out, and an empty cell is "".

    Attributes:
        delimiter: That of a text, and "" for cells from elsewhere.
        sheet: The name of a workbook's sheet.
        layout: What that sheet shows besides its values. The rows that it hides are among `rows`.
        units: The words, such as "h", that the sheet shows beside every number of a column.
        table: Which of an instance's tables it is, as a `Question` has it.
        shared: The columns whose titles another of those tables has too.
    """

    header: Row
    rows: list[Row]
    delimiter: str = ""
    sheet: str = ""
    layout: Layout | None = None
    units: Mapping[int, str] = {}
    table: str = "customers"
    shared: frozenset[int] = frozenset()

    @property
    def titles(self) -> list[Any]:
        return self.header[1]

    def with_titles(self, titles: list[Any]) -> "Grid":
        return self._replace(header=(self.header[0], titles))

    def question(
        self, cause: str, *remedies: Remedy, columns: Iterable[int] = (), rows: Iterable[int] = ()
    ) -> Question:
        """Returns a question about these columns and rows of the table, by default about its header."""
        lines = tuple(rows) or (self.header[0],)
        return Question(cause, remedies, (), self.table, self.sheet, lines, tuple(columns))

    def header_error(self, *faults: Question | InputError | str) -> QuestionError:
        """Returns an error with a line for each fault, located at the header's row."""
        questions = [question for fault in faults for question in questions_in(fault)]
        line = self.header[0]
        here = [replace(one, table=self.table, sheet=self.sheet, rows=one.rows or (line,)) for one in questions]
        return QuestionError(*here).within(f"row {line}")

    def cells(self, column: int) -> list[Any]:
        return [cell_at(row, column) for row in self.rows]

    def filled_columns(self, without: Container[int] = ()) -> dict[int, str]:
        """Returns the title, by position, of each column that has a title and cells."""
        titles = {index: text_of(title) for index, title in enumerate(self.titles) if index not in without}
        return {index: title for index, title in titles.items() if title and self.sample(index)}

    def is_unique(self, column: int) -> bool:
        return len(set(map(text_of, self.cells(column)))) == len(self.rows)

    def values(self, column: int) -> list[Any]:
        """Returns the first cells of a column that are neither empty nor a dash."""
        filled = (cell for row in self.rows if (cell := cell_at(row, column)) != "" and not is_dash(cell))
        return list(islice(filled, _SAMPLE))

    def sample(self, column: int) -> list[Any]:
        """Returns the first cells of a column that are not empty."""
        filled = (cells[column] for _, cells in self.rows if column < len(cells) and cells[column] != "")
        return list(islice(filled, _SAMPLE))


class _Header(NamedTuple):
    """A row that may be the header. `rows_above` counts the filled rows up to the header's last."""

    score: int
    row: Row
    rows_above: int


def content_of(data: bytes, encoding: str | None) -> Workbook | str:
    """Returns a file's bytes as a workbook, or else as text."""
    return Workbook(data) if is_workbook(data) else decode(data, encoding)


def read_grid(
    source: bytes | Workbook | str,
    score: HeaderScore,
    encoding: str | None = None,
    most: int = MOST_ROWS,
    sheet: str | None = None,
) -> Grid | None:
    """Returns the table in a file's bytes or content, or None if it has no header. Refuses more than `most` rows."""
    content = content_of(source, encoding) if isinstance(source, bytes) else source
    return text_grid(content, score, most) if isinstance(content, str) else workbook_grid(content, score, most, sheet)


def text_grid(text: str, score: HeaderScore, most: int = MOST_ROWS) -> Grid | None:
    headers = {mark: _best_header(_top_rows(text, mark), score) for mark in _DELIMITERS}
    # Where a caller takes any row for a header, decimal commas must not pass for separators.
    delimiter = max(headers, key=lambda mark: (headers[mark].score, sum(map(is_word, headers[mark].row[1]))))
    if not headers[delimiter].score:
        return None
    grid = _below(headers[delimiter], _filled(_text_rows(text, delimiter)), most)
    line, cells = grid.rows[-1] if grid.rows else grid.header
    if len(cells) < len(grid.titles) and any(grid.titles[len(cells) :]) and not text.endswith("\n"):
        raise InputError(f"row {line}: the file ends in the middle of a row; is it truncated?")
    return grid._replace(delimiter=delimiter)


def workbook_grid(
    book: Workbook,
    score: HeaderScore,
    most: int = MOST_ROWS,
    sheet: str | None = None,
    skipped: Container[str | None] = (),
) -> Grid | None:
    """Reads the `sheet` named, or else the one that is open in the workbook, or else the first with the header."""
    headers = {}
    for name in [book.named(sheet)] if sheet is not None else [one for one in book.names if one not in skipped]:
        if (header := _best_header(list(islice(_filled(book.rows(name)), _TITLE_ROWS)), score)).score:
            headers[name] = header
    if not headers:
        return None
    visible = [name for name in headers if name not in book.hidden]
    best_score = max(headers[name].score for name in visible or headers)
    # A sheet of notes or vehicles may name a field or two as well.
    tables = [name for name in visible or headers if 2 * headers[name].score > best_score]
    name = book.active if book.active in tables else tables[0]
    if sheet is None and not visible:
        warn(f"the sheet {name!r} was read although it is hidden, since no other has such a table")
    elif others := [Remedy(f"read {other!r}", {"sheet": other}) for other in tables if other != name]:
        warn_about(Question(f"the sheet {name!r} was read", tuple(others[:_MOST_OTHER_SHEETS]), sheet=name))
    grid = _below(headers[name], _filled(book.rows(name)), most)
    return grid._replace(sheet=name, layout=book.layout(name))


def likely_titles(content: Workbook | str, sheet: str | None) -> list[Any]:
    """Guesses a header that was not recognised: the first of the top rows with the most cells of text."""
    if isinstance(content, str):
        rows = [row for mark in _DELIMITERS for row in _top_rows(content, mark)]
    else:
        name = content.active if sheet is None else content.named(sheet)
        rows = list(islice(_filled(content.rows(name)), _TITLE_ROWS))
    return max((cells for _, cells in rows), key=lambda cells: sum(map(is_word, cells)), default=[])


def cell_at(row: Row, column: int) -> Any:
    """Returns a row's cell. A row of a text may end before the header does."""
    return row[1][column] if column < len(row[1]) else ""


def is_dash(cell: Any) -> bool:
    """Tells whether the cell holds only a dash, as people write for nothing."""
    return isinstance(cell, str) and cell in _DASHES


def text_of(cell: Any) -> str:
    """Returns a cell as the user sees it."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def id_matcher(ids: Iterable[object]) -> Callable[[Any], str | None]:
    """Returns a function from a cell to the id that it names, if any. Case counts only where two ids differ in it."""
    exact = set(map(str, ids))
    folded = Counter(label.casefold() for label in exact)
    loose = {label.casefold(): label for label in exact if folded[label.casefold()] == 1}
    return lambda cell: text if (text := text_of(cell)) in exact else loose.get(text.casefold())


def _best_header(rows: list[Row], score: HeaderScore) -> _Header:
    """Returns the first row with the best score. Two rows can be one header, as "Window" over "from" and "to"."""
    best = _Header(0, (0, []), 0)
    for count, row in enumerate(rows, 1):
        if (own := int(score(row[1]))) > best.score:
            best = _Header(own, row, count)
    if best.score:
        for upper in (best.rows_above - 1, best.rows_above - 2):
            pair = rows[upper : upper + 2] if upper >= 0 else []
            if len(pair) == 2 and all(cell == "" or is_word(cell) for _, cells in pair for cell in cells):
                titles = _joined_titles(pair[0][1], pair[1][1])
                if score(titles) > best.score:
                    return _Header(score(titles), (pair[1][0], titles), upper + 2)
    return best


def _joined_titles(upper: list[Any], lower: list[Any]) -> list[str]:
    titles = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        titles.append(group if below in ("", group) else f"{group} {below}".strip())
    return titles


def is_word(cell: Any) -> bool:
    return isinstance(cell, str) and re.search(r"[^\W\d]", cell) is not None and not cell[0].isdigit()


def _below(header: _Header, filled: Iterator[Row], most: int) -> Grid:
    rows = (row for row in islice(filled, header.rows_above, None) if row[1] != header.row[1])
    body = list(islice(rows, most + 3))
    titles = header.row
    if body and (with_units := _with_units(titles, body[0])):
        titles = with_units
        body = body[1:]
    last_labels = [cell for _, cells in body[-1:] for cell in cells[:2] if isinstance(cell, str)]
    if any(fold(label).rstrip(":") in cell_words("total") for label in last_labels):
        warn(f"row {body.pop()[0]} was skipped as a row of totals")
    if len(body) > most:
        raise InputError(f"row {body[most][0]}: the table is longer than the limit of {most:,} rows")
    return Grid(titles, body)


def _unit_of(cell: Any) -> str | None:
    """Returns what a cell says if it stands in a row of units: "" for nothing, and None if it is no such cell."""
    text = text_of(cell).strip("()[] ")
    if fold(text) in _NO_UNIT:
        return ""
    words = words_of(re.sub(r"(?i)(?<=m)\^?[3³]|(?<=ft)[3³]|^in ", "", text))
    is_unit = all(word in _FORMS or quantity_of(word) for word in words)
    return text if is_unit and (words or text in "°%") else None


def _with_units(header: Row, row: Row) -> Row | None:
    """Returns the header with each unit of the row below it in brackets; None unless that is a row of units."""
    found = list(map(_unit_of, row[1]))
    is_all_dashes = not any(text_of(cell).strip("-–— ") for cell in row[1])
    if not is_all_dashes and (None in found or not any(found)):
        return None
    pairs = zip(header[1], chain(found, repeat("")), strict=False)
    return header[0], [f"{title} ({unit})" if unit and title != "" else title for title, unit in pairs]


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row[1].count("") < len(row[1]))


def _top_rows(text: str, delimiter: str) -> list[Row]:
    """Returns the first rows, up to any fault. With the right delimiter, reading the body reports that fault."""
    rows: list[Row] = []
    with suppress(InputError):
        rows.extend(islice(_filled(_text_rows(text, delimiter)), _TITLE_ROWS))
    return rows


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for line, cells in enumerate(reader, 1):
            yield line, [_unguarded(cell.strip().strip("\u200b\ufeff")) for cell in cells]
    except csv.Error as error:
        raise InputError(f"row {line + 1}: {error}; is a quotation mark left open?") from None


def _unguarded(cell: str) -> str:
    """Undoes the two ways in which text is shielded from a spreadsheet: '=text and ="007"."""
    if cell[:1] == "'" and re.match(r"'+[=+\-@]", cell):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell
