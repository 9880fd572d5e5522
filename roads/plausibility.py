"""Warns of road matrices that do not fit the map, which shows a wrong unit or a wrong order."""

import numpy as np

from ..core.errors import listed, warn
from ..core.travel import great_circle, points_of
from .matching import Places

_SHORTEST_SHARE, _SNAP_SLACK = 0.7, 0.5  # A road is too short below this share of the straight line, less so many km.
_LONGEST_USUAL_FACTOR = 20  # Of the straight line.
_SPEEDS = (2, 300)  # The range of km/h that a road vehicle can average.
_SAMPLED_ROWS = 500


def check_roads(matrices: dict[str, np.ndarray], places: Places, geographic: bool) -> None:
    rows = slice(None, None, 1 + len(places) // _SAMPLED_ROWS)
    for name, matrix in matrices.items():
        if len(places) > 1 and not matrix[rows].any():  # A routing engine without a map of the region answers so.
            warn(f"every {name} in the road matrix is 0; check that it was made with a map of these places")
    kilometres = matrices["distance"][rows] if "distance" in matrices else None
    if geographic and all(place.x is not None for place in places):
        points = points_of(places).T
        straight = great_circle(points[:, rows, None], points[:, None, :])
        if kilometres is None:
            kilometres = straight
        else:
            _check_lengths(kilometres, straight, places[rows], places)
    if kilometres is not None and "duration" in matrices:
        speed = 60 * _usual_ratio(kilometres, matrices["duration"][rows])
        if speed < _SPEEDS[0] or speed > _SPEEDS[1]:
            warn(f"the road matrices give a usual speed of {speed:,.1f} km/h; they must be in km and minutes")


def _check_lengths(roads: np.ndarray, straight: np.ndarray, origins: Places, ends: Places) -> None:
    short = np.argwhere(roads < _SHORTEST_SHARE * straight - _SNAP_SLACK)
    if len(short):
        legs = [
            f"{origins[i].id} to {ends[j].id} ({roads[i, j]:.1f} km against {straight[i, j]:.1f})" for i, j in short[:4]
        ]
        warn(f"roads are much shorter than the straight line: {listed(legs, 3)}; check the matrix's unit and order")
    elif (factor := _usual_ratio(roads, straight)) > _LONGEST_USUAL_FACTOR:
        warn(
            f"roads are usually {factor:,.0f} times as long as the straight line; for metres, put m in the corner cell"
        )


def _usual_ratio(top: np.ndarray, bottom: np.ndarray) -> float:
    """Returns the median ratio of the positive, finite cells, or NaN if there are none."""
    valid = np.isfinite(top) & np.isfinite(bottom) & (top > 0) & (bottom > 0)
    return float(np.median(top[valid] / bottom[valid])) if valid.any() else np.nan
