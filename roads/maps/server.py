"""OSRM on a server, by version 1 of its HTTP interface."""

from contextlib import suppress
from math import inf
from typing import Annotated, TypeVar

import msgspec
import numpy as np

from ...core import InputError
from ...core.errors import warn
from .address import Address
from .service import FERRY, NoSegmentError, Page, TooBigError

_WORDS = {"car": "car", "bicycle": "bike", "foot": "foot"}  # For the URL. OSRM ignores it, but a proxy may go by it.
_MODES = {"driving": "car", "cycling": "bicycle", "pushing bike": "bicycle", "walking": "foot"}
_TOO_LONG = (413, 414, 431)  # Statuses for a URL with too many points.
_OTHER_STATUSES = {401: "it wants a valid user and password", 403: "it refuses access", 404: "it has no OSRM there"}
_CODES = {
    "InvalidUrl": "give the server's root as its address, as in http://host:5000",
    "InvalidService": "it lacks this service, or the path in its address is wrong",
    "InvalidVersion": "it does not speak version 1 of OSRM's interface",
    "InvalidQuery": "it is older than OSRM 5.18, or does not take the query (?...) in its address",
    "InvalidOptions": "it does not take these coordinates or options",
    "InvalidValue": "it does not take these coordinates or options",
    "NoTable": "it finds no route between these places; its map may be of another region",
    "NotImplemented": "its version or algorithm cannot give this, and a later OSRM may",
    "DisabledDataset": "it cannot tell where roads lie; start it without --disable-feature-dataset ROUTE_GEOMETRY",
}
"""What a refusal means for our requests. The other codes that they can earn are TooBig, NoSegment and NoRoute."""

_PACES = {
    "foot": (("duration", "routability"), 0.0, 5.5),
    "bicycle": (("duration", "cyclability"), 8.0, 16.0),
    "car": (("routability",), 16.0, inf),
}
"""For OSRM's own profiles: the names of their weights, and the least and the most km/h over a long route.

They walk at 5 km/h and cycle at 15. What lies between the ranges, or goes fast by another weight, could be any.
"""

_KMH_A_METRE_A_SECOND = 3.6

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
    weight_name: str = ""
    distance: float = 0.0
    duration: float = 0.0


class _Routes(msgspec.Struct):
    routes: Annotated[list[_Route], msgspec.Meta(min_length=1)]


class _Nearest(msgspec.Struct):
    waypoints: Annotated[list[_Waypoint], msgspec.Meta(min_length=1)]


class _RefusedError(InputError):
    """OSRM has understood the request, and has no answer to it."""


class _NoRouteError(_RefusedError):
    """No road joins the points."""


class Server:
    """A `Service` at an address."""

    page_size = 100  # The limit of a server that was started without --max-table-size.

    def __init__(self, address: Address, profile: str) -> None:
        self._address = address
        self._profile = profile
        self._is_checked = False
        self._needs_radiuses = False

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
            self._is_checked = True
        snapped = np.array([source.location for source in table.sources])
        return Page(np.array(table.distances, float), np.array(table.durations, float), snapped)

    def route(self, points: np.ndarray) -> np.ndarray | None:
        route = self._route(points, "overview=full")
        return None if route is None else np.array(route.geometry.coordinates)

    def ferry_legs(self, points: np.ndarray) -> list[bool] | None:
        try:
            route = self._route(points, "steps=true")
        except _RefusedError:
            raise InputError(f"{self._address}: this server does not tell the steps of a route") from None
        if route is None:
            return None
        if len(route.legs) != len(points) - 1:
            raise InputError(f"{self._address}: its route does not have the legs that were asked for")
        return [any(step.mode == FERRY for step in leg.steps) for leg in route.legs]

    def nearest(self, point: np.ndarray) -> np.ndarray:
        return np.array(self._ask("nearest", point[None], _Nearest, "number=1").waypoints[0].location)

    def _route(self, points: np.ndarray, query: str) -> _Route | None:
        try:
            return self._ask("route", points, _Routes, f"{query}&geometries=geojson&continue_straight=false").routes[0]
        except (_NoRouteError, NoSegmentError):
            return None

    def _check_profile(self, points: np.ndarray) -> None:
        """Refuses a server of another profile. It answers for any that is asked, so only a route gives it away."""
        route = self._sample_route(points)
        served = _profiles_of(route) if route else set()
        if not served:
            pace = f", and a route on it goes at {_speed_of(route):.0f} km/h" if route and _speed_of(route) else ""
            warn(
                f"{self._address}: this server does not show which profile it has{pace}; "
                f"make sure that it is {self._profile}"
            )
        elif self._profile not in served:
            raise InputError(
                f"{self._address}: this server has the roads for the profile {min(served)}, not {self._profile}; "
                f"give --profile {min(served)}, or another server as in --roads {self._profile}=http://host:5001"
            )

    def _sample_route(self, points: np.ndarray) -> _Route | None:
        """Returns a route with its steps, or without them if the server has none."""
        for query in ("steps=true", "steps=false"):
            with suppress(_RefusedError):
                return self._route(points[[0, -1]], query) or self._route(points[[0, 0]], query)
        return None

    def _ask(self, service: str, points: np.ndarray, shape: type[_Answer], query: str) -> _Answer:
        """Makes a request. A server with a --default-radius looks only so far for a road, unless told otherwise.

        We then have it look further, so that a place is judged by its distance, as on any other map.
        """
        unlimited = f"{query}&radiuses={';'.join(['unlimited'] * len(points))}"
        if self._needs_radiuses:
            return self._request(service, points, shape, unlimited)
        with suppress(NoSegmentError):
            return self._request(service, points, shape, query)
        try:
            answer = self._request(service, points, shape, unlimited)
        except _RefusedError:  # A service in front of OSRM may not allow it.
            raise NoSegmentError from None
        self._needs_radiuses = True
        return answer

    def _request(self, service: str, points: np.ndarray, shape: type[_Answer], query: str) -> _Answer:
        word = self._address.profile_word or _WORDS[self._profile]
        places = ";".join(f"{longitude:.7f},{latitude:.7f}" for longitude, latitude in points)
        status, body, _ = self._address.get(f"/{service}/v1/{word}/{places}", f"{query}&generate_hints=false")
        try:
            verdict = msgspec.json.decode(body, type=_Verdict)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            verdict = None
        if status in _TOO_LONG or (verdict and verdict.code == "TooBig"):
            raise TooBigError
        if verdict is None:
            raise InputError(f"{self._address}: {_meaning_of(status)}")
        if verdict.code == "NoSegment":
            raise NoSegmentError
        if verdict.code != "Ok":  # Its message may quote the URL, so only its code is shown.
            refusal = _NoRouteError if verdict.code == "NoRoute" else _RefusedError
            meaning = f": {_CODES[verdict.code]}" if verdict.code in _CODES else ""
            raise refusal(
                f"{self._address}: OSRM refuses a request for a {service} with {verdict.code[:40]!r}{meaning}"
            )
        try:
            return msgspec.json.decode(body, type=shape)
        except msgspec.DecodeError as error:
            raise InputError(f"{self._address}: its {service} is not that of OSRM 5.18 or later: {error}") from None


def _profiles_of(route: _Route) -> set[str]:
    """Returns the profiles that fit the modes of the route's steps, or else its weight and speed. There may be none."""
    modes = {step.mode for leg in route.legs for step in leg.steps}
    if by_mode := {_MODES[mode] for mode in modes if mode in _MODES}:
        return by_mode
    if modes:  # A ferry or a train has a speed of its own.
        return set()
    return {
        profile
        for profile, (weights, slowest, fastest) in _PACES.items()
        if route.weight_name in weights and slowest < _speed_of(route) <= fastest
    }


def _speed_of(route: _Route) -> float:
    """Returns the route's speed in km/h, or 0 if it has no length."""
    return _KMH_A_METRE_A_SECOND * route.distance / route.duration if route.duration > 0 else 0.0


def _meaning_of(status: int) -> str:
    if 300 <= status < 400:
        return "it redirects to another address, which is not followed; give that one as --roads"
    return f"{_OTHER_STATUSES.get(status, 'its answer is not one of OSRM')} (status {status})"
