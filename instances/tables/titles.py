"""What one column title means."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

from .vocabulary import concepts, is_unit, section, units, words_of

EXACT = 0
"""The rank of a title that settles its column. Titles known by their words rank from 1 up."""

WINDOW_FIELDS = ("windows", "start", "end")
_LONGEST = 120
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_WINDOW = "(?:(?:time)?windows?|tw|w)"
_EDGES = {"start": "start|opens?|from|ready|earliest|early|begin", "end": "end|closes?|to|due|latest|late|until"}
_ORDINALS = {"first": "1", "second": "2"}
_UNKNOWN_WORD_RANK = 3


class Meaning(NamedTuple):
    """`number` tells the columns of several windows apart, and is "" if the title has none."""

    field: str
    rank: int
    number: str = ""


def plain_title(cell: Any) -> str:
    """A title in lower case, without spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", _text(cell)).casefold())


def meaning_of(cell: Any) -> Meaning | None:
    return _meaning(_text(cell)) if isinstance(cell, str) else None


def concepts_of(cell: Any) -> list[str]:
    """The concept of each word in order, or "unknown". Fillers, units, numbers and brackets are left out."""
    words = words_of(_BRACKETS.sub(" ", _text(cell)))
    if (
        len(words) > 1
        and words[-1] in ("min", "second")
        and concepts().get(words[-2]) in ("time", "duration", "service", "filler")
    ):
        words.pop()  # A unit, although the same word can mean "least" or "the second window".
    found = [concepts().get(word, "filler" if word.isdigit() or is_unit(word) else "unknown") for word in words]
    return [concept for concept in found if concept != "filler"]


def unit_in(cell: Any, quantity: str) -> str | None:
    """The unit of "length", "time" or "mass" that a title gives, in brackets or as its last word."""
    text = _text(cell)
    candidates = [word for bracket in _BRACKETS.findall(text) for word in words_of(bracket)[-1:] if ":" not in bracket]
    words = words_of(_BRACKETS.sub(" ", text))
    if len(words) > 1 and not (concepts().get(words[-1]) in ("hours", "time") and _is_window(text)):
        candidates.append(words[-1])  # But not the "hours" of "opening hours".
    return next((word for word in candidates if word in units(quantity)), None)


def bracket_in(cell: Any) -> str:
    return " ".join(_BRACKETS.findall(_text(cell))).strip()


def _is_window(title: str) -> bool:
    meaning = _meaning(title)
    return meaning is not None and meaning.field in WINDOW_FIELDS


def _text(cell: Any) -> str:
    return unicodedata.normalize("NFKC", str(cell)[:_LONGEST].replace("º", "°"))


@lru_cache(4096)
def _meaning(title: str) -> Meaning | None:
    return _exact_meaning(plain_title(title)) or _meaning_by_words(title)


def _exact_meaning(title: str) -> Meaning | None:
    if match := re.fullmatch(rf"{_WINDOW}(\d*)", title):
        return Meaning("windows", EXACT, match[1]) if title != "w" else None
    for edge, words in _EDGES.items():
        if match := re.fullmatch(rf"{_WINDOW}?(\d*)(?:{words})(?:time|date)?(\d*)", title):
            return Meaning(edge, EXACT, match[1] + match[2])
    return Meaning(_exact_titles()[title], EXACT) if title in _exact_titles() else None


def _meaning_by_words(title: str) -> Meaning | None:
    found, words = set(concepts_of(title)), words_of(_BRACKETS.sub(" ", title))
    numbers = [word for word in words if word.isdigit()] + [_ORDINALS[name] for name in _ORDINALS if name in found]
    found -= _ORDINALS.keys()
    if title.strip() == "#":
        found = {"number"}
    elif not found and any(word in units("mass") and len(word) > 1 for word in words):
        found = {"amount"}  # A title such as "kg".
    elif "opening" in found and "zeiten" in words:
        found.add("hours")  # The plural, as in "Öffnungszeiten", stands for whole windows.
    for rule in section("fields"):
        allowed = {*rule.get("allows", "").split(), *(["unknown"] if rule.get("unknown") else [])}
        for needed in (set(needs.split()) for needs in rule["needs"]):
            if needed <= found <= needed | allowed:
                field = rule["field"]
                if field == "windows" and needed == {"window"} and "opening" in found and "hours" not in found:
                    field = "windows" if words[-1] not in ("open", "opens") else "start"
                rank = _UNKNOWN_WORD_RANK if "unknown" in found else rule.get("rank", 1)
                return Meaning(field, rank, numbers[0] if numbers and field in WINDOW_FIELDS else "")
    return None


@cache
def _exact_titles() -> dict[str, str]:
    return {title.replace("_", ""): field for field, titles in section("exact").items() for title in titles.split()}
