"""How far apart places are, in kilometres and in minutes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .errors import InputError, require
from .limits import MAX_MAGNITUDE, number
from .roads import DEFAULT_PROFILE, Router

EARTH_RADIUS = 6371.0088
ROUNDINGS = ("none", "nearest", "dimacs")
_BLOCK = 32  # Rows at a time, so that the temporaries stay in the cache.


@dataclass(frozen=True, kw_only=True, eq=False)
class Travel:
    """The source of distances and durations. By default they are straight lines at a kilometre a minute.

    Neither matrix need be symmetric, or obey the triangle inequality.

    Attributes:
        geographic: Whether x and y are longitude and latitude, so that straight lines are great circles.
        speed: The speed in km/h. Where a matrix is missing, it gives durations from distances, or the reverse.
        rounding: How straight lines are rounded: "none", "nearest" for whole kilometres, or "dimacs" to cut them to one
            decimal.
        distance: The kilometres from row to column, in the order of `Instance.places`. Infinity means that there is no
            road.
        duration: The minutes, in the same form.
        profile: The way of travelling that the matrices are for, such as "bicycle", if that is known.
        other_profiles: For each other profile that vehicles have, a `Travel` with its matrices.
        map: The name of the map that the matrices were taken from, if they were.
        router: That map, while it is at hand. It is neither stored nor sent to another process.

    Raises:
        InputError: If a matrix is not square, has a negative entry, or differs in size from another. Also if the
            rounding is unknown, or if a profile or a map is named without a matrix.
    """

    geographic: bool = False
    speed: float = 60.0
    rounding: str = "none"
    distance: np.ndarray | None = field(default=None, repr=False)
    duration: np.ndarray | None = field(default=None, repr=False)
    profile: str | None = field(default=None, repr=False)
    other_profiles: Mapping[str, "Travel"] = field(default_factory=dict, repr=False)
    map: str | None = field(default=None, repr=False)
    router: Router | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "speed", number("speed", self.speed, 1e-3))
        if self.rounding not in ROUNDINGS:
            raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {self.rounding!r}")
        given = {
            name: _checked_matrix(name, matrix)
            for name, matrix in (("distance", self.distance), ("duration", self.duration))
            if matrix is not None
        }
        if len({matrix.shape for matrix in given.values()}) > 1:
            raise InputError("the distance and duration matrices differ in size")
        no_road = np.logical_or.reduce([np.isinf(matrix) for matrix in given.values()])
        for name, matrix in given.items():
            object.__setattr__(self, name, _sealed(matrix, no_road))
        self._check_profiles()

    def _check_profiles(self) -> None:
        require("other_profiles", self.other_profiles, Mapping)
        size = matrix_size(self)
        if size is None and (self.profile or self.other_profiles or self.map):
            raise InputError("a profile or a map needs a matrix of distances or durations")
        if self.other_profiles and self.profile is None:
            object.__setattr__(self, "profile", DEFAULT_PROFILE)
        others = {}
        for name, other in self.other_profiles.items():
            require(f"the roads of the profile {name}", other, Travel)
            if name == self.profile:
                raise InputError(f"the profile {name} has two sets of matrices")
            if matrix_size(other) != size:
                raise InputError(f"the matrices of the profile {name} must cover {size} places, as the others do")
            others[name] = Travel(speed=self.speed, distance=other.distance, duration=other.duration, profile=name)
        object.__setattr__(self, "other_profiles", others)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Travel) and all(
            np.array_equal(value, getattr(other, name)) for name, value in vars(self).items() if name != "router"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"router": None}

    def __hash__(self) -> int:
        return hash((self.geographic, self.speed, self.rounding))


def matrix_size(travel: Travel) -> int | None:
    """How many places the matrices cover, or None if travel is by straight lines."""
    matrix = travel.duration if travel.distance is None else travel.distance
    return None if matrix is None else len(matrix)


def is_on_straight_lines(travel: Travel) -> bool:
    """Between real places, which have roads that we do not know."""
    return travel.geographic and matrix_size(travel) is None


def among(travel: Travel, nodes: Iterable[int]) -> Travel:
    """For only these nodes, in this order."""
    kept = list(nodes)
    corner = np.ix_(kept, kept)
    return replace(
        travel,
        distance=None if travel.distance is None else travel.distance[corner],
        duration=None if travel.duration is None else travel.duration[corner],
        other_profiles={name: among(other, kept) for name, other in travel.other_profiles.items()},
    )


def minutes_a_kilometre(travel: Travel) -> float:
    """Where no durations are given."""
    return 60 / travel.speed


def points_of(places: Iterable[Any]) -> np.ndarray:
    """Their coordinates, as `distances` takes them."""
    return np.array([(place.x, place.y) for place in places], dtype=float)


def distances(travel: Travel, points: np.ndarray, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Kilometres between the places numbered `origins` and `ends`, which broadcast against each other."""
    if travel.distance is not None:
        return travel.distance[origins, ends]
    if travel.duration is not None:
        return travel.duration[origins, ends] * (travel.speed / 60)
    x, y = points.T
    if travel.geographic:
        length = great_circle((x[origins], y[origins]), (x[ends], y[ends]))
    else:
        dx = x[origins] - x[ends]
        dy = y[origins] - y[ends]
        length = np.sqrt(dx * dx + dy * dy)
    if travel.rounding == "nearest":
        return np.floor(length + 0.5)
    return np.floor(length * 10) / 10 if travel.rounding == "dimacs" else length


def distance_matrix(travel: Travel, points: np.ndarray) -> np.ndarray:
    """Kilometres between all the points, read-only."""
    if travel.distance is not None:
        return travel.distance
    nodes = np.arange(len(points))
    matrix = np.empty((len(nodes), len(nodes)))
    for first in range(0, len(nodes), _BLOCK):
        rows = slice(first, first + _BLOCK)
        matrix[rows] = distances(travel, points, nodes[rows, None], nodes)
    matrix.flags.writeable = False
    return matrix


def duration_matrix(travel: Travel, distance: np.ndarray) -> np.ndarray:
    """Minutes between all the points, read-only."""
    if travel.duration is not None:
        return travel.duration
    pace = minutes_a_kilometre(travel)
    matrix = distance if pace == 1 else distance * pace
    matrix.flags.writeable = False
    return matrix


def great_circle(origins: Any, ends: Any) -> np.ndarray:
    """Kilometres between points, each side given as (longitudes, latitudes), which broadcast."""
    from_lon, from_lat, to_lon, to_lat = map(np.radians, (*origins, *ends))
    chord = (
        np.sin((from_lat - to_lat) / 2) ** 2 + np.cos(from_lat) * np.cos(to_lat) * np.sin((from_lon - to_lon) / 2) ** 2
    )
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))


def _checked_matrix(name: str, values: np.ndarray) -> np.ndarray:
    """A matrix that nobody can change is not copied, since it may take hundreds of megabytes."""
    is_sealed = isinstance(values, np.ndarray) and values.flags.owndata and not values.flags.writeable
    try:
        matrix = np.array(values, dtype=float, order="C", copy=None if is_sealed else True)
    except (TypeError, ValueError):
        raise InputError(f"the {name} matrix must be rows of numbers, all of one length") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the {name} matrix must be square, not {' by '.join(map(str, matrix.shape))}")
    if matrix.diagonal().any():
        matrix = np.require(matrix, requirements="W")
        np.fill_diagonal(matrix, 0)
    wrong = ~((matrix >= 0) & ((matrix <= MAX_MAGNITUDE) | np.isinf(matrix)))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        number(f"the {name} in row {row + 1}, column {column + 1}", float(matrix[row, column]), 0)
    return matrix


def _sealed(matrix: np.ndarray, no_road: np.ndarray) -> np.ndarray:
    """Read-only, and infinite wherever either matrix has no road."""
    if np.isfinite(matrix[no_road]).any():
        matrix = np.where(no_road, np.inf, matrix)
    matrix.flags.writeable = False
    return matrix
