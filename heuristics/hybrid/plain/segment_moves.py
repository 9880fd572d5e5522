"""Moves of whole segments, which removing and inserting single customers cannot make.

Each makes a customer v follow a nearby stop u. A move is priced on its new arcs alone; `update_route` then drops the
customers whose windows it broke, and they are inserted again like any others.
"""

import numpy as np

from ....kernels.jit import inline_kernel, kernel
from ....kernels.loading import room_left
from ....kernels.problem import Problem
from ....kernels.random import below, uniform
from ....kernels.timing import last_chance
from ..arcs import Arcs
from ..segment_draws import ATTEMPTS, CUT_CHANCE, LONGEST_SEGMENT, NEAREST, RELOCATE_CHANCE, TIME_MARGIN
from .solution import UNASSIGNED, Solution, depot_of, mark_changed, node_of


@kernel
def move_segment(problem: Problem, arcs: Arcs, solution: Solution, allowance: float, rng: np.ndarray) -> int:
    """Make one random move whose arcs cost at most `allowance` more. Returns its v, or 0 if none was found."""
    for _ in range(ATTEMPTS):
        u = below(rng, len(solution.routes))
        v = arcs.near[u, below(rng, min(NEAREST, arcs.near.shape[1]))]
        if u == 0:
            u = depot_of(solution, below(rng, max(1, solution.totals[0].slots)))
        one, two = solution.stops[u].route, solution.stops[v].route
        if one == UNASSIGNED or two == UNASSIGNED or not solution.routes[one].size:
            continue
        if u == v or solution.stops[u].next == v:
            continue
        if solution.stops[u].departure > last_chance(problem, v):
            continue
        if uniform(rng) < RELOCATE_CHANCE:
            moved = _relocate_segment(problem, arcs, solution, u, v, allowance, rng)
        elif one == two:
            moved = _reverse(arcs, solution, u, v, allowance)
        else:
            moved = _swap_tails(problem, arcs, solution, u, v, allowance)
        if moved:
            mark_changed(solution, one)
            mark_changed(solution, two)
            return v
    return 0


@inline_kernel
def _arc(arcs: Arcs, solution: Solution, origin: int, end: int) -> float:
    return arcs.out[node_of(solution, origin), node_of(solution, end)]


@inline_kernel
def _crossing(arcs: Arcs, solution: Solution, u: int, v: int) -> float:
    """The change in price if u and the stop before v trade successors."""
    after, before = solution.stops[u].next, solution.stops[v].previous
    added = _arc(arcs, solution, u, v) + _arc(arcs, solution, before, after)
    return added - _arc(arcs, solution, u, after) - _arc(arcs, solution, before, v)


@inline_kernel
def _tail_fits_in_time(problem: Problem, solution: Solution, origin: int, end: int) -> bool:
    """Whether a tail from `end` can follow `origin` without losing more than a few customers."""
    margin = TIME_MARGIN * (solution.routes[solution.stops[end].route].back - problem.opens)
    return solution.stops[origin].departure <= solution.stops[end].latest + margin


@inline_kernel
def _swap_tails(problem: Problem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt*."""
    after, before = solution.stops[u].next, solution.stops[v].previous
    if not _crossing(arcs, solution, u, v) <= allowance:
        return False
    if not (_tail_fits_in_time(problem, solution, u, v) and _tail_fits_in_time(problem, solution, before, after)):
        return False
    solution.stops[u].next, solution.stops[before].next = v, after
    return True


@inline_kernel
def _reverse(arcs: Arcs, solution: Solution, u: int, v: int, allowance: float) -> bool:
    """2-opt: reverse the stops from the one after u to v."""
    stops = solution.stops
    first, beyond = stops[u].next, stops[v].next
    change = _arc(arcs, solution, u, v) + _arc(arcs, solution, first, beyond)
    if not change - _arc(arcs, solution, u, first) - _arc(arcs, solution, v, beyond) <= allowance:
        return False
    stop = first
    while stop != v:
        if not node_of(solution, stop):
            return False
        stop = stops[stop].next
    _reverse_links(solution, first, v)
    stops[u].next, stops[first].next = v, beyond
    return True


@inline_kernel
def _relocate_segment(
    problem: Problem, arcs: Arcs, solution: Solution, u: int, v: int, allowance: float, rng: np.ndarray
) -> bool:
    """Or-opt of any length: put the segment that starts or ends at v after u, where it is cheapest to cut."""
    stops, forward = solution.stops, uniform(rng) < 0.5
    after = stops[u].next
    outside = stops[v].previous if forward else stops[v].next
    fixed = _arc(arcs, solution, u, v) - _arc(arcs, solution, u, after) - _arc(arcs, solution, outside, v)
    room = room_left(problem, solution.routes[stops[u].route].load) if stops[u].route != stops[v].route else np.inf
    end = v
    best, far = allowance, 0  # The cheapest change so far, and the segment's other end for it.
    for _ in range(LONGEST_SEGMENT):
        beyond = stops[end].next if forward else stops[end].previous
        room -= problem.sites[end].weight
        if end == u or end == after or room < 0:  # noqa: SIM109 (a tuple of mixed integer types does not compile)
            break
        change = (
            fixed
            + _arc(arcs, solution, end, after)
            + _arc(arcs, solution, outside, beyond)
            - _arc(arcs, solution, end, beyond)
        )
        if end != v and change <= best and uniform(rng) < CUT_CHANCE:
            best, far = change, end
        if not node_of(solution, beyond):
            break
        end = beyond
    if not far:
        return False
    if forward:
        stops[outside].next = stops[far].next
    else:
        stops[stops[far].previous].next = outside
        _reverse_links(solution, far, v)
    stops[u].next, stops[far].next = v, after
    return True


@inline_kernel
def _reverse_links(solution: Solution, first: int, last: int) -> None:
    """Point the `next` links from `last` back to `first`."""
    while last != first:
        solution.stops[last].next = solution.stops[last].previous
        last = solution.stops[last].previous
