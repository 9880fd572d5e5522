"""Keys that are spelled almost alike, by RapidFuzz."""

import re
from collections.abc import Iterable

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

_LENGTHS_FOR_TYPOS = (5, 11)  # From so many letters on, a key may have one typo, and two.
_LEAST_LIKENESS = 40  # Of 100. What is less alike than this is of no help as a suggestion.
_DIGITS = re.compile(r"\d+")


class Typos:
    """A typo is a letter too many, too few or wrong, or two that have traded places."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = list(keys)

    def meant_by(self, key: str, length: int | None = None) -> list[tuple[str, int]]:
        """Returns the keys within the typos that its `length` allows, each with their count, the fewest first.

        Another digit is never a typo: 21st Street is not 31st Street.
        """
        allowed = sum((length or len(key)) >= least for least in _LENGTHS_FOR_TYPOS)
        if not allowed:
            return []
        found = process.extract(key, self._keys, scorer=OSA.distance, score_cutoff=allowed, limit=None)
        return [(other, typos) for other, typos, _ in found if _DIGITS.findall(other) == _DIGITS.findall(key)]

    def most_like(self, key: str, count: int) -> list[tuple[str, float]]:
        """Returns the nearest keys, however many typos away, each with its likeness."""
        found = process.extract(key, self._keys, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=count)
        return [(other, likeness) for other, likeness, _ in found]
