"""Names that are spelled almost alike, by RapidFuzz."""

import re
from collections.abc import Mapping, Sequence
from typing import Generic, TypeVar

from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from .spelling import typo_keys

_Value = TypeVar("_Value")
_LENGTHS_FOR_TYPOS = (5, 11)  # From so many letters on, an abbreviated name may have one typo, and two.
_LEAST_LIKENESS = 40  # Of 100. What is less alike than this is of no help as a suggestion.
_DIGITS = re.compile(r"\d+")


class Typos(Generic[_Value]):
    """Looks up values by their `typo_keys`. A typo is a letter too many, too few or wrong, or two that have swapped."""

    def __init__(self, values: Mapping[str, _Value]) -> None:
        self._values = values
        self._keys = list(values)

    def meant_by(self, words: Sequence[str]) -> list[tuple[_Value, int]]:
        """Returns the values within the typos that the name's length allows, each with their count, the fewest first.

        Another digit is never a typo: 21st Street is not 31st Street.
        """
        keys = typo_keys(words)
        found = []
        for key in dict.fromkeys(keys):
            most = _allowed_typos(len(keys[0]) + 1)
            for other, typos, _ in process.extract(key, self._keys, scorer=OSA.distance, score_cutoff=most, limit=None):
                length = len(keys[0]) + (len(other) > len(key))  # The typo may be a letter that is missing.
                if typos <= _allowed_typos(length) and _DIGITS.findall(other) == _DIGITS.findall(key):
                    found.append((self._values[other], int(typos)))
        return sorted(found, key=lambda pair: pair[1])

    def most_like(self, words: Sequence[str], count: int) -> list[tuple[_Value, float]]:
        """Returns the values of the nearest names, however many typos away, each with its likeness."""
        key = typo_keys(words)[0]
        found = process.extract(key, self._keys, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=count)
        return [(self._values[other], likeness) for other, likeness, _ in found]


def _allowed_typos(length: int) -> int:
    return sum(length >= least for least in _LENGTHS_FOR_TYPOS)
