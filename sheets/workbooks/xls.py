"""The layout of an old .xls workbook."""

import io

import xlrd

from .layout import NO_HEIGHT, Layout, error_in

_TWIPS_A_POINT = 20


class XlsLayouts:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        self.active: str | None = next((sheet.name for sheet in self._book.sheets() if sheet.sheet_visible), None)

    def of(self, sheet: str) -> Layout:
        cells = self._book.sheet_by_name(sheet)
        layout = Layout(size=(cells.nrows, cells.ncols))
        layout.hidden_rows = {row for row, info in cells.rowinfo_map.items() if info.hidden}
        flat = {row for row, info in cells.rowinfo_map.items() if info.height <= NO_HEIGHT * _TWIPS_A_POINT}
        layout.flat_rows = flat - layout.hidden_rows
        layout.merged = {(first, column): end - 1 for first, end, column, _ in cells.merged_cells}
        formats = (self._book.format_map.get(style.format_key) for style in self._book.xf_list)
        codes = [number_format.format_str if number_format else "" for number_format in formats]
        for row in range(cells.nrows):
            for column, kind in enumerate(cells.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    shown = xlrd.error_text_from_code.get(cells.cell_value(row, column), "#N/A")
                    layout.unreadable[row, column] = error_in((row, column), shown)
                elif kind == xlrd.XL_CELL_NUMBER:
                    layout.note_format((row, column), codes[cells.cell_xf_index(row, column)])
        return layout
