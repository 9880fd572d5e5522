"""What the compact model gains in a proof: each arc's use is split by the windows that it goes from and to.

Time that flows along the arcs alone can be averaged, so that a fractional solution is early and late at once and never
waits. Here a window that is left has to be entered, and a pair of windows has its own times and its least waiting. The
idea is that of Dash, Günlük, Lodi and Tramontani (2012), "A time bucket formulation for the traveling salesman problem
with time windows". A vehicle takes the first window that it can, which loses no optimum, but would be wrong under a
user's own constraints.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from .bounds import fewest_vehicles
from .model_data import ModelData

_MOST_LINKS = 10_000  # With more, the model takes too long to build and to relax.
_FEWEST_VEHICLES = 2  # On one long route the bound gains less than the larger program costs.
_ROUNDING = 1e-9


class _Link(NamedTuple):
    """From window p of i to window q of j. Service at i then starts from `earliest` to `latest`."""

    i: int
    p: int
    j: int
    q: int
    earliest: float
    latest: float
    least_waiting: float


def add_window_flow(m: Any, data: ModelData) -> None:
    """Where it pays. The share of each link is `y[i, p, j, q]`. It is whole once the arcs and the windows are."""
    links = list(_links(data))
    if len(links) > _MOST_LINKS or fewest_vehicles(data.problem) < _FEWEST_VEHICLES:
        return
    m.y = pyo.Var([link[:4] for link in links], within=pyo.NonNegativeReals)
    on_arc, leaving, entering = (defaultdict[tuple[int, int], list[_Link]](list) for _ in range(3))
    for link in links:
        on_arc[link.i, link.j].append(link)
        leaving[link.i, link.p].append(link)
        entering[link.j, link.q].append(link)

    def flow(own: list[_Link]) -> Any:
        return sum(m.y[link[:4]] for link in own)

    def delay(i: int, j: int, edge: str) -> Any:
        return sum((getattr(link, edge) - data.windows[i][0][0]) * m.y[link[:4]] for link in on_arc[i, j])

    def waiting(j: int) -> Any:
        return sum(link.least_waiting * m.y[link[:4]] for q in range(len(data.windows[j])) for link in entering[j, q])

    block = m.window_flow = pyo.Block()
    block.arc = pyo.Constraint(m.A, rule=lambda _, i, j: m.x[i, j] == flow(on_arc[i, j]))
    block.leave = pyo.Constraint(m.W, rule=lambda _, i, p: m.z[i, p] == flow(leaving[i, p]))
    block.enter = pyo.Constraint(m.W, rule=lambda _, j, q: m.z[j, q] == flow(entering[j, q]))
    block.not_before = pyo.Constraint(list(m.delay), rule=lambda _, i, j: m.delay[i, j] >= delay(i, j, "earliest"))
    block.not_after = pyo.Constraint(list(m.delay), rule=lambda _, i, j: m.delay[i, j] <= delay(i, j, "latest"))
    block.waiting = pyo.Constraint(m.V0, rule=lambda _, j: m.w[j] >= waiting(j))
    m.eq10_in_time.deactivate()  # `not_after` implies it.


def set_links(m: Any) -> None:
    """To the arcs and the windows that the model holds."""
    for (i, p, j, q), y in m.y.items() if hasattr(m, "y") else ():
        windows = (m.z[node, window].value for node, window in ((i, p), (j, q)) if node)
        y.set_value(min(m.x[i, j].value, *windows))


def _links(data: ModelData) -> Iterator[_Link]:
    for i, j in data.arcs:
        step = data.step(i, j)
        for p, (opens, closes) in enumerate(data.windows[i] if i else [(0.0, 0.0)]):
            earliest = opens
            for q, (next_opens, next_closes) in enumerate(data.windows[j] if j else [(0.0, data.reach.latest[0])]):
                latest = min(closes, float(next_closes) - step)
                if earliest <= latest + _ROUNDING:
                    latest = max(earliest, latest)
                    yield _Link(i, p, j, q, earliest, latest, max(0.0, next_opens - latest - step))
                earliest = max(opens, float(next_closes) - step)  # Only a later start misses this window.
