"""OSRM on a server, by version 1 of its HTTP interface."""

from typing import Annotated, TypeVar

import msgspec
import numpy as np

from ...core import InputError
from .address import Address
from .service import Page, TooBigError

_WORDS = {"car": "car", "bicycle": "bike", "foot": "foot"}  # For the URL. OSRM ignores it, but a proxy may go by it.
_MODES = {"driving": "car", "cycling": "bicycle", "pushing bike": "bicycle", "walking": "foot"}
_TOO_LONG = (413, 414, 431)  # Statuses for a URL with too many points.
_OTHER_STATUSES = {401: "it wants a valid user and password", 403: "it refuses access", 404: "it has no OSRM there"}

_Point = tuple[Annotated[float, msgspec.Meta(ge=-180, le=180)], Annotated[float, msgspec.Meta(ge=-90, le=90)]]
_Answer = TypeVar("_Answer")


class _Verdict(msgspec.Struct):
    code: str


class _Waypoint(msgspec.Struct):
    location: _Point


class _Table(msgspec.Struct):
    distances: list[list[float | None]]
    durations: list[list[float | None]]
    sources: list[_Waypoint]


class _Line(msgspec.Struct):
    coordinates: Annotated[list[_Point], msgspec.Meta(min_length=1)]


class _Step(msgspec.Struct):
    mode: str = ""


class _Leg(msgspec.Struct):
    steps: list[_Step] = []


class _Route(msgspec.Struct):
    geometry: _Line
    legs: list[_Leg] = []


class _Routes(msgspec.Struct):
    routes: Annotated[list[_Route], msgspec.Meta(min_length=1)]


class _Nearest(msgspec.Struct):
    waypoints: Annotated[list[_Waypoint], msgspec.Meta(min_length=1)]


class _RefusedError(InputError):
    """OSRM has understood the request, and has no answer to it."""


class Server:
    """A `Service` at an address."""

    page_size = 100  # The limit of a server that was started without --max-table-size.

    def __init__(self, address: Address, profile: str) -> None:
        self._address = address
        self._profile = profile
        self._is_checked = False

    def table(self, points: np.ndarray, sources: range, destinations: range) -> Page:
        starts, ends = (";".join(map(str, indices)) for indices in (sources, destinations))
        table = self._ask(
            "table", points, _Table, f"annotations=duration,distance&sources={starts}&destinations={ends}"
        )
        heights = {len(table.distances), len(table.durations), len(table.sources)}
        widths = set(map(len, (*table.distances, *table.durations)))
        if (heights, widths) != ({len(sources)}, {len(destinations)}):
            raise InputError(f"{self._address}: its table does not have the size that was asked for")
        if not self._is_checked:
            self._check_profile(points)
        snapped = np.array([source.location for source in table.sources])
        return Page(np.array(table.distances, float), np.array(table.durations, float), snapped)

    def route(self, points: np.ndarray) -> np.ndarray | None:
        route = self._route(points, "overview=full")
        return None if route is None else np.array(route.geometry.coordinates)

    def nearest(self, point: np.ndarray) -> np.ndarray:
        return np.array(self._ask("nearest", point[None], _Nearest, "number=1").waypoints[0].location)

    def _route(self, points: np.ndarray, query: str) -> _Route | None:
        try:
            return self._ask("route", points, _Routes, f"{query}&geometries=geojson&continue_straight=false").routes[0]
        except _RefusedError:
            return None

    def _check_profile(self, points: np.ndarray) -> None:
        """A server has one profile, whichever it is asked for. Only the steps of a route give it away."""
        self._is_checked = True
        route = self._route(points[[0, -1]], "steps=true") or self._route(points[[0, 0]], "steps=true")
        served = {
            _MODES[step.mode] for leg in (route.legs if route else ()) for step in leg.steps if step.mode in _MODES
        }
        if served and self._profile not in served:
            raise InputError(
                f"{self._address}: this server has the roads for the profile {min(served)}, not {self._profile}; "
                f"give --profile {min(served)}, or another server as in --roads {self._profile}=http://host:5001"
            )

    def _ask(self, service: str, points: np.ndarray, shape: type[_Answer], query: str) -> _Answer:
        word = self._address.profile_word or _WORDS[self._profile]
        places = ";".join(f"{longitude:.7f},{latitude:.7f}" for longitude, latitude in points)
        status, body = self._address.get(f"/{service}/v1/{word}/{places}", f"{query}&generate_hints=false")
        try:
            verdict = msgspec.json.decode(body, type=_Verdict)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            verdict = None
        if status in _TOO_LONG or (verdict and verdict.code == "TooBig"):
            raise TooBigError
        if verdict is None:
            raise InputError(f"{self._address}: {_meaning_of(status)}")
        if verdict.code != "Ok":  # Its message may quote the URL, so only its code is shown.
            raise _RefusedError(f"{self._address}: OSRM refuses a request for a {service} with {verdict.code[:40]!r}")
        try:
            return msgspec.json.decode(body, type=shape)
        except msgspec.DecodeError as error:
            raise InputError(f"{self._address}: its {service} is not that of OSRM 5.18 or later: {error}") from None


def _meaning_of(status: int) -> str:
    if 300 <= status < 400:
        return "it redirects to another address, which is not followed; give that one as --roads"
    return f"{_OTHER_STATUSES.get(status, 'its answer is not one of OSRM')} (status {status})"
