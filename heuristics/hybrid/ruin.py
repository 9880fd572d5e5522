"""String removal, after Christiaens and Vanden Berghe's SISR: take short stretches out of neighbouring routes."""

import numpy as np

from ...core.compiled.jit import inline_kernel, kernel
from ...core.compiled.random import below, uniform
from .arcs import Arcs
from .draft import UNPLACED, Draft, node_of, touch, unplace

_MEAN_REMOVED, _LONGEST = 8, 7
_SAME_ROUTE = 0.7  # With several windows a route often passes one area twice, so it may lose several strings.


@kernel
def remove_strings(arcs: Arcs, draft: Draft, centre: int, rng: np.ndarray) -> None:
    """Remove a few strings of customers around `centre`. The routes need `retime` afterwards."""
    longest = min(_LONGEST, (len(draft.routes) - 1) / max(1, draft.tally[0].vehicles))
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for customer in arcs.near[centre]:
        route = draft.stops[customer].route
        if route == UNPLACED or (draft.routes[route].touched and uniform(rng) >= _SAME_ROUTE):
            continue
        touch(draft, route)
        length = int(1 + uniform(rng) * min(longest, draft.routes[route].size))
        spared = 0
        if length > 1 and uniform(rng) < 0.5:
            spared = 1 + below(rng, max(1, min(draft.routes[route].size - length, 20)))
        _remove_string(draft, customer, length, spared, rng)
        strings -= 1
        if strings <= 0:
            break


@inline_kernel
def _remove_string(draft: Draft, customer: int, length: int, spared: int, rng: np.ndarray) -> None:
    """Take a stretch of `length` + `spared` stops through `customer`, and remove all but `spared` in its middle."""
    first, last, span = customer, customer, 1
    for _ in range(below(rng, length + spared)):
        if node_of(draft, draft.stops[last].next):
            last, span = draft.stops[last].next, span + 1
    while span < length + spared and node_of(draft, draft.stops[first].previous):
        first, span = draft.stops[first].previous, span + 1
    gap = 1 + below(rng, length - 1) if spared else 0
    for offset in range(length + spared):
        if not node_of(draft, first):
            break
        if not gap <= offset < gap + spared:
            unplace(draft, first)
        first = draft.stops[first].next
