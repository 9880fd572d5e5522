"""Tables and lines of any size from a service that takes only so many points at a time."""

import logging
import time
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from ...core import InputError
from ...core.limits import MAX_MAGNITUDE
from ...core.travel import great_circle
from .service import NoSegmentError, Page, Service, TooBigError

_METRES_A_KM = 1000
_SECONDS_A_MINUTE = 60
_MOST_NEGATIVE = -10  # Metres or seconds. OSRM's rounding can take a leg on one stretch of road below zero.
_SECONDS_A_LINE = 5
_KEPT_LINES = 1024
_Answer = TypeVar("_Answer")
_log = logging.getLogger("fuzzyvrp")


class Legs(NamedTuple):
    """Matrices that are infinite where there is no road. `snapped` has each origin's point on a road, or NaN."""

    kilometres: np.ndarray
    minutes: np.ndarray
    snapped: np.ndarray


class Network:
    """The roads of one profile. Points are rows of (longitude, latitude).

    OSRM moves a point off a small, cut-off piece of road, unless all points of the request lie on that piece. So each
    request also carries two `anchors` that are far apart, and a point is treated alike on every page.
    """

    def __init__(self, service: Service, name: str, places: np.ndarray) -> None:
        self.service = service
        self._name = name
        self._places = places
        self._roadless: set[tuple[float, ...]] = set()
        self._page_size = service.page_size
        self._line_for = lru_cache(_KEPT_LINES)(lambda key: self._line_through(_points_in(key)))
        self._ferries_for = lru_cache(_KEPT_LINES)(lambda key: self._ferry_legs(_points_in(key)))

    def legs(self, origins: np.ndarray, ends: np.ndarray) -> Legs:
        while True:
            try:
                return self._by_pages(origins, ends)
            except TooBigError:
                self._page_size = self._halved(self._page_size)
            except NoSegmentError:
                self._set_aside_roadless(np.vstack([origins, ends, self._anchors()]))

    def line_through(self, points: np.ndarray) -> np.ndarray:
        """Returns the line along the roads, straight where there is none. It is kept, as edits change few routes."""
        return self._line_for(points.astype(float).tobytes())

    def ferry_legs(self, points: np.ndarray) -> tuple[bool, ...]:
        """Tells for each leg between the points whether it takes a ferry. That is kept too."""
        return self._ferries_for(points.astype(float).tobytes())

    def _line_through(self, points: np.ndarray) -> np.ndarray:
        return np.vstack(
            [piece if line is None else line for piece, line in self._by_pieces(self.service.route, points)]
        )

    def _ferry_legs(self, points: np.ndarray) -> tuple[bool, ...]:
        pieces = self._by_pieces(self.service.ferry_legs, points)
        return tuple(is_ferry for _, legs in pieces for is_ferry in legs or [False])

    def _by_pieces(
        self, ask: Callable[[np.ndarray], _Answer | None], points: np.ndarray
    ) -> Iterator[tuple[np.ndarray, _Answer | None]]:
        """Yields pieces of a route with their answers. One without an answer is halved, down to a single leg."""
        try:
            answer = ask(points) if len(points) <= self._page_size + 1 else None
        except TooBigError:
            answer = None
        if answer is not None or len(points) <= 2:
            yield points, answer
            return
        middle = len(points) // 2
        yield from self._by_pieces(ask, points[: middle + 1])
        yield from self._by_pieces(ask, points[middle:])

    def _by_pages(self, origins: np.ndarray, ends: np.ndarray) -> Legs:
        shape = len(origins), len(ends)
        legs = Legs(np.full(shape, np.inf), np.full(shape, np.inf), np.full(origins.shape, np.nan))
        anchors = self._anchors()
        column_pages = _pages(self._with_roads(ends), self._page_size)
        told = time.perf_counter()
        for rows in _pages(self._with_roads(origins), self._page_size):
            for columns in column_pages:
                page = self._page(origins[rows], ends[columns], anchors)
                cells = np.ix_(rows, columns)
                legs.kilometres[cells] = self._checked(page.metres) / _METRES_A_KM
                legs.minutes[cells] = self._checked(page.seconds) / _SECONDS_A_MINUTE
                legs.snapped[rows] = page.snapped
            done = rows[-1] + 1
            if time.perf_counter() > told + _SECONDS_A_LINE and done < len(origins):
                told = time.perf_counter()
                _log.info("%s: the roads from %d of %d places", self._name, done, len(origins))
        return legs

    def _page(self, origins: np.ndarray, ends: np.ndarray, anchors: np.ndarray) -> Page:
        is_square = np.array_equal(origins, ends)
        points = np.vstack([origins, *([] if is_square else [ends]), anchors])
        first_end = 0 if is_square else len(origins)
        return self.service.table(points, range(len(origins)), range(first_end, first_end + len(ends)))

    def _anchors(self) -> np.ndarray:
        places = self._places[self._with_roads(self._places)]
        if not len(places):
            return places
        return places[[0, int(great_circle(places[0], places.T).argmax())]]

    def _with_roads(self, points: np.ndarray) -> np.ndarray:
        """Returns the indices of the points that OSRM has not refused."""
        return np.flatnonzero([tuple(point) not in self._roadless for point in points.tolist()])

    def _set_aside_roadless(self, points: np.ndarray) -> None:
        """Notes the points without a road. One fails a whole request, and OSRM's message names one at most."""
        suspects = np.unique(points[self._with_roads(points)], axis=0)
        pages = _pages(suspects, self._page_size)
        roadless = [point for page in pages for point in self._roadless_among(page)]
        if not roadless:
            raise InputError(f"{self._name}: OSRM refuses a table with 'NoSegment', but finds a road for each place")
        self._roadless.update(roadless)

    def _roadless_among(self, points: np.ndarray) -> list[tuple[float, ...]]:
        """Finds the points without a road by bisection. A request needs two points, so the first is repeated."""
        try:
            self.service.table(np.vstack([points[:1], points]), range(1), range(1))
            return []
        except NoSegmentError:
            if len(points) == 1:
                return [tuple(points[0].tolist())]
        except TooBigError:
            self._page_size = self._halved(len(points))
        middle = len(points) // 2
        return self._roadless_among(points[:middle]) + self._roadless_among(points[middle:])

    def _checked(self, cells: np.ndarray) -> np.ndarray:
        if (wrong := (cells < _MOST_NEGATIVE) | (cells > MAX_MAGNITUDE)).any():
            raise InputError(f"{self._name}: OSRM gives a leg of {cells[wrong][0]:g}, which cannot be right")
        return np.where(np.isnan(cells), np.inf, np.maximum(cells, 0.0))

    def _halved(self, size: int) -> int:
        if size == 1:
            raise InputError(f"{self._name}: even a table of one leg is refused as too big")
        return size // 2


def _points_in(key: bytes) -> np.ndarray:
    return np.frombuffer(key).reshape(-1, 2)


def _pages(items: np.ndarray, size: int) -> list[np.ndarray]:
    return [items[first : first + size] for first in range(0, len(items), size)]
