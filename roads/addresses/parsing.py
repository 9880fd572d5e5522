"""The ways in which an address can be cut into its street, its house number and the rest.

Countries differ in their order, and commas are often missing. So every cut is offered, and the map decides.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .house_numbers import number_key
from .spelling import ORDINAL_ENDING, WORD, plain, word_set

Tokens = tuple[str, ...]
COMMA = ","

_LETTER = r"[^\W\d_](?![^\W\d_])"
_NUMBER = rf"\d+(?:[a-zа-я](?![^\W\d_]))?(?:[-/–]\d+(?:{_LETTER})?|\s?[-/–]\s?\d{{1,3}}\b|[-/]{_LETTER})*"
_TOKEN = re.compile(rf",|\d+{ORDINAL_ENDING}|{_NUMBER}|{WORD.pattern}")
_ORDINAL = re.compile(rf"\d+{ORDINAL_ENDING}")
_LINE_END = re.compile(r"[;|\r\n、]")
_PASSED_OVER = re.compile(r"\([^()]*\)|\b[a-z]{1,3}-(?=\d{4})")  # A remark in brackets, and the D of D-12345.
_MOST_TOKENS = 40
_LONGEST_STREET = 10  # Tokens.
_POSTCODE = re.compile(r"\d{4,7}|\d{2,5}-\d{3,4}")


class Parse(NamedTuple):
    """One cut. `before` and `after` are the rest, with a comma where the house number stood."""

    before: Tokens
    street: Tokens
    after: Tokens
    number: str = ""
    number_leads: bool = False


def parses_of(address: str) -> list[Parse]:
    """Returns the cuts with a house number on either side of the street, and those with none."""
    text = _LINE_END.sub(COMMA, _PASSED_OVER.sub(" ", plain(address)))
    tokens = tuple(_TOKEN.findall(text)[:_MOST_TOKENS])
    parses: list[Parse] = []
    for start, end, number in _house_numbers(tokens):
        if not _has_a_suffix(tokens[end - 1 :]):
            parses += _streets_before(tokens[:start], number, tokens[end:])
        parses += _streets_after(tokens[:start], number, tokens[end:])
    for start in range(len(tokens)):
        rest = tokens[start:]
        parses += [Parse(tokens[:start], rest[:length], rest[length:]) for length in _street_lengths(rest)]
    return parses


def is_number(token: str) -> bool:
    return token[0].isdigit() and not _ORDINAL.fullmatch(token)


def looks_like_postcode(token: str) -> bool:
    return _POSTCODE.fullmatch(token) is not None


def _house_numbers(tokens: Tokens) -> Iterator[tuple[int, int, str]]:
    """Yields where each may start and end, and its key. The N of "12 N Main St" may or may not belong to it."""
    signs = word_set("number_signs")
    for index, token in enumerate(tokens):
        if not is_number(token):
            continue
        previous = tokens[index - 1] if index else ""
        following = tokens[index + 1] if index + 1 < len(tokens) else ""
        for start in (index, index - 1) if previous in signs else (index,):
            yield start, index + 1, number_key(token)
            if following in signs and not following.isascii():
                yield start, index + 2, number_key(token)
            elif _has_a_suffix(tokens[index:]):
                yield start, index + 2, number_key(token + following)


def _has_a_suffix(tokens: Tokens) -> bool:
    """Tells whether the tokens begin with a number and a letter or word that may belong to it, as "3 bis" does."""
    if len(tokens) < 2 or not tokens[0].isdigit() or tokens[1] in word_set("units") | word_set("number_signs"):
        return False
    return tokens[1] in word_set("number_suffixes") or re.fullmatch("[a-zа-я]", tokens[1]) is not None


def _streets_before(before: Tokens, number: str, after: Tokens) -> Iterator[Parse]:
    """Yields cuts such as "Hauptstr. 12" and "Calle Mayor, 12". In "Hauptstr., 9494 Schaan" the number is missing."""
    if before[-1:] == (COMMA,):
        if looks_like_postcode(number) and after[:1] not in ((), (COMMA,)):
            return
        before = before[:-1]
    for length in _street_lengths(before[::-1]):
        yield Parse(before[:-length], before[-length:], (COMMA, *after), number)


def _streets_after(before: Tokens, number: str, after: Tokens) -> Iterator[Parse]:
    """Yields cuts such as "12 Main St" and "12, rue Haute"."""
    if after[:1] == (COMMA,):
        if before[-1:] not in ((), (COMMA,)):
            return
        after = after[1:]
    for length in _street_lengths(after):
        yield Parse((*before, COMMA), after[:length], after[length:], number, number_leads=True)


def _street_lengths(tokens: Tokens) -> range:
    """Returns how many of the first tokens a street may have."""
    to_comma = tokens.index(COMMA) if COMMA in tokens else len(tokens)
    return range(1, 1 + min(to_comma, _LONGEST_STREET))
