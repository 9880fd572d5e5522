"""Makes the gazetteer of an extract."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import msgspec
import numpy as np

from .extract import Extract
from .gazetteer import Gazetteer, House, Locality
from .localities import TOWN_LEVEL, localities_of, name_keys
from .spelling import exact_key, loose_keys, word_keys, words_in

_DECIMALS = 6  # Of a degree: a tenth of a metre.
_BETWEEN_LANGUAGES = re.compile(" [-/] ")


def gazetteer_of(extract: Extract) -> Gazetteer:
    gazetteer = Gazetteer()
    if not extract.spots:
        return gazetteer
    localities: dict[Locality, int] = {}
    streets: dict[str, list[House]] = defaultdict(list)
    for spot, locality in zip(extract.spots, localities_of(extract), strict=True):
        lon, lat = (round(degrees, _DECIMALS) for degrees in spot.point)
        streets[spot.street].append(House(spot.number, lon, lat, localities.setdefault(locality, len(localities))))
    gazetteer.localities = list(localities)
    for name, houses in sorted(streets.items()):
        _add_street(gazetteer, name, houses, extract.translations.get(name, ()))
    gazetteer.regions = set(name_keys(*(area.names for area in extract.boundaries if area.level < TOWN_LEVEL)))
    settled = name_keys(*(settlement.names for settlement in extract.settlements))
    only_regions = gazetteer.regions.difference(settled)
    gazetteer.towns = _extents_of_towns(gazetteer.localities, streets.values(), only_regions)
    return gazetteer


def _add_street(gazetteer: Gazetteer, name: str, houses: list[House], translations: Iterable[str]) -> None:
    street = len(gazetteer.streets)
    gazetteer.streets.append(name)
    gazetteer.houses.append(msgspec.Raw(msgspec.msgpack.encode(list(dict.fromkeys(houses)))))
    spellings = list(map(words_in, {name, *_BETWEEN_LANGUAGES.split(name), *translations}))
    for index, keys in (
        (gazetteer.exact, {exact_key(words) for words in spellings}),
        (gazetteer.loose, {key for words in spellings for key in loose_keys(words)}),
        (gazetteer.by_word, {key for words in spellings for key in word_keys(words)}),
    ):
        for key in sorted(keys - {""}):
            index.setdefault(key, []).append(street)


def _extents_of_towns(
    localities: Sequence[Locality], streets: Iterable[list[House]], only_regions: set[str]
) -> dict[str, tuple[float, float, float, float]]:
    points_by_locality = defaultdict(list)
    for houses in streets:
        for house in houses:
            points_by_locality[house.locality].append((house.lon, house.lat))
    corners = defaultdict(list)
    for index, locality in enumerate(localities):
        points = np.array(points_by_locality[index])
        own_corners = [points.min(axis=0), points.max(axis=0)]
        for town in (*locality.towns, *locality.likely_towns):
            corners[town] += own_corners
    towns = {town for locality in localities for town in locality.towns} | (corners.keys() - only_regions)
    return {town: (*np.min(corners[town], 0).tolist(), *np.max(corners[town], 0).tolist()) for town in sorted(towns)}
