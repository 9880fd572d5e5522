"""A time-expanded network: each node is a customer with a point of time, and each link is a drive.

A link ends at the last point up to the start of service. Being early never hurts, so every route has a path here that
is nowhere later and costs no more. Some paths are no routes, but with finer points they become fewer.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from .model_data import Arc, ModelData

_ROUNDING = 1e-9
_LEAST_VIOLATION = 0.02
_WHOLE_FLOW = 100_000  # SciPy's flows are integers.


class TimeNetwork(NamedTuple):
    """Node 0 is the depot, at both ends of a path.

    Attributes:
        customers: By node.
        tails, heads: By link.
        waiting: By link, from the arrival to the head's point. It is negative where rounding gains time, and only its
            sum over a path is sure to be at most the route's waiting.
    """

    customers: np.ndarray
    tails: np.ndarray
    heads: np.ndarray
    waiting: np.ndarray

    @property
    def arcs(self) -> list[Arc]:
        """By link."""
        return list(zip(self.customers[self.tails].tolist(), self.customers[self.heads].tolist(), strict=True))

    def only(self, links: np.ndarray) -> "TimeNetwork":
        return self._replace(tails=self.tails[links], heads=self.heads[links], waiting=self.waiting[links])


class TimePoints:
    """For each customer: a point every `step` from the opening of each window, and those that are added."""

    def __init__(self, data: ModelData) -> None:
        self._data = data
        self._added = {customer: list[float]() for customer in data.windows}

    def add_those_of(self, route: Sequence[int]) -> bool:
        """Its path is then timed exactly, or ends where the route is late. Whether any point is new."""
        is_any_new = False
        start = 0.0
        for origin, customer in pairwise([0, *route]):
            if (served := self._service(customer, start + self._data.step(origin, customer))) is None:
                break
            _, start = served
            if start not in self._added[customer]:
                insort(self._added[customer], start)
                is_any_new = True
        return is_any_new

    def refine(self, coarse: TimeNetwork, step: float) -> TimeNetwork:
        """The network on these points, for the routes that have a path in the `coarse` one."""
        data = self._data
        onward = defaultdict(list)
        for tail, head, arc in zip(coarse.tails.tolist(), coarse.heads.tolist(), coarse.arcs, strict=True):
            onward[tail].append((head, arc[1], data.step(*arc)))
        depot = (0, 0.0)
        nodes = {depot: 0}
        links = {}
        unexplored = [(0, depot)]  # Where a route can be in both networks at once.
        seen = set(unexplored)
        while unexplored:
            coarse_tail, tail = unexplored.pop()
            for coarse_head, customer, minutes in onward[coarse_tail]:
                arrival = tail[1] + minutes
                if not customer:
                    if arrival <= data.reach.latest[0]:
                        links[nodes[tail], 0] = 0.0
                elif (point := self._point(customer, arrival, step)) is not None:
                    head = customer, point
                    links[nodes[tail], nodes.setdefault(head, len(nodes))] = point - arrival
                    if (coarse_head, head) not in seen:
                        seen.add((coarse_head, head))
                        unexplored.append((coarse_head, head))
        tails, heads = np.array(list(links), np.int64).reshape(-1, 2).T
        return TimeNetwork(np.array([customer for customer, _ in nodes]), tails, heads, np.array(list(links.values())))

    def _service(self, customer: int, arrival: float) -> tuple[float, float] | None:
        """The opening of its window and its start, unless it is too late."""
        for opens, closes in self._data.windows[customer]:
            if arrival <= closes + _ROUNDING:
                return opens, max(opens, arrival)
        return None

    def _point(self, customer: int, arrival: float, step: float) -> float | None:
        if (served := self._service(customer, arrival)) is None:
            return None
        opens, start = served
        regular = opens + (start - opens) // step * step
        added = self._added[customer]
        earlier = bisect_right(added, start)
        return max(regular, added[earlier - 1]) if earlier else regular


def timeless_network(data: ModelData) -> TimeNetwork:
    """With one node for each customer."""
    tails, heads = np.array(data.arcs).T
    return TimeNetwork(np.arange(len(data.windows) + 1), tails, heads, np.zeros(len(tails)))


def least_through(network: TimeNetwork, costs: np.ndarray) -> np.ndarray:
    """For each link, a bound on the sum of the `costs` on any route's path through it. None may be negative."""
    before, after = np.full((2, len(network.customers)), np.inf)
    before[0] = after[0] = 0
    for _ in range(network.customers.max()):
        np.minimum.at(before, network.heads, before[network.tails] + costs)
        np.minimum.at(after, network.tails, after[network.heads] + costs)
    return before[network.tails] + costs + after[network.heads]


def returns_in(network: TimeNetwork, flows: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Where flow goes from a node back to the customer that it came from.

    Each pair has the links from a node to a customer, and those into it from all others, which must carry as much.
    """
    origins = network.customers[network.tails]
    ends = network.customers[network.heads]
    coming, going = np.zeros((2, len(network.customers), network.customers.max() + 1))
    np.add.at(coming, (network.heads, origins), flows)
    np.add.at(going, (network.tails, ends), flows)
    excess = going + coming - coming.sum(axis=1, keepdims=True)
    return [
        ((network.tails == node) & (ends == customer), (network.heads == node) & (origins != customer))
        for node, customer in np.argwhere(excess[1:, 1:] > _LEAST_VIOLATION) + 1
    ]


def thin_cuts(network: TimeNetwork, flows: np.ndarray) -> list[np.ndarray]:
    """Sets of links that carry less than 1, although every path from the depot to some customer has to take one."""
    sink = len(network.customers)
    capacities = (flows * _WHOLE_FLOW).astype(np.int32) + 1  # Of equal cuts, that with the fewest links.
    cuts = []
    for customer in range(1, network.customers.max() + 1):
        heads = np.where(network.customers[network.heads] == customer, sink, network.heads)
        is_open = (network.heads > 0) & (network.customers[network.tails] != customer)
        graph = csr_array((capacities[is_open], (network.tails[is_open], heads[is_open])), shape=(sink + 1, sink + 1))
        most = maximum_flow(graph, 0, sink)
        if most.flow_value < (1 - _LEAST_VIOLATION) * _WHOLE_FLOW:
            is_beyond = np.zeros(sink + 1, np.bool_)
            is_beyond[breadth_first_order((graph > most.flow).T, sink, return_predecessors=False)] = True
            cuts.append(is_open & ~is_beyond[network.tails] & is_beyond[heads])
    return cuts
