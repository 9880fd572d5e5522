"""One round of making a master program tighter where its solution is fractional."""

import math

import numpy as np

from .cut_bits import MOST_CUTS
from .cuts import LEAST_VIOLATION, Cut, SubsetRow, capacity_cuts, memory_for, violated_subsets
from .master import Master
from .model import Model
from .node import Node
from .relaxation import Relaxation

_NEW_SET_ROWS = 15
_MOST_SET_ROWS = 80
_NEW_SUBSET_ROWS = 100
_SUBSET_ROWS_A_CUSTOMER = 8
_LEEWAY = 0.003  # Of a subset row, for each customer that it remembers,
_WORK_FOR_LEEWAY = 4_000_000  # once an exact pass takes so much work.
_CHOICE = 5  # The rows are then chosen from so many times as many.
_SHORT_ROUTE, _LONG_ROUTE = 15, 24  # Customers. On longer routes each cut slows pricing much more, so fewer are added.
_VERY_LONG_ROUTE = 30  # Up to here a cut remembers whole nodes, and not just arcs, which takes far fewer rounds.
_FEWEST_LONG_ROUTES = 3  # But with fewer long routes than this, the nodes of one would be most of all.


def strengthen(model: Model, relaxation: Relaxation, node: Node, master: Master) -> bool:
    """Just after `solve`: swap the cuts without a price for violated ones. Whether the solution is now ruled out."""
    weight = np.where(np.isinf(node.part.penalty), model.weight, 0)
    master.keep_cuts(master.binding_cuts.tolist())
    room = min(_NEW_SET_ROWS, _MOST_SET_ROWS - len(master.cuts) + len(master.subset_rows))
    flows = master.flows().sum(axis=0)
    largest = model.largest_capacity_cut
    cuts: list[Cut] = [*capacity_cuts(weight, model.capacity, flows, max(0, room), largest)]
    leeway = _LEEWAY if node.pool is None and relaxation.exact_work > _WORK_FOR_LEEWAY else 0.0
    if len(cuts) < _NEW_SET_ROWS:  # They come first, since they cost pricing nothing.
        cuts += _subset_rows(master, len(weight), node.pool is not None, leeway)
    is_tighter = node.pool is None and tighten(relaxation, master, sparingly=bool(leeway and cuts))
    master.add_cuts(cuts)
    return is_tighter or bool(cuts)


def tighten(relaxation: Relaxation, master: Master, sparingly: bool = False) -> bool:
    """Rule out the cycles and overloads of the solution. Whether there were any that could be."""
    if is_tighter := relaxation.tighten(master.used()[0], sparingly):
        master.keep(relaxation.admits(master.columns))
    return is_tighter


def _subset_rows(master: Master, size: int, remember_all: bool, leeway: float) -> list[SubsetRow]:
    """A cut that is there already, and is violated for want of memory, is taken out and comes back with more.

    Each has this `leeway` for every customer that it remembers, and those are taken that are most violated beyond it.
    """
    used, values = master.used()
    visits = used.visits(size)
    routes = used.routes()
    visits[0] = 0
    mean_length = size / max(1.0, values.sum())
    shortness = 1.0 if remember_all else min(1.0, _LONG_ROUTE / mean_length)
    room = min(math.ceil(_NEW_SUBSET_ROWS * shortness**3), MOST_CUTS - len(master.subset_rows))
    choice = _CHOICE if leeway else 1
    subsets = violated_subsets(visits, values, choice * room, choice * _SUBSET_ROWS_A_CUSTOMER, with_fives=True)
    if remember_all:
        return [SubsetRow(members, np.broadcast_to(True, (size, size))) for members in subsets]
    memories = {row.members: row.memory for row in master.subset_rows}
    longest_for_nodes = max(_SHORT_ROUTE, min(_VERY_LONG_ROUTE, size / _FEWEST_LONG_ROUTES))
    violated = []
    for members in subsets:
        counts = visits[list(members)].sum(axis=0) // 2
        memory = memory_for(members, [routes[index] for index in np.flatnonzero(counts)], size)
        memory |= memories.get(members, False)
        nodes = memory.any(axis=0)
        if mean_length <= longest_for_nodes:
            memory = np.outer(nodes, nodes)
        row = SubsetRow(members, memory, leeway * int(nodes.sum()))
        violated.append((counts @ values - row.upper - row.leeway, row))
    violated.sort(key=lambda entry: -entry[0])
    rows = [row for violation, row in violated[:room] if violation > LEAST_VIOLATION]
    renewed = {row.members for row in rows}
    master.keep_cuts([not (isinstance(cut, SubsetRow) and cut.members in renewed) for cut in master.cuts])
    return rows
