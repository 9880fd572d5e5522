"""Moves of whole stretches, which removing and inserting single customers cannot make.

Each makes a customer v follow a nearby stop u. A move is priced on its new arcs alone; `retime` then drops the
customers whose windows it broke, and they are inserted again like any others.
"""

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.problem import Problem, earliest_start
from ...core.compiled.random import below, uniform
from .arcs import Arcs
from .draft import UNPLACED, Draft, depot_of, node_of, touch

_ATTEMPTS, _NEAREST = 30, 12


@kernel
def rewire(problem: Problem, arcs: Arcs, draft: Draft, allowance: float, rng: np.ndarray) -> int:
    """Make one random move whose arcs cost at most `allowance` more. Returns its v, or 0 if none was found."""
    for _ in range(_ATTEMPTS):
        u = below(rng, len(draft.routes))
        v = arcs.near[u, below(rng, min(_NEAREST, arcs.near.shape[1]))]
        if u == 0:
            u = depot_of(draft, below(rng, max(1, draft.tally[0].slots)))
        one, two = draft.stops[u].route, draft.stops[v].route
        if one == UNPLACED or two == UNPLACED or u == v or draft.stops[u].next == v or not draft.routes[one].size:
            continue
        if earliest_start(problem, v, draft.stops[u].departure) == np.inf:
            continue
        if uniform(rng) < 0.5:
            moved = _move_stretch(problem, arcs, draft, u, v, allowance, rng)
        elif one == two:
            moved = _reverse(arcs, draft, u, v, allowance)
        else:
            moved = _swap_tails(problem, arcs, draft, u, v, allowance)
        if moved:
            touch(draft, one)
            touch(draft, two)
            return v
    return 0


@inline_kernel
def _arc(arcs: Arcs, draft: Draft, origin: int, end: int) -> float:
    return arcs.out[node_of(draft, origin), node_of(draft, end)]


@inline_kernel
def _crossing(arcs: Arcs, draft: Draft, u: int, v: int) -> float:
    """The change in price if u and the stop before v trade successors."""
    after, before = draft.stops[u].next, draft.stops[v].previous
    added = _arc(arcs, draft, u, v) + _arc(arcs, draft, before, after)
    return added - _arc(arcs, draft, u, after) - _arc(arcs, draft, before, v)


@inline_kernel
def _in_step(problem: Problem, draft: Draft, origin: int, end: int) -> bool:
    """Whether a tail from `end` can follow `origin` without losing more than a few customers."""
    margin = 0.1 * (draft.routes[draft.stops[end].route].back - problem.opens)
    return draft.stops[origin].departure <= draft.stops[end].latest + margin


@inline_kernel
def _swap_tails(problem: Problem, arcs: Arcs, draft: Draft, u: int, v: int, allowance: float) -> bool:
    """2-opt*."""
    after, before = draft.stops[u].next, draft.stops[v].previous
    if not _crossing(arcs, draft, u, v) <= allowance:
        return False
    if not (_in_step(problem, draft, u, v) and _in_step(problem, draft, before, after)):
        return False
    draft.stops[u].next, draft.stops[before].next = v, after
    return True


@inline_kernel
def _reverse(arcs: Arcs, draft: Draft, u: int, v: int, allowance: float) -> bool:
    """2-opt: reverse the stops from the one after u to v."""
    stops = draft.stops
    first, beyond = stops[u].next, stops[v].next
    change = _arc(arcs, draft, u, v) + _arc(arcs, draft, first, beyond)
    if not change - _arc(arcs, draft, u, first) - _arc(arcs, draft, v, beyond) <= allowance:
        return False
    stop = first
    while stop != v:
        if not node_of(draft, stop):
            return False
        stop = stops[stop].next
    _turn(draft, first, v)
    stops[u].next, stops[first].next = v, beyond
    return True


@inline_kernel
def _move_stretch(
    problem: Problem, arcs: Arcs, draft: Draft, u: int, v: int, allowance: float, rng: np.ndarray
) -> bool:
    """Or-opt of any length: put the stretch that starts or ends at v after u, where it is cheapest to cut."""
    stops, forward = draft.stops, uniform(rng) < 0.5
    after = stops[u].next
    outside = stops[v].previous if forward else stops[v].next
    fixed = _arc(arcs, draft, u, v) - _arc(arcs, draft, u, after) - _arc(arcs, draft, outside, v)
    room = problem.capacity - draft.routes[stops[u].route].load if stops[u].route != stops[v].route else np.inf
    end, best, far = v, allowance, 0
    for _ in range(30):
        beyond = stops[end].next if forward else stops[end].previous
        room -= problem.sites[end].weight
        if end == u or end == after or room < 0:  # noqa: SIM109 (a tuple of mixed integer types does not compile)
            break
        change = (
            fixed + _arc(arcs, draft, end, after) + _arc(arcs, draft, outside, beyond) - _arc(arcs, draft, end, beyond)
        )
        if end != v and change <= best and uniform(rng) < 0.7:
            best, far = change, end
        if not node_of(draft, beyond):
            break
        end = beyond
    if not far:
        return False
    if forward:
        stops[outside].next = stops[far].next
    else:
        stops[stops[far].previous].next = outside
        _turn(draft, far, v)
    stops[u].next, stops[far].next = v, after
    return True


@inline_kernel
def _turn(draft: Draft, first: int, last: int) -> None:
    """Point the `next` links from `last` back to `first`."""
    while last != first:
        draft.stops[last].next = draft.stops[last].previous
        last = draft.stops[last].previous
