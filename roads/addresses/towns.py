"""What an address says beside its street and number, and how well a locality of the map agrees with that."""

from collections.abc import Iterator
from enum import Enum
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...core.travel import great_circle
from .gazetteer import Gazetteer, House, Locality
from .parsing import COMMA, Parse, Tokens, is_number, looks_like_postcode
from .spelling import country_keys, exact_key, is_generic, postcode_key, town_key, word_set, words_in
from .typos import Typos

_LONGEST_NAME = 6  # Tokens of a town or a postcode.
_LONGEST_CODE = 2  # Letters of a state, a country or a flat, which are passed over.
_NEXT_TO_TOWN = 2.0  # Kilometres. Within them, a street may be counted to a town in which the map does not have it.
_ZIP_DIGITS = 5


class Role(Enum):
    TOWN = "town"
    POSTCODE = "postcode"
    REGION = "a state or a district"
    WORD = "a word that the map does not know"
    NUMBER = "a number that is no postcode"
    OTHER = "a comma, a flat or a country"


class Piece(NamedTuple):
    role: Role
    text: str
    is_misspelt: bool = False


class Whereabouts(NamedTuple):
    """The rest of an address.

    Attributes:
        towns, postcode: The keys of the towns that the map knows, and of the postcode.
        is_misspelt: Whether a town was only found with a typo.
        unknown_town: The words that stand where a town would, if the map knows none of them.
        passed_over: If neither a town nor a known postcode is given: a region, or words before the street. They may
            be the name of a town beyond the map.
        stray: Words next to the street that may be a part of its name, and numbers that may be the house's.
    """

    towns: tuple[str, ...]
    postcode: str
    is_misspelt: bool
    unknown_town: str
    passed_over: str
    stray: str


class Agreement(Enum):
    """How a locality agrees with the whereabouts. The value is its penalty, on the scale of `search`."""

    SURE = 0.0
    LIKELY = 0.5
    ONLY_BY_TOWN = 1.0
    OTHER_POSTCODE = 2.0
    NO_TOWN = 2.5
    UNCONFIRMED = 3.5
    PARTLY = 4.0
    ELSEWHERE = 10.0


class Towns:
    """The towns and postcodes of a map."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self._extents = gazetteer.towns
        self._regions = gazetteer.regions
        self._postcodes = {code for locality in gazetteer.localities for code in locality.postcodes}
        self._typos = Typos(gazetteer.towns_for_typos)
        self._pieces = cache(self._pieces_of)

    def is_town(self, tokens: Tokens) -> bool:
        return _key_of(tokens) in self._extents

    def drops_a_number(self, parse: Parse) -> bool:
        """Tells whether the cut has no house number, although the address has what may be one."""
        rest = (*self._pieces(parse.before), *self._pieces(parse.after))
        return not parse.number and any(piece.role is Role.NUMBER for piece in rest)

    def whereabouts(self, parse: Parse) -> Whereabouts:
        before = self._pieces(parse.before)
        after = self._pieces(parse.after)
        pieces = [*before, *after]
        towns = [piece for piece in pieces if piece.role is Role.TOWN]
        postcodes = [piece.text for piece in pieces if piece.role is Role.POSTCODE]
        postcodes.sort(key=lambda code: code not in self._postcodes)
        stray = [piece.text for piece in before if piece.role is Role.NUMBER]
        stray += [piece.text for piece in (*before[-1:], *after[:1]) if piece.role is Role.WORD]
        # Other words before the street are the customer's name, unless they follow a postcode.
        after_postcodes = [piece for previous, piece in pairwise(before) if previous.role is Role.POSTCODE]
        unknown = [piece.text for piece in (*after_postcodes, *after[1:]) if _may_be_town(piece)]
        others = [piece.text for piece in before if _may_be_town(piece)]
        others += [piece.text for piece in pieces if piece.role is Role.REGION]
        is_placed = bool(towns) or not self._postcodes.isdisjoint(postcodes)
        return Whereabouts(
            towns=tuple(dict.fromkeys(piece.text for piece in towns)),
            postcode=postcodes[0] if postcodes else "",
            is_misspelt=any(piece.is_misspelt for piece in towns),
            unknown_town="" if towns else " ".join(unknown),
            passed_over="" if is_placed else " ".join(others),
            stray=" ".join(stray),
        )

    def agreement(self, given: Whereabouts, locality: Locality) -> Agreement:
        has_postcode = given.postcode in (*locality.postcodes, *locality.likely_postcodes)
        if given.towns:
            return self._agreement_by_town(given, locality, has_postcode)
        if has_postcode:
            return Agreement.SURE if given.postcode in locality.postcodes else Agreement.LIKELY
        has_other_postcode = bool(given.postcode and (locality.postcodes or locality.likely_postcodes))
        if given.unknown_town and (locality.towns or has_other_postcode):
            return Agreement.ELSEWHERE
        if has_other_postcode:
            return Agreement.PARTLY
        if (given.unknown_town and locality.town) or given.postcode in self._postcodes:
            return Agreement.UNCONFIRMED
        return Agreement.SURE

    def is_next_to(self, given: Whereabouts, house: House) -> bool:
        """Tells whether the house lies within or close to the extent of a town that is given."""
        point = np.array([house.lon, house.lat])
        extents = (self._extents[town] for town in given.towns)
        return any(great_circle(point, point.clip(extent[:2], extent[2:])) < _NEXT_TO_TOWN for extent in extents)

    def _agreement_by_town(self, given: Whereabouts, locality: Locality, has_postcode: bool) -> Agreement:
        agreeing = [town for town in given.towns if town in locality.towns or town in locality.likely_towns]
        if not (agreeing or locality.town or locality.postcodes or locality.likely_postcodes):
            return Agreement.NO_TOWN
        if not locality.town and has_postcode:
            return Agreement.LIKELY
        if len(agreeing) < len(given.towns):
            return Agreement.PARTLY if agreeing or has_postcode else Agreement.ELSEWHERE
        # A postcode that the map has nowhere may be a large customer's own.
        if given.postcode in self._postcodes and not has_postcode:
            return Agreement.OTHER_POSTCODE if locality.postcodes else Agreement.ONLY_BY_TOWN
        return Agreement.SURE if any(town in locality.towns for town in agreeing) else Agreement.LIKELY

    def _pieces_of(self, tokens: Tokens) -> list[Piece]:
        """Returns what the tokens are. Unknown words in a row are one piece, which may be a town with a typo."""
        pieces: list[Piece] = []
        for role, run in groupby(self._known_pieces(tokens), lambda piece: piece.role):
            if role is not Role.WORD:
                pieces += run
                continue
            text = " ".join(piece.text for piece in run)
            towns = self._typos.meant_by(words_in(text))
            pieces.append(Piece(Role.TOWN, towns[0][0], is_misspelt=True) if towns else Piece(Role.WORD, text))
        return pieces

    def _known_pieces(self, tokens: Tokens) -> Iterator[Piece]:
        while tokens:
            length, piece = self._first_piece(tokens)
            yield piece
            tokens = tokens[length:]

    def _first_piece(self, tokens: Tokens) -> tuple[int, Piece]:
        """Returns the longest piece that the tokens begin with, after how many of them it has."""
        first = tokens[0]
        to_comma = tokens.index(COMMA) if COMMA in tokens else len(tokens)
        for length in range(min(to_comma, _LONGEST_NAME), 0, -1):
            name = tokens[:length]
            if self.is_town(name):
                return length, Piece(Role.TOWN, _key_of(name))
            if (code := postcode_key(" ".join(name))) in self._postcodes:
                return length, Piece(Role.POSTCODE, code)
            if _key_of(name) in country_keys():
                return length, Piece(Role.OTHER, first)
            if _key_of(name) in self._regions:
                return length, Piece(Role.REGION, " ".join(name))
        if to_comma >= 2 and _is_unit(first, tokens[1]):
            return 2, Piece(Role.OTHER, first)
        if looks_like_postcode(first):
            is_zip_plus_four = first.find("-") == _ZIP_DIGITS and len(first) == _ZIP_DIGITS + len("-1234")
            return 1, Piece(Role.POSTCODE, postcode_key(first[:_ZIP_DIGITS] if is_zip_plus_four else first))
        if is_number(first):
            return 1, Piece(Role.NUMBER, first)
        is_code = first.isascii() and len(first) <= _LONGEST_CODE and not is_generic(first)
        return 1, Piece(Role.OTHER if is_code or first in word_set("remarks") else Role.WORD, first)


def _key_of(tokens: Tokens) -> str:
    return town_key(words_in(" ".join(tokens)))


def _is_unit(first: str, second: str) -> bool:
    """Tells whether two tokens name a part of a building, as "Apt 4", "2nd floor" and "ground floor" do."""
    if first in word_set("units"):
        return not looks_like_postcode(second) and (second[0].isdigit() or len(second) <= _LONGEST_CODE)
    is_counted = exact_key([first])[0].isdigit() and not looks_like_postcode(first)
    return second in word_set("units") and (is_counted or first in word_set("remarks"))


def _may_be_town(piece: Piece) -> bool:
    words = piece.text.split()
    is_filler = all(word in word_set("units") or is_generic(word) for word in words)
    return piece.role is Role.WORD and not is_filler
