"""Matches column titles to fields, by the vocabulary of a kind of table, and finds the units that titles name."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

from .words import concepts, fold, quantity_of, section, units, vocabulary_file, words_of

CHOSEN = -1
"""The rank of a column that the user has named."""

EXACT = 0
"""The rank of a title that settles its column. Titles known by their words rank from 1 up."""

LAST_RESORT = 4
"""The rank of a title such as "package_weight", which is the demand only if no other column gives one."""

WINDOW_FIELDS = ("windows", "start", "end")
_LONGEST = 120
_KEPT_TITLES = 4096
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_DUTCH_UNTIL = re.compile(r"(?i)(?<!plus.)(?<![^\W_])tot(?![^\W_])")  # Once folded, it is the French for "early".
_CUBIC = {"cbm": r"(?i)(?<!d|c)m\^?3(?!\d)|cubic[ _-]*met[a-z]*", "cuft": r"(?i)ft\^?3(?!\d)|cu(bic)?[ _.-]*f(ee|oo)?t"}


class Meaning(NamedTuple):
    """The field that a title names. Of two columns for one field, that of the lower `rank` is the better.

    `number` tells the columns of several windows apart, and `also` is a second field that the column gives.
    """

    field: str
    rank: int
    number: str = ""
    also: str = ""


class Vocabulary:
    """The titles of one kind of table, from `vocabularies/NAME.toml`. Every key of that file is optional.

    A title is first compared whole, as `plain_title` gives it, and without accents if `ignores_accents` is set:

    - `exact` has the titles of each field. So does `ranked`, but the best first.
    - `patterns` has a regular expression for each field, whose groups capture the number of a window.

    Any other title gets the `field`, `rank` and `also` of the first of the `rules` whose conditions it meets:

    - `needs`: it has all the concepts of one of these entries. A unit counts too, as in "length_unit".
    - `allows`: these cover its other concepts, except units and `ordinals`. "unknown" stands for any unlisted word.
    - `titles`: it is one of these.
    - `words`, `last_word`, `mentions`: it has one of these outside brackets, as its last word, or anywhere.
    - `measure`: it names a load of this measure.

    `concepts` adds to those of `words.toml`, and `number_signs` and `last_words` replace the ones there.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._kept_meaning = lru_cache(_KEPT_TITLES)(self._meaning)

    @property
    def fields(self) -> tuple[str, ...]:
        """Those that have `exact` titles."""
        return tuple(self._data["exact"])

    def meaning_of(self, title: Any) -> Meaning | None:
        return self._kept_meaning(title[:_LONGEST]) if isinstance(title, str) else None

    def field_of(self, title: Any) -> str | None:
        meaning = self.meaning_of(title)
        return meaning.field if meaning else None

    def columns(self, titles: Sequence[Any]) -> dict[str, int]:
        """Returns the position of the best title for each field, and of equally good ones the first."""
        found = [(one.rank, index, one) for index, one in enumerate(map(self.meaning_of, titles)) if one]
        positions: dict[str, int] = {}
        for _, index, meaning in sorted(found):
            for field in filter(None, (meaning.field, meaning.also)):
                positions.setdefault(field, index)
        return positions

    def concepts_of(self, title: Any) -> list[str]:
        """Returns the concept of each word in order, or "unknown". Fillers, units, numbers and brackets have none."""
        found = []
        for word in self._words(title):
            is_filler = word.isdigit() or quantity_of(word)
            found.append(self._concepts.get(word, "filler" if is_filler else "unknown"))
        return [concept for concept in found if concept != "filler"]

    def concepts_and_units(self, title: str) -> set[str]:
        """Returns the title's concepts, and one such as "length_unit" for each unit, in brackets or not."""
        words = set(self._words(title))
        all_words = words | set(words_of(bracket_in(title)))
        if "min" in words:  # It means "least", or `_words` would have spelt it out.
            all_words.remove("min")
        quantities = {"volume"} if unit_in(title, "volume") else set(map(quantity_of, all_words))
        return {*self.concepts_of(title), *(f"{quantity}_unit" for quantity in quantities if quantity)}

    def _meaning(self, title: str) -> Meaning | None:
        if meaning := self._exact.get(self._key(title)):
            return meaning
        for field, pattern in self._data.get("patterns", {}).items():
            if match := re.fullmatch(pattern, plain_title(title)):
                return Meaning(field, EXACT, "".join(match.groups()))
        found = {"number"} if title.strip() in self._data["number_signs"].split() else self.concepts_and_units(title)
        ordinals = self._data.get("ordinals", {})
        free = {*ordinals, *(f"{quantity}_unit" for quantity in section("units"))}
        for rule in self._data.get("rules", ()):
            if _has_concepts(rule, found, free) and self._has_words(rule, title):
                numbers = [word for word in title_words(title) if word.isdigit()]
                numbers += [number for concept, number in ordinals.items() if concept in found]
                is_numbered = numbers and rule["field"] in self._data.get("patterns", ())
                return Meaning(
                    rule["field"], rule.get("rank", 1), numbers[0] if is_numbered else "", rule.get("also", "")
                )
        return None

    def _has_words(self, rule: Mapping[str, Any], title: str) -> bool:
        if "titles" in rule and self._key(title) not in map(self._key, rule["titles"].split()):
            return False
        words = title_words(title)
        for condition, own in (("words", words), ("last_word", words[-1:]), ("mentions", words_of(title))):
            if condition in rule and set(own).isdisjoint(fold(rule[condition]).split()):
                return False
        return "measure" not in rule or measure_of(title) == rule["measure"]

    def _words(self, title: Any) -> list[str]:
        """Returns the title's words. A last one such as "min" is spelt out where it is a unit."""
        words = title_words(title)
        rule = self._data["last_words"]
        if len(words) > 1 and words[-1] in rule["units"]:
            before = concepts().get(words[-2])
            is_a_unit = before in rule["after"].split() if "after" in rule else before not in rule["not_after"].split()
            if is_a_unit:
                words[-1] = rule["units"][words[-1]]
        return words

    def _key(self, title: str) -> str:
        return fold(plain_title(title)) if self._data.get("ignores_accents") else plain_title(title)

    @cached_property
    def _data(self) -> dict[str, Any]:
        return {key: section(key) for key in ("number_signs", "last_words")} | vocabulary_file(self._name)

    @cached_property
    def _concepts(self) -> dict[str, str]:
        return concepts() | concepts(file=self._name)

    @cached_property
    def _exact(self) -> dict[str, Meaning]:
        meanings = {}
        for key in ("exact", "ranked"):
            for field, titles in self._data.get(key, {}).items():
                for rank, title in enumerate(titles.split()):
                    meanings[self._key(title)] = Meaning(field, rank if key == "ranked" else EXACT)
        return meanings


CUSTOMERS = Vocabulary("customers")
FLEET = Vocabulary("fleet")
ORDER_DETAILS = Vocabulary("order_details")
PAIRS = Vocabulary("pairs")
DEMANDS = Vocabulary("demands")
STOP_LIST = Vocabulary("stop_list")
TIME_LOG = Vocabulary("time_log")


def plain_title(cell: Any) -> str:
    """Returns a title in lower case, without spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", _text(cell)).casefold())


def title_words(cell: Any) -> list[str]:
    """Returns the words outside brackets, with one word for a phrase such as "not before"."""
    text = " ".join(words_of(_DUTCH_UNTIL.sub("until", _BRACKETS.sub(" ", _text(cell)))))
    for phrase, word in section("phrases").items():
        if phrase in text:
            text = re.sub(rf"\b{phrase}\b", word, text)
    return text.split()


def bracket_in(cell: Any) -> str:
    return " ".join(_BRACKETS.findall(_text(cell))).strip()


def unit_in(cell: Any, quantity: str) -> str | None:
    """Returns the title's unit of a quantity: in brackets, as its last word, or as a word with no other sense."""
    text = _text(cell)
    for unit, spellings in _CUBIC.items():
        text = re.sub(spellings, f" {unit} ", text)
    brackets = [words_of(bracket) for bracket in _BRACKETS.findall(text) if ":" not in bracket]
    candidates = [word for bracket in brackets for word in bracket[-1:]]
    words = title_words(text)
    if len(words) > 1:
        ends_in_hours = quantity == "time" and concepts().get(words[-1]) in ("hours", "time")
        if not (ends_in_hours and CUSTOMERS.field_of(text) in WINDOW_FIELDS):  # "Opening hours" has no unit.
            candidates.append(words[-1])
    candidates += [word for word in chain(words, *brackets) if len(word) > 1 and word not in concepts()]
    return next((word for word in candidates if word in units(quantity)), None)


def unit_anywhere_in(title: str, quantity: str) -> str | None:
    """Returns a unit of the quantity wherever it stands, as in the fleet title "Hours at most"."""
    words = [*words_of(bracket_in(title)), *reversed(title_words(title))] if ":" not in title else []
    return next((word for word in words if word in units(quantity)), None)


def measure_of(cell: Any) -> str | None:
    """Returns the key of `[measures]` that a load under this title is measured in, if the title says."""
    if unit := unit_in(cell, "load"):
        return quantity_of(unit)
    return next(filter(None, map(concepts("measures").get, words_of(_text(cell)))), None)


def _has_concepts(rule: Mapping[str, Any], found: set[str], free: set[str]) -> bool:
    if "needs" not in rule and "allows" not in rule:
        return True
    allowed = free.union(rule.get("allows", "").split())
    alternatives = (set(needs.split()) for needs in rule.get("needs", [""]))
    return any(needed <= found <= needed | allowed for needed in alternatives)


def _text(cell: Any) -> str:
    return unicodedata.normalize("NFKC", str(cell)[:_LONGEST].replace("º", "°"))
