"""Inequalities that every plan satisfies and a fractional solution may not."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

LEAST_VIOLATION = 0.03
_STARTS_A_CUSTOMER = 20
_PASSES = 2
_USED = 1e-6


class SetRow(NamedTuple):
    """From `lower` to `upper` arcs lie among the customers marked in `inside`."""

    inside: np.ndarray
    lower: float
    upper: float

    @property
    def leeway(self) -> float:
        return 0.0


class SubsetRow(NamedTuple):
    """Each second visit of a route to the `members` counts one, and the routes of a plan count half as many at most.

    A first visit is forgotten on any arc that is not marked in `memory`, which weakens the cut and speeds up pricing.
    The master program may exceed the limit by the `leeway`. That lowers the cut's price, on which pricing's work
    depends steeply, while the Lagrangian bound takes the true limit and loses little.
    """

    members: tuple[int, ...]
    memory: np.ndarray
    leeway: float = 0.0

    @property
    def lower(self) -> float:
        return -np.inf

    @property
    def upper(self) -> float:
        return len(self.members) // 2


Cut = SetRow | SubsetRow


def capacity_cuts(
    weight: np.ndarray, capacity: float, flows: np.ndarray, most: int, largest_share: float = 1.0
) -> list[SetRow]:
    """Sets that too few vehicles enter for their load. One set grows from each customer, along the heaviest flow,
    up to a share of all.
    """
    size = len(flows)
    both = flows + flows.T
    seeds = np.arange(size - 1)
    inside = np.eye(size, dtype=bool)[1:]
    attached = both[1:].copy()
    within = np.zeros(size - 1)
    load = weight[1:].copy()
    found: dict[bytes, tuple[float, SetRow]] = {}
    for count in range(2, int(largest_share * size)):
        added = np.where(inside, -1, attached)[:, 1:].argmax(axis=1) + 1
        within += attached[seeds, added]
        inside[seeds, added] = True
        attached = attached + both[added]
        load = load + weight[added]
        allowed = count - np.maximum(1, np.ceil(load / capacity - 1e-9))
        for seed in np.flatnonzero(within - allowed > LEAST_VIOLATION):
            cut = SetRow(inside[seed].copy(), -np.inf, float(allowed[seed]))
            found[inside[seed].tobytes()] = allowed[seed] - within[seed], cut
    return [cut for _, cut in sorted(found.values(), key=lambda entry: entry[0])[:most]]


def violated_subsets(
    visits: np.ndarray, values: np.ndarray, most: int, most_each: int, with_fives: bool = False
) -> list[tuple[int, ...]]:
    """The members of the most violated subset rows, with no customer in more than `most_each` of them.

    `visits[c, r]` counts those of route r to customer c. Sets of five only make up for a lack of triples.
    """
    used = np.flatnonzero((values > _USED) & (values < 1 - _USED))
    counts = visits[:, used].astype(np.int8)
    weights = values[used]
    chosen = list[tuple[int, ...]]()
    uses = [0] * len(counts)
    for find in (_triples, _fives)[: 1 + with_fives]:
        if len(chosen) >= most:
            break
        subsets, violations = find(counts, weights)
        for members in subsets[np.argsort(-violations, kind="stable")].tolist():
            if len(chosen) < most and all(uses[member] < most_each for member in members):
                for member in members:
                    uses[member] += 1
                chosen.append(tuple(members))
    return chosen


def _triples(counts: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All that are violated, and by how much."""
    shared = (counts * weights) @ counts.T  # The sum of this over a triple's pairs is no less than its count.
    triples = [np.zeros((0, 3), np.int64)]
    violations = [np.zeros(0)]
    for first in range(len(counts) - 2):
        rest = slice(first + 1, None)
        at_most = shared[first, rest, None] + shared[first, rest] + shared[rest, rest]
        second, third = (index + first + 1 for index in np.nonzero(np.triu(at_most > 1 + LEAST_VIOLATION, 1)))
        violation = ((counts[first] + counts[second] + counts[third]) >> 1) @ weights - 1
        is_violated = violation > LEAST_VIOLATION
        triples.append(np.column_stack([np.full(len(second), first), second, third])[is_violated])
        violations.append(violation[is_violated])
    return np.concatenate(triples), np.concatenate(violations)


def _fives(counts: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some that are violated, by local search from random sets: each member in turn gives way to the best other."""
    candidates = np.flatnonzero(counts.any(axis=1))
    rng = np.random.default_rng(len(weights))
    if len(candidates) < 5:
        return np.zeros((0, 5), np.int64), np.zeros(0)
    gains = ((counts[candidates] & 1) * weights).T.astype(np.float32)
    shared = (counts[candidates] > 0).astype(np.float32) @ gains
    starts = np.arange(_STARTS_A_CUSTOMER * len(candidates))
    closeness = shared[starts % len(candidates)] ** 0.25 * rng.random((len(starts), len(candidates)), np.float32)
    sets = np.argpartition(-closeness, 4, axis=1)[:, :5]
    totals = counts[candidates[sets]].sum(axis=1, dtype=np.int8)
    for place in list(range(5)) * _PASSES:
        totals -= counts[candidates[sets[:, place]]]
        gain = (totals & 1).astype(np.float32) @ gains
        gain[starts[:, None], np.delete(sets, place, axis=1)] = -1
        sets[:, place] = gain.argmax(axis=1)
        totals += counts[candidates[sets[:, place]]]
    sets, first = np.unique(np.sort(candidates[sets], axis=1), axis=0, return_index=True)
    violations = (totals[first] >> 1) @ weights - 2
    return sets[violations > LEAST_VIOLATION], violations[violations > LEAST_VIOLATION]


def memory_for(members: tuple[int, ...], routes: Sequence[Sequence[int]], size: int) -> np.ndarray:
    """The arcs, either way round, that the cut must remember to count these routes in full."""
    memory = np.zeros((size, size), np.bool_)
    memory[np.ix_(members, members)] = True
    for route in routes:
        for first, second in _pairs_of_visits(members, route):
            for origin, end in pairwise(route[first : second + 1]):
                memory[origin, end] = memory[end, origin] = True
    return memory


def _pairs_of_visits(members: tuple[int, ...], route: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Their positions. Of three visits, the two that are closer."""
    at = [position for position, node in enumerate(route) if node in members]
    if len(at) == 3 and at[2] - at[1] < at[1] - at[0]:
        del at[0]
    return zip(at[::2], at[1::2], strict=False)
