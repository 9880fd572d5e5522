"""Set partitioning over a given list of routes."""

from collections.abc import Sequence

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.padding import unpadded
from ..highs import add_columns, add_rows, empty_program, solve_integer, solve_linear
from .cuts import violated_subsets

_BATCH = 300
_NEW_CUTS = 40
_CUTS_A_CUSTOMER = 4


def value_of_limits(duals: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """No choice of routes that keeps the rows within their limits costs less than this plus its reduced costs."""
    return float(duals @ np.where(duals > 0, lower, upper))


class Partition:
    """Choose routes, given as rows that are padded with zeros, so that each customer is served once.

    `optional` customers are served at most once. The first row of `matrix` counts vehicles. One row for each customer
    follows. If there are `counts`, one for each type comes next, from the last to the first so that a mark is its index
    from the end. The cuts come last.
    """

    def __init__(
        self,
        stops: np.ndarray,
        costs: np.ndarray,
        size: int,
        fewest: int,
        most: int,
        optional: Sequence[int] = (),
        counts: Sequence[int] = (),
    ) -> None:
        self.stops = stops
        self.costs = costs
        self._size = size + len(counts)
        self._customers = slice(1, size)
        self.matrix = np.zeros((self._size, len(costs)), np.bool_)
        self._rows = stops if counts else np.maximum(stops, 0)  # Of `matrix`, in which each route has a one.
        self.matrix[self._rows, np.arange(len(costs))[:, None]] = True
        self.matrix[0] = True
        self.lower = np.r_[fewest, np.ones(size - 1), np.zeros(len(counts))]
        self.lower[list(optional)] = 0
        self.upper = np.r_[most, np.ones(size - 1), counts[::-1]]
        self.bound = -np.inf
        self._reduced = np.zeros(len(costs))

    def tighten(self, cutoff: float, rounds: int, budget: Budget) -> None:
        """Raise the bound with rounds of cuts, dropping routes that no plan below `cutoff` can use."""
        highs = empty_program(self.lower, self.upper)
        highs.setOptionValue("presolve", "off")
        add_columns(highs, np.full(self._size, 2 * abs(cutoff) + 1), np.eye(self._size))  # Keeps it feasible.
        inside = np.zeros(0, np.int64)  # The routes that are in the linear program.
        for remaining in range(rounds, -1, -1):
            before = self.bound
            while True:
                if not budget.left or not solve_linear(highs, budget):
                    return
                self._bound_by(np.array(highs.getSolution().row_dual))
                entering = np.setdiff1d(np.flatnonzero(self._reduced < -1e-6), inside)
                entering = entering[np.argsort(self._reduced[entering])[:_BATCH]]
                if not len(entering):
                    break
                add_columns(highs, self.costs[entering], self.matrix[:, entering].astype(float))
                inside = np.r_[inside, entering]
            values = np.zeros(len(self.costs))
            values[inside] = highs.getSolution().col_value[self._size :]
            triples = (
                violated_subsets(self.matrix[self._customers], values, _NEW_CUTS, _CUTS_A_CUSTOMER) if remaining else []
            )
            keep = self.bound + self._reduced < cutoff + 1e-6
            dropped = np.flatnonzero(~keep[inside])
            highs.deleteCols(len(dropped), (dropped + self._size).astype(np.int32))
            inside = (np.cumsum(keep) - 1)[inside[keep[inside]]]
            self._keep(keep)
            if not triples or self.bound >= cutoff or self.bound - before < 0.01 * (cutoff - self.bound):
                return
            rows = self.matrix[1:][np.array(triples)].sum(axis=1) >= 2
            self.matrix = np.vstack([self.matrix, rows])
            self.lower = np.r_[self.lower, [-np.inf] * len(rows)]
            self.upper = np.r_[self.upper, [1] * len(rows)]
            add_rows(highs, self.lower[-len(rows) :], self.upper[-len(rows) :], rows[:, inside], self._size)

    def most_promising(self, most: int) -> Routes:
        """Keep so many routes, and return them by rising reduced cost."""
        self._keep_most_promising(most)
        return unpadded(self.stops)

    def improve(self, cutoff: float, most: int, nodes: int, budget: Budget) -> Routes:
        """A plan below `cutoff` from the `most` most promising routes, if a short search finds one."""
        self._keep_most_promising(most)
        if self._is_hopeless(cutoff) or not budget.left:
            return ()
        highs = empty_program(self.lower, self.upper)
        add_columns(highs, self.costs, self.matrix.astype(float), upper=1.0)
        options = {"mip_max_nodes": nodes, "presolve": "off", "mip_pscost_minreliable": 0}
        solved = solve_integer(highs, np.arange(len(self.costs)), budget, cutoff, **options)
        if solved.values is None or self.costs @ solved.values.round() >= cutoff:  # HiGHS keeps any plan that it meets.
            return ()
        return unpadded(self.stops[solved.values > 0.5])

    def _bound_by(self, duals: np.ndarray) -> None:
        """The Lagrangian bound, which holds for any duals of the right sign, and the reduced costs that go with it."""
        duals[self._size :] = np.minimum(duals[self._size :], 0)
        self._reduced = self.costs - np.r_[0, duals[1 : self._size]][self._rows].sum(axis=1) - duals[0]
        for row in np.flatnonzero(duals[self._size :]) + self._size:
            self._reduced -= duals[row] * self.matrix[row]
        most_saved = float(self.upper[0] * self._reduced.min(initial=0))
        self.bound = value_of_limits(duals, self.lower, self.upper) + most_saved

    def _keep_most_promising(self, most: int) -> None:
        self._keep(np.argsort(self._reduced, kind="stable")[:most])

    def _keep(self, routes: np.ndarray) -> None:
        self.stops = self.stops[routes]
        self.costs = self.costs[routes]
        self._reduced = self._reduced[routes]
        self._rows = self._rows[routes]
        self.matrix = self.matrix[:, routes]

    def _is_hopeless(self, cutoff: float) -> bool:
        return self.bound >= cutoff or not len(self.costs) or not self.matrix[self.lower > 0].any(axis=1).all()
