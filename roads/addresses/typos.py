"""Names that are spelled almost alike, by RapidFuzz."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from .spelling import typo_keys

_Value = TypeVar("_Value")
_LENGTHS_FOR_TYPOS = (5, 11)  # From so many letters on, an abbreviated name may have one typo, and two.
_LEAST_LIKENESS = 40  # Of 100. What is less alike than this is of no help as a suggestion.
_MOST_COMPARED = 2000  # For a suggestion: the names with the most letters in common.
_BITS = 64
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
        most = _allowed_typos(len(keys[0]) + 1)
        found = []
        for key in dict.fromkeys(keys):
            choices = self._with_like_letters(key, most)
            for other, typos, _ in process.extract(key, choices, scorer=OSA.distance, score_cutoff=most, limit=None):
                length = len(keys[0]) + (len(other) > len(key))  # The typo may be a letter that is missing.
                if typos <= _allowed_typos(length) and _DIGITS.findall(other) == _DIGITS.findall(key):
                    found.append((self._values[other], int(typos)))
        return sorted(found, key=lambda pair: pair[1])

    def most_like(self, words: Sequence[str], count: int) -> list[tuple[_Value, float]]:
        """Returns the values of the nearest names, however many typos away, each with its likeness."""
        key = typo_keys(words)[0]
        differences = np.bitwise_count(self._letters ^ np.uint64(_letters_in(key)))
        choices = [self._keys[index] for index in np.argsort(differences, kind="stable")[:_MOST_COMPARED].tolist()]
        found = process.extract(key, choices, scorer=fuzz.ratio, score_cutoff=_LEAST_LIKENESS, limit=count)
        return [(self._values[other], likeness) for other, likeness, _ in found]

    def _with_like_letters(self, key: str, typos: int) -> list[str]:
        """Returns the keys that may be within so many typos, since each takes away one letter and adds one at most.

        On a large map that is many times faster than comparing them all.
        """
        own = np.uint64(_letters_in(key))
        differences = np.maximum(np.bitwise_count(self._letters & ~own), np.bitwise_count(own & ~self._letters))
        return [self._keys[index] for index in np.flatnonzero(differences <= typos).tolist()]

    @cached_property
    def _letters(self) -> np.ndarray:
        return np.fromiter(map(_letters_in, self._keys), np.uint64)


def _letters_in(key: str) -> int:
    """Returns the key's letters as a set of bits. Different letters may share one."""
    return sum({1 << ord(letter) % _BITS for letter in key})


def _allowed_typos(length: int) -> int:
    return sum(length >= least for least in _LENGTHS_FOR_TYPOS)
