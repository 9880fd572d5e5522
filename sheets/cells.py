"""Reads cells that hold yes or no, or a list of words."""

import re
from collections.abc import Sequence
from typing import Any

from ..core import InputError
from .grid import text_of
from .words import cell_words, fold


def are_flags(cells: Sequence[Any]) -> bool:
    return all(fold(text_of(cell)) in cell_words("yes") | cell_words("no") for cell in cells)


def listed_in(cell: Any) -> list[str]:
    """Returns the words of a list such as `cold, lift` or `["cold", "lift"]`."""
    if isinstance(cell, list | tuple):
        return list(map(text_of, cell))
    words = re.findall(r"""[^\s,;|\[\](){}'"]+""", text_of(cell))
    return [] if len(words) == 1 and words[0] != "0" and fold(words[0]) in _nothing() else words


def _nothing() -> frozenset[str]:
    return cell_words("no") | {"any", "all", "n/a", "nan", "null"}


def is_set(cell: Any) -> bool:
    """Reads a yes-or-no cell. An empty one says no."""
    text = fold(text_of(cell))
    if text and text not in cell_words("yes") | cell_words("no"):
        raise InputError(f"expected yes or no, not {text_of(cell)[:40]!r}")
    return text in cell_words("yes")
