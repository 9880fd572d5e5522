"""What we ask of OSRM, in whichever way it runs. Points are rows of (longitude, latitude)."""

from typing import NamedTuple, Protocol

import numpy as np

FERRY = "ferry"
"""The mode of a route's step on a ferry."""


class Page(NamedTuple):
    """A part of a table, with NaN where there is no road. `snapped` has the point on a road for each source."""

    metres: np.ndarray
    seconds: np.ndarray
    snapped: np.ndarray


class TooBigError(Exception):
    """The request has more points than the service takes."""


class NoSegmentError(Exception):
    """The service finds no road for some point of the request."""


class Service(Protocol):
    """One map, prepared for one profile. `page_size` is how many points to try on each side of a table."""

    page_size: int

    def table(self, points: np.ndarray, sources: range, destinations: range) -> Page:
        """Returns the legs from some of the points to some of them."""

    def route(self, points: np.ndarray) -> np.ndarray | None:
        """Returns the line along the roads through the points, or None if a road is missing."""

    def ferry_legs(self, points: np.ndarray) -> list[bool] | None:
        """Tells for each leg between the points whether it takes a ferry, or returns None if a road is missing."""

    def nearest(self, point: np.ndarray) -> np.ndarray:
        """Returns the nearest point of any road, even of one that leads nowhere."""
