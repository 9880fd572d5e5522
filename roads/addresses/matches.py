"""What is found for an address."""

from typing import Literal, NamedTuple

Doubt = Literal["street", "spelling", "town", "ambiguous"]
"""Only the street was found; it has another name on the map; it lies in another town or postcode; another fits too."""


class Candidate(NamedTuple):
    """A place on the map, with its address as the map has it."""

    address: str
    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.address} ({self.lat:.5f}, {self.lon:.5f})"


class Match(NamedTuple):
    """The outcome for one address.

    Attributes:
        place: None if the address was not found.
        doubts: Why the place is a guess. There are none if it is sure.
        candidates: Other places that may be meant, the likeliest first.
        message: All that in words, which quote the address. It is empty if the place is sure.
    """

    place: Candidate | None
    doubts: tuple[Doubt, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    message: str = ""
