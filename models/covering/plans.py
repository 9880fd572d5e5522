"""The cheapest plan that a list of routes holds."""

from functools import cache

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.padding import padded, unpadded
from ...kernels.tours import marked
from ..routes.partition import Partition, value_of_limits
from .columns import columns_of, subset
from .cover import cheapest_cover
from .duals import duals_of, reduced_costs


def cheaper_plan(program: Partition, customers: int, cutoff: float, effort: int, budget: Budget) -> tuple[Routes, int]:
    """The best plan below `cutoff` that is found within about `effort` steps, or none; and the steps that are left.

    If any are left, no plan of the program is cheaper.
    """
    columns = columns_of(program, customers)
    if not np.isin(np.arange(1, customers + 1), columns.rows).all():
        return (), effort
    duals = duals_of(columns, cutoff)
    reduced = reduced_costs(columns, duals)
    order = np.argsort(reduced, kind="stable")
    base = value_of_limits(duals, columns.lower, columns.upper)
    taken, effort = cheapest_cover(subset(columns, order), reduced[order], base, cutoff, effort, budget)
    return unpadded(program.stops[[column for column in order[taken] if column < len(program.stops)]]), effort


@cache
def load_covering() -> None:
    """Compile or load the kernels, which a very short search would not reach."""
    cheaper_plan(Partition(padded(marked([[1]]), np.int16), np.ones(1), 2, 1, 1), 1, 2.0, 100, Budget(None))
