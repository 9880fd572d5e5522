"""The values that side constraints are stated in: named loads, lists of names, and a break."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .errors import InputError
from .limits import number

MOST_FURTHER_LOADS = 4

Amounts = Sequence[tuple[str, float]]
"""An amount for each of some further loads, in the order of their names."""

GivenAmounts = Mapping[str, float] | Amounts


class Break(NamedTuple):
    """A driver's break of so many `minutes`, which starts between `opens` and `closes`."""

    minutes: float
    opens: float
    closes: float


def checked_amounts(what: str, given: object) -> tuple[tuple[str, float], ...]:
    """Returns the sorted (name, amount) pairs of a mapping or of pairs. Letter case does not matter in a name."""
    try:
        pairs = [(name.strip().casefold(), amount) for name, amount in dict(given).items()]  # type: ignore[call-overload]
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{what} must map names to amounts, such as {{'volume': 8}}, not {given!r}") from None
    if not all(name for name, _ in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(f"each of the {what} needs a name of its own")
    return tuple(sorted((name, number(f"the {name}", amount, 0)) for name, amount in pairs))


def checked_skills(what: str, given: object) -> tuple[str, ...]:
    """Returns the skills in a list, or in text with spaces or commas between them, sorted and in lower case."""
    words = re.findall(r"[^\s,;]+", given) if isinstance(given, str) else checked_names(what, given)
    return tuple(sorted({word.casefold() for word in words}))


def checked_names(what: str, given: object) -> tuple[str, ...]:
    """Returns the distinct names in a list of names or numbers. One name counts as a list."""
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str | int) and not isinstance(name, bool) and str(name).strip() for name in names):
        raise InputError(f"{what} must be a list of names, not {given!r}")
    return tuple(dict.fromkeys(map(str, names)))
