"""The words that tables use, from the `vocabulary.toml` here and that in `fleet/`."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

_SHORTEST_PART = 3  # Letters of a word inside a compound. Shorter ones would be found in any word.
_SHORT_PARTS = ("id", "nr", "no", "x", "y", "tw", "kg", "km")
_SPEED = re.compile(r"(?<![a-z])km[ _]?(?:/|_|per)[ _]?(?:h|hr|hour)(?![a-z])")
_ACCENTS = re.compile("[\u0300-\u036f]")


@cache
def section(name: str) -> Any:
    return _vocabulary()[name]


def fold(text: str) -> str:
    """In lower case and without accents, with full-width characters as plain ones."""
    return text.lower() if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))


@cache
def cell_words(kind: str) -> frozenset[str]:
    return frozenset(map(fold, section("cells")[kind]))


@cache
def cell_pattern(kind: str) -> str:
    """A regular expression for the folded words of a kind, the longest first. None matches inside another word."""
    words = sorted(cell_words(kind), key=lambda word: (-len(word), word))
    return "|".join(re.escape(word) + ("(?![a-z])" if "a" <= word[-1] <= "z" else "") for word in words)


@cache
def concepts(name: str = "concepts") -> dict[str, str]:
    """The concept of each word in a section that lists words by concept."""
    return {fold(word): concept for concept, words in section(name).items() for word in words.split()}


@cache
def units(quantity: str) -> dict[str, float]:
    """Each unit of a quantity in `[units]` with its worth. A "load" is a mass or a volume."""
    if quantity == "load":
        return units("mass") | units("volume")
    return {fold(word): worth for words, worth in section("units")[quantity].items() for word in words.split()}


def quantity_of(word: str) -> str | None:
    """What the word is a unit of."""
    return next((quantity for quantity in section("units") if word in units(quantity)), None)


def words_of(text: str) -> list[str]:
    """The folded words, numbers and currency signs of a title. A compound is cut if all its parts are known."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("°", " ").replace("º", " "))
    tokens = re.findall(r"\d+|[a-z]+|[^\W\d_a-z]+|[$£¥₠-₿]", _SPEED.sub(" kmh ", fold(spaced)))
    return [word for token in tokens for word in _parts(token) or [token]]


def _parts(token: str) -> list[str]:
    """The fewest known words that make up the token; none if it cannot be done. An s may link two of them."""
    known = _known_words()
    if token in known or quantity_of(token):
        return [token]
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(token) + 1):
        options = []
        for start, before in best.items():
            part = token[start:end]
            part = part if part in known else part.removesuffix("s")
            if part in known and (len(part) >= _SHORTEST_PART or part in _SHORT_PARTS or not part.isascii()):
                options.append([*before, part])
        if options:
            best[end] = min(options, key=len)
    return best.get(len(token), [])


@cache
def _known_words() -> frozenset[str]:
    return frozenset([*concepts(), *concepts("fleet_concepts"), "kg", "km"])


@cache
def _vocabulary() -> dict[str, Any]:
    folder = Path(__file__).parent / "vocabularies"
    files = folder / "words.toml", folder / "fleet.toml"
    return {name: part for file in files for name, part in tomllib.loads(file.read_text("utf-8")).items()}
