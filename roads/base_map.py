"""Streets, waters and towns to draw under the routes.

Coordinates are those of the Web Mercator projection, as whole numbers from the north-west corner of the world.
"""

from typing import NamedTuple

import msgspec
import numpy as np

LINE_ZOOMS = {"motorway": 0, "main": 0, "shore": 8, "river": 9, "road": 10, "lake": 11, "railway": 11}
LINE_ZOOMS |= {"street": 12, "service": 14, "path": 15}
"""The kinds of lines, the most important first, each with the zoom from which it is drawn."""

TOWN_ZOOMS = {"city": 0, "town": 8, "village": 9, "suburb": 12, "hamlet": 13}
"""Likewise for values of the tag `place`. The page writes as many of their names as it has room for."""

MOST_SHOWN_POINTS = 60_000
_MOST_EXAMINED_POINTS = 1_000_000
_MOST_SHOWN_TOWNS = 200
_NAMED_STREETS_ZOOM = 15
_WORLD = 2**30  # Its width, so that a unit is under 4 cm.
_TILE = 256  # Pixels. At zoom 0 the world is one tile, and each further level doubles its width.
_LAST_LATITUDE = 85.0511  # Where the projection makes the world a square.


class BaseMap(NamedTuple):
    """Lines and towns are each in the order of their importance.

    Attributes:
        points: Rows of x and y, one line after the other.
        starts: Where each line begins among them, and last where the final one ends.
        boxes: For each line, its least x and y and its greatest.
        line_kinds, town_kinds: Positions in `LINE_ZOOMS` and `TOWN_ZOOMS`.
        line_names, town_names: Positions in `names`.
        extent: Two rows of longitude and latitude: the corners south-west and north-east.
    """

    points: np.ndarray
    starts: np.ndarray
    boxes: np.ndarray
    line_kinds: np.ndarray
    line_names: np.ndarray
    towns: np.ndarray
    town_kinds: np.ndarray
    town_names: np.ndarray
    extent: np.ndarray
    names: list[str]


class Bounds(NamedTuple):
    """In degrees."""

    west: float
    south: float
    east: float
    north: float


class Line(msgspec.Struct):
    """`points` is x, y, x, y and so on."""

    kind: str
    name: str
    points: list[int]


class Town(msgspec.Struct):
    kind: str
    name: str
    x: int
    y: int


class Excerpt(msgspec.Struct):
    """A part of the map, in pixels from its north-west corner.

    `extent` has two corners of the whole map, as latitude and longitude. It is empty if there is no map.
    """

    lines: list[Line] = []
    towns: list[Town] = []
    extent: list[list[float]] = []


def projected(degrees: np.ndarray) -> np.ndarray:
    """Returns rows of x and y for rows of longitude and latitude."""
    latitudes = np.radians(np.clip(degrees[:, 1], -_LAST_LATITUDE, _LAST_LATITUDE))
    x = (degrees[:, 0] + 180) / 360
    y = (1 - np.arcsinh(np.tan(latitudes)) / np.pi) / 2
    return _WORLD * np.column_stack([x, y])


def excerpt_of(base_map: BaseMap, bounds: Bounds, zoom: int) -> Excerpt:
    """Returns what is seen within the bounds. If that is too much to send, the least important is left out."""
    corner, far_corner = projected(np.array([[bounds.west, bounds.north], [bounds.east, bounds.south]]))
    frame = _Frame(corner, far_corner, zoom)
    return Excerpt(_lines_in(base_map, frame), _towns_in(base_map, frame), base_map.extent[:, ::-1].tolist())


class _Frame(NamedTuple):
    corner: np.ndarray
    far_corner: np.ndarray
    zoom: int

    def seen(self, least: np.ndarray, greatest: np.ndarray, kinds: np.ndarray, zooms: dict[str, int]) -> np.ndarray:
        """Returns the positions of the boxes that reach into it, and whose kind is drawn at its zoom."""
        is_inside = ((greatest >= self.corner) & (least <= self.far_corner)).all(axis=1)
        is_drawn = np.array(list(zooms.values())) <= self.zoom
        return np.flatnonzero(is_inside & is_drawn[kinds])

    def pixels(self, points: np.ndarray) -> np.ndarray:
        return np.rint((points - self.corner) * (_TILE * 2**self.zoom / _WORLD)).astype(int)


def _lines_in(base_map: BaseMap, frame: _Frame) -> list[Line]:
    seen = frame.seen(base_map.boxes[:, :2], base_map.boxes[:, 2:], base_map.line_kinds, LINE_ZOOMS)
    lengths = base_map.starts[seen + 1] - base_map.starts[seen]
    is_examined = np.cumsum(lengths) <= _MOST_EXAMINED_POINTS
    seen, lengths = seen[is_examined], lengths[is_examined]
    if not len(seen):
        return []
    firsts = np.cumsum(lengths) - lengths
    positions = np.arange(lengths.sum()) + np.repeat(base_map.starts[seen] - firsts, lengths)
    pixels = frame.pixels(base_map.points[positions])

    # A point is needed only if it lies on another pixel than the one before it.
    is_needed = np.append(True, (pixels[1:] != pixels[:-1]).any(axis=1))
    is_needed[firsts] = True
    pixels = pixels[is_needed]
    lengths = np.add.reduceat(is_needed, firsts, dtype=int)
    ends = np.cumsum(lengths)
    is_a_line = lengths > 1
    is_shown = is_a_line & (np.cumsum(lengths * is_a_line) <= MOST_SHOWN_POINTS)

    kinds = list(LINE_ZOOMS)
    lines = []
    for line, length, end in zip(seen[is_shown], lengths[is_shown], ends[is_shown], strict=True):
        name = base_map.names[base_map.line_names[line]] if frame.zoom >= _NAMED_STREETS_ZOOM else ""
        lines.append(Line(kinds[base_map.line_kinds[line]], name, pixels[end - length : end].ravel().tolist()))
    return lines


def _towns_in(base_map: BaseMap, frame: _Frame) -> list[Town]:
    seen = frame.seen(base_map.towns, base_map.towns, base_map.town_kinds, TOWN_ZOOMS)[:_MOST_SHOWN_TOWNS]
    kinds = list(TOWN_ZOOMS)
    return [
        Town(kinds[base_map.town_kinds[town]], base_map.names[base_map.town_names[town]], x, y)
        for town, (x, y) in zip(seen, frame.pixels(base_map.towns[seen]).tolist(), strict=True)
    ]
