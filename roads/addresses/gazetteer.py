"""The index of a map's addresses, as it is kept in the cache. Its keys are those of `spelling`."""

from typing import NamedTuple

import msgspec


class Locality(msgspec.Struct, frozen=True, array_like=True):
    """Where a house lies.

    Attributes:
        town, postcode: As they are shown. Either may be empty.
        towns, postcodes: The keys that the house's tags or the boundaries around it give.
        likely_towns, likely_postcodes: Those of its neighbours, of the nearest settlements, and of its regions.
    """

    town: str
    postcode: str
    towns: tuple[str, ...]
    likely_towns: tuple[str, ...]
    postcodes: tuple[str, ...]
    likely_postcodes: tuple[str, ...]


class House(NamedTuple):
    """A house or, without a number, a point of its street.

    `locality` is an index into the gazetteer's. `street` tells apart the streets that have one name.
    """

    number: str
    lon: float
    lat: float
    locality: int
    street: int = 0


class Gazetteer(msgspec.Struct):
    """All streets with one `exact_key` are one entry, and are known by its position.

    Attributes:
        streets: The name of each, as the map mostly spells it.
        houses: For each a list of `House`, which is decoded only if the street is asked for.
        exact, loose, for_typos: The streets under each `exact_key`, and each of the `loose_keys` and `typo_keys`.
        by_word: The streets that have a word, abbreviated and loosened, in their name.
        localities: All that differ.
        towns: The west, south, east and north edge of the houses of each town.
        towns_for_typos: The town under each of the `typo_keys` of its name.
        regions: The keys of countries, states and districts.
    """

    streets: list[str] = []
    houses: list[msgspec.Raw] = []
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for_typos: dict[str, list[int]] = {}
    by_word: dict[str, list[int]] = {}
    localities: list[Locality] = []
    towns: dict[str, tuple[float, float, float, float]] = {}
    towns_for_typos: dict[str, str] = {}
    regions: set[str] = set()

    def houses_of(self, street: int) -> list[House]:
        return msgspec.msgpack.decode(self.houses[street], type=list[House])
