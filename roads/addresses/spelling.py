"""Names of streets and towns, reduced to keys under which their usual spellings are equal."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from ...sheets.words import fold, vocabulary_file

_IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"  # Chinese and Japanese have no spaces, so each character is a word.
WORD = re.compile(rf"\d+|[{_IDEOGRAPHS}]|[^\W\d_{_IDEOGRAPHS}]+")
ORDINAL_ENDING = r"(?:st|nd|rd|th|er|eme)\b"

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_UNACCENTED = str.maketrans({"ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_ORDINAL = re.compile(rf"(?<=\d){ORDINAL_ENDING}")
_APOSTROPHE_S = re.compile(r"['’`]s\b")
_SPELLED_UMLAUT = re.compile(r"(?<=[aou])e")
_DOUBLED_LETTER = re.compile(r"(\D)\1+")
_SHORTEST_STEM = 2  # Letters before the ending of a compound.
_KEPT_WORDS = 65_536


def plain(text: str) -> str:
    """Returns the text in lower case and without accents. An umlaut is spelled out: it can tell two streets apart."""
    composed = unicodedata.normalize("NFC", text).casefold()
    return _APOSTROPHE_S.sub("s", fold(composed.translate(_UMLAUTS)).translate(_UNACCENTED))


def words_in(text: str) -> list[str]:
    """Returns the plain words and numbers of a name."""
    return WORD.findall(_ORDINAL.sub("", plain(text)))


def exact_key(words: Sequence[str]) -> str:
    """Returns the name without its spaces, and abbreviated as far as it can be."""
    return _joined(map(_abbreviated, words))


def loose_keys(words: Sequence[str]) -> tuple[str, str]:
    """Returns keys that also ignore particles, umlauts and doubled letters: one abbreviated, and one as written.

    The second is for a slip in the very word that the first would have abbreviated, as in "Hauptstrase".
    """
    return _joined(word_keys(words)), _joined(map(_loosened, _without_particles(words)))


def typo_keys(words: Sequence[str]) -> tuple[str, str]:
    """Returns keys between which typos are counted, abbreviated and as written. They ignore only spaces."""
    return exact_key(words), _joined(words)


def word_keys(words: Sequence[str]) -> list[str]:
    """Returns a loose key for each word that is no particle."""
    return [_loosened(_abbreviated(word)) for word in _without_particles(words)]


def town_key(words: Sequence[str]) -> str:
    return _joined(word_keys(words))


def postcode_key(text: str) -> str:
    """Returns the postcode without spaces, and without the leading zeros that a spreadsheet drops."""
    return "".join(WORD.findall(plain(text))).lstrip("0")


def is_generic(word: str) -> bool:
    """Tells whether this is a word such as "Road" or "North", which names no street by itself."""
    return word in _short_forms("abbreviations") and not _abbreviated(word).isdigit()


@cache
def word_set(name: str) -> frozenset[str]:
    """Returns one of the lists in addresses.toml, with and without its umlauts spelled out."""
    words = vocabulary_file("addresses")[name].split()
    return frozenset([*map(plain, words), *map(fold, words)])


@cache
def country_keys() -> frozenset[str]:
    return frozenset(town_key(words_in(name)) for name in vocabulary_file("addresses")["countries"].split(","))


def _joined(words: Iterable[str]) -> str:
    """A number keeps a mark at its end, or "1 2nd Street" would be "12th Street"."""
    return "".join(f"{word}." if word.isdigit() else word for word in words)


@lru_cache(_KEPT_WORDS)
def _loosened(word: str) -> str:
    return _DOUBLED_LETTER.sub(r"\1", _SPELLED_UMLAUT.sub("", word))


def _without_particles(words: Sequence[str]) -> Sequence[str]:
    """Drops them unless they are the name itself, as in "Avenue D"."""
    kept = [word for word in words if word not in word_set("particles")]
    return words if all(map(is_generic, kept)) else kept


@lru_cache(_KEPT_WORDS)
def _abbreviated(word: str) -> str:
    if word in _short_forms("abbreviations"):
        return _short_forms("abbreviations")[word]
    for ending, short in _short_forms("endings").items():
        if word.endswith(ending) and len(word) >= len(ending) + _SHORTEST_STEM:
            return word.removesuffix(ending) + short
    return word


@cache
def _short_forms(section: str) -> dict[str, str]:
    by_short_form = vocabulary_file("addresses")[section]
    return {
        spelling(word): short
        for short, words in by_short_form.items()
        for word in (*words.split(), *[short] * (section == "abbreviations"))
        for spelling in (plain, fold)
    }
