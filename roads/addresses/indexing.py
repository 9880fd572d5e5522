"""Makes the gazetteer of an extract."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache

import msgspec
import numpy as np

from ...sheets.words import fold
from .extract import Extract
from .gazetteer import Gazetteer, House, Locality
from .localities import TOWN_LEVEL, localities_of, name_keys
from .namesakes import told_apart
from .spelling import exact_key, loose_keys, town_key, typo_keys, word_keys, words_in

_DECIMALS = 6  # Of a degree: a tenth of a metre.
_BETWEEN_LANGUAGES = re.compile(" [-/] ")


def gazetteer_of(extract: Extract) -> Gazetteer:
    gazetteer = Gazetteer()
    if not extract.spots:
        return gazetteer
    localities: dict[Locality, int] = {}
    streets: dict[str, list[House]] = defaultdict(list)
    names: dict[str, Counter[str]] = defaultdict(Counter)
    key_of = cache(lambda name: exact_key(words_in(name)))
    for spot, locality in zip(extract.spots, localities_of(extract), strict=True):
        lon, lat = (round(degrees, _DECIMALS) for degrees in spot.point)
        index = localities.setdefault(locality, len(localities))
        streets[key_of(spot.street)].append(House(spot.number, lon, lat, index))
        names[key_of(spot.street)][spot.street] += 1
    gazetteer.localities = list(localities)
    for key, houses in sorted(streets.items()):
        _add_street(gazetteer, [name for name, _ in names[key].most_common()], houses, extract.translations)
    gazetteer.regions = set(name_keys(*(area.names for area in extract.boundaries if area.level < TOWN_LEVEL)))
    settled = name_keys(*(settlement.names for settlement in extract.settlements))
    only_regions = gazetteer.regions.difference(settled)
    gazetteer.towns = _extents_of_towns(gazetteer.localities, streets.values(), only_regions)
    gazetteer.towns_for_typos = _towns_for_typos(extract, gazetteer.towns)
    return gazetteer


def _add_street(
    gazetteer: Gazetteer, names: Sequence[str], houses: list[House], translations: Mapping[str, set[str]]
) -> None:
    street = len(gazetteer.streets)
    gazetteer.streets.append(names[0])
    gazetteer.houses.append(msgspec.Raw(msgspec.msgpack.encode(told_apart(houses, gazetteer.localities))))
    others = [other for name in names for other in (*_BETWEEN_LANGUAGES.split(name), *translations.get(name, ()))]
    spellings = list(map(words_in, {*names, *others}))
    without_umlauts = [words_in(fold(name)) for name in {*names, *others} if not name.isascii()]
    for index, keys in (
        (gazetteer.exact, {exact_key(words) for words in spellings}),
        (gazetteer.loose, {key for words in spellings for key in loose_keys(words)}),
        (gazetteer.for_typos, {key for words in (*spellings, *without_umlauts) for key in typo_keys(words)}),
        (gazetteer.by_word, {key for words in spellings for key in word_keys(words)}),
    ):
        for key in sorted(keys - {""}):
            index.setdefault(key, []).append(street)


def _towns_for_typos(extract: Extract, towns: Container[str]) -> dict[str, str]:
    names = {name for settlement in extract.settlements for name in settlement.names}
    names.update(name for boundary in extract.boundaries for name in boundary.names)
    names.update(town for spot in extract.spots for town in spot.towns)
    return {
        key: town
        for name in sorted(names)
        if (town := town_key(words_in(name))) in towns
        for key in (*typo_keys(words_in(name)), *typo_keys(words_in(fold(name))))
    }


def _extents_of_towns(
    localities: Sequence[Locality], streets: Iterable[list[House]], only_regions: set[str]
) -> dict[str, tuple[float, float, float, float]]:
    points_by_locality = defaultdict(list)
    for houses in streets:
        for house in houses:
            points_by_locality[house.locality].append((house.lon, house.lat))
    corners: dict[str, list[np.ndarray]] = defaultdict(list)
    for index, locality in enumerate(localities):
        points = np.array(points_by_locality[index])
        own_corners = [points.min(axis=0), points.max(axis=0)]
        for town in (*locality.towns, *locality.likely_towns):
            corners[town] += own_corners
    towns = {town for locality in localities for town in locality.towns} | (corners.keys() - only_regions)
    return {town: (*np.min(corners[town], 0).tolist(), *np.max(corners[town], 0).tolist()) for town in sorted(towns)}
