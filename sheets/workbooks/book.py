"""A workbook's sheets and rows. Calamine reads the values, and a module for each format adds the layout."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core import InputError
from ...core.errors import listed
from ...core.limits import MAX_FILE_BYTES
from .layout import Layout, Layouts

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    """A workbook, with its sheets' `names` in order, those that are `hidden`, and the `active` one it opens with."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _reading():
            self._layouts = _layouts_of(data)
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [sheet for sheet in self._values.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            self.names = [sheet.name for sheet in sheets]
            self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}
            self.active = self._layouts.active if self._layouts.active in self.names else self.names[0]
        self._sheets: dict[str, tuple[list[list[Any]], Layout]] = {}

    def named(self, wanted: str) -> str:
        for name in sorted(self.names, key=lambda name: name != wanted):
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        raise InputError(f"there is no sheet {wanted!r}; the sheets are {listed(list(map(repr, self.names)), 30)}")

    def rows(self, name: str) -> Iterator[tuple[int, list[Any]]]:
        """Yields a sheet's rows with their numbers, from 1. A merged value holds for each of its rows."""
        return enumerate(self._sheet(name)[0], 1)

    def layout(self, name: str) -> Layout:
        return self._sheet(name)[1]

    def _sheet(self, name: str) -> tuple[list[list[Any]], Layout]:
        if name not in self._sheets:
            with _reading():
                layout = self._layouts.of(name)
                layout.check_size(name)
                sheet = self._values.get_sheet_by_name(name, load_merged_cells=False)  # The layout has those.
                values = sheet.to_python(skip_empty_area=False)
            self._sheets[name] = _as_seen(values, layout), layout
        return self._sheets[name]


def _as_seen(values: list[list[Any]], layout: Layout) -> list[list[Any]]:
    width = max([layout.size[1], *map(len, values[:1])])
    rows = [
        [cell.strip() if isinstance(cell, str) else cell for cell in row] + [""] * (width - len(row)) for row in values
    ]
    rows += [[""] * width for _ in range(layout.size[0] - len(rows))]
    for (row, column), digits in layout.padded.items():
        if isinstance(value := rows[row][column], int | float) and value == int(value):
            rows[row][column] = str(int(value)).zfill(digits)
    for (row, column), unreadable in layout.unreadable.items():
        rows[row][column] = unreadable
    for (first, column), last in layout.merged.items():
        for cells in rows[first + 1 : last + 1] if column < width else ():
            cells[column] = rows[first][column]
    return rows


def _layouts_of(data: bytes) -> Layouts:
    if data.startswith(_COMPOUND_FILE):
        from .xls import XlsLayouts

        return XlsLayouts(data)
    from .ods import OdsLayouts
    from .xlsx import XlsxLayouts

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
        raise InputError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
    return OdsLayouts(archive) if "content.xml" in archive.namelist() else XlsxLayouts(archive)


@contextmanager
def _reading() -> Iterator[None]:
    """Turns any failure of the readers into an `InputError`. A panic in calamine is no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"this is not a readable .xlsx, .xls or .ods workbook, or it has a password: {error}"
        ) from None
