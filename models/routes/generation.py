"""Column generation: adding routes to a master program until pricing finds no better ones.

Left alone, the program's duals jump about for thousands of iterations. So those of the customers are held in a box.
It moves whenever the Lagrangian value improves, and grows while it is in the way.

Where exact passes are dear, wide ones stand in for them, and an exact pass only confirms the result.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .columns import Columns, Duals, joined, reduced_costs
from .master import Master
from .node import Node
from .pricing import DEAR, DEEP, EXACT, QUICK, WIDE, Priced

_NEW_ROUTES = 100
_MOST_ROUTES = 1000
_FEW_ROUTES = 5  # A pass that finds no more is followed by a more thorough one.
_IMPROVING = -1e-8
_BETWEEN_CHECKS = 2  # The work of the passes between two wide or exact ones, at most, as a multiple of the work of one.
_NEAR_ENOUGH = 0.03  # A Lagrangian value is as good as the program's within this share of the gap that is left,
_NEAR_ENOUGH_IF_DEAR = 0.1  # or this one where exact passes are dear.
_WIDEST_GAP = 0.02  # The gap counts up to this share of the cost.
_WIDE_SHARE = 0.4  # Of the work of an exact pass, beyond which a wide one is not worth making.
_MISSED = 1.5  # An exact pass is expected to find this multiple of the least reduced cost of a wide one.
_ROUNDS_FOR_ESTIMATE = 4
_SERIOUS_STEP = 0.2  # By estimates, the box moves for a gain of this share of what the program promises.
_GROWTH = 2  # Of the box.


class Pricing(Protocol):
    """For the vehicles of the type `type_index`. `work` is that of its latest pass with each effort."""

    type_index: int
    work: list[int]

    def price(self, duals: Duals, arcs: np.ndarray, effort: int, most: int) -> Priced: ...


class Certified(NamedTuple):
    """The `duals` of an exact pass, the `least` reduced cost under them, and the `bound` that follows."""

    duals: Duals
    least: float
    bound: float


def is_dear(node: Node, pricers: Sequence[Pricing]) -> bool:
    """Whether the node needs exact passes, and the latest took so much work that they should be few."""
    return node.pool is None and sum(pricer.work[EXACT] for pricer in pricers) > DEAR


class ColumnGeneration:
    """`cutoff` gives the bound that closes the node, and `on_bound` is told of each that is found."""

    def __init__(
        self,
        node: Node,
        master: Master,
        pricers: Sequence[Pricing],
        cutoff: Callable[[], float],
        on_bound: Callable[[float], None],
    ) -> None:
        self._node = node
        self._master = master
        self._cutoff = cutoff
        self._on_bound = on_bound
        self._pricers = [pricer for pricer in pricers if node.part.most[pricer.type_index]]
        self._radius = node.radius
        self._growth = _GROWTH if self._is_dear() else 1.0
        self._effort = QUICK if node.pool is None else EXACT
        self._value_at_centre = -math.inf
        self._work_since_check = 0

    def run(self, roughly: bool = True) -> Certified:
        """Price until an exact pass finds nothing or cuts the node off, and return that pass.

        `roughly`, it ends once what is left to find hardly matters. The program is left solved.
        """
        master = self._master
        self._move_box(self._node.centre)
        master.solve()
        while True:
            master.prune(_MOST_ROUTES)
            duals = master.for_pricing(master.duals)
            columns, least = self._price(duals)
            if self._effort == WIDE and self._is_worth_confirming(columns, least, roughly):
                self._effort = EXACT
                columns, least = self._price(duals)
            is_exact = self._effort == EXACT
            value = master.bound(least)
            if is_exact:
                self._on_bound(value)
                if self._node.bound >= self._cutoff():
                    return Certified(duals, least, value)
            is_near = roughly and self._is_near_enough(value)
            # At the end no route is added, since the solution might then lean on the box again.
            added = 0 if is_exact and is_near and not master.leans_on_box else master.add(columns)
            if is_exact and not added and not self._box_is_in_the_way():
                self._node.centre = master.duals[: len(self._node.centre)]
                master.solve(after_columns=True)
                return Certified(duals, least, value)
            is_solved = is_near or not added
            if self._node.pool is None and self._work(EXACT):
                self._steer_by_bounds(value, added, is_solved)
            else:
                self._steer_by_estimates(value, added, is_solved)
            master.solve(after_columns=True)

    def estimate(self) -> float:
        """About the objective that `run` would end with, from a few passes of which none is exact."""
        master = self._master
        for _ in range(_ROUNDS_FOR_ESTIMATE):
            self._move_box(self._node.centre)
            master.solve()
            master.prune(_MOST_ROUTES)
            for effort in (DEEP, WIDE, DEEP):
                self._effort = effort
                master.add(self._price(master.for_pricing(master.duals)).columns)
                master.solve(after_columns=True)
            self._node.centre = master.duals[: len(self._node.centre)]
        return master.objective

    def _is_worth_confirming(self, columns: Columns, least: float, roughly: bool) -> bool:
        """Whether an exact pass, under the duals of this wide one, is likely to be the last."""
        master = self._master
        if master.bound(_MISSED * least) >= self._cutoff():
            return True
        is_near = roughly and self._is_near_enough(master.bound(least)) and not master.leans_on_box
        return is_near or (master.has_all(columns) and not self._box_is_in_the_way())

    def _box_is_in_the_way(self) -> bool:
        return self._master.leans_on_box and self._master.objective < self._cutoff()

    def _steer_by_estimates(self, value: float, added: int, is_solved: bool) -> None:
        """Set the box and the effort for the next pass, from the Lagrangian `value` and the new routes of this one.

        This is for a pool, and for the start, where the duals are too far off for an exact pass to be affordable.
        """
        master = self._master
        best = self._value_at_centre
        is_in_the_way = self._box_is_in_the_way()
        if is_solved and is_in_the_way and self._effort > QUICK:
            self._growth *= _GROWTH
            self._centre_on_duals(value)
        elif is_solved or (added <= _FEW_ROUTES and self._effort < DEEP and not is_in_the_way):
            self._effort = self._effort + 1 if self._effort < DEEP else EXACT
        elif -math.inf < best < value - _SERIOUS_STEP * (master.objective - best):
            self._centre_on_duals(value)

    def _steer_by_bounds(self, value: float, added: int, is_solved: bool) -> None:
        """Likewise, but only a wide or exact pass moves the box. On long routes the others would lead it far astray."""
        if self._effort < WIDE:
            check = WIDE if self._is_dear() and self._work(WIDE) < _WIDE_SHARE * self._work(EXACT) else EXACT
            self._work_since_check += self._work(self._effort)
            if self._work_since_check > _BETWEEN_CHECKS * self._work(check):
                self._effort = check
            elif is_solved or added <= _FEW_ROUTES:
                self._effort = self._effort + 1 if self._effort < DEEP else check
            return
        if is_solved:
            self._growth *= _GROWTH
        if is_solved or value > self._value_at_centre:
            self._centre_on_duals(value)
        self._work_since_check = 0
        self._effort = DEEP

    def _centre_on_duals(self, value: float) -> None:
        self._value_at_centre = value
        self._move_box(self._master.duals)

    def _move_box(self, duals: np.ndarray) -> None:
        radius = self._radius * self._growth
        self._master.box_in(duals[: len(self._node.centre)], radius, self._cutoff() * self._growth)

    def _is_near_enough(self, value: float) -> bool:
        """Above the cutoff only the whole way counts, unless that is so far that the node is cut off anyway."""
        objective = self._master.objective
        cutoff = self._cutoff()
        share = _NEAR_ENOUGH_IF_DEAR if self._is_dear() else _NEAR_ENOUGH
        return value >= cutoff or objective - value < share * min(cutoff - objective, _WIDEST_GAP * cutoff)

    def _is_dear(self) -> bool:
        return is_dear(self._node, self._pricers)

    def _work(self, effort: int) -> int:
        return sum(pricer.work[effort] for pricer in self._pricers)

    def _price(self, duals: Duals) -> Priced:
        if (pool := self._node.pool) is not None:
            reduced = reduced_costs(pool, duals)
            improving = np.flatnonzero(reduced < _IMPROVING)
            best = improving[np.argsort(reduced[improving])[:_NEW_ROUTES]]
            return Priced(pool.only(best), float(reduced.min(initial=0)))
        arcs = self._node.part.arcs
        if self._effort == DEEP:  # Nearly all the routes that are left to find recombine the arcs of the known ones.
            arcs = arcs & self._master.columns.arcs(arcs.shape)
        found = [pricer.price(duals, arcs[pricer.type_index], self._effort, _NEW_ROUTES) for pricer in self._pricers]
        columns = joined([priced.columns for priced in found])
        least = min((priced.least for priced in found), default=0.0)
        return Priced(columns.only(reduced_costs(columns, duals) < _IMPROVING), least)
