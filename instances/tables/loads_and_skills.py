"""What the tables of customers and of vehicles must agree on: the names of further loads, and of equipment."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ...sheets.titles import measure_of, title_words, unit_in
from ...sheets.words import concepts, known_words, quantity_of, words_of

LOAD, NEED = "load_", "need_"
"""The customers' fields of further loads and of yes-or-no needs begin with these."""

CAPACITY, SKILL = "capacity_", "skill_"
"""The fleet's fields of further limits and of yes-or-no skills begin with these."""

_NAME_OF_MEASURE = {"mass": "weight"}
_ONE_OF_A_KIND = ("mass", "volume", "pallets")  # Crates and parcels are both pieces, but not the same load.
_LONGEST_NAME = 30
_MORE_CUBIC = ("m", "ft", "cubic", "cu", "feet")


class LoadTitle(NamedTuple):
    """A load as a title or an option has it: its `name`, the `words` that tell it apart, its `measure` and `unit`."""

    name: str
    words: str
    measure: str | None
    unit: str | None


def load_title(title: str, name: str | None = None) -> LoadTitle:
    """Describes a load. The `name` is by default from the title: "volume" for `MaxVolume`, "coils" for `load_coils`."""
    words = [word for word in title_words(title) if not (word.isdigit() or quantity_of(word) or word in _MORE_CUBIC)]
    own = [word for word in words if _names_goods(word)]
    measure = measure_of(title)
    spelt = "_".join(own) or _NAME_OF_MEASURE.get(measure or "", measure) or ""
    return LoadTitle(name or spelt, re.sub(r"s(?=_|$)", "", spelt), measure, unit_in(title, "load"))


def _names_goods(word: str) -> bool:
    """Tells whether the word is one for pieces, such as "crates", or is unknown, such as "coils"."""
    measure = concepts("measures").get(word)
    return measure == "pieces" if measure else word not in known_words()


def name_from(title: str) -> str:
    """Returns a name for a load or a skill that an option can spell."""
    return "_".join(re.findall(r"[^\W_]+", " ".join(title_words(title))))[:_LONGEST_NAME] or "other"


def name_after(prefix: str, title: str) -> str | None:
    """Returns NAME from our own `load_NAME` or `capacity_NAME`, less a unit in brackets."""
    match = re.fullmatch(rf"{prefix}_([^(\[]+)([(\[].*)?", title.strip(), re.IGNORECASE | re.DOTALL)
    return match[1].strip().casefold() or None if match else None


def same_load(load: LoadTitle, others: Collection[LoadTitle]) -> LoadTitle | None:
    """Returns the one of the `others` with the load's name, or else its words, or else the only one in its measure."""
    for part in ("name", "words", "measure"):
        value = getattr(load, part)
        found = [other for other in others if value and getattr(other, part) == value]
        if len(found) == 1 and (part != "measure" or value in _ONE_OF_A_KIND):
            return found[0]
    return None


def equipment_in(title: str) -> str | None:
    """Returns the equipment that a title or a skill names, such as "cold" for `needs_refrigeration`."""
    words = words_of(title)
    return next(filter(None, map(concepts("equipment").get, [*words, "".join(words)])), None)
