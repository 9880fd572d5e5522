"""A copy of a text file or a workbook in which some cells are changed, and some rows are emptied.

Every row keeps its number, so that a message about the copy points at the same place in the user's own file.
"""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Annotated, Any

import msgspec

from ..core import InputError
from .grid import content_of
from .workbooks.book import Workbook
from .workbooks.layout import Cell, Layout, Unreadable

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14  # Those of a worksheet.
_Cells = list[list[Any]]


class Mend(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A cell gets this `text`, or without a `column` the whole row is emptied. It may lie beyond the table's end.

    Attributes:
        row: Its number, from 1.
        column: Its position, from 0.
        sheet: The name of the workbook's sheet, or "".
    """

    row: Annotated[int, msgspec.Meta(ge=1, le=_MOST_ROWS)]
    column: Annotated[int, msgspec.Meta(ge=0, lt=_MOST_COLUMNS)] | None = None
    text: str = ""
    sheet: str = ""


def mended(data: bytes, mends: Sequence[Mend], delimiter: str = ",", encoding: str | None = None) -> bytes:
    """Returns the file with the mends. A workbook of any format becomes an xlsx, with all that the readers heed."""
    if not mends:
        return data
    content = content_of(data, encoding)
    if isinstance(content, Workbook):
        return _mended_workbook(content, mends)
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
    writer.writerows(_with_mends(_text_rows(content, delimiter), mends))
    try:
        return buffer.getvalue().encode(encoding or "utf-8-sig")
    except UnicodeError:
        raise InputError(f"a mended cell has a letter that the encoding {encoding} lacks") from None


def row_count(content: Workbook | str, sheet: str, delimiter: str) -> int:
    """Returns the number of the last row that has anything in it."""
    rows = content.rows(sheet) if isinstance(content, Workbook) else enumerate(_text_rows(content, delimiter), 1)
    return max((number for number, cells in rows if any(cell != "" for cell in cells)), default=0)


def _text_rows(text: str, delimiter: str) -> _Cells:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{error}; is a quotation mark left open?") from None


def _with_mends(rows: _Cells, mends: Sequence[Mend]) -> _Cells:
    rows = [list(cells) for cells in rows]
    rows += [[] for _ in range(max((mend.row for mend in mends), default=0) - len(rows))]
    for mend in mends:
        if mend.column is not None:
            cells = rows[mend.row - 1]
            cells += [""] * (mend.column + 1 - len(cells))
            cells[mend.column] = mend.text
    for mend in mends:
        if mend.column is None:
            rows[mend.row - 1] = []
    return rows


def _mended_workbook(book: Workbook, mends: Sequence[Mend]) -> bytes:
    import openpyxl

    copy = openpyxl.Workbook()
    copy.remove(copy.active)
    for name in book.names:
        own = [mend for mend in mends if mend.sheet == name]
        sheet = copy.create_sheet(name)
        sheet.sheet_state = "hidden" if name in book.hidden and name != book.active else "visible"
        _fill(sheet, _with_mends([cells for _, cells in book.rows(name)], own))
        _lay_out(sheet, book.layout(name), own)
    copy.active = book.names.index(book.active)
    buffer = io.BytesIO()
    copy.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, rows: _Cells) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    for row, cells in enumerate(rows, 1):
        for column, value in enumerate(cells, 1):
            if isinstance(value, Unreadable):  # It stays an error, or a formula that was never calculated.
                is_an_error = value.shown.startswith("#")
                cell = sheet.cell(row, column, value.shown if is_an_error else f"={value.shown.lstrip('=')}")
                cell.data_type = "e" if is_an_error else "f"
            elif not isinstance(value, str):
                sheet.cell(row, column, value)
            elif value:
                sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", value)).data_type = "s"


def _lay_out(sheet: Any, layout: Layout, mends: Sequence[Mend]) -> None:
    for row in layout.hidden_rows | layout.flat_rows:
        sheet.row_dimensions[row + 1].hidden = True
    for (row, column), unit in layout.units.items():
        words = unit.replace('"', "")
        sheet.cell(row + 1, column + 1).number_format = f'General" {words}"'
    for (first, column), last in _still_merged(layout, mends):
        sheet.merge_cells(start_row=first + 1, end_row=last + 1, start_column=column + 1, end_column=column + 1)


def _still_merged(layout: Layout, mends: Sequence[Mend]) -> Iterator[tuple[Cell, int]]:
    """Yields each stretch of a merged range that no mend touches: its first cell, and its last row."""
    touched = {(mend.row - 1, mend.column) for mend in mends}
    for (first, column), last in layout.merged.items():
        marks = {row: not touched.isdisjoint({(row, column), (row, None)}) for row in range(first, last + 1)}
        for is_touched, stretch in groupby(marks, marks.__getitem__):
            rows = list(stretch)
            if not is_touched and len(rows) > 1:
                yield (rows[0], column), rows[-1]
