"""The layout of an OpenDocument spreadsheet, from its XML."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .layout import NO_HEIGHT, Cell, Layout, error_in, never_calculated

_TABLE, _OFFICE, _CONFIG, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "config", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_POINTS = {"pt": 1.0, "pc": 12.0, "px": 0.75, "in": 72.0, "cm": 72 / 2.54, "mm": 72 / 25.4}
_NUMBER = re.compile(r"[-−]?\d(?:[\d.,'’\s]*\d)?")


class OdsLayouts:
    """The layouts of all sheets, measured at once, since calamine expands every sheet as it opens the file."""

    def __init__(self, archive: ZipFile) -> None:
        content = ElementTree.fromstring(archive.read("content.xml"))
        flat = {style.get(f"{_STYLE}name") for style in content.iter(f"{_STYLE}style") if _has_no_height(style)}
        tables = content.iter(f"{_TABLE}table")
        self._layouts = {table.get(f"{_TABLE}name"): _layout_of(table, flat) for table in tables}
        self.active: str | None = None
        if "settings.xml" in archive.namelist():
            items = ElementTree.fromstring(archive.read("settings.xml")).iter(f"{_CONFIG}config-item")
            self.active = next((item.text for item in items if item.get(f"{_CONFIG}name") == "ActiveTable"), None)

    def of(self, sheet: str) -> Layout:
        return self._layouts[sheet]


def _has_no_height(style: Element) -> bool:
    heights = (row.get(f"{_STYLE}row-height", "") for row in style.iter(f"{_STYLE}table-row-properties"))
    return any(float(height[:-2]) * _POINTS[height[-2:]] <= NO_HEIGHT for height in heights if height[-2:] in _POINTS)


def _layout_of(table: Element, flat_styles: set[str | None]) -> Layout:
    layout = Layout()
    first_row = 0
    for cells in table.iter(f"{_TABLE}table-row"):
        rows = range(first_row, first_row + int(cells.get(f"{_TABLE}number-rows-repeated", 1)))
        first_row = rows.stop
        first_column = 0
        for cell in cells:
            columns = range(first_column, first_column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            first_column = columns.stop
            if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula"):
                layout.size = rows.stop, max(layout.size[1], columns.stop)
                layout.check_size(table.get(f"{_TABLE}name", ""))
                for place in ((row, column) for row in rows for column in columns):
                    _read_cell(cell, place, layout)
        if cells.get(f"{_TABLE}visibility", "visible") != "visible" and layout.size[0] == rows.stop:
            layout.hidden_rows.update(rows)
        elif cells.get(f"{_TABLE}style-name", "") in flat_styles and layout.size[0] == rows.stop:
            layout.flat_rows.update(rows)
    return layout


def _read_cell(cell: Element, place: Cell, layout: Layout) -> None:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    if spanned := cell.get(f"{_TABLE}number-rows-spanned"):
        layout.merged[place] = place[0] + int(spanned) - 1
    if cell.get(_CALC_TYPE) == "error":
        layout.unreadable[place] = error_in(place, "".join(cell.itertext()))
    elif formula and not len(cell) and cell.get(f"{_OFFICE}value", "0") == "0" and kind != "string":
        layout.unreadable[place] = never_calculated(place, formula.removeprefix("of:"))
    elif kind == "float" and (shown := "".join(cell.itertext())).isdigit() and shown[0] == "0" != shown:
        layout.padded[place] = len(shown)
    elif kind in ("float", "currency") and (unit := _unit_beside(cell)):
        layout.units[place] = unit


def _unit_beside(cell: Element) -> str:
    """Returns the words that the cell shows beside its number, unless it shows that in thousands."""
    shown = cell.findtext("{*}p", "")
    numbers = _NUMBER.findall(shown)
    if len(numbers) != 1 or numbers[0] == shown:
        return ""
    largest_reading = int(re.sub(r"\D", "", numbers[0]))
    is_scaled = abs(float(cell.get(f"{_OFFICE}value", 0))) > largest_reading + 1
    return "" if is_scaled else shown.replace(numbers[0], "").strip()
