"""What the rest of the package knows of a map: its name, and how to ask it for more roads."""

import re
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from .places import Customer

PROFILES = ("car", "van", "bicycle", "cargo-bike", "foot")
"""The ways to travel that a map can be prepared for."""

BASE_PROFILES = {"van": "car", "cargo-bike": "bicycle"}
"""Our own profiles, each with that of OSRM which it adjusts."""

DEFAULT_PROFILE = "car"
SERVER = "an OSRM server"
"""All that is stored or told of the map behind a server, since its address may hold a secret."""

STRAIGHT_LINES = (
    "these are straight lines: real roads are longer, so customers may be late where the plan says that none is; "
    "give --roads with a map of the region"
)
CREDIT = "© OpenStreetMap contributors"

_ADDRESS = re.compile(r"\s*([A-Za-z][A-Za-z0-9+.-]+://|//|\\\\)")


class Router(Protocol):
    """A map that is at hand. Points are rows of (longitude, latitude)."""

    def between(self, profile: str, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Kilometres and minutes from each origin to each end, infinite where there is no road."""

    def line_through(self, profile: str, points: np.ndarray) -> np.ndarray:
        """The points along the roads from each of these to the next."""

    def ferry_legs(self, profile: str, points: np.ndarray) -> Sequence[bool]:
        """Whether the way from each of these points to the next takes a ferry."""

    def profiles_reaching(
        self, customer: Customer, profiles: Iterable[str], depots: np.ndarray, has_open_routes: bool
    ) -> Sequence[str]:
        """Returns the profiles that reach a new customer from the depots. If none does, an `InputError` says why."""


def is_address(source: object) -> bool:
    """Whether this names another machine, by a URL or as a network share."""
    return isinstance(source, str) and _ADDRESS.match(source) is not None


def is_same_map(one: object, other: object) -> bool:
    """A file's name may change, but not the digest that follows it in brackets."""
    return str(one).rpartition(" (")[2] == str(other).rpartition(" (")[2]
