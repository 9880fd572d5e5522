"""Which row and column of a routing service's answer belongs to which place."""

from collections.abc import Sequence

import numpy as np

from ..core import Customer, Depot, InputError
from ..core.errors import listed, warn
from ..core.travel import great_circle, points_of
from .services import Answer, Points

Places = Sequence[Depot | Customer]

_FAR_SNAP, _OTHER_PLACE = 1.0, 25.0  # Kilometres between a place and its point that earn a warning, and a refusal.
_ROW_ORDER_BONUS = 0.1  # Kilometres. Snapping can make two neighbours trade points, which is no reason to reorder.


def matched_matrices(answer: Answer, places: Places, geographic: bool) -> dict[str, np.ndarray]:
    """Returns the matrices in the order of `places`: by position if both sides have one, and else row by row."""
    sizes = {len(matrix) for matrix in answer.matrices.values()}
    if len(sizes) > 1:
        raise InputError("the distances and the durations differ in size")
    size = sizes.pop()
    rows = _order(answer.origins or answer.ends, size, places, geographic)
    columns = _order(answer.ends or answer.origins, size, places, geographic)
    if not np.array_equal(rows, np.arange(size)):
        warn("its points are not the table's rows in order, so they were matched to them by position on the map")
    _check_snaps(answer.origins or answer.ends, rows, places, geographic)
    origin_of, end_of = (
        {index: place.id for index, place in zip(order.tolist(), places, strict=True)} for order in (rows, columns)
    )
    if guessed := [f"{origin_of[i]} to {end_of[j]}" for i, j in answer.fallbacks if i in origin_of and j in end_of]:
        warn(f"{answer.service} fell back on an estimate for {listed(guessed)}; there may be no such road")
    return {kind: matrix[np.ix_(rows, columns)] for kind, matrix in answer.matrices.items()}


def _order(points: Points | None, size: int, places: Places, geographic: bool) -> np.ndarray:
    """Returns each place's index in the answer, which may have points to spare, as after a cancellation."""
    if points is not None and len(points.places) != size:
        raise InputError(f"it lists {len(points.places)} points for a matrix of {size} rows")
    if size < len(places) or (size > len(places) and not _can_match(points, places, geographic)):
        raise InputError(f"the matrix has {size} rows, but there are {len(places)} places with the depot")
    if points is None or not _can_match(points, places, geographic):
        return np.arange(size)
    ours = points_of(places).T
    if size == len(places) and not (great_circle(ours, points.places.T) > _ROW_ORDER_BONUS).any():
        return np.arange(size)
    from scipy.optimize import linear_sum_assignment

    apart = great_circle(ours[:, :, None], points.places.T[:, None, :])
    # A point lies as far from its own place as the service says that it moved it, or on it if the table was snapped.
    mismatch = np.nan_to_num(np.minimum(apart, np.abs(apart - points.snapped)), nan=_FAR_SNAP)
    mismatch[np.diag_indices(len(places))] -= _ROW_ORDER_BONUS * (size == len(places))
    return linear_sum_assignment(mismatch)[1]


def _check_snaps(points: Points | None, order: np.ndarray, places: Places, geographic: bool) -> None:
    if points is None:
        return
    apart = points.snapped[order]
    if _can_match(points, places, geographic):
        apart = np.nan_to_num(great_circle(points_of(places).T, points.places[order].T))
    far = [f"{place.id} ({km:,.1f} km)" for place, km in zip(places, apart, strict=True) if km > _FAR_SNAP]
    if apart.max() > _OTHER_PLACE:
        raise InputError(
            f"its points lie far from the table's places: {listed(far)}. Check that the service has a map of the area, "
            "that it was asked for these places, and that it was given longitude and latitude in its own order"
        )
    if far:
        warn(f"its points lie far from these places, so the last stretch to them is not counted: {listed(far)}")


def _can_match(points: Points | None, places: Places, geographic: bool) -> bool:
    has_points = points is not None and not np.isnan(points.places).all()
    return geographic and has_points and all(place.x is not None for place in places)
