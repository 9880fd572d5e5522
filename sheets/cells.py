"""Reads cells that hold yes or no, delivery or pickup, or a list of words."""

import re
from collections.abc import Sequence, Set
from functools import cache
from typing import Any

from ..core import InputError
from .grid import text_of
from .words import cell_words, fold


def are_flags(cells: Sequence[Any]) -> bool:
    texts = {fold(text_of(cell)) for cell in cells}
    return texts <= cell_words("yes") | cell_words("no") or pair_in(texts - {"-"}, "yes_or_no") is not None


def pair_in(texts: Set[str], kind: str) -> tuple[str, str] | None:
    """Returns the pair of a kind, such as "d/p", that is all that these folded texts have."""
    return next((pair for pair in _pairs(kind) if texts == set(pair)), None)


@cache
def _pairs(kind: str) -> list[tuple[str, str]]:
    return [(first, second) for first, _, second in (pair.partition("/") for pair in sorted(cell_words(kind)))]


def flag_in(text: str) -> bool | None:
    """Returns what a folded text says in a column that is known to hold yes or no, or None if it is neither."""
    for answer, kind, side in ((True, "yes", 0), (False, "no", 1)):
        if text in cell_words(kind) or any(text == pair[side] for pair in _pairs("yes_or_no")):
            return answer
    return None


def pickup_marks(texts: Set[str]) -> set[str]:
    """Returns those of a column's folded texts that mark a pickup. A letter does so beside that of a delivery."""
    marks = texts - {"", "-", "depot"}
    if pair := pair_in(marks, "delivery_or_pickup"):
        return {pair[1]}
    is_a_letter = marks == {"p"} or marks >= {"d", "p"}
    return (
        {"p"}
        if is_a_letter and "pickup" not in marks
        else set(marks & (cell_words("pickup") | cell_words("further_pickup")))
    )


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
    if text and flag_in(text) is None:
        raise InputError(f"expected yes or no, not {text_of(cell)[:40]!r}")
    return bool(flag_in(text))
