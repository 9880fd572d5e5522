"""What the beginning of a route can still become, judged by the `endings` that fit it."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline_kernel
from .endings import ENDING


class Outlook(NamedTuple):
    """A route is wanted if its cost, less the `rewards` of its customers, is below `most`.

    Attributes:
        endings, starts: Those of a node go from its start to the next, the latest first.
        floors: For each ending, among those of its node up to it: the least cost, and the least if waiting
            were counted from time zero.
    """

    endings: np.ndarray
    starts: np.ndarray
    floors: np.ndarray
    rewards: np.ndarray
    most: float


class Beginning(NamedTuple):
    """A route before it reaches a node: whom it has `served`, the range of its arrival, and the room on its trip."""

    served: int
    stops_left: int
    earliest: float
    latest: float
    room: float


def outlook_of(settled: np.ndarray, waiting_price: float, rewards: np.ndarray, most: float) -> Outlook:
    endings = settled[np.argsort(settled["node"], kind="stable")]
    starts = np.searchsorted(endings["node"], np.arange(len(rewards) + 1))
    floors = np.c_[endings["cost"], endings["cost"] + waiting_price * endings["unhurried"]]
    for own in np.split(floors, starts[1:-1]):
        np.minimum.accumulate(own, out=own)
    return Outlook(endings, starts, floors, rewards, most)


def every_route(size: int) -> Outlook:
    return outlook_of(np.empty(0, ENDING), 0.0, np.zeros(size), math.inf)


@inline_kernel
def can_end_below(outlook: Outlook, beginning: Beginning, node: int, waiting_price: float, most: float) -> bool:
    """Whether some ending from `node` fits the beginning and costs less than `most`."""
    low = outlook.starts[node]
    high = outlook.starts[node + 1]
    while low < high:  # For the first that cannot be reached in time.
        middle = (low + high) // 2
        if outlook.endings[middle].latest >= beginning.earliest:
            low = middle + 1
        else:
            high = middle
    for index in range(low - 1, outlook.starts[node] - 1, -1):
        if max(outlook.floors[index, 0], outlook.floors[index, 1] - waiting_price * beginning.latest) >= most:
            return False
        rest = outlook.endings[index]
        cost = rest.cost + waiting_price * max(0.0, rest.unhurried - beginning.latest)
        fits = (rest.load <= beginning.room) & (rest.stops <= beginning.stops_left)
        if fits & (cost < most) & (rest.memory & beginning.served == 0):
            return True
    return False
