"""A bound from flows on the arcs, with no subtours and with capacity cuts, but with no regard to time.

Where routes are long it is within a few per cent, and far quicker to find than that of column generation. Its duals
also tell that where to begin.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from ...core.budget import Budget
from ..highs import add_columns, add_rows, empty_program, solve_linear
from .cuts import SetRow, capacity_cuts
from .model import Model
from .network import Network

_ROUNDS = 60
_NEW_CUTS = 40
_PATIENCE, _STALLED = 5, 2e-4  # It ends when so many rounds have gained less than this share.
_PRICED = 1e-6


class ArcBound(NamedTuple):
    """`duals` are by node. `cuts` are those that have a price."""

    bound: float
    duals: np.ndarray
    cuts: list[SetRow]


def arc_bound(model: Model, network: Network, budget: Budget) -> ArcBound | None:
    """For one vehicle type that serves everyone. None if not even the first program is solved."""
    size = len(model.penalty)
    (origins, ends) = np.nonzero(np.isfinite(network.price))
    costs = network.forward.distance[origins, ends] + network.forward.vehicle_cost * (origins == 0)
    lower, upper = (np.tile(np.r_[fleet[-1], np.ones(size - 1)], 2) for fleet in (model.fewest, model.most))
    highs = empty_program(lower, upper)  # A row for the ways out of each node, and in.
    arcs = np.arange(len(costs))
    add_columns(highs, costs, csc_array((np.ones(2 * len(arcs)), (np.r_[origins, size + ends], np.r_[arcs, arcs]))))
    cuts = list[SetRow]()
    bounds = list[float]()
    found = None
    for _ in range(_ROUNDS):
        if not budget.left or not solve_linear(highs, budget):
            break
        solution = highs.getSolution()
        flows = np.zeros((size, size))
        flows[origins, ends] = solution.col_value
        duals = np.array(solution.row_dual)
        of_nodes = duals[: 2 * size]
        of_cuts = np.minimum(duals[2 * size :], 0)
        insides = np.array([cut.inside for cut in cuts]).reshape(-1, size)
        reduced = costs - of_nodes[origins] - of_nodes[size + ends] - ((insides.T * of_cuts) @ insides)[origins, ends]
        # The Lagrangian bound, with no arc used twice, holds however exactly the program was solved.
        bound = of_nodes @ np.where(of_nodes > 0, lower, upper) + of_cuts @ [cut.upper for cut in cuts]
        priced = [cut for cut, dual in zip(cuts, of_cuts, strict=True) if dual < -_PRICED]
        bounds.append(float(bound + np.minimum(reduced, 0).sum()))
        found = ArcBound(bounds[-1], np.r_[0, (of_nodes[:size] + of_nodes[size:])[1:]], priced)
        has_stalled = len(bounds) > _PATIENCE and bounds[-1] < bounds[-1 - _PATIENCE] * (1 + _STALLED)
        if has_stalled or not (new := capacity_cuts(model.weight, model.capacity, flows, _NEW_CUTS)):
            break
        idle = np.flatnonzero(
            np.array(solution.row_value)[2 * size :] < np.array([cut.upper for cut in cuts]) - _PRICED
        )
        highs.deleteRows(len(idle), (idle + 2 * size).astype(np.int32))
        cuts = [cut for index, cut in enumerate(cuts) if index not in idle]
        rows = np.array([cut.inside[origins] & cut.inside[ends] for cut in new])
        add_rows(highs, np.full(len(new), -np.inf), np.array([cut.upper for cut in new]), rows)
        cuts += new
    return found
