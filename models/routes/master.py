"""The linear master program over the routes generated so far."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.problem import Problem
from ...kernels.route import cost_of_route
from ..highs import add_columns, add_row, empty_program, solve_linear


class Cut(NamedTuple):
    """At least `vehicles` must enter the customers marked in `inside`."""

    inside: np.ndarray
    vehicles: int

    @property
    def arcs(self) -> np.ndarray:
        return np.outer(~self.inside, self.inside)


class Master:
    """Row 0 counts vehicles, row i serves customer i, and the cuts follow.

    The first columns are artificial, one for each row before the cuts. They keep the program feasible at a `penalty`,
    which also bounds the duals: it starts low, so that pricing is not sent after wild ones.
    """

    def __init__(self, problem: Problem, penalty: float) -> None:
        self._problem, self._size = problem, len(problem.sites)
        self._highs = empty_program(np.ones(self._size), np.ones(self._size))
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        add_columns(self._highs, np.full(self._size, penalty), np.eye(self._size))
        self.penalty = penalty
        self.routes: list[tuple[int, ...]] = []
        self.cuts: list[Cut] = []
        self._arcs = np.zeros((0, 1), np.int64)  # Each route's arcs as flat indices, padded with the arc 0 → 0.
        self._cut_arcs = np.zeros((0, self._size**2), np.bool_)
        self.objective, self.values, self.duals, self.artificial = np.inf, np.zeros(0), np.zeros(0), 0.0

    def solve(self, budget: Budget, primal: bool = True) -> bool:
        self._highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        if not solve_linear(self._highs, budget):
            return False
        solution = self._highs.getSolution()
        values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.duals[self._size :] = np.maximum(self.duals[self._size :], 0)
        self.objective, self.values = self._highs.getInfo().objective_function_value, values[self._size :]
        self.artificial = values[: self._size].sum()
        return True

    def add_routes(self, routes: Iterable[Sequence[int]], only_improving: bool = False) -> int:
        """Add the routes that are new and, if asked, have a negative reduced cost. Returns how many."""
        known = set(self.routes)
        new = [route for route in dict.fromkeys(map(tuple, routes)) if route not in known]
        width = max([self._arcs.shape[1], *(len(route) + 1 for route in new)])
        paths = np.zeros((len(new), width + 1), np.int64)
        for path, route in zip(paths, new, strict=True):
            path[1 : len(route) + 1] = route
        arcs, matrix = paths[:, :-1] * self._size + paths[:, 1:], np.zeros((self._size, len(new)))
        np.add.at(matrix, (paths, np.arange(len(new))[:, None]), 1)
        matrix[0] = 1
        matrix = np.vstack([matrix, self._cut_arcs[:, arcs].sum(axis=2)])
        costs = np.array([cost_of_route(self._problem, route) for route in new])
        keep = costs - self.duals @ matrix < -1e-8 if only_improving else np.isfinite(costs)
        add_columns(self._highs, costs[keep], matrix[:, keep])
        self.routes += [route for route, kept in zip(new, keep, strict=True) if kept]
        self._arcs = np.vstack([np.pad(self._arcs, ((0, 0), (0, width - self._arcs.shape[1]))), arcs[keep]])
        return int(keep.sum())

    def keep_routes(self, wanted: Callable[[tuple[int, ...]], bool]) -> None:
        self._delete(np.array([not wanted(route) for route in self.routes], bool))

    def prune(self, most: int) -> None:
        """Just after `solve`: if there are more than `most` routes, drop the half with the worst reduced cost."""
        if len(self.routes) > most:
            reduced = np.array(self._highs.getSolution().col_dual)[self._size :]
            self._delete(reduced > max(1e-6, np.median(reduced)))

    def add_cut(self, cut: Cut) -> None:
        arcs = cut.arcs.ravel()
        add_row(
            self._highs, cut.vehicles, np.inf, np.r_[0, cut.inside[1:] * cut.vehicles, arcs[self._arcs].sum(axis=1)]
        )
        self.cuts.append(cut)
        self._cut_arcs = np.vstack([self._cut_arcs, arcs])

    def restrict(self, open_arcs: np.ndarray, fewest: int, most: int) -> None:
        """Allow only routes on open arcs, and from `fewest` to `most` of them."""
        allowed = open_arcs.ravel().copy()
        allowed[0] = True
        count, upper = len(self.routes), np.where(allowed[self._arcs].all(axis=1), np.inf, 0)
        self._highs.changeColsBounds(count, np.arange(count, dtype=np.int32) + self._size, np.zeros(count), upper)
        self._highs.changeRowBounds(0, fewest, most)

    def raise_penalty(self) -> None:
        self.penalty *= 3
        self._highs.changeColsCost(self._size, np.arange(self._size, dtype=np.int32), np.full(self._size, self.penalty))

    def used(self) -> list[tuple[int, ...]]:
        return [self.routes[index] for index in np.flatnonzero(self.values > 1e-6)]

    def flows(self) -> np.ndarray:
        """How much of each arc the solution uses."""
        used = np.flatnonzero(self.values > 1e-9)
        flows = np.bincount(self._arcs[used].ravel(), np.repeat(self.values[used], self._arcs.shape[1]), self._size**2)
        flows[0] = 0
        return flows.reshape(self._size, self._size)

    def on_arcs(self, duals: np.ndarray) -> tuple[np.ndarray, float]:
        """The duals of customers and cuts as a reward on each arc, and the sum they bring to a bound."""
        customers, cuts = np.r_[0, duals[1 : self._size]], duals[self._size :]
        active = np.flatnonzero(cuts)
        rewards = (cuts[active] @ self._cut_arcs[active]).reshape(self._size, self._size) + customers
        return rewards, float(customers.sum() + cuts @ [cut.vehicles for cut in self.cuts])

    def _delete(self, unwanted: np.ndarray) -> None:
        self._highs.deleteCols(int(unwanted.sum()), (np.flatnonzero(unwanted) + self._size).astype(np.int32))
        self.routes = [route for route, dropped in zip(self.routes, unwanted, strict=True) if not dropped]
        self._arcs, self.values = self._arcs[~unwanted], self.values[~unwanted]
