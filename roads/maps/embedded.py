"""OSRM inside this process, through the package `osrm-bindings`."""

import atexit
import traceback
from collections.abc import Callable
from itertools import chain
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ...core import InputError
from .files import MapFile
from .installation import osrm_module
from .preparation import prepared
from .service import FERRY, NoSegmentError, Page

_Result = TypeVar("_Result")

# The bindings print a list of "leaks" if one of their objects outlives the interpreter. An instance can do so, in a
# reference cycle or a daemon thread, so its engine is kept here, where it is let go in time.
_engines: "WeakKeyDictionary[Embedded, Any]" = WeakKeyDictionary()
atexit.register(_engines.clear)


class Embedded:
    """A `Service` for a map file, which is prepared first if need be."""

    page_size = 1024  # OSRM's own answer takes about 100 bytes a cell.

    def __init__(self, file: MapFile, profile: str) -> None:
        self._osrm = osrm_module()
        self._file = file
        self._base = prepared(file, profile)
        self._engine()

    def table(self, points: np.ndarray, sources: range, destinations: range) -> Page:
        def page(engine: Any) -> Page:
            request = self._osrm.TableParameters(
                sources=list(sources), destinations=list(destinations), annotations=["all"], **_about(points)
            )
            answer = engine.Table(request)
            metres = _array(answer["distances"], len(destinations))
            seconds = _array(answer["durations"], len(destinations))
            return Page(metres, seconds, _array([source["location"] for source in answer["sources"]], 2))

        return self._ask(page)

    def route(self, points: np.ndarray) -> np.ndarray | None:
        def line(route: Any) -> np.ndarray:
            return _array(route["geometry"]["coordinates"], 2)

        return self._from_route(points, line, overview="full", geometries="geojson")

    def ferry_legs(self, points: np.ndarray) -> list[bool] | None:
        def ferries(route: Any) -> list[bool]:
            return [any(step["mode"] == FERRY for step in leg["steps"]) for leg in route["legs"]]

        return self._from_route(points, ferries, steps=True)

    def nearest(self, point: np.ndarray) -> np.ndarray:
        def location(engine: Any) -> np.ndarray:
            answer = engine.Nearest(self._osrm.NearestParameters(**_about(point[None])))
            return np.array(list(answer["waypoints"][0]["location"]))

        return self._ask(location)

    def _from_route(self, points: np.ndarray, read: Callable[[Any], _Result], **options: Any) -> _Result | None:
        """Returns what `read` takes from the route through the points, or None if there is none."""

        def result(engine: Any) -> _Result | None:
            request = self._osrm.RouteParameters(continue_straight=False, **options, **_about(points))
            try:
                answer = engine.Route(request)
            except RuntimeError:
                return None
            return read(answer["routes"][0])

        return self._ask(result)

    def _ask(self, question: Callable[[Any], _Result]) -> _Result:
        """Runs `question` on the engine. After an error or Ctrl-C, no traceback keeps objects of the bindings."""
        try:
            return question(self._engine())
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)
            if not isinstance(error, RuntimeError):
                raise
            if str(error).startswith("NoSegment"):
                raise NoSegmentError from None
            raise InputError(f"{self._file.path}: OSRM refuses a request: {error}") from None

    def _engine(self) -> Any:
        if self not in _engines:
            try:
                _engines[self] = self._osrm.OSRM(
                    storage_config=str(self._base), use_shared_memory=False, algorithm="CH"
                )
            except RuntimeError as error:
                raise InputError(
                    f"{self._base.parent}: the prepared map does not open ({error}); delete this folder"
                ) from None
        return _engines[self]


def _about(points: np.ndarray) -> dict[str, Any]:
    return {"coordinates": list(map(tuple, points.tolist())), "generate_hints": False}


def _array(rows: Any, width: int) -> np.ndarray:
    """Returns the rows as an array, with NaN for null."""
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, width)
