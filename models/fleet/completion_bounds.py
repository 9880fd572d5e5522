"""Completion bounds: the least cost at which the prefix of a route can be completed, by `backward_labels`."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.jit import inline_kernel
from .backward_labels import BACKWARD_LABEL


class CompletionBounds(NamedTuple):
    """The backward labels by node. A route is wanted if its cost, less its customers' `rewards`, is below `most`.

    Attributes:
        labels, starts: The labels of node i are `labels[starts[i]:starts[i + 1]]`, the latest first.
        floors: For each label, among those of its node up to it: the least cost, and the least if waiting
            were counted from time zero.
    """

    labels: np.ndarray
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


def completion_bounds_of(
    settled: np.ndarray, waiting_price: float, rewards: np.ndarray, most: float
) -> CompletionBounds:
    labels = settled[np.argsort(settled["node"], kind="stable")]
    starts = np.searchsorted(labels["node"], np.arange(len(rewards) + 1))
    floors = np.c_[labels["cost"], labels["cost"] + waiting_price * labels["unhurried"]]
    for own in np.split(floors, starts[1:-1]):
        np.minimum.accumulate(own, out=own)
    return CompletionBounds(labels, starts, floors, rewards, most)


def every_route(size: int) -> CompletionBounds:
    return completion_bounds_of(np.empty(0, BACKWARD_LABEL), 0.0, np.zeros(size), math.inf)


@inline_kernel
def can_end_below(bounds: CompletionBounds, beginning: Beginning, node: int, waiting_price: float, most: float) -> bool:
    """Returns whether some backward label at `node` fits the beginning and costs less than `most`."""
    low = bounds.starts[node]
    high = bounds.starts[node + 1]
    while low < high:  # For the first that cannot be reached in time.
        middle = (low + high) // 2
        if bounds.labels[middle].latest >= beginning.earliest:
            low = middle + 1
        else:
            high = middle
    for index in range(low - 1, bounds.starts[node] - 1, -1):
        if max(bounds.floors[index, 0], bounds.floors[index, 1] - waiting_price * beginning.latest) >= most:
            return False
        rest = bounds.labels[index]
        cost = rest.cost + waiting_price * max(0.0, rest.unhurried - beginning.latest)
        fits = (rest.load <= beginning.room) & (rest.stops <= beginning.stops_left)
        if fits & (cost < most) & (rest.memory & beginning.served == 0):
            return True
    return False
