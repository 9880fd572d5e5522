"""Looks up the words and units of `vocabularies/`, and cuts a text into them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_SHORTEST_PART = 3  # Letters of a word inside a compound. Shorter ones would be found in any word.
_SHORT_PARTS = ("id", "nr", "no", "x", "y", "tw", "kg", "km")
_SPEED = re.compile(r"(?<![a-z])km[ _]?(?:/|_|per)[ _]?(?:h|hr|hour)(?![a-z])")
_LATIN = "a-zà-öø-ɏ"  # Folding leaves letters such as the Polish l with a stroke, and the Turkish i without a dot.
_TOKEN = rf"\d+|[{_LATIN}]+|[^\W\d_{_LATIN}]+|[$£¥₠-₿]"
_ACCENTS = re.compile("[\u0300-\u036f]")


@cache
def vocabulary_file(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "vocabularies" / f"{name}.toml").read_text("utf-8"))


def section(name: str) -> Any:
    return vocabulary_file("words")[name]


@cache
def word_list(name: str, key: str) -> tuple[str, ...]:
    """Returns the folded words under one key of a section, such as "breaks" in `[signs]`."""
    return tuple(map(fold, section(name)[key].split()))


def fold(text: str) -> str:
    """Returns the text in lower case and without accents, with full-width characters as plain ones."""
    return text.lower() if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))


@cache
def cell_words(kind: str) -> frozenset[str]:
    return frozenset(map(fold, section("cells")[kind]))


@cache
def cell_pattern(kind: str) -> str:
    """Returns a regular expression for the folded words of a kind, longest first. None matches inside a word."""
    words = sorted(cell_words(kind), key=lambda word: (-len(word), word))
    return "|".join(re.escape(word) + ("(?![a-z])" if "a" <= word[-1] <= "z" else "") for word in words)


@cache
def concepts(name: str = "concepts", file: str = "words") -> dict[str, str]:
    """Returns the concept of each word in a section that lists words by concept."""
    by_concept = vocabulary_file(file).get(name, {})
    return {fold(word): concept for concept, words in by_concept.items() for word in words.split()}


@cache
def units(quantity: str) -> dict[str, float]:
    """Returns each unit of a quantity in `[units]` with its worth. A "load" is a mass or a volume."""
    if quantity == "load":
        return units("mass") | units("volume")
    return {fold(word): worth for words, worth in section("units")[quantity].items() for word in words.split()}


def quantity_of(word: str) -> str | None:
    """Returns the quantity that the word is a unit of, if any."""
    return next((quantity for quantity in section("units") if word in units(quantity)), None)


def words_of(text: str) -> list[str]:
    """Returns a title's folded words, numbers and currency signs. A compound is cut if all its parts are known."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("°", " ").replace("º", " "))
    tokens = re.findall(_TOKEN, _SPEED.sub(" kmh ", fold(spaced)))
    return [word for token in tokens for word in _parts(token) or [token]]


@lru_cache(4096)  # The search for a header meets the same words again and again.
def _parts(token: str) -> list[str]:
    """Returns the fewest known words that make up the token, or none. An s may link two of them."""
    known = known_words()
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
def known_words() -> frozenset[str]:
    return frozenset([*concepts(), *concepts(file="fleet"), "kg", "km"])
