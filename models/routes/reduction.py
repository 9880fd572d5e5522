"""Setting aside what no better plan can use: first arcs, and in the end all but a list of routes.

Under any duals, a plan costs at least the Lagrangian bound, plus the excess of any one of its routes over the least
reduced cost.
"""

import math
from dataclasses import dataclass

import numpy as np

from .columns import Columns, joined, reduced_costs
from .cuts import SubsetRow
from .enumeration import enumerate_routes
from .generation import Certified, is_dear
from .master import Master
from .node import Node
from .pricing import Beginnings, TooManyLabels
from .relaxation import Relaxation

_FEW_ENUMERATED, _MANY_ENUMERATED = 300_000, 2_000_000  # Routes: while cuts still help, and rather than branch.
_SHORT_ROUTE = 15  # Customers. Of longer routes fewer are enumerated, since each takes more memory and far more time.
_WORK_FOR_A_ROUTE, _MOST_ENUMERATED = 200, 5_000_000  # But where pricing is dear, so is branching, and more pay.
_TRIAL = 0.5  # Before more than a few are enumerated, those within this share of the gap tell how many there are.
_ALWAYS_TRIED_UP_TO = 30  # Customers. With more, a few routes are expected at a gap of
_FIRST_TRY = 0.1  # this share of what an average route costs to drive, and at far less if it is long.
_GROWTH = 4.5  # The routes grow in number as about this power of the gap.
_UNDERSTATED = 1.5  # An enumeration stops as soon as it seems too long, so it tells too little of by how much.
_OVERFLOW = 5  # Where not even the labels fit, the routes count as so many times too many.
_SHRUNK = 0.75  # Arcs are looked at again when the gap has shrunk to this share.
_HOPELESS = 0.5  # None is removed at a gap of this share of what an average route costs to drive.
_LEAST_DRIVING = 1 / 3
_FIRST_FROM_POOL = 500
_ROUNDING = 1e-7


@dataclass
class Experience:
    """The gap at which the routes become few enough to enumerate, once that has been tried in vain."""

    gap_for_few: float | None = None


class Reduction:
    """It adds to the `experience`, which all threads of a proof share."""

    def __init__(self, relaxation: Relaxation, experience: Experience) -> None:
        self._relaxation = relaxation
        self._experience = experience

    def reduce(self, node: Node, master: Master, certified: Certified, cutoff: float, is_last: bool) -> None:
        """`is_last` before the node is split. If the node gets a pool, it needs a new master program."""
        gap = cutoff - certified.bound
        threshold = _threshold(certified, gap)
        if node.pool is not None:
            node.pool = node.pool.only(reduced_costs(node.pool, certified.duals) < threshold)
            master.keep(reduced_costs(master.columns, certified.duals) < threshold)
            return
        shortness = min(1.0, _SHORT_ROUTE * max(1.0, master.values.sum()) / len(node.centre))
        most = self._most_enumerated(shortness, is_last)
        scale = math.inf if len(node.centre) <= _ALWAYS_TRIED_UP_TO + 1 else self._cost_of_driving(master)
        gap_for_few = self._experience.gap_for_few or _FIRST_TRY * scale * shortness**3
        is_enumerable = gap < gap_for_few * (most / _FEW_ENUMERATED) ** (1 / _GROWTH)
        # Dear pricing owes its labels to the cuts, and has nearly as many on the arcs that would be left.
        removal_pays = not is_dear(node, self._relaxation.pricers) and gap < min(_SHRUNK * node.gap, _HOPELESS * scale)
        if not (is_enumerable or removal_pays):
            return
        node.gap = gap
        try:
            self._set_aside(node, master, certified, gap, most if is_enumerable else 0)
        except TooManyLabels:  # It takes more of them than pricing does, and the proof can go on without it.
            if is_enumerable:
                self._note_too_many(gap, _OVERFLOW * most)

    def _most_enumerated(self, shortness: float, is_last: bool) -> int:
        if not is_last:
            return int(_FEW_ENUMERATED * shortness**2)
        instead_of_pricing = min(self._relaxation.exact_work // _WORK_FOR_A_ROUTE, _MOST_ENUMERATED)
        return max(int(_MANY_ENUMERATED * shortness**2), instead_of_pricing)

    def _set_aside(self, node: Node, master: Master, certified: Certified, gap: float, most: int) -> None:
        """Remove arcs, and try to enumerate the routes unless `most` is zero."""
        threshold = _threshold(certified, gap)
        arcs = node.part.arcs.copy()
        pool = joined([]) if most else None
        for pricer in self._relaxation.pricers:  # Each enumerates its routes before the next overwrites its labels.
            arcs[pricer.type_index], labels = pricer.below(certified.duals, arcs[pricer.type_index], threshold)
            if pool is not None:
                beginnings = pricer.beginnings(certified.duals, arcs[pricer.type_index], labels)
                pool = self._enumerate(pool, pricer.type_index, beginnings, certified, gap, most)
        node.part = node.part._replace(arcs=arcs)
        master.keep(master.columns.on_arcs(arcs))
        if pool is not None:
            _go_over_to(pool, node, master, certified)

    def _cost_of_driving(self, master: Master) -> float:
        """Of an average route. It is taken to be at least a share of the route's whole cost."""
        used, values = master.used()
        fixed = np.array([network.forward.vehicle_cost for network in self._relaxation.networks])[used.type_indices]
        driving, whole = (float(costs @ values) / max(1.0, values.sum()) for costs in (used.costs - fixed, used.costs))
        return max(driving, _LEAST_DRIVING * whole)

    def _enumerate(
        self, pool: Columns, type_index: int, beginnings: Beginnings, certified: Certified, gap: float, most: int
    ) -> Columns | None:
        """The `pool` with the routes of one more vehicle type, unless they are too many."""
        problem = self._relaxation.networks[type_index].forward

        def within(share: float) -> Columns | None:
            room = max(1, int((most - len(pool)) * share**_GROWTH))
            threshold = _threshold(certified, share * gap)
            routes, excess = enumerate_routes(
                problem, type_index, beginnings, threshold, room, self._relaxation.workspace
            )
            if routes is None:
                self._note_too_many(gap, _UNDERSTATED * excess * most)
            return routes

        if most > _FEW_ENUMERATED and within(_TRIAL) is None:
            return None
        routes = within(1.0)
        return None if routes is None else joined([pool, routes])

    def _note_too_many(self, gap: float, routes: float) -> None:
        """There are about so many `routes` within this gap."""
        self._experience.gap_for_few = gap * (routes / _FEW_ENUMERATED) ** (-1 / _GROWTH)


def _threshold(certified: Certified, gap: float) -> float:
    """The reduced cost that every route of a better plan stays below."""
    return certified.least + gap + _ROUNDING


def _go_over_to(pool: Columns, node: Node, master: Master, certified: Certified) -> None:
    """Only one order of each set is enumerated, which may not be the one with a required edge. So those are let go.

    The ranges of starts are in the enumerated costs already.
    """
    for edge in node.part.edges:
        pool = pool.only(np.isin(pool.stops, edge).sum(axis=1) != 1)
    node.pool = pool
    node.part = node.part._replace(edges=(), starts=())
    node.columns = pool.only(np.argsort(reduced_costs(pool, certified.duals))[:_FIRST_FROM_POOL])
    everywhere = np.broadcast_to(True, node.part.arcs.shape[1:])
    node.cuts = [SubsetRow(cut.members, everywhere) if isinstance(cut, SubsetRow) else cut for cut in master.cuts]
