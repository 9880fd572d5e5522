"""OSRM inside this process, through the package `osrm-bindings`."""

from itertools import chain
from typing import Any

import numpy as np

from ...core import InputError
from .preparation import MapFile, prepared
from .service import Page


class Embedded:
    """A `Service` for a map file, which is prepared first if need be."""

    page_size = 1024  # OSRM's own answer takes about 100 bytes a cell.

    def __init__(self, file: MapFile, profile: str) -> None:
        base = prepared(file, profile)
        import osrm

        self._osrm = osrm
        try:
            self._engine = osrm.OSRM(storage_config=str(base), use_shared_memory=False, algorithm="CH")
        except RuntimeError as error:
            raise InputError(f"{base.parent}: the prepared map does not open ({error}); delete this folder") from None

    def table(self, points: np.ndarray, sources: range, destinations: range) -> Page:
        request = self._osrm.TableParameters(
            sources=list(sources), destinations=list(destinations), annotations=["all"], **_about(points)
        )
        answer = self._engine.Table(request)
        metres, seconds = (_array(answer[key], len(destinations)) for key in ("distances", "durations"))
        return Page(metres, seconds, _array([source["location"] for source in answer["sources"]], 2))

    def route(self, points: np.ndarray) -> np.ndarray | None:
        request = self._osrm.RouteParameters(
            overview="full", geometries="geojson", continue_straight=False, **_about(points)
        )
        try:
            answer = self._engine.Route(request)
        except RuntimeError:
            return None
        return _array(answer["routes"][0]["geometry"]["coordinates"], 2)

    def nearest(self, point: np.ndarray) -> np.ndarray:
        answer = self._engine.Nearest(self._osrm.NearestParameters(**_about(point[None])))
        return np.array(list(answer["waypoints"][0]["location"]))


def _about(points: np.ndarray) -> dict[str, Any]:
    return {"coordinates": list(map(tuple, points.tolist())), "generate_hints": False}


def _array(rows: Any, width: int) -> np.ndarray:
    """With NaN for null."""
    return np.fromiter(chain.from_iterable(rows), float).reshape(-1, width)
