"""What an OpenStreetMap extract has for the base map, read with pyosmium."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from ..core import InputError
from .base_map import LINE_ZOOMS, TOWN_ZOOMS, BaseMap, projected

MOST_POINTS = 6_000_000
"""Of all lines. Beyond that whole kinds are dropped, paths first."""

_HIGHWAYS = {
    "motorway": ("motorway", "trunk"),
    "main": ("primary", "secondary"),
    "road": ("tertiary", "motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    "street": ("residential", "unclassified", "living_street", "pedestrian", "road"),
    "service": ("service", "track"),
    "path": ("cycleway", "footway", "path", "steps"),
}
_KINDS = {("highway", value): kind for kind, values in _HIGHWAYS.items() for value in values} | {
    ("railway", "rail"): "railway",
    ("waterway", "river"): "river",
    ("waterway", "canal"): "river",
    ("natural", "coastline"): "shore",
    ("natural", "water"): "lake",
}
_KEYS = tuple(dict.fromkeys(key for key, _ in _KINDS))
_LONGEST_NAME = 60
_UNITS_IN_A_DEGREE = 10**7  # Those in which osmium keeps a location.


class _Town(NamedTuple):
    kind: int
    population: int
    name: int
    point: tuple[float, float]


@dataclass
class _Lines:
    """Those of one kind. `coordinates` has longitudes and latitudes by turns, in osmium's units."""

    coordinates: array = field(default_factory=lambda: array("i"))
    lengths: array = field(default_factory=lambda: array("i"))
    names: array = field(default_factory=lambda: array("i"))

    def points(self) -> np.ndarray:
        degrees = np.array(self.coordinates, np.int32).reshape(-1, 2) / _UNITS_IN_A_DEGREE
        return projected(degrees).astype(np.int32)


def read_base_map(path: Path, most_points: int = MOST_POINTS) -> BaseMap:
    """Reads a map whose format its name tells."""
    try:
        return _Reader(path, most_points).read()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        cause = str(error)[:200]
        raise InputError(f"its streets cannot be read: {cause}; the file may be damaged or cut short") from None
    except MemoryError:
        raise InputError("its streets do not fit in memory; cut the extract down to your region") from None


class _Reader:
    """Reads relations, nodes and ways in passes of their own, since a file need not have them in any order."""

    def __init__(self, path: Path, most_points: int) -> None:
        self._path = path
        self._room = most_points
        self._locations = osmium.index.create_map("flex_mem")
        self._locator = osmium.NodeLocationsForWays(self._locations)
        self._locator.ignore_errors()  # An extract lacks the nodes beyond its edge.
        self._lines = {kind: _Lines() for kind in LINE_ZOOMS}
        self._names = {"": 0}
        self._box = osmium.osm.Box(osmium.osm.Location(), osmium.osm.Location())  # Empty.

    def read(self) -> BaseMap:
        towns = sorted(self._towns(), key=lambda town: (town.kind, -town.population))
        for way in self._objects(osmium.osm.WAY, osmium.filter.TagFilter(*_KINDS)):
            self._add(way, next(filter(None, (_KINDS.get((key, way.tags.get(key))) for key in _KEYS))))
        if shores := self._shores():
            for way in self._objects(osmium.osm.WAY, osmium.filter.IdFilter(shores)):
                self._add(way, "shore")
        return self._base_map(towns)

    def _objects(self, kind: Any, wanted: Any) -> Iterator[Any]:
        return iter(osmium.FileProcessor(str(self._path), kind).with_filter(self._locator).with_filter(wanted))

    def _towns(self) -> Iterator[_Town]:
        kinds = list(TOWN_ZOOMS)
        for node in self._objects(osmium.osm.NODE, osmium.filter.TagFilter(*(("place", kind) for kind in kinds))):
            if node.location.valid() and (name := self._name_of(node)):
                stated = node.tags.get("population", "")
                population = int(stated) if stated.isdecimal() else 0
                self._box.extend(node.location)
                yield _Town(kinds.index(node.tags["place"]), population, name, (node.location.lon, node.location.lat))

    def _shores(self) -> set[int]:
        """Returns the ways around waters that are relations. They are drawn as lines, since an extract may cut them."""
        relations = self._objects(osmium.osm.RELATION, osmium.filter.TagFilter(("natural", "water")))
        return {one.ref for relation in relations for one in relation.members if one.type == "w" and one.ref > 0}

    def _name_of(self, thing: Any) -> int:
        return self._names.setdefault(thing.tags.get("name", "")[:_LONGEST_NAME], len(self._names))

    def _add(self, way: Any, kind: str) -> None:
        """A way that leaves the extract and comes back gives several lines."""
        if kind not in self._lines:
            return
        lines = self._lines[kind]
        for is_known, group in groupby((node.location for node in way.nodes), lambda location: location.valid()):
            locations = list(group)
            if is_known and len(locations) > 1:
                lines.coordinates.extend(value for location in locations for value in (location.x, location.y))
                lines.lengths.append(len(locations))
                lines.names.append(0 if kind in ("lake", "shore", "railway") else self._name_of(way))
                self._box.extend(locations[0]).extend(locations[-1])
                self._room -= len(locations)
        while self._room < 0:
            _, dropped = self._lines.popitem()
            self._room += sum(dropped.lengths)

    def _base_map(self, towns: list[_Town]) -> BaseMap:
        groups = list(self._lines.values()) or [_Lines()]
        points = np.concatenate([lines.points() for lines in groups])
        starts = np.cumsum(np.concatenate([[0], *(lines.lengths for lines in groups)]))
        corners = [self._box.bottom_left, self._box.top_right] if self._box.valid() else []
        return BaseMap(
            points=points,
            starts=starts,
            boxes=np.hstack([np.minimum.reduceat(points, starts[:-1]), np.maximum.reduceat(points, starts[:-1])]),
            line_kinds=np.repeat(np.arange(len(groups), dtype=np.int8), [len(lines.lengths) for lines in groups]),
            line_names=np.concatenate([lines.names for lines in groups]),
            towns=projected(np.array([town.point for town in towns]).reshape(-1, 2)),
            town_kinds=np.array([town.kind for town in towns], int),
            town_names=np.array([town.name for town in towns], int),
            extent=np.array([(corner.lon, corner.lat) for corner in corners]).reshape(-1, 2),
            names=list(self._names),
        )
