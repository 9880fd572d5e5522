"""What one column title of a fleet table means."""

from functools import cache, lru_cache
from typing import Any

from ....sheets.rows import Rows
from ....sheets.titles import EXACT, Meaning, bracket_in, matching_rules, plain_title, title_words, unit_in
from ....sheets.words import concepts, fold, quantity_of, section, units, words_of

_UNIT_CONCEPTS = frozenset(f"{quantity}_unit" for quantity in ("length", "time", "mass", "volume", "speed", "currency"))


def meaning_of(title: Any) -> Meaning | None:
    return _meaning(title) if isinstance(title, str) else None


def concepts_of(title: str) -> set[str]:
    """Those of its words, and such as "length_unit" for its units, in brackets or not."""
    words = title_words(title)
    if len(words) > 1 and words[-1] == "min" and concepts().get(words[-2]) != "window":
        words[-1] = "minutes"
    known = concepts() | concepts("fleet_concepts")
    found = {known.get(word, "filler" if word.isdigit() or quantity_of(word) else "unknown") for word in words}
    spelt_out = [word for word in (*words, *words_of(bracket_in(title))) if word != "min" or word not in words]
    quantities = {"volume"} if unit_in(title, "volume") and "travel" not in found else set(map(quantity_of, spelt_out))
    return (found | {f"{quantity}_unit" for quantity in quantities if quantity}) - {"filler", "volume"}


def unit_named(title: str, quantity: str) -> str | None:
    """The unit of "length", "time" or "speed" which stands anywhere in the title."""
    words = [*words_of(bracket_in(title)), *reversed(title_words(title))] if ":" not in title else []
    return next((word for word in words if word in units(quantity)), None)


def unit_worth(rows: Rows, field: str, quantity: str) -> float | None:
    """That of the unit in the field's title."""
    unit = rows.unit(field, quantity, unit_named)
    return units(quantity)[unit] if unit else None


@lru_cache(1024)
def _meaning(title: str) -> Meaning | None:
    if field := _exact_titles().get(fold(plain_title(title))):
        return Meaning(field, EXACT)
    found = {"number"} if title.strip() == "#" else concepts_of(title)
    rules = (rule for rule, _ in matching_rules(found, "fleet_fields", _UNIT_CONCEPTS))
    return next((Meaning(rule["field"], rule.get("rank", 1)) for rule in rules), None)


@cache
def _exact_titles() -> dict[str, str]:
    exact = section("fleet_exact")
    return {fold(plain_title(title)): field for field, titles in exact.items() for title in titles.split()}
