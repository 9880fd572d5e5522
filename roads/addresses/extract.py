"""What an OpenStreetMap extract says of addresses, read with pyosmium. Points are (longitude, latitude)."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from ...core import InputError
from ...core.travel import great_circle
from .house_numbers import numbers_on_map

Point = tuple[float, float]
Tags = Mapping[str, str]

TOWNS = ("city", "town", "village")
PARTS_OF_TOWNS = ("borough", "suburb", "quarter", "neighbourhood", "hamlet")
"""Values of the tag `place`."""

_OTHER_NAMES = ("alt_name", "official_name", "short_name", "loc_name", "name_1")
_TRANSLATION = re.compile(r"name:[a-z]{2,3}(-\w+)?")
_NOT_STREETS = ("bus_stop", "platform", "proposed", "motorway", "motorway_link", "elevator", "corridor")
_STEPS = {"all": 1, "odd": 2, "even": 2}  # Of the tag `addr:interpolation`, which may also be a number.
_MOST_INTERPOLATED = 1000
_STREET_SPACING = 0.2  # Kilometres between the points that stand for a street.


class Spot(NamedTuple):
    """A house or, if it has no number, a point of a street. The towns and the postcode are those of its own tags."""

    street: str
    number: str
    point: Point
    towns: tuple[str, ...]
    postcode: str


class Settlement(NamedTuple):
    """A node that marks a town or a part of one. The first of its names is the usual one."""

    names: list[str]
    kind: str
    point: Point


class Boundary(NamedTuple):
    """An administrative or a postal area. `edges` has rows of two points, and none if the extract cuts the area."""

    names: list[str]
    level: int
    postcode: str
    edges: np.ndarray


@dataclass
class Extract:
    """`translations` has the other languages' names of a street, by its usual name."""

    spots: list[Spot] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    boundaries: list[Boundary] = field(default_factory=list)
    translations: dict[str, set[str]] = field(default_factory=dict)


class _Relation(NamedTuple):
    tags: Tags
    nodes: list[int]
    ways: list[int]


def read_extract(path: Path) -> Extract:
    """Reads a map whose format its name tells."""
    try:
        return _Reader(path).read()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        cause = str(error)[:200]
        raise InputError(f"its addresses cannot be read: {cause}; the file may be damaged or cut short") from None


class _Reader:
    """Reads relations, nodes and ways in passes of their own, since a file need not have them in any order."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._extract = Extract()
        self._locations = osmium.index.create_map("flex_mem")
        self._locator = osmium.NodeLocationsForWays(self._locations)
        self._locator.ignore_errors()  # An extract lacks the nodes beyond its edge.
        self._street_of_member: dict[tuple[str, int], Tags] = {}
        self._numbered_nodes: dict[int, Tags] = {}

    def read(self) -> Extract:
        relations = self._read_relations()
        self._read_nodes()
        self._read_ways()
        lines = self._lines_of({way for relation in relations for way in relation.ways})
        for relation in relations:
            self._add_relation(relation, lines)
        return self._extract

    def _objects(self, kind: Any, wanted: Any) -> Iterator[Any]:
        return iter(osmium.FileProcessor(str(self._path), kind).with_filter(self._locator).with_filter(wanted))

    def _read_relations(self) -> list[_Relation]:
        """Returns those that are houses or boundaries, and notes the street of each house of an associatedStreet."""
        relations = []
        for relation in self._objects(osmium.osm.RELATION, osmium.filter.KeyFilter("type", "addr:housenumber")):
            tags = dict(relation.tags)
            if tags.get("type") == "associatedStreet":
                shared = {"addr:street": tags.get("name", "")} | _address_tags(tags)
                self._street_of_member |= {(member.type, member.ref): shared for member in relation.members}
            elif "addr:housenumber" in tags or _is_boundary(tags):
                nodes = [member.ref for member in relation.members if member.type == "n"]
                ways = [member.ref for member in relation.members if member.type == "w"]
                relations.append(_Relation(tags, nodes, ways))
        return relations

    def _read_nodes(self) -> None:
        for node in self._objects(osmium.osm.NODE, osmium.filter.KeyFilter("addr:housenumber", "place")):
            if not node.location.valid():
                continue
            tags = self._tags_of("n", node)
            point = node.location.lon, node.location.lat
            if "addr:housenumber" in tags:
                self._numbered_nodes[node.id] = _address_tags(tags)
                self._add_house(tags, point)
            if tags.get("place") in (*TOWNS, *PARTS_OF_TOWNS) and (names := _names(tags)):
                self._extract.settlements.append(Settlement(names, tags["place"], point))

    def _read_ways(self) -> None:
        wanted = osmium.filter.KeyFilter("addr:housenumber", "addr:interpolation", "highway", "place", "boundary")
        for way in self._objects(osmium.osm.WAY, wanted):
            tags = self._tags_of("w", way)
            is_street = "name" in tags and (tags.get("place") == "square" or _is_road(tags))
            is_area = _is_boundary(tags) and way.is_closed()
            if not (is_street or is_area or "addr:housenumber" in tags or "addr:interpolation" in tags):
                continue
            line = _line_of(way)
            if not line:
                continue
            if "addr:housenumber" in tags:
                self._add_house(tags, _centre(line))
            elif "addr:interpolation" in tags:
                self._add_interpolated(tags, [node.ref for node in way.nodes if node.location.valid()], line)
            if is_street:
                self._add_street(tags, line)
            if is_area:
                self._add_boundary(tags, [line])

    def _lines_of(self, ways: set[int]) -> dict[int, list[Point]]:
        if not ways:
            return {}
        members = osmium.filter.IdFilter(way for way in ways if way > 0)
        return {way.id: _line_of(way) for way in self._objects(osmium.osm.WAY, members)}

    def _tags_of(self, kind: str, item: Any) -> Tags:
        return {**self._street_of_member.get((kind, item.id), {}), **dict(item.tags)}

    def _add_relation(self, relation: _Relation, lines: Mapping[int, list[Point]]) -> None:
        outline = [lines[way] for way in dict.fromkeys(relation.ways) if lines.get(way)]
        if _is_boundary(relation.tags):
            self._add_boundary(relation.tags, outline)
        elif points := [point for line in outline for point in line] or self._points_of(relation.nodes):
            self._add_house(relation.tags, _centre(points))

    def _points_of(self, nodes: Sequence[int]) -> list[Point]:
        points = []
        for node in nodes:
            try:
                location = self._locations.get(node)
            except (KeyError, TypeError):  # It lies beyond the extract, or has a negative id.
                continue
            points.append((location.lon, location.lat))
        return points

    def _add_house(self, tags: Tags, point: Point) -> None:
        street = (tags.get("addr:street") or tags.get("addr:place") or "").strip()
        if not street:
            return
        towns = tuple(town for key in ("addr:city", "addr:suburb") if (town := tags.get(key, "").strip()))
        postcode = tags.get("addr:postcode", "").strip()
        for number in numbers_on_map(tags["addr:housenumber"]):
            self._extract.spots.append(Spot(street, number, point, towns, postcode))

    def _add_interpolated(self, tags: Tags, nodes: Sequence[int], line: Sequence[Point]) -> None:
        """Adds the houses that a way stands for, evenly spaced between those of its nodes that have a number."""
        rule = tags["addr:interpolation"]
        step = int(rule) if _is_small_number(rule) else _STEPS.get(rule)
        numbered = [
            (position, own)
            for position, node in enumerate(nodes)
            if _is_small_number((own := self._numbered_nodes.get(node, {})).get("addr:housenumber", ""))
        ]
        for (start, start_tags), (end, end_tags) in pairwise(numbered):
            first = int(start_tags["addr:housenumber"])
            last = int(end_tags["addr:housenumber"])
            if not step or not 0 < abs(last - first) <= _MOST_INTERPOLATED:
                continue
            numbers = [*range(min(first, last), max(first, last), step), max(first, last)]
            points = _along(line[start : end + 1], [(number - first) / (last - first) for number in numbers])
            for number, point in zip(numbers, points, strict=True):
                self._add_house({**tags, **end_tags, **start_tags, "addr:housenumber": str(number)}, point)

    def _add_street(self, tags: Tags, line: Sequence[Point]) -> None:
        count = max(1, math.ceil(_distances_along(line)[-1] / _STREET_SPACING))
        points = _along(line, [(index + 0.5) / count for index in range(count)])
        postcode = tags.get("postal_code") or tags.get("tiger:zip_left", "")
        for name in _listed_in(tags, ("name", *_OTHER_NAMES)):
            self._extract.spots += [Spot(name, "", point, (), postcode) for point in points]
        if translations := _translations(tags):
            self._extract.translations.setdefault(tags["name"].strip(), set()).update(translations)

    def _add_boundary(self, tags: Tags, lines: Sequence[Sequence[Point]]) -> None:
        ends = Counter(point for line in lines for point in (line[0], line[-1]))
        is_closed = all(count % 2 == 0 for count in ends.values())
        edges = [(*one, *other) for line in lines for one, other in pairwise(line)] if is_closed else []
        is_postal = tags["boundary"] == "postal_code"
        level = tags.get("admin_level", "")
        self._extract.boundaries.append(
            Boundary(
                names=[] if is_postal else _names(tags),
                level=int(level) if _is_small_number(level) else 0,
                postcode=tags.get("postal_code", ""),
                edges=np.array(edges).reshape(-1, 4),
            )
        )


def _is_boundary(tags: Tags) -> bool:
    return tags.get("boundary") in ("administrative", "postal_code")


def _is_road(tags: Tags) -> bool:
    return "highway" in tags and tags["highway"] not in _NOT_STREETS


def _is_small_number(text: str) -> bool:
    return re.fullmatch("[0-9]{1,9}", text) is not None


def _address_tags(tags: Tags) -> dict[str, str]:
    return {key: value for key, value in tags.items() if key.startswith("addr:")}


def _names(tags: Tags) -> list[str]:
    return [*_listed_in(tags, ("name", *_OTHER_NAMES)), *_translations(tags)]


def _translations(tags: Tags) -> list[str]:
    return _listed_in(tags, [key for key in tags if _TRANSLATION.fullmatch(key)])


def _listed_in(tags: Tags, keys: Sequence[str]) -> list[str]:
    return [name.strip() for key in keys for name in tags.get(key, "").split(";") if name.strip()]


def _line_of(way: Any) -> list[Point]:
    locations = (node.location for node in way.nodes)
    return [(location.lon, location.lat) for location in locations if location.valid()]


def _centre(points: Sequence[Point]) -> Point:
    corners = dict.fromkeys(points)  # A closed way has its first one twice.
    return sum(lon for lon, _ in corners) / len(corners), sum(lat for _, lat in corners) / len(corners)


def _distances_along(line: Sequence[Point]) -> np.ndarray:
    points = np.array(line).T
    return np.append(0.0, great_circle(points[:, :-1], points[:, 1:]).cumsum())


def _along(line: Sequence[Point], shares: Sequence[float]) -> list[Point]:
    """Returns the points at these shares of the line's length."""
    distances = _distances_along(line)
    lons, lats = (np.interp(distances[-1] * np.array(shares), distances, axis).tolist() for axis in np.array(line).T)
    return list(zip(lons, lats, strict=True))
