"""Inequalities that every plan satisfies and a fractional solution may not."""

import numpy as np

from ...kernels.problem import Problem
from .master import Cut


def capacity_cuts(problem: Problem, flows: np.ndarray, most: int = 20) -> list[Cut]:
    """Sets that too few vehicles enter for their load. One set grows from each customer, along the heaviest flow."""
    size, both = len(flows), flows + flows.T
    seeds, weight = np.arange(size - 1), problem.sites["weight"]
    inside = np.eye(size, dtype=bool)[1:]
    attached, entering, load = both[1:].copy(), np.ones(size - 1), weight[1:].copy()
    found: dict[bytes, tuple[float, Cut]] = {}
    for _ in range(size - 2):
        added = np.where(inside, -1, attached)[:, 1:].argmax(axis=1) + 1
        entering += 1 - attached[seeds, added]
        inside[seeds, added] = True
        attached, load = attached + both[added], load + weight[added]
        needed = np.maximum(1, np.ceil(load / problem.capacity - 1e-9))
        for seed in np.flatnonzero(needed - entering > 0.05):
            found[inside[seed].tobytes()] = entering[seed] - needed[seed], Cut(inside[seed].copy(), int(needed[seed]))
    return [cut for _, cut in sorted(found.values(), key=lambda entry: entry[0])[:most]]


def triple_cuts(serves: np.ndarray, values: np.ndarray, most: int) -> list[tuple[int, int, int]]:
    """Triples of customers on which routes that serve two or more add up to more than one (subset-row cuts).

    `serves[c, r]` says whether route r serves customer c.
    """
    used = np.flatnonzero((values > 1e-6) & (values < 1 - 1e-6))
    cover, weights = serves[:, used].astype(float), values[used]
    pairs = (cover * weights) @ cover.T
    found = []
    for first in range(len(cover) - 2):
        rest = cover[first + 1 :]
        all_three = (rest * (weights * cover[first])) @ rest.T
        with_first = pairs[first, first + 1 :]
        excess = np.triu(with_first[:, None] + with_first + pairs[first + 1 :, first + 1 :] - 2 * all_three - 1, 1)
        for index in np.argsort(-excess, axis=None)[:5]:
            second, third = divmod(int(index), len(rest))
            if excess[second, third] > 0.05:
                found.append((-excess[second, third], (first, first + 1 + second, first + 1 + third)))
    chosen: list[tuple[int, int, int]] = []
    uses = np.zeros(len(cover))
    for _, triple in sorted(found):
        if len(chosen) < most and (uses[list(triple)] < 4).all():
            uses[list(triple)] += 1
            chosen.append(triple)
    return chosen
