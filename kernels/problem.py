"""The instance as flat arrays, which is the form that every solver works on."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.demand import FuzzyDemand
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.limits import MOST_WITH_MATRICES, TOLERANCE
from ..core.places import Customer, Depot, windows_of
from ..core.travel import points_of
from .lazy_matrices import lazy_matrices_of, read_only

Times = TypeVar("Times", float, np.ndarray)
"""One time in a kernel, or many at once in a call from Python."""

NEVER = 1e300
"""An open end. It is finite, so that the infinite time of a missing road still lies beyond it."""

_SITE = np.dtype([("service", "f8"), ("weight", "f8"), ("first", "u4"), ("last", "u4")], align=True)
_WINDOW = np.dtype([("opens", "f8"), ("closes", "f8")], align=True)


class Problem(NamedTuple):
    """Every closing time and the capacity already include the tolerance. Prices of time are for a minute.

    `sites[node]` points to its `first` and `last` entry in `windows`. Before the first stands a window at minus
    infinity and after the last one at infinity, so that a scan needs no bounds check. Only stage two reads
    `hands_over`, whether a vehicle that is short delivers what it has.
    """

    distance: np.ndarray
    duration: np.ndarray
    sites: np.ndarray
    windows: np.ndarray
    capacity: float
    opens: float
    closes: float
    vehicle_cost: float
    distance_cost: float
    waiting_cost: float
    late_cost: float
    hands_over: bool = False


def problem_of(instance: Instance, with_matrices: bool = True) -> Problem:
    """Without matrices it may have a `LazyMatrix`, and must be `restricted` before a kernel can take it."""
    sites, windows = sites_of(instance.places, instance.demands, instance.alpha)
    if with_matrices:
        distance, duration = _matrices_of(instance)
    else:
        distance, duration = lazy_matrices_of(instance.travel, points_of(instance.places))
    costs = instance.costs
    return Problem(
        distance,
        duration,
        sites,
        windows,
        instance.capacity + TOLERANCE,
        instance.depot.opens,
        min(instance.depot.closes + TOLERANCE, NEVER),
        costs.vehicle,
        costs.distance,
        costs.waiting / 60,
        costs.late / 60,
        hands_over=instance.shortage == "partial",
    )


def sites_of(
    places: Iterable[Depot | Customer], demands: Iterable[FuzzyDemand], alpha: float
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the `sites` and the `windows` of a `Problem` with these places and their demands."""
    sites = []
    windows = [(-math.inf, -math.inf)]
    for place, demand in zip(places, demands, strict=True):
        own = windows_of(place)
        service = place.service if isinstance(place, Customer) else 0.0
        sites.append((service, demand.weight(alpha), len(windows), len(windows) + len(own) - 1))
        windows += [(start, min(end + TOLERANCE, NEVER)) for start, end in own]
        windows += [(math.inf, math.inf), (-math.inf, -math.inf)]
    return np.array(sites, _SITE), np.array(windows, _WINDOW)


def has_matrices(problem: Problem) -> bool:
    return isinstance(problem.distance, np.ndarray) and isinstance(problem.duration, np.ndarray)


def check_size_for_matrices(instance: Instance) -> None:
    """Raises an `InputError` if the instance is too large for a method that needs them."""
    if len(instance.customers) > MOST_WITH_MATRICES:
        raise InputError(
            f"this needs the matrix of all legs, and so takes at most {MOST_WITH_MATRICES:,} customers; "
            "above that, `solve` searches only for the least planned cost, by the hybrid search and without --keep"
        )


def _matrices_of(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    check_size_for_matrices(instance)
    return read_only(instance.distance), read_only(instance.duration)


def toy_problem() -> Problem:
    """Two customers, to call kernels on when they are to be compiled or loaded ahead of the real work."""
    customers = [Customer(node, FuzzyDemand.around(1), x=node, y=0) for node in (1, 2)]
    return problem_of(Instance(Depot(x=0, y=0), customers, 2))


def horizon(problem: Problem) -> float:
    """A time by which every route is back: closing time, or a bound on any route if the depot hardly closes."""
    opens = problem.windows["opens"]
    longest = problem.duration.max(axis=1, where=np.isfinite(problem.duration), initial=0)
    last_opening = opens[opens <= problem.closes].max()
    return min(problem.closes, float(last_opening + longest.sum() + problem.sites["service"].sum()) + 1)
