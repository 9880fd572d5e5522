"""A column title as words and a unit, and what that makes it in a table of customers or depots."""

import re
import unicodedata
from collections.abc import Iterator, Set
from functools import cache, lru_cache
from itertools import chain
from typing import Any, NamedTuple

from .words import concepts, quantity_of, section, units, words_of

EXACT = 0
"""The rank of a title that settles its column. Titles known by their words rank from 1 up."""

LAST_RESORT = 4
"""The rank of a title such as "package_weight", which is the demand only if no other column gives one."""

WINDOW_FIELDS = ("windows", "start", "end")
_LONGEST = 120
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_WINDOW = "(?:(?:time)?windows?|tw|w)"
_EDGES = {"start": "start|opens?|from|ready|earliest|early|begin", "end": "end|closes?|to|due|latest|late|until"}
_ORDINALS = {"first": "1", "second": "2"}
_UNKNOWN_WORD_RANK = 3
_CUBIC = {"cbm": r"(?i)(?<!d|c)m\^?3(?!\d)|cubic[ _-]*met[a-z]*", "cuft": r"(?i)ft\^?3(?!\d)|cu(bic)?[ _.-]*f(ee|oo)?t"}
_BEFORE_A_UNIT = ("time", "duration", "service", "filler", "start", "end", "opening")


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


def title_words(cell: Any) -> list[str]:
    """The words outside brackets."""
    text = " ".join(words_of(_BRACKETS.sub(" ", _text(cell))))
    for phrase, word in section("phrases").items():
        text = re.sub(rf"\b{phrase}\b", word, text)
    return text.split()


def concepts_of(cell: Any) -> list[str]:
    """The concept of each word in order, or "unknown". Fillers, units, numbers and brackets are left out."""
    words = title_words(cell)
    if len(words) > 1 and words[-1] in ("min", "second") and concepts().get(words[-2]) in _BEFORE_A_UNIT:
        words.pop()  # A unit, although the same word can mean "least" or "the second window".
    found = [concepts().get(word, "filler" if word.isdigit() or quantity_of(word) else "unknown") for word in words]
    return [concept for concept in found if concept != "filler"]


def unit_in(cell: Any, quantity: str) -> str | None:
    """The unit of a quantity that a title gives: in brackets, as its last word, or as a word with no other sense."""
    text = _text(cell)
    for unit, spellings in _CUBIC.items():
        text = re.sub(spellings, f" {unit} ", text)
    brackets = [words_of(bracket) for bracket in _BRACKETS.findall(text) if ":" not in bracket]
    candidates = [word for bracket in brackets for word in bracket[-1:]]
    words = title_words(text)
    if len(words) > 1 and not (concepts().get(words[-1]) in ("hours", "time") and _is_window(text)):
        candidates.append(words[-1])  # But not the "hours" of "opening hours".
    candidates += [word for word in chain(words, *brackets) if len(word) > 1 and word not in concepts()]
    return next((word for word in candidates if word in units(quantity)), None)


def measure_of(cell: Any) -> str | None:
    """What a load under this title is measured in, if the title says: one of `[measures]`."""
    if unit := unit_in(cell, "load"):
        return quantity_of(unit)
    return next(filter(None, map(concepts("measures").get, words_of(_text(cell)))), None)


def matching_rules(found: Set[str], name: str, free: Set[str] = frozenset()) -> Iterator[tuple[Any, set[str]]]:
    """The rules of a section that a title with these concepts meets, each with the concepts that it needed.

    Every rule allows the `free` ones.
    """
    for rule in section(name):
        allowed = {*rule.get("allows", "").split(), *free, *(["unknown"] if rule.get("unknown") else [])}
        for needed in (set(needs.split()) for needs in rule["needs"]):
            if needed <= found <= needed | allowed:
                yield rule, needed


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
    found = set(concepts_of(title))
    words = title_words(title)
    numbers = [word for word in words if word.isdigit()] + [_ORDINALS[name] for name in _ORDINALS if name in found]
    found -= _ORDINALS.keys()
    if title.strip() == "#":
        found = {"number"}
    elif not found and any(word in units("mass") and len(word) > 1 for word in words):
        found = {"amount"}  # A title such as "kg".
    elif "opening" in found and "zeiten" in words:
        found.add("hours")  # The plural, as in "Öffnungszeiten", stands for whole windows.
    for rule, needed in matching_rules(found, "fields"):
        field = rule["field"]
        if field == "windows" and needed == {"window"} and "opening" in found and "hours" not in found:
            field = "windows" if words[-1] not in ("open", "opens") else "start"
        rank = _UNKNOWN_WORD_RANK if "unknown" in found else rule.get("rank", 1)
        return Meaning(field, rank, numbers[0] if numbers and field in WINDOW_FIELDS else "")
    is_a_weight = found <= {"amount", "unknown", "customer", "order"} and measure_of(title) == "mass"
    return Meaning("demand", LAST_RESORT) if is_a_weight else None


@cache
def _exact_titles() -> dict[str, str]:
    return {title.replace("_", ""): field for field, titles in section("exact").items() for title in titles.split()}
