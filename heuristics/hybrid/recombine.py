"""The best plan that can be put together from the routes that the walks have met."""

from collections.abc import Sequence

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...core.compiled.problem import Problem
from ...models.routes.partition import Partition
from .pool import Pool

_CANDIDATES, _COLUMNS, _NODES, _CUT_ROUNDS = 12_000, 900, 50, 4


def recombine(problem: Problem, pools: Sequence[Pool], cost: float, vehicles: int, budget: Budget) -> Routes:
    """A plan of `vehicles` routes that costs less than `cost`, or none."""
    entries, stops = (np.concatenate(parts) for parts in zip(*pools, strict=True))
    chosen = np.argsort(entries["plan_cost"], kind="stable")[
        : min(_CANDIDATES, np.isfinite(entries["plan_cost"]).sum())
    ]
    chosen = chosen[np.argsort(entries["cost"][chosen], kind="stable")]
    chosen = chosen[np.unique(entries["key"][chosen], return_index=True)[1]]
    stops = stops[chosen][:, stops[chosen].any(axis=0)]
    costs = entries["cost"][chosen] - problem.waiting_cost * problem.sites["service"][stops].sum(axis=1)
    partition = Partition(stops, costs, len(problem.sites), vehicles, vehicles)
    partition.tighten(cost - 1e-3, _CUT_ROUNDS, budget)
    return partition.improve(cost - 1e-3, _COLUMNS, _NODES, budget)
