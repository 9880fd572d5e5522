"""The linear master program over routes of several vehicle types, and customers that may be left out."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...kernels.fleet.tours import kind_of
from ...kernels.problem import Problem
from ...kernels.route import cost_of_route
from ..highs import add_columns, empty_program, solve_linear


class Restriction(NamedTuple):
    """A part of the plans.

    Attributes:
        arcs: By type, origin and end, whether an arc may be used.
        penalty: By node. It is infinite for a customer that must be served.
        fewest, most: Routes of each type, and last of all types together.
    """

    arcs: np.ndarray
    penalty: np.ndarray
    fewest: np.ndarray
    most: np.ndarray


class Master:
    """A row for each node, of which the depot's is empty, then one to count each type, and one to count all routes.

    The first columns, one for each row, leave a customer out at its penalty. For any other row they are artificial,
    and keep the program feasible at a price of `artificial_cost`.
    """

    def __init__(self, problems: Sequence[Problem], artificial_cost: float) -> None:
        self._problems, self._size = problems, len(problems[0].sites)
        self._rows = self._size + len(problems) + 1
        sides = np.r_[0, np.ones(self._rows - 1)]
        self._highs = empty_program(sides, sides)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        add_columns(self._highs, np.zeros(self._rows), np.eye(self._rows))
        self._routes: list[tuple[int, ...]] = []
        self._arcs: list[list[int]] = []  # Of each route, as flat indices into `Restriction.arcs`.
        self._is_artificial = np.ones(self._rows, np.bool_)
        self.artificial_cost = artificial_cost
        self.duals, self._values = np.zeros(self._rows), np.zeros(self._rows)

    def restrict(self, part: Restriction) -> None:
        is_open = part.arcs.ravel()
        upper = np.array([np.inf if is_open[arcs].all() else 0 for arcs in self._arcs], float)
        columns = np.arange(len(upper), dtype=np.int32) + self._rows
        self._highs.changeColsBounds(len(upper), columns, np.zeros(len(upper)), upper)
        for row, (fewest, most) in enumerate(zip(part.fewest.tolist(), part.most.tolist(), strict=True), self._size):
            self._highs.changeRowBounds(row, fewest, most)
        costs = np.r_[part.penalty, np.full(self._rows - self._size, np.inf)]
        self._is_artificial = np.isinf(costs)
        costs[self._is_artificial] = self.artificial_cost
        self._highs.changeColsCost(self._rows, np.arange(self._rows, dtype=np.int32), costs)

    def solve(self, budget: Budget) -> bool:
        if not budget.left or not solve_linear(self._highs, budget):
            return False
        solution = self._highs.getSolution()
        self._values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.duals[0] = 0
        return True

    def add_routes(self, routes: Iterable[tuple[int, ...]], only_improving: bool = True) -> int:
        """Add the routes that are new and feasible and, if asked, have a negative reduced cost. Returns how many."""
        known, before = set(self._routes), len(self._routes)
        for route in dict.fromkeys(routes):
            kind, stops = kind_of(route), route[1:]
            column = np.bincount([*stops, self._size + kind, self._rows - 1], minlength=self._rows).astype(float)
            cost = cost_of_route(self._problems[kind], stops)
            if route not in known and cost < (self.duals @ column - 1e-8 if only_improving else np.inf):
                add_columns(self._highs, np.array([cost]), column[:, None])
                self._routes.append(route)
                self._arcs.append([(kind * self._size + i) * self._size + j for i, j in pairwise([0, *stops, 0])])
        return len(self._routes) - before

    def drop_routes(self, unwanted: Sequence[bool]) -> None:
        dropped = np.flatnonzero(unwanted)
        self._highs.deleteCols(len(dropped), (dropped + self._rows).astype(np.int32))
        self._routes = [route for route, goes in zip(self._routes, unwanted, strict=True) if not goes]
        self._arcs = [arcs for arcs, goes in zip(self._arcs, unwanted, strict=True) if not goes]
        self._values = np.delete(self._values, dropped + self._rows)

    def prune(self, most: int) -> None:
        """Just after `solve`: if there are more than `most` routes, drop the half with the worst reduced cost."""
        if len(self._routes) > most:
            reduced = np.array(self._highs.getSolution().col_dual)[self._rows :]
            self.drop_routes((reduced > max(1e-6, np.median(reduced))).tolist())

    @property
    def routes(self) -> Sequence[tuple[int, ...]]:
        return self._routes

    @property
    def needs_artificials(self) -> bool:
        return bool(self._values[: self._rows][self._is_artificial].sum() > 1e-6)

    def used(self) -> list[tuple[int, ...]]:
        return [self._routes[index] for index in np.flatnonzero(self._values[self._rows :] > 1e-6)]

    def flows(self) -> np.ndarray:
        """By type, origin and end, how much of each arc the solution uses."""
        flows = np.zeros((len(self._problems), self._size, self._size))
        for index in np.flatnonzero(self._values[self._rows :] > 1e-9):
            np.add.at(flows.ravel(), self._arcs[index], self._values[self._rows + index])
        return flows
