"""The matrix answers of OSRM, openrouteservice, Valhalla and Google, in kilometres and minutes."""

import math
from dataclasses import dataclass, field
from typing import Any

import msgspec
import numpy as np

from ..core import InputError
from ..core.errors import listed, warn
from ..core.json_text import MatrixRows, matrix_of, shaped
from ..core.limits import number
from ..sheets.words import units

_METRES_A_KM = 1000
_SECONDS_A_MINUTE = 60
_ROUNDING_SLIPS = {"distance": 0.01, "duration": 0.1}  # Down to minus so many km or minutes, a cell is taken as zero.


@dataclass
class Points:
    """Where a service says that its rows or its columns lie.

    Attributes:
        places: (longitude, latitude) of each, with NaN where it is not given.
        snapped: How many km the service has moved each to reach a road.
    """

    places: np.ndarray
    snapped: np.ndarray


@dataclass
class Answer:
    """A service's `matrices` of "distance", "duration" or both. `fallbacks` are the cells that are only estimates."""

    service: str
    matrices: dict[str, np.ndarray]
    origins: Points | None = None
    ends: Points | None = None
    fallbacks: list[tuple[int, int]] = field(default_factory=list)


def read_answer(document: Any) -> Answer:
    if isinstance(document, list):
        answer = _google_routes(document)
    elif "sources_to_targets" in document:
        answer = _valhalla(document)
    elif "rows" in document:
        answer = _google_distance_matrix(document)
    elif "error" in document or document.get("code", "Ok") != "Ok":
        cause = document.get("message") or document.get("error") or document["code"]
        raise InputError(f"this is a routing service's error, not a matrix: {str(cause)[:200]}")
    else:
        answer = _osrm_or_openrouteservice(document)
    if not answer.matrices:
        raise InputError(
            "it has no distances or durations; expected a matrix from OSRM, openrouteservice, Valhalla or Google"
        )
    for kind, matrix in answer.matrices.items():
        _mend_negatives(kind, matrix)
    return answer


class _Waypoint(msgspec.Struct):
    location: tuple[float, float] | None = None
    distance: float = 0.0
    snapped_distance: float = 0.0
    lon: float = math.nan
    lat: float = math.nan


class _Table(msgspec.Struct):
    distances: MatrixRows | None = None
    durations: MatrixRows | None = None
    sources: list[_Waypoint | None] = []
    destinations: list[_Waypoint | None] = []
    fallback_speed_cells: list[tuple[int, int]] = []
    metadata: dict[str, Any] | None = None


def _osrm_or_openrouteservice(document: dict[str, Any]) -> Answer:
    """Reads the layout that both use. Only openrouteservice has other units, which it names in its metadata."""
    table = shaped(document, _Table)
    query = (table.metadata or {}).get("query")
    unit = query.get("units", "m") if isinstance(query, dict) else "m"
    service = "OSRM" if table.metadata is None else "openrouteservice"
    matrices = _converted(table.distances, unit, table.durations)
    return Answer(service, matrices, _points(table.sources), _points(table.destinations), table.fallback_speed_cells)


class _Pair(msgspec.Struct):
    from_index: int
    to_index: int
    distance: float | None = None
    time: float | None = None


class _Valhalla(msgspec.Struct):
    sources_to_targets: list[list[_Pair] | _Pair] | _Table
    units: str = "kilometers"
    sources: list[list[_Waypoint] | _Waypoint] = []
    targets: list[list[_Waypoint] | _Waypoint] = []


def _valhalla(document: dict[str, Any]) -> Answer:
    """Reads Valhalla's answer, which is a record for each pair or, if not verbose, two plain matrices."""
    answer = shaped(document, _Valhalla)
    if isinstance(table := answer.sources_to_targets, _Table):
        distances = table.distances
        durations = table.durations
    else:
        pairs = _flat(table)
        distances = _from_cells({(pair.from_index, pair.to_index): pair.distance for pair in pairs})
        durations = _from_cells({(pair.from_index, pair.to_index): pair.time for pair in pairs})
    matrices = _converted(distances, answer.units, durations)
    return Answer("Valhalla", matrices, _points(_flat(answer.sources)), _points(_flat(answer.targets)))


class _Value(msgspec.Struct):
    value: float


class _Element(msgspec.Struct):
    status: str = "OK"
    distance: _Value | None = None
    duration: _Value | None = None
    duration_in_traffic: _Value | None = None


class _GoogleRow(msgspec.Struct):
    elements: list[_Element]


class _Google(msgspec.Struct):
    rows: list[_GoogleRow]
    status: str = "OK"
    error_message: str = ""


def _google_distance_matrix(document: dict[str, Any]) -> Answer:
    """Reads the Distance Matrix API's answer. Its values are metres and seconds, whatever its texts say."""
    answer = shaped(document, _Google)
    if answer.status != "OK":
        raise InputError(f"this is Google's error {answer.status}, not a matrix. {answer.error_message}".strip())
    rows = [row.elements for row in answer.rows]

    def value(element: _Element, given: _Value | None) -> float | None:
        return given.value if given and element.status == "OK" else None

    distances = [[value(element, element.distance) for element in row] for row in rows]
    durations = [[value(element, element.duration_in_traffic or element.duration) for element in row] for row in rows]
    return Answer("Google", _converted(distances, "m", durations))


class _RouteElement(msgspec.Struct, rename="camel"):
    """One cell from Google's Routes API, which leaves out every field that is zero."""

    origin_index: int = 0
    destination_index: int = 0
    distance_meters: float | None = None
    duration: str | None = None
    condition: str = "ROUTE_EXISTS"
    status: dict[str, Any] = {}
    fallback_info: dict[str, Any] | None = None
    error: dict[str, Any] | None = None


def _google_routes(document: list[Any]) -> Answer:
    elements = shaped(document, list[_RouteElement])
    distances = {}
    durations = {}
    for element in elements:
        cell = (element.origin_index, element.destination_index)
        exists = element.condition == "ROUTE_EXISTS"
        if fault := element.error or (element.status.get("code") and element.status):
            raise InputError(f"Google reports an error from {cell[0]} to {cell[1]}: {fault.get('message', fault)}")
        distances[cell] = (element.distance_meters or 0.0) if exists else None
        durations[cell] = _seconds(element.duration or "0s") if exists else None
    has_distances = any(element.distance_meters is not None for element in elements)
    has_durations = any(element.duration is not None for element in elements)
    matrices = _converted(
        _from_cells(distances) if has_distances else None, "m", _from_cells(durations) if has_durations else None
    )
    fallbacks = [(one.origin_index, one.destination_index) for one in elements if one.fallback_info is not None]
    return Answer("Google", matrices, fallbacks=fallbacks)


def _seconds(text: str) -> float:
    try:
        return float(text.removesuffix("s"))
    except ValueError:
        raise InputError(f"{text[:40]!r} is not a duration such as '160s'") from None


def _flat(items: list[Any]) -> list[Any]:
    return [one for item in items for one in (item if isinstance(item, list) else [item])]


def _from_cells(cells: dict[tuple[int, int], float | None]) -> MatrixRows:
    size = 1 + max((max(cell) for cell in cells), default=-1)
    for cell in ((row, column) for row in range(size) for column in range(size)):
        if cell not in cells and cell[0] != cell[1]:
            raise InputError(f"the way from point {cell[0]} to point {cell[1]} is missing; every pair is needed")
    return [[cells.get((row, column), 0.0) for column in range(size)] for row in range(size)]


def _converted(distances: MatrixRows | None, unit: object, seconds: MatrixRows | None) -> dict[str, np.ndarray]:
    kilometres = units("length").get(str(unit).lower())
    if kilometres is None:
        raise InputError(f"the unit {unit!r} is unknown; ask the service for metres, kilometres or miles")
    matrices = {}
    if distances and (matrix := matrix_of(distances)) is not None:
        matrices["distance"] = matrix / _METRES_A_KM if kilometres < 1 else matrix * kilometres
    if seconds and (matrix := matrix_of(seconds)) is not None:
        matrices["duration"] = matrix / _SECONDS_A_MINUTE
    return matrices


def _points(waypoints: list[Any]) -> Points | None:
    given = [waypoint or _Waypoint() for waypoint in waypoints]
    places = np.array([waypoint.location or (waypoint.lon, waypoint.lat) for waypoint in given])
    snapped = np.array([(waypoint.distance or waypoint.snapped_distance) / _METRES_A_KM for waypoint in given])
    return Points(places, snapped) if given else None


def _mend_negatives(kind: str, matrix: np.ndarray) -> None:
    """Sets tiny negative cells to zero, and refuses others. OSRM gives those for two points on one piece of road."""
    for row, column in np.argwhere(~(matrix >= -_ROUNDING_SLIPS[kind]))[:1]:
        number(f"{kind}s[{row}][{column}]", float(matrix[row, column]), 0)
    if slips := [f"{kind}s[{row}][{column}]" for row, column in np.argwhere(matrix < 0)]:
        warn(f"{listed(slips)} is just below zero, and was read as 0")
        np.maximum(matrix, 0, out=matrix)
