"""The sieve against the plain comparisons that it stands in for."""

import numba
import numpy as np
import pytest

from fuzzyvrp.models.routes.labels import LABEL
from fuzzyvrp.models.routes.sieve import BLOCK, Limits, enter, last_beyond, last_within

COUNT, WAITING_COST = 70, 0.5


@numba.njit
def mark_passing(labels, limits, end, within, beyond):
    for index in range(len(labels)):
        enter(limits.blocks, index, labels[index], WAITING_COST)
    index = last_within(limits, end)
    while index >= limits.first:
        within[index], index = True, last_within(limits, index)
    index = last_beyond(limits, end)
    while index >= limits.first:
        beyond[index], index = True, last_beyond(limits, index)


@pytest.mark.parametrize("step", [1.0, 1e-9])
def test_every_label_that_meets_the_limits_passes_and_others_only_by_rounding(step):
    rng, passed = np.random.default_rng(0), 0
    for trial in range(300):
        labels = np.zeros(COUNT, LABEL)
        for field in ("cost", "time", "load"):
            labels[field] = 100 + step * rng.integers(4, size=COUNT)
        labels["memory"] = rng.choice([0, 1, 2**31, 2**31 + 1], COUNT)
        (first, end), with_time, own = np.sort(rng.integers(COUNT + 1, size=2)), bool(trial % 2), labels[trial % COUNT]
        costs, bits = labels["cost"] + with_time * WAITING_COST * labels["time"], int(own["memory"])
        numbers = costs[trial % COUNT], own["time"], own["load"]
        within, beyond = np.zeros((2, COUNT), np.bool_)
        mark_passing(labels, Limits(np.zeros(5, BLOCK), first, *numbers, bits, with_time), end, within, beyond)

        in_range, rest = np.isin(np.arange(COUNT), range(first, end)), [labels["time"], labels["load"]]
        is_within = (np.c_[costs, *rest] <= numbers).all(axis=1) & (labels["memory"] & bits == 0) & in_range
        is_beyond = (np.c_[labels["cost"], *rest] >= numbers).all(axis=1) & (labels["memory"] & bits == bits) & in_range
        for found, expected in ((within, is_within), (beyond, is_beyond)):
            assert (found == expected).all() if step == 1 else (found >= expected).all()
            passed += expected.sum()
    assert passed > 500
