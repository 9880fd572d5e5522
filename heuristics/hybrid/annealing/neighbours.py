"""For each customer, the list of those near it, to which a search confines its moves.

Windows count as in Vidal, Crainic, Gendreau and Prins (2013), "A hybrid genetic algorithm with adaptive diversity
management for a large class of vehicle routing problems with time-windows".
"""

from collections.abc import Callable

import numpy as np

from ....kernels.problem import Problem

BLOCK = 64  # Rows of a matrix at a time, which keeps the temporaries small.
_WAITING_WEIGHT = 0.2  # Of a minute that a vehicle has to wait, where one that it is late counts as a minute's drive.
_LATEST = 1e30  # It stands for an open end in single precision.
_Axis = tuple[slice | None, slice | None]  # An index that makes some of a vector a row or a column.


def neighbours_of(distance: np.ndarray, customers: int, most: int) -> np.ndarray:
    """For the depot and each customer, the nearest customers in order. A customer is the first of its own."""
    return _nearest(lambda rows: distance[rows, 1 : customers + 1], customers, most)


def neighbours_in_time(problem: Problem, customers: int, most: int) -> np.ndarray:
    """As `neighbours_of`, but two customers lie further apart if their windows keep either from following the other."""
    sites = problem.sites[: customers + 1]
    opens = problem.windows["opens"][sites["first"]]
    closes = problem.windows["closes"][sites["last"]]
    origin = opens[1:].min()  # Single precision would drown the minutes of a clock that starts at a high number.
    opens = (opens - origin).astype(np.float32)
    closes = np.minimum(closes - origin, _LATEST).astype(np.float32)
    if closes.min() >= _LATEST:
        return neighbours_of(problem.distance, customers, most)
    service = sites["service"].astype(np.float32)
    speed = _mean_speed(problem)

    def minutes_apart(first: _Axis, second: _Axis, drive: np.ndarray) -> np.ndarray:
        busy = drive + service[first]
        waiting = np.maximum(opens[second] - closes[first] - busy, 0)
        lateness = np.maximum(opens[first] - closes[second] + busy, 0)
        return _WAITING_WEIGHT * waiting + lateness

    def kilometres_apart(rows: slice) -> np.ndarray:
        own = rows, None
        others = None, slice(1, customers + 1)
        drive = np.minimum(problem.duration[rows, others[1]], _LATEST, dtype=np.float32)
        minutes = np.minimum(minutes_apart(own, others, drive), minutes_apart(others, own, drive))
        return problem.distance[rows, others[1]] + speed * minutes

    return _nearest(kilometres_apart, customers, most)


def _mean_speed(problem: Problem) -> float:
    """Returns the kilometres a minute on the roads from the depot."""
    has_road = np.isfinite(problem.duration[0]) & np.isfinite(problem.distance[0])
    minutes = problem.duration[0, has_road].sum()
    return float(problem.distance[0, has_road].sum() / minutes) if minutes else 0.0


def _nearest(remoteness: Callable[[slice], np.ndarray], customers: int, most: int) -> np.ndarray:
    """`remoteness` gives some rows of a matrix from each node to each customer."""
    count = min(most, customers)
    numbers = np.arange(1, customers + 1, dtype=np.uint64)
    near = np.empty((customers + 1, count), np.uint32)
    for first in range(0, customers + 1, BLOCK):
        rows = slice(first, min(first + BLOCK, customers + 1))
        # Floats from zero up have the order of their bits. With the customer's number below those, a plain sort does.
        bits = np.abs(remoteness(rows), dtype=np.float32).view(np.uint32) + np.uint32(1)
        nodes = np.arange(max(1, first), rows.stop)
        bits[nodes - first, nodes - 1] = 0
        keys = bits.astype(np.uint64) << np.uint64(32) | numbers
        keys.partition(count - 1, axis=1)
        near[rows] = np.sort(keys[:, :count], axis=1).astype(np.uint32)
    return near
