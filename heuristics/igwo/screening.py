"""What a move does to a route's distance, which rules out most random moves without timing the route.

Waiting never costs less than nothing, so a move that adds more in distance than the routes now pay for waiting cannot
lower their cost. Screening only saves time: it never changes which moves are taken.
"""

import numpy as np

from ...kernels.jit import inline_kernel
from ...kernels.moves import INSERT, SWAP_APART
from ...kernels.problem import Problem


@inline_kernel
def within_route_detour(problem: Problem, stops: np.ndarray, move: int, i: int, j: int) -> float:
    """The kilometres that `apply_move` would add."""
    distance = problem.distance
    if move == INSERT:
        if i == j:
            return 0.0
        gap = i if i < j else i + 1  # The stop at j goes between the stops at gap - 1 and gap.
        added = _visit_detour(problem, _node_at(stops, gap - 1), stops[j], _node_at(stops, gap))
        return added - _visit_detour(problem, _node_at(stops, j - 1), stops[j], _node_at(stops, j + 1))
    i, j = min(i, j), max(i, j)
    before = _node_at(stops, i - 1)
    first = stops[i]
    last = stops[j]
    after = _node_at(stops, j + 1)
    detour = distance[before, last] + distance[first, after] - distance[before, first] - distance[last, after]
    if move == SWAP_APART:
        detour += distance[last, stops[i + 1]] + distance[stops[j - 1], first]
        return detour - distance[first, stops[i + 1]] - distance[stops[j - 1], last]
    for position in range(i, j):  # A reversed segment is driven the other way, and roads may be asymmetric.
        detour += distance[stops[position + 1], stops[position]] - distance[stops[position], stops[position + 1]]
    return detour


@inline_kernel
def replacement_detour(problem: Problem, stops: np.ndarray, first: int, count: int, string: np.ndarray) -> float:
    """The kilometres added if `string` takes the place of `count` stops from position `first` on."""
    before = _node_at(stops, first - 1)
    after = _node_at(stops, first + count)
    removed = path_distance(problem, before, stops[first : first + count], after)
    return path_distance(problem, before, string, after) - removed


@inline_kernel
def path_distance(problem: Problem, origin: int, stops: np.ndarray, end: int) -> float:
    total = 0.0
    for stop in stops:
        total += problem.distance[origin, stop]
        origin = stop
    return total + problem.distance[origin, end]


@inline_kernel
def _visit_detour(problem: Problem, before: int, node: int, after: int) -> float:
    return problem.distance[before, node] + problem.distance[node, after] - problem.distance[before, after]


@inline_kernel
def _node_at(stops: np.ndarray, position: int) -> int:
    """The depot stands before the first stop and after the last."""
    return stops[position] if 0 <= position < len(stops) else 0
