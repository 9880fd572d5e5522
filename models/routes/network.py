"""One vehicle type's problem in the form that labelling works on.

It is again a `Problem`. Its day starts at zero, each service is folded into the legs that follow it, so that a time is
always a start of service, and its distances are money. Every feasible route stays feasible and keeps its cost.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...kernels.costing import arc_price
from ...kernels.lazy_matrices import read_only
from ...kernels.problem import Problem, horizon
from ..reach import reach_of, usable_arcs
from .model import StartRange
from .packing import Packing, no_packing

_Windows = list[tuple[float, float]]

_FEWEST_BUCKETS = 48
_MOST_BUCKETS = 200
_NO_WINDOW = (0.0, 0.0)  # For a customer that cannot be served, since each needs an entry.
_FORWARD_SLACK, _BACKWARD_SLACK = 1e-10, 1e-8  # Sums that are taken in another order can round differently.
_LEAST_TYPICAL_LEG, _LEAST_LEG = 1.0, 1e-3  # With shorter legs, time alone might never end a cycle.


class Network(NamedTuple):
    """`backward` is the mirror image of `forward`: arcs are turned round, and its time t is `span` − t.

    Attributes:
        price: Of each arc as in `kernels.costing`, and infinite if no feasible route can use it.
        buckets: The equal parts into which the `span` of time is cut.
        can_drop_load: Whether the search for routes would still end if it took no notice of their loads.
    """

    forward: Problem
    backward: Problem
    price: np.ndarray
    span: float
    buckets: int
    can_drop_load: bool
    packing: Packing

    def without_load(self) -> "Network":
        sites = self.forward.sites.copy()
        sites["weight"] = 0
        mirrored = self.backward.sites.copy()
        mirrored["weight"] = 0
        return self._replace(
            forward=self.forward._replace(sites=sites), backward=self.backward._replace(sites=mirrored)
        )

    def within(self, starts: Sequence[StartRange]) -> "Network":
        """With the windows cut down to these ranges."""
        if not starts:
            return self
        forward = self.forward_within(starts)
        return self._replace(forward=forward, backward=_frozen(_mirrored(forward, self.span)))

    def forward_within(self, starts: Sequence[StartRange]) -> Problem:
        own = _windows_by_node(self.forward)
        for customer, earliest, latest in starts:
            own[customer] = _clipped(own[customer], earliest, latest)
        return _with_windows(self.forward, own)


def network_of(problem: Problem, packing: Packing | None = None) -> Network:
    """The problem's day must start at zero."""
    usable = usable_arcs(problem, reach_of(problem))
    with np.errstate(invalid="ignore"):
        money = np.where(usable, problem.distance_cost * problem.distance, np.inf)
    legs = np.where(usable, problem.duration + problem.sites["service"][:, None], np.inf)
    sites = problem.sites.copy()
    sites["service"] = 0
    folded = problem._replace(distance=money, duration=legs, sites=sites, distance_cost=1.0)
    folded = _with_narrow_windows(with_load_as_time(folded) if _is_timeless(folded) else folded)
    shortest = folded.duration[1:, 1:].min(axis=1, initial=np.inf)
    time_ends_cycles = np.median(shortest) >= _LEAST_TYPICAL_LEG and shortest.min() >= _LEAST_LEG
    if folded.sites["weight"].sum() <= folded.capacity:  # The capacity cannot bind, so it may count stops instead.
        folded.sites["weight"][1:] = not time_ends_cycles
        folded = folded._replace(capacity=len(sites) - 0.5)
    span = folded.closes + 2 * _BACKWARD_SLACK
    buckets = int(np.clip(np.ceil(1.001 * span / max(shortest.min(), _LEAST_LEG)), _FEWEST_BUCKETS, _MOST_BUCKETS))
    price = arc_price(folded, folded.distance, folded.duration)
    sides = _frozen(folded), _frozen(_mirrored(folded, span))
    return Network(*sides, price, span, buckets, bool(time_ends_cycles), packing or no_packing(len(sites)))


def _is_timeless(problem: Problem) -> bool:
    """Whether no route can wait or be late, while the capacity can bind."""
    longest = problem.duration.max(axis=1, where=np.isfinite(problem.duration), initial=0).sum()
    first = problem.windows[problem.sites["first"]]
    is_always_open = (first["opens"] <= 0).all() and min(first["closes"].min(), problem.closes) >= longest
    return bool(
        is_always_open and problem.sites["weight"].sum() > problem.capacity and problem.sites["weight"][1:].all()
    )


def with_load_as_time(problem: Problem) -> Problem:
    """Without its windows. Labels are ordered by time, which is far quicker than comparing their loads."""
    sites = problem.sites.copy()
    windows = problem.windows.copy()
    legs = np.where(np.isfinite(problem.duration), sites["weight"], np.inf)
    windows[sites["first"]] = 0, problem.capacity
    sites["weight"] = 0
    sites["last"] = sites["first"]
    return problem._replace(duration=legs, sites=sites, windows=windows, closes=problem.capacity, waiting_cost=0.0)


def _with_narrow_windows(problem: Problem) -> Problem:
    """Each window is cut down to the times at which a route can be there."""
    reach = reach_of(_frozen(problem))
    own = []
    for node, windows in enumerate(_windows_by_node(problem)):
        lenient = [(opens, closes + _FORWARD_SLACK) for opens, closes in windows]
        own.append(_clipped(lenient, reach.earliest[node] - _FORWARD_SLACK, reach.latest[node]))
    return _with_windows(problem, own)._replace(closes=horizon(problem) + _FORWARD_SLACK)


def _clipped(windows: _Windows, earliest: float, latest: float) -> _Windows:
    clipped = [(max(opens, earliest), min(closes, latest)) for opens, closes in windows]
    return [(opens, closes) for opens, closes in clipped if opens <= closes] or [_NO_WINDOW]


def _mirrored(problem: Problem, span: float) -> Problem:
    """It is a little more lenient, since it only ever bounds the ends of routes."""
    own = [
        [(span - closes - _BACKWARD_SLACK, span - opens + _BACKWARD_SLACK) for opens, closes in windows[::-1]]
        for windows in _windows_by_node(problem)
    ]
    turned = problem._replace(distance=problem.distance.T, duration=problem.duration.T, waiting_cost=0.0)
    return _with_windows(turned, own)._replace(closes=span, capacity=problem.capacity + _BACKWARD_SLACK)


def _windows_by_node(problem: Problem) -> list[_Windows]:
    return [problem.windows[site["first"] : site["last"] + 1].tolist() for site in problem.sites]


def _with_windows(problem: Problem, own: list[_Windows]) -> Problem:
    sites = problem.sites.copy()
    windows = [(-np.inf, -np.inf)]
    for site, listed in zip(sites, own, strict=True):
        site["first"] = len(windows)
        site["last"] = len(windows) + len(listed) - 1
        windows += [*listed, (np.inf, np.inf), (-np.inf, -np.inf)]
    return problem._replace(sites=sites, windows=np.array(windows, problem.windows.dtype))


def _frozen(problem: Problem) -> Problem:
    """Numba compiles a kernel anew for a matrix that can be written to, or is laid out by columns."""
    distance, duration = (read_only(np.array(matrix, order="C")) for matrix in (problem.distance, problem.duration))
    return problem._replace(distance=distance, duration=duration, closes=float(problem.closes))
