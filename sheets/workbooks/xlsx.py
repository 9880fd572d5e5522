"""The layout of an .xlsx workbook, from its XML."""

import posixpath
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .layout import NO_HEIGHT, Cell, Layout, column_of, error_in, never_calculated

_TRUE = ("1", "true")
_DIGITS = "0123456789"


class XlsxLayouts:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = self._part("xl/workbook.xml")
        targets = {link.get("Id"): link.get("Target", "") for link in self._part("xl/_rels/workbook.xml.rels")}
        self._paths = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            self._paths[sheet.get("name", "")] = posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/")
        tabs = [int(view.get("activeTab", 0)) for view in book.iterfind("{*}bookViews/{*}workbookView")]
        self.active: str | None = dict(enumerate(self._paths)).get(tabs[0] if tabs else 0)
        self._wants_calculating = any(calc.get("fullCalcOnLoad") in _TRUE for calc in book.iterfind("{*}calcPr"))
        self._formats = self._read_formats()

    def of(self, sheet: str) -> Layout:
        layout = Layout()
        row = -1
        formulas: dict[Cell, tuple[str, str | None]] = {}
        for _, element in ElementTree.iterparse(self._archive.open(self._paths[sheet])):
            if element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                if element.get("hidden") in _TRUE:
                    layout.hidden_rows.add(row)
                elif float(element.get("ht") or "inf") <= NO_HEIGHT:
                    layout.flat_rows.add(row)
                self._read_row(element, row, layout, formulas)
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                first, _, last = element.get("ref", "").partition(":")
                layout.merged[_cell_at(first)] = _cell_at(last or first)[0]
        # Programs that write formulas store no result or a zero, and ask for the workbook to be calculated on opening.
        calculated_columns = {column for (_, column), (_, result) in formulas.items() if result not in (None, "0")}
        for cell, (formula, result) in formulas.items():
            if result is None or (self._wants_calculating and cell[1] not in calculated_columns):
                layout.unreadable[cell] = never_calculated(cell, f"={formula}")
        return layout

    def _read_row(self, cells: Element, row: int, layout: Layout, formulas: dict[Cell, tuple[str, str | None]]) -> None:
        column = -1
        for cell in cells:
            column = column_of(reference.rstrip(_DIGITS)) if (reference := cell.get("r")) else column + 1
            if not len(cell):
                continue
            if row >= layout.size[0] or column >= layout.size[1]:
                layout.size = max(layout.size[0], row + 1), max(layout.size[1], column + 1)
            if cell.get("t") == "e":
                layout.unreadable[row, column] = error_in((row, column), cell.findtext("{*}v") or "#N/A")
            elif cell[0].tag.endswith("}f"):
                result = cell.findtext("{*}v")
                formulas[row, column] = cell[0].text or "…", result if result or cell.get("t") == "str" else None
            if code := self._formats.get(cell.get("s")):
                layout.note_format((row, column), code)

    def _read_formats(self) -> dict[str | None, str]:
        """Returns the number format of each style that has one of the workbook's own."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = self._part("xl/styles.xml")
        codes = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
        formats = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(index): code for index, code in enumerate(formats)}

    def _part(self, name: str) -> Element:
        return ElementTree.fromstring(self._archive.read(name))


def _cell_at(reference: str) -> Cell:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, column_of(letters)
