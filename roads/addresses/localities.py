"""The town and the postcode of each house. Most have neither in their own tags, so they are taken from around them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from ...core.travel import EARTH_RADIUS
from .extract import PARTS_OF_TOWNS, TOWNS, Boundary, Extract, Point, Settlement, Spot
from .gazetteer import Locality
from .spelling import postcode_key, town_key, words_in

TOWN_LEVEL = 7
"""From this `admin_level` on, a boundary is that of a town or a part of one, and not of a region."""

_MUNICIPAL_LEVEL = 8
_NEIGHBOURHOOD = 0.5  # Kilometres within which a house's tags are likely to hold for one without.
_REACHES = {TOWNS: 10.0, PARTS_OF_TOWNS: 2.0}  # Kilometres from its node that a settlement may extend.
_MOST_SETTLEMENTS = 3
_ALMOST_AS_NEAR = 1.5  # A house may belong to a settlement that is so many times as far as the nearest.


def localities_of(extract: Extract) -> Iterator[Locality]:
    """Yields the locality of each of the extract's spots."""
    spots = extract.spots
    points = np.array([spot.point for spot in spots])
    in_space = _in_space([spot.point for spot in spots])
    areas = _areas_around(points, extract.boundaries)
    bounded = {key for area in extract.boundaries if len(area.edges) for key in name_keys(area.names)}
    settlements = [_nearest_settlements(in_space, extract.settlements, kinds) for kinds in _REACHES]
    with_town = _nearest_houses(in_space, spots, [bool(spot.towns) for spot in spots])
    with_postcode = _nearest_houses(in_space, spots, [bool(spot.postcode) for spot in spots])

    @cache  # Neighbours mostly have all of this in common.
    def locality(
        towns: tuple[str, ...],
        postcode: str,
        around: tuple[int, ...],
        near: tuple[int, ...],
        towns_nearby: tuple[str, ...],
        postcode_nearby: str,
    ) -> Locality:
        boundaries = sorted((extract.boundaries[index] for index in around), key=_municipality_first)
        municipal = [area.names for area in boundaries if area.level >= TOWN_LEVEL and area.names]
        regions = [area.names for area in boundaries if area.level < TOWN_LEVEL]
        # Where a town has a boundary, that says better than its node what lies in it.
        marked = [extract.settlements[index].names for index in near]
        marked = [names for names in marked if not bounded.intersection(name_keys(names))]
        postcodes = [code for code in (postcode, *(area.postcode for area in boundaries)) if code]
        usual_names = [*(names[0] for names in municipal), *towns, *towns_nearby, *(names[0] for names in marked)]
        return Locality(
            town=usual_names[0] if usual_names else "",
            postcode=postcodes[0] if postcodes else "",
            towns=name_keys(towns, *municipal),
            likely_towns=name_keys(towns_nearby, *marked, *regions),
            postcodes=_postcode_keys(postcodes),
            likely_postcodes=_postcode_keys([postcode_nearby]),
        )

    for index, spot in enumerate(spots):
        yield locality(
            spot.towns,
            spot.postcode,
            areas.get(index, ()),
            tuple(settlement for nearest in settlements for settlement in nearest[index] if settlement >= 0),
            spots[with_town[index]].towns if with_town[index] >= 0 else (),
            spots[with_postcode[index]].postcode if with_postcode[index] >= 0 else "",
        )


def name_keys(*lists: Iterable[str]) -> tuple[str, ...]:
    """Returns the keys of these towns, also of "Buchs" for "Buchs (SG)" and of both halves of "Biel/Bienne"."""
    names = [part for names in lists for name in names for part in (name, *_short_names(name))]
    return tuple(sorted({town_key(words_in(name)) for name in names} - {""}))


def _short_names(name: str) -> list[str]:
    without_addition = re.split(r" ?\(| (?:am|an der|im|in|bei|ob der|upon|aan den|aan de) ", name)[0]
    return re.split(r"/| [-–—] |, ", without_addition)


def _postcode_keys(tags: Iterable[str]) -> tuple[str, ...]:
    codes = [code for tag in tags for code in re.split("[,;:]", tag)]
    codes += [code[:5] for code in codes if re.fullmatch(r"\d{5}-\d{4}", code)]  # ZIP+4.
    return tuple(sorted(set(map(postcode_key, codes)) - {""}))


def _municipality_first(area: Boundary) -> int:
    return abs(area.level - _MUNICIPAL_LEVEL)


def _areas_around(points: np.ndarray, boundaries: Sequence[Boundary]) -> dict[int, tuple[int, ...]]:
    """Returns the indices of the boundaries around each point that has any."""
    around: dict[int, tuple[int, ...]] = defaultdict(tuple)
    northward = np.argsort(points[:, 1])
    lons, lats = np.ascontiguousarray(points[northward].T)
    for index, boundary in enumerate(boundaries):
        for point in northward[_are_inside(lons, lats, boundary.edges)].tolist():
            around[point] += (index,)
    return around


def _are_inside(lons: np.ndarray, lats: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Applies the even-odd rule to points that are sorted by latitude. It needs the edges in no order."""
    is_inside = np.zeros(len(lons), bool)
    spans = np.searchsorted(lats, np.sort(edges[:, [1, 3]]))
    for (from_lon, from_lat, to_lon, to_lat), (first, last) in zip(edges.tolist(), spans.tolist(), strict=True):
        if first < last:
            crossing = from_lon + (lats[first:last] - from_lat) * (to_lon - from_lon) / (to_lat - from_lat)
            is_inside[first:last] ^= lons[first:last] < crossing
    return is_inside


def _nearest_settlements(
    points: np.ndarray, settlements: Sequence[Settlement], kinds: tuple[str, ...]
) -> list[list[int]]:
    """Returns for each point the settlements of these kinds that it may belong to, nearest first, filled with -1."""
    indices = [index for index, settlement in enumerate(settlements) if settlement.kind in kinds]
    tree = KDTree(_in_space([settlements[index].point for index in indices]))
    distances, found = tree.query(points, _MOST_SETTLEMENTS, distance_upper_bound=_REACHES[kinds])
    found[distances > _ALMOST_AS_NEAR * distances[:, :1]] = len(indices)  # As the tree marks a missing neighbour.
    return np.array([*indices, -1])[found].tolist()


def _nearest_houses(points: np.ndarray, spots: Sequence[Spot], are_tagged: Sequence[bool]) -> list[int]:
    """Returns for each point the nearest of the tagged spots, or -1. For one that is tagged, that is itself."""
    indices = np.flatnonzero(are_tagged)
    found = KDTree(points[indices]).query(points, distance_upper_bound=_NEIGHBOURHOOD)[1]
    return np.where(are_tagged, np.arange(len(spots)), np.append(indices, -1)[found]).tolist()


def _in_space(points: Sequence[Point]) -> np.ndarray:
    """Returns the points in three dimensions, where short distances are kilometres."""
    lon, lat = np.radians(np.array(points).reshape(-1, 2)).T
    return EARTH_RADIUS * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
