"""Writes rows as CSV, TSV or xlsx, such that no cell can turn into a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .text import format_number

TABLE_FORMATS = ("csv", "tsv", "xlsx")
Sheet = Sequence[Sequence[Any]]


def render_table(rows: Sheet, kind: str, other_sheets: Mapping[str, Sheet] | None = None) -> bytes:
    """Returns the rows as a "csv", "tsv" or "xlsx" file. Text that is not ASCII gets the mark that Excel needs."""
    if kind == "xlsx":
        return _workbook({"Sheet": rows, **(other_sheets or {})})
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="\t" if kind == "tsv" else ",")
    writer.writerows([_guarded(cell) for cell in row] for row in rows)
    return buffer.getvalue().encode("utf-8" if buffer.getvalue().isascii() else "utf-8-sig")


def _guarded(cell: Any) -> Any:
    if isinstance(cell, float):
        return format_number(cell)
    return "'" + cell if isinstance(cell, str) and re.match(r"[\s']*[=+\-@]|[\t\r]", cell) else cell


def _workbook(sheets: Mapping[str, Sheet]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        _fill(book.create_sheet(name), rows)
    return _packed(book)


def _packed(book: Any) -> bytes:
    """Returns the workbook's bytes. `book.save` would use temporary files, and so fail where that disk is full."""
    from zipfile import ZIP_DEFLATED, ZipFile

    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class InMemory(ExcelWriter):
        def write_worksheet(self, sheet: Any) -> None:
            writer = WorksheetWriter(sheet, io.BytesIO())
            writer.write()
            sheet._rels = writer._rels
            archive.writestr(sheet.path.lstrip("/"), writer.read())
            self.manifest.append(sheet)

    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        InMemory(book, archive).write_data()
    return buffer.getvalue()


def _fill(sheet: Any, rows: Sheet) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str) and value:
                cell = sheet.cell(line, column, ILLEGAL_CHARACTERS_RE.sub("", value))
                cell.data_type = "s"
                cell.number_format = "@"
            elif value != "":
                sheet.cell(line, column, value)
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        widest = max(len(str(row[cell.column - 1])) for row in rows)
        sheet.column_dimensions[cell.column_letter].width = min(40, widest + 3)
    sheet.freeze_panes = "A2"
