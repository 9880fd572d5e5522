"""Numbers written with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ..core import InputError
from ..core.limits import number
from .text import is_number
from .workbooks.layout import Unreadable

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '’]\d{{3}})+([{mark}]\d*)?") for mark, other in (".,", ",.")
}


class Numbers:
    """Reads the numbers of one table. Its other cells decide whether 1,234 or 1.234 can be read as a decimal."""

    def __init__(self, cells: Iterable[Any], delimiter: str) -> None:
        marks: set[str] = set()
        for cell in {cell for cell in cells if isinstance(cell, str)}:
            if not _EITHER.fullmatch(cell):
                marks.update(re.findall(r"^[^.,]*(?:[.,]\d{3})*?([.,])\d+$", cell) if len(cell) < 40 else ())
        self._marks = marks or {"," if delimiter == ";" else "."}

    def read(self, cell: Any, *, small: bool = False) -> float:
        """Returns the cell's number. `small` says that it cannot be in the thousands, as with degrees."""
        if isinstance(cell, Unreadable):
            raise InputError(cell.cause)
        if not isinstance(cell, str):
            return number("the value", cell)
        if cell.isascii() and cell.isdigit():
            return number("the value", float(cell))
        text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
        if either := _EITHER.fullmatch(text):
            if self._marks != {either[1]} and not small:
                raise InputError(f"{cell!r} is ambiguous: write {text.replace(either[1], '')} or {text}0")
        else:
            mark = next((mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(text)), None)
            text = re.sub(rf"[^\d{mark}+-]", "", text) if mark else text
        text = text.replace(",", ".")
        if not is_number(text):
            raise InputError(f"{cell[:40]!r} is not a number" if cell else "a number is missing")
        return number("the value", float(text))
