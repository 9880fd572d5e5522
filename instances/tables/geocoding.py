"""Finds in the map the places of a table that have an address and no coordinates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core import Id, InputError
from ...core.errors import listed, warn
from ...core.questions import Blank, Question, QuestionError, Remedy, warn_about
from ...roads.addresses import Match, address_text, find_addresses
from ...sheets.grid import Grid, Row, cell_at, text_of
from ...sheets.rows import Rows
from ...sheets.words import fold
from .order_details import ADDRESS_FIELDS

Point = dict[str, float]
"""x and y, which are the longitude and the latitude."""

_MOST_DOUBTS = 20  # Each of the first so many is given in full.


@dataclass(frozen=True)
class AddressQuestion(Question):
    """One about addresses that were guessed or not found. Each of its `rows` has a match, with the candidates."""

    matches: tuple[Match, ...] = ()


class Addresses:
    """Those of a table's rows. `details` has the position of each of the `ADDRESS_FIELDS` that it has."""

    def __init__(self, grid: Grid, details: Mapping[str, int]) -> None:
        self._grid = grid
        has_street = bool(details.keys() & {"address", "street"})
        self.columns = {field: details[field] for field in ADDRESS_FIELDS if has_street and field in details}

    def parts(self, row: Row) -> dict[str, str]:
        """Returns those that the row gives, by field. There are none without a street."""
        parts = {field: text_of(cell_at(row, position)) for field, position in self.columns.items()}
        parts = {field: text for field, text in parts.items() if text.strip("-–— ")}
        return parts if parts.keys() & {"address", "street"} else {}

    def points(self, rows: Rows, places: Mapping[Id, Row], roads: Any) -> dict[Id, Point]:
        """Returns where the `places` are. Each guess is a warning, and one that is not found a fault among `rows`."""
        matches = find_addresses([self._text(row) for row in places.values()], roads)
        points = {}
        doubts = []
        for (label, row), match in zip(places.items(), matches, strict=True):
            if match.place is None:
                rows.faults.append((row[0], self._question(label, row, match)))
                continue
            points[label] = {"x": match.place.lon, "y": match.place.lat}
            if match.doubts:
                doubts.append((label, row, match))
        for doubt in doubts[:_MOST_DOUBTS]:
            warn_about(self._question(*doubt))
        if others := doubts[_MOST_DOUBTS:]:
            labels, their_rows, their_matches = zip(*others, strict=True)
            cause = f"the addresses of {listed(labels, len(labels))} were guessed too; `convert` writes their places"
            warn_about(self._about(their_rows, their_matches, cause))
        return points

    def _text(self, row: Row) -> str:
        parts = self.parts(row)
        street = parts.get("street") or parts["address"]
        return address_text(street, *(parts.get(field, "") for field in ("house_number", "postcode", "town")))

    def _question(self, label: Id, row: Row, match: Match) -> Question:
        remedies = [] if match.place else [Remedy("correct the address, or give the row its lat and lon")]
        return self._about([row], [match], match.message, *remedies).within(f"row {row[0]} ({label})")

    def _about(self, rows: Sequence[Row], matches: Sequence[Match], cause: str, *remedies: Remedy) -> Question:
        question = self._grid.question(cause, *remedies, columns=self.columns.values(), rows=[row[0] for row in rows])
        return AddressQuestion(**vars(question), matches=tuple(matches))


def are_one_address(one: Mapping[str, str], other: Mapping[str, str]) -> bool:
    """Tells whether the parts that both have are spelt alike, but for letter case, spaces and punctuation."""
    return all(_letters(one[field]) == _letters(other[field]) for field in one.keys() & other.keys())


def is_an_address(place: str) -> bool:
    """Tells a street from two coordinates, which have no word in them."""
    return re.search(r"[^\W\d]{2}", place) is not None


def point_of_address(address: str, roads: Any) -> Point:
    """Returns where an address is that the user has typed."""
    if roads is None:
        raise map_needed([repr(address)])
    (match,) = find_addresses([address], roads)
    if match.place is None:
        raise InputError(match.message)
    if match.doubts:
        warn(match.message)
    return {"x": match.place.lon, "y": match.place.lat}


def map_needed(places: Sequence[object]) -> QuestionError:
    remedy = Remedy("find them in an OpenStreetMap extract", {"roads": Blank("FILE.osm.pbf")})
    return QuestionError(Question(f"addresses need a map: there are no coordinates for {listed(places, 5)}", (remedy,)))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))
