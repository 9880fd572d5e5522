"""Places that do not fit the map. OSRM moves any point to some road, however far, and says nothing."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core import Customer, Depot, InputError
from ...core.errors import listed, warn
from ...core.travel import great_circle, points_of
from .network import Network
from .service import NoSegmentError

_BESIDE = 0.05  # Kilometres within which a place is on its road.
_NEAR = 0.2  # Up to so many, the way to the road is not worth a word.
_TOO_FAR = 1.0  # From so many, the road does not serve the place.
_OFF_THE_MAP = 10.0
_DETOUR_FACTOR, _DETOUR_SLACK = 4, 30  # A round trip of that many straight ones and so many km is a detour.
_MOST_EXPLAINED = 20
_SWAPPED = "but would lie on one with its latitude and longitude swapped"


class Misfit(NamedTuple):
    """What is wrong with a place. If it `is_fatal`, vehicles of the profile cannot go there."""

    cause: str
    is_fatal: bool


class Reach(NamedTuple):
    """Each place's point on a road or NaN, and the kilometres `there` from the other roads and `back` to them."""

    snapped: np.ndarray
    there: np.ndarray
    back: np.ndarray


def misfits_of(
    network: Network, places: Sequence[Depot | Customer], reach: Reach, hubs: np.ndarray
) -> dict[int, Misfit]:
    """Returns the misfits by index among the `places`. `reach` is measured from the `hubs`, as a rule the depots."""
    points = points_of(places)
    off_road = great_circle(points.T, reach.snapped.T)
    straight = great_circle(points.T[:, :, None], hubs.T[:, None, :]).min(axis=1)
    round_trip = reach.there + reach.back
    is_detour = round_trip > 2 * _DETOUR_FACTOR * straight + _DETOUR_SLACK
    found: dict[int, Misfit] = {}
    is_roadless = np.isnan(off_road)
    for index in np.flatnonzero((off_road > _BESIDE) | is_detour | is_roadless).tolist():
        is_cut_off = round_trip[index] == np.inf
        if is_roadless[index]:
            found[index] = Misfit(_roadless(network, points[index], len(found)), True)
        elif off_road[index] >= _TOO_FAR:
            found[index] = Misfit(_far(network, points[index], reach.snapped[index], len(found)), True)
        elif is_cut_off:
            hub = "its customers" if isinstance(places[index], Depot) else "the depot"
            found[index] = Misfit(f"{_cut_off(reach, index)}, {_length(straight[index])} from {hub}", True)
        elif is_detour[index]:
            by_road = f"{_length(round_trip[index])} there and back by road"
            found[index] = Misfit(f"lies {_length(straight[index])} from the depot, but {by_road}", False)
        elif cause := _aside(network, points[index], off_road[index]):
            found[index] = Misfit(cause, False)
    return found


def report_misfits(
    places: Sequence[Depot | Customer],
    by_profile: Mapping[str, Mapping[int, Misfit]],
    optional: Collection[int],
    prefix: str = "",
) -> None:
    """Raises for the places that cannot be served, with the `prefix` on each line, or else warns of doubtful ones.

    A customer is refused if no profile can go there, unless it is `optional`. A depot must suit each that uses it.
    """
    refusals: dict[int, str] = {}
    doubts: dict[int, str] = {}
    for index in {index for found in by_profile.values() for index in found}:
        own = {profile: found[index] for profile, found in by_profile.items() if index in found}
        barred = [profile for profile, misfit in own.items() if misfit.is_fatal]
        profile = next(iter(barred or own))
        cause = own[profile].cause + (f" (for the profile {profile})" if len(by_profile) > 1 else "")
        is_lost = len(barred) == len(by_profile) or (bool(barred) and isinstance(places[index], Depot))
        if is_lost and index not in optional:
            refusals[index] = cause
        elif barred:
            doubts[index] = f"{cause}, so {'it is left out' if is_lost else 'only other vehicles can serve it'}"
        else:
            doubts[index] = cause
    if refusals:
        raise InputError("\n".join(prefix + line for line in _lines(places, refusals)))
    for line in _lines(places, doubts):
        warn(line)


def _lines(places: Sequence[Depot | Customer], causes: Mapping[int, str]) -> Iterator[str]:
    """Yields a message for each of the first few places, and one for the rest."""
    indices = sorted(causes)
    for index in indices[:_MOST_EXPLAINED]:
        place = places[index]
        kind = "the depot" if isinstance(place, Depot) else "customer"
        label = kind if str(place.id) == "depot" else f"{kind} {place.id}"
        yield f"{label} at {place.y:.5f}, {place.x:.5f} {causes[index]}"
    if rest := indices[_MOST_EXPLAINED:]:
        yield f"{len(rest):,} more do not fit the map either: {listed([places[index].id for index in rest])}"


def _far(network: Network, point: np.ndarray, snapped: np.ndarray, earlier: int) -> str:
    """Says why a place is far from a road. That takes more requests, so it is done only for those that are shown."""
    apart = _between(point, snapped)
    far = f"lies {_length(apart)} from the nearest road"
    if earlier < _MOST_EXPLAINED:
        if _off_any_road(network, point) < _NEAR:
            return _on_a_loose_piece(apart)
        if _fits_if_swapped(network, point):
            return f"{far}, {_SWAPPED}"
    if apart >= _OFF_THE_MAP:
        return f"{far}, so it is probably outside the extract"
    return f"{far}, which is at {snapped[1]:.5f}, {snapped[0]:.5f}; it may be misplaced, or outside the extract"


def _roadless(network: Network, point: np.ndarray, earlier: int) -> str:
    roadless = "lies by no road that OSRM can find (NoSegment)"
    if earlier < _MOST_EXPLAINED and _fits_if_swapped(network, point):
        return f"{roadless}, {_SWAPPED}"
    return f"{roadless}; it may be misplaced, or outside the extract"


def _fits_if_swapped(network: Network, point: np.ndarray) -> bool:
    return abs(point[0]) <= 90 and _off_any_road(network, point[::-1]) < _TOO_FAR


def _aside(network: Network, point: np.ndarray, apart: float) -> str | None:
    uncounted = "; the last stretch is not counted"
    if _off_any_road(network, point) < apart - _BESIDE:
        return _on_a_loose_piece(apart) + uncounted
    return f"lies {_length(apart)} from the nearest road{uncounted}" if apart > _NEAR else None


def _on_a_loose_piece(apart: float) -> str:
    return f"lies by a piece of road that cannot be reached or left, {_length(apart)} from one that can"


def _cut_off(reach: Reach, index: int) -> str:
    verbs = [verb for verb, lengths in (("reached", reach.there), ("left", reach.back)) if lengths[index] == np.inf]
    return f"lies by a piece of road that cannot be {' or '.join(verbs)}"


def _off_any_road(network: Network, point: np.ndarray) -> float:
    try:
        return _between(point, network.service.nearest(point))
    except NoSegmentError:
        return np.inf


def _between(one: np.ndarray, other: np.ndarray) -> float:
    return float(great_circle(one, other))


def _length(kilometres: float) -> str:
    return f"{1000 * kilometres:.0f} m" if kilometres < 1 else f"{kilometres:,.1f} km"
