"""The linear master program of one node, over the routes generated so far."""

from collections.abc import Sequence

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...core.budget import Budget
from ...kernels.jit import as_index, kernel
from ..highs import add_columns, add_rows, empty_program, solve_linear
from ..proof import GaveUp
from .columns import Columns, Duals, joined
from .cut_bits import MOST_CUTS, NONE, Charges, bits_in, both, leave, packed
from .cuts import Cut, SetRow, SubsetRow
from .model import Restriction

_PRIMAL, _DUAL = 4, 1  # HiGHS's numbers for the two simplex methods.
_TRIAL_ITERATIONS = 100
USED = 1e-6


class Master:
    """A row for each node, of which the depot's is empty, one to count each type, one to count all routes, one for each
    edge that the part must use, and then the cuts.

    Slack columns come before the routes. One for each row before the cuts keeps the program feasible, and for a
    customer with a penalty it may really be used. One more for each node takes up a surplus. Their prices hold the
    duals in a box.
    """

    def __init__(self, part: Restriction, budget: Budget) -> None:
        self._part = part
        self._budget = budget
        self._size = len(part.penalty)
        served = np.r_[0, np.ones(self._size - 1)]
        self._lower = np.r_[served, part.fewest]
        self._upper = np.r_[served, part.most]
        self._first_cut = len(self._lower)
        self._highs = empty_program(self._lower, self._upper)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self.columns = joined([])
        self._known = set[bytes]()
        self._rows = list[Cut]()
        self._slacks = 0
        self.objective = np.inf
        self.values = np.zeros(0)
        self.duals = np.zeros(0)
        self.leans_on_box = False
        self.add_cuts([SetRow(np.isin(np.arange(self._size), edge), 1.0, np.inf) for edge in part.edges])
        self._fixed_rows = rows = len(self._lower)
        self._slacks = rows + self._size
        self._is_artificial = np.ones(self._slacks, np.bool_)
        add_columns(self._highs, np.zeros(self._slacks), np.hstack([np.eye(rows), -np.eye(rows, self._size)]))

    @property
    def cuts(self) -> list[Cut]:
        return self._rows[len(self._part.edges) :]

    @property
    def subset_rows(self) -> list[SubsetRow]:
        return [row for row in self._rows if isinstance(row, SubsetRow)]

    def box_in(self, centre: np.ndarray, radius: float, most_for_others: float) -> None:
        """Hold the duals of the nodes within `radius` of the `centre`."""
        others = np.full(self._fixed_rows - self._size, most_for_others)
        highest = np.minimum(centre + radius, self._part.penalty)
        self._is_artificial[: self._size] = highest < self._part.penalty
        costs = np.r_[highest, others, radius - np.minimum(centre, highest)]
        self._highs.changeColsCost(self._slacks, np.arange(self._slacks, dtype=np.int32), costs)

    def solve(self, after_columns: bool = False) -> None:
        """`leans_on_box` then says whether the solution uses a slack that is not a customer left out at its penalty."""
        self._highs.setOptionValue("simplex_strategy", _PRIMAL if after_columns else _DUAL)
        if not self._budget.left or not solve_linear(self._highs, self._budget):
            raise GaveUp("HiGHS could not solve the master program")
        solution = self._highs.getSolution()
        self.objective = self._objective_without_leeway()
        slacks, self.values = np.split(np.array(solution.col_value), [self._slacks])
        self.leans_on_box = bool(slacks[self._is_artificial].sum() > USED)
        signs = np.where(self._upper < np.inf, -np.inf, 0), np.where(self._lower > -np.inf, np.inf, 0)
        self.duals = np.clip(solution.row_dual, *signs)
        self.duals[0] = 0

    def has_all(self, columns: Columns) -> bool:
        return self._known.issuperset(_keys_of(columns))

    def add(self, columns: Columns) -> int:
        """Add the routes that are new. Returns how many."""
        is_new = np.zeros(len(columns), np.bool_)
        for index, key in enumerate(_keys_of(columns)):
            is_new[index] = key not in self._known
            self._known.add(key)
        new = columns.only(is_new)
        counts = np.vstack([np.arange(len(self._part.most) - 1)[:, None] == new.type_indices, np.ones(len(new))])
        matrix = np.vstack([new.visits(self._size), counts, self._coefficients(new)])
        matrix[0] = 0
        add_columns(self._highs, new.costs, matrix)
        self.columns = joined([self.columns, new])
        self.values = np.r_[self.values, np.zeros(len(new))]
        return len(new)

    def keep(self, wanted: np.ndarray) -> None:
        """Drop the other routes."""
        dropped = np.flatnonzero(~wanted)
        self._highs.deleteCols(len(dropped), (dropped + self._slacks).astype(np.int32))
        self._known.difference_update(_keys_of(self.columns.only(dropped)))
        self.columns = self.columns.only(wanted)
        self.values = self.values[wanted]

    def prune(self, most: int) -> None:
        """Just after `solve`: if there are more than `most` routes, drop the half with the worst reduced cost."""
        if len(self.columns) > most:
            reduced = np.array(self._highs.getSolution().col_dual)[self._slacks :]
            self.keep(reduced <= max(USED, np.median(reduced)))

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        self._rows += cuts
        self._index_rows()
        matrix = self._coefficients(self.columns)[len(self._rows) - len(cuts) :]
        first = len(self._lower) - len(cuts)
        upper = self._upper[first:] + self._leeways[first - self._first_cut :]
        add_rows(self._highs, self._lower[first:], upper, matrix, self._slacks)

    def keep_cuts(self, wanted: Sequence[bool]) -> None:
        """Drop the other `cuts`."""
        dropped = np.flatnonzero(np.logical_not(wanted)) + self._fixed_rows
        self._highs.deleteRows(len(dropped), dropped.astype(np.int32))
        self._rows[len(self._part.edges) :] = [cut for cut, stays in zip(self.cuts, wanted, strict=True) if stays]
        self._index_rows()

    @property
    def binding_cuts(self) -> np.ndarray:
        """Just after `solve`: for each of the `cuts`, whether it has a price."""
        return np.abs(self.duals[self._fixed_rows :]) > USED

    def used(self) -> tuple[Columns, np.ndarray]:
        """The routes of the solution, and how much of each."""
        return self.columns.only(self.values > USED), self.values[self.values > USED]

    def flows(self) -> np.ndarray:
        """By type, origin and end, how much of each arc the solution uses."""
        used = self.columns.only(self.values > 0)
        flows = np.zeros(self._part.arcs.shape)
        np.add.at(flows, (used.type_indices[:, None], used.origins, used.stops), self.values[self.values > 0][:, None])
        flows[:, 0, 0] = 0
        return flows

    def for_pricing(self, duals: np.ndarray) -> Duals:
        counts = duals[self._size : self._first_cut]
        of_rows = duals[self._first_cut :]
        arcs = (self._insides.T * of_rows[~self._is_subset]) @ self._insides + duals[: self._size]
        prices = np.zeros(MOST_CUTS)
        prices[: self._is_subset.sum()] = -of_rows[self._is_subset]
        members = self._charges.members & packed(prices > 0)  # A cut without a price would only weaken dominance.
        return Duals(arcs, counts[:-1] + counts[-1], Charges(members, self._charges.keeps, prices))

    def bound(self, least: float) -> float:
        """The Lagrangian bound of the `duals`, given the `least` reduced cost of any route.

        It holds for any duals of the right signs, so it does not rest on how exactly the program was solved.
        """
        customers = np.minimum(self.duals[: self._size], self._part.penalty)
        others = self.duals[self._size :]
        sides = np.where(others > 0, self._lower[self._size :], self._upper[self._size :])
        return float(customers.sum() + others[others != 0] @ sides[others != 0] + self._part.most[-1] * min(0.0, least))

    def estimate(self, part: Restriction, costs: np.ndarray) -> float:
        """About the objective for a narrower part, in which the routes have these `costs`, with no new routes.

        The program is spoilt for anything else.
        """
        count = len(self.columns)
        is_allowed = part.allows(self.columns) & np.isfinite(costs)
        columns = np.arange(count, dtype=np.int32) + self._slacks
        self._highs.changeColsBounds(count, columns, np.zeros(count), np.where(is_allowed, np.inf, 0))
        self._highs.changeColsCost(count, columns, np.where(is_allowed, costs, self.columns.costs))
        for row, (fewest, most) in enumerate(zip(part.fewest.tolist(), part.most.tolist(), strict=True), self._size):
            self._highs.changeRowBounds(row, fewest, most)
        basis = self._highs.getBasis()
        self._highs.setOptionValue("simplex_iteration_limit", _TRIAL_ITERATIONS)
        self._highs.setOptionValue("simplex_strategy", _DUAL)
        solve_linear(self._highs, self._budget)
        objective = self._objective_without_leeway()
        self._highs.setBasis(basis)
        return objective

    def _objective_without_leeway(self) -> float:
        """That of the dual solution, with the true limits of the cuts."""
        of_rows = self._highs.getSolution().row_dual[self._first_cut :] if self._leeways.any() else 0.0
        return self._highs.getObjectiveValue() - float(np.sum(self._leeways * of_rows))

    def _index_rows(self) -> None:
        self._lower = np.r_[self._lower[: self._first_cut], [row.lower for row in self._rows]]
        self._upper = np.r_[self._upper[: self._first_cut], [row.upper for row in self._rows]]
        self._leeways = np.array([row.leeway for row in self._rows])
        self._is_subset = np.array([isinstance(row, SubsetRow) for row in self._rows], np.bool_)
        insides = [row.inside for row in self._rows if isinstance(row, SetRow)]
        self._insides = np.array(insides, np.bool_).reshape(-1, self._size)
        subsets = self.subset_rows
        members = np.zeros((self._size, len(subsets)), np.bool_)
        keeps = np.zeros((self._size, self._size, len(subsets)), np.bool_)
        for index, row in enumerate(subsets):
            members[row.members, index] = True
            keeps[:, :, index] = row.memory
        self._charges = Charges(packed(members), packed(keeps), np.zeros(MOST_CUTS))

    def _coefficients(self, columns: Columns) -> np.ndarray:
        """In the rows of the edges and the cuts."""
        matrix = np.zeros((len(self._rows), len(columns)))
        is_inside = self._insides[:, columns.stops]
        matrix[~self._is_subset] = (is_inside[:, :, 1:] & is_inside[:, :, :-1]).sum(axis=2)
        counts = np.zeros((self._is_subset.sum(), len(columns)), np.uint8)
        _count_second_visits(columns.stops, self._charges, counts)
        matrix[self._is_subset] = counts
        return matrix


def _keys_of(columns: Columns) -> list[bytes]:
    """With the cost, since one order of customers can have several ways to reload."""
    types_and_costs = np.c_[columns.type_indices, columns.costs].astype(np.float32)
    return [
        own.tobytes() + row.tobytes().rstrip(b"\0") for own, row in zip(types_and_costs, columns.stops, strict=True)
    ]


@kernel
def _count_second_visits(stops: np.ndarray, charges: Charges, counts: np.ndarray) -> None:
    for route in range(len(stops)):
        odd = NONE
        for position in range(stops.shape[1] - 1):
            node = as_index(stops[route, position])
            for number, word in enumerate(both(odd, bits_in(charges.members[node]))):
                while word:
                    counts[64 * number + as_index(trailing_zeros(word)), route] += 1
                    word &= word - np.uint64(1)
            _, odd = leave(charges, odd, node, as_index(stops[route, position + 1]))
