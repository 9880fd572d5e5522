"""Column generation: adding routes to a master program until pricing finds no better ones.

Left alone, the program's duals jump about for thousands of iterations. So those of the customers are held in a box.
It moves whenever the Lagrangian value improves, and grows while it is in the way.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .columns import Duals, joined, reduced_costs
from .master import Master
from .node import Node
from .pricing import DEEP, EXACT, QUICK, Priced

_NEW_ROUTES = 100
_MOST_ROUTES = 1000
_FEW_ROUTES = 5  # A pass that finds no more is followed by a more thorough one.
_IMPROVING = -1e-8
_BETWEEN_EXACT = 2  # The work of the passes between two exact ones, at most, as a multiple of the work of one.
_NEAR_ENOUGH = 0.03  # A Lagrangian value is as good as the program's within this share of the gap that is left,
_WIDEST_GAP = 0.02  # which counts up to this share of the cost.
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
        self._growth = 1.0
        self._effort = QUICK if node.pool is None else EXACT
        self._value_at_centre = -math.inf
        self._work_since_exact = 0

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
            is_exact = self._effort == EXACT
            columns, least = self._price(duals)
            value = master.bound(least)
            if is_exact:
                self._on_bound(value)
                if self._node.bound >= self._cutoff():
                    return Certified(duals, least, value)
            added = master.add(columns)
            is_solved = not added or (roughly and self._is_near_enough(value))
            may_end = is_solved and is_exact and not self._box_may_matter(added)
            if may_end:
                self._node.centre = master.duals[: len(self._node.centre)]
            elif self._node.pool is None and self._work(EXACT):
                self._steer_by_bounds(value, added, is_solved)
            else:
                self._steer_by_estimates(value, added, is_solved)
            master.solve(after_columns=True)
            if may_end and not (added and master.leans_on_box):
                return Certified(duals, least, value)

    def _box_may_matter(self, added: int) -> bool:
        return self._box_is_in_the_way() or bool(added and self._master.leans_on_box)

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
            self._effort = min(EXACT, self._effort + 1)
        elif -math.inf < best < value - _SERIOUS_STEP * (master.objective - best):
            self._centre_on_duals(value)

    def _steer_by_bounds(self, value: float, added: int, is_solved: bool) -> None:
        """Likewise, but only an exact pass moves the box. On long routes the others would lead it far astray."""
        if self._effort < EXACT:
            self._work_since_exact += self._work(self._effort)
            if self._work_since_exact > _BETWEEN_EXACT * self._work(EXACT):
                self._effort = EXACT
            elif is_solved or added <= _FEW_ROUTES:
                self._effort += 1
            return
        if is_solved:
            self._growth *= _GROWTH
        if is_solved or value > self._value_at_centre:
            self._centre_on_duals(value)
        self._work_since_exact = 0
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
        return value >= cutoff or objective - value < _NEAR_ENOUGH * min(cutoff - objective, _WIDEST_GAP * cutoff)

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
