"""Columns that set a limit which no field applies, such as `max_axle_load_t`. A plan would break it unseen."""

import re
from collections.abc import Sequence

from ..core.questions import Question, Remedy
from .clock import holds_times
from .questions import Column, Questions
from .titles import CUSTOMERS, title_words
from .words import quantity_of, word_list, words_of

_LENGTH_OF_TEXT = re.compile(r"(?i)[(\[]\s*max\w*\.?\s*\d[^)\]]*[)\]]")  # As in "Street (max. 40 characters)".
_SHORTEST_REST = 3  # Letters of a compound beside its word for a limit.


def unknown_limits(unread: Sequence[Column]) -> list[Column]:
    return [one for one in unread if _is_a_limit(one) and not _ends_a_range(one, unread)]


def limit_question(questions: Questions, column: Column, *remedies: Remedy) -> Question:
    return questions.about([column], f"the column {column} sets a limit that fuzzyvrp does not know", *remedies)


def _is_a_limit(column: Column) -> bool:
    title = _LENGTH_OF_TEXT.sub("", column.title)
    words = words_of(title)
    is_about_money = any(word in word_list("limits", "commercial") or quantity_of(word) == "currency" for word in words)
    if is_about_money or "remark" in column.signs or not column.says_something or _holds_dates(column):
        return False
    if any(word in word_list("limits", "bounds") or _is_a_compound(word) for word in words) or _names_a_minimum(title):
        is_a_label = {"description", "name", "customer"} & set(CUSTOMERS.concepts_of(title))
        return column.has_numbers or (len(words) > 1 and column.is_terse and not is_a_label)
    return column.has_numbers and any(word.endswith(word_list("limits", "restrictions")) for word in words)


def _ends_a_range(column: Column, unread: Sequence[Column]) -> bool:
    """Tells whether the column bounds another that is unread too, as "Max weight" does beside "Weight"."""
    is_an_end = CUSTOMERS.field_of(column.title) in ("demand_low", "demand_high")
    return is_an_end and any(title_words(other.title) == title_words(column.title)[1:] for other in unread)


def _is_a_compound(word: str) -> bool:
    """Tells whether the word has one for a limit in it, as "Höchstgewicht" and "weightlimit" do."""
    rests = [word.removeprefix(part) for part in word_list("limits", "prefixes")]
    rests += [word.removesuffix(part) for part in word_list("limits", "suffixes")]
    return any(_SHORTEST_REST <= len(rest) < len(word) for rest in rests) or word.startswith(
        word_list("limits", "characters")
    )


def _names_a_minimum(title: str) -> bool:
    """Tells whether "min" means a minimum. As the last word, or in brackets, it stands for minutes."""
    return "min" in title_words(title)[:-1]


def _holds_dates(column: Column) -> bool:
    return "date" in column.concepts and holds_times(column.cells)
