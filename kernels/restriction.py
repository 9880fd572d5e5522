"""A problem cut down to some of its customers, who are numbered anew from 1."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, groupby

import numpy as np

from ..core import Routes
from .fleet.problem import NO_PARTNER, NOWHERE, FleetProblem, SideConstraints
from .lazy_matrices import read_only
from .problem import Problem
from .tours import customers_in

_BLOCK = 64  # Nodes at a time, which keeps the temporaries small.
_BATCH = 64  # Customers, about, that get a matrix together.


def restricted(problem: Problem, nodes: np.ndarray) -> Problem:
    """`nodes` begins with the depot. The result has matrices even if `problem` has none."""
    distance = _corner(problem.distance, nodes)
    duration = distance if problem.duration is problem.distance else _corner(problem.duration, nodes)
    return problem._replace(distance=distance, duration=duration, sites=problem.sites[nodes])


def restricted_fleet(problem: FleetProblem, nodes: np.ndarray, counts: np.ndarray) -> FleetProblem:
    """Returns the problem for these `nodes` with so many vehicles of each type.

    The other depots follow the customers as before. After them comes a copy of each customer at which a vehicle starts.
    """
    size = len(problem.penalty)
    all_nodes = len(problem.places.sites)
    starts = problem.vehicles["start"]
    kept = np.r_[nodes, size:all_nodes, starts[(starts > 0) & (starts < size)]]
    numbers = np.zeros(all_nodes, np.int64)
    numbers[kept[len(nodes) :]] = np.arange(len(nodes), len(kept))
    vehicles = problem.vehicles.copy()
    vehicles["count"] = counts
    for field in ("start", "depot", "end"):
        vehicles[field] = np.where(vehicles[field] == NOWHERE, NOWHERE, numbers[vehicles[field]])
    places = restricted(problem.places, kept)
    rules = problem.side_constraints
    if rules is not None:
        rules = SideConstraints(
            rules.orders[kept],
            np.ascontiguousarray(rules.allowed[:, kept]),
            _corners(rules.distances, kept, places.distance),
            _corners(rules.durations, kept, places.duration),
        )
    pairs = None if problem.pairs is None else _restricted_pairs(problem.pairs, nodes, kept)
    penalty = problem.penalty[nodes]
    return problem._replace(places=places, vehicles=vehicles, penalty=penalty, side_constraints=rules, pairs=pairs)


def renumbered(routes: Iterable[Sequence[int]], numbers: Sequence[int] | Mapping[int, int]) -> list[tuple[int, ...]]:
    """Marks and reloads stay as they are."""
    return [tuple(numbers[stop] if stop > 0 else stop for stop in route) for route in routes]


def in_batches(routes: Routes) -> Iterator[tuple[np.ndarray, Routes]]:
    """A few routes at a time: their nodes, and the routes in the numbering of a problem restricted to those."""
    for _, batch in groupby(zip(accumulate(map(len, routes)), routes, strict=True), lambda end: end[0] // _BATCH):
        own = [route for _, route in batch]
        nodes = [0, *dict.fromkeys(customers_in(chain(*own)))]
        yield np.array(nodes), renumbered(own, {node: number for number, node in enumerate(nodes)})


def _restricted_pairs(pairs: np.ndarray, nodes: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """A stop whose partner is not among the `nodes` fits no route."""
    numbers = np.full(len(pairs), NO_PARTNER)
    numbers[nodes] = np.arange(len(nodes))
    own = pairs[kept]
    own["partner"] = numbers[own["partner"]]
    return own


def _corners(matrices: np.ndarray, nodes: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Of each profile. That of a single one is the `least`, which has been cut already."""
    corners = least[None] if len(matrices) == 1 else np.stack([_corner(matrix, nodes) for matrix in matrices])
    return read_only(corners)


def _corner(matrix: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    corner = np.empty((len(nodes), len(nodes)))
    for first in range(0, len(nodes), _BLOCK):
        corner[first : first + _BLOCK] = matrix[nodes[first : first + _BLOCK, None], nodes]
    return read_only(corner)
