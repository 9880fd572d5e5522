"""The values that the everyday rules are stated in: named loads, lists of names, and a break."""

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
    """It takes so many `minutes`, and starts between `opens` and `closes`."""

    minutes: float
    opens: float
    closes: float


def checked_amounts(what: str, given: object) -> tuple[tuple[str, float], ...]:
    """From a mapping or from pairs. Letter case does not matter in a name."""
    try:
        pairs = [(name.strip().casefold(), amount) for name, amount in dict(given).items()]  # type: ignore[call-overload]
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{what} must map names to amounts, such as {{'volume': 8}}, not {given!r}") from None
    if not all(name for name, _ in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(f"each of the {what} needs a name of its own")
    return tuple(sorted((name, number(f"the {name}", amount, 0)) for name, amount in pairs))


def checked_skills(what: str, given: object) -> tuple[str, ...]:
    """From a list, or from text with spaces or commas between the words. Letter case does not matter."""
    words = re.findall(r"[^\s,;]+", given) if isinstance(given, str) else checked_names(what, given)
    return tuple(sorted({word.casefold() for word in words}))


def checked_names(what: str, given: object) -> tuple[str, ...]:
    """From a list of names or numbers, or from one name."""
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str | int) and not isinstance(name, bool) and str(name).strip() for name in names):
        raise InputError(f"{what} must be a list of names, not {given!r}")
    return tuple(dict.fromkeys(map(str, names)))
