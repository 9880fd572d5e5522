"""One round of making a master program tighter where its solution is fractional."""

import math

import numpy as np

from .cut_bits import MOST_CUTS
from .cuts import Cut, SubsetRow, capacity_cuts, memory_for, violated_subsets
from .master import Master
from .model import Model
from .node import Node
from .relaxation import Relaxation

_NEW_SET_ROWS = 15
_MOST_SET_ROWS = 80
_NEW_SUBSET_ROWS = 100
_SUBSET_ROWS_A_CUSTOMER = 8
_SHORT_ROUTE = 15  # Customers. On longer routes each cut slows pricing much more, so fewer are added at a time.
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
    if len(cuts) < _NEW_SET_ROWS:  # They come first, since they cost pricing nothing.
        cuts += _subset_rows(master, len(weight), remember_all=node.pool is not None)
    is_tighter = node.pool is None and tighten(relaxation, master)
    master.add_cuts(cuts)
    return is_tighter or bool(cuts)


def tighten(relaxation: Relaxation, master: Master) -> bool:
    """Rule out the cycles and overloads of the solution. Whether there were any that could be."""
    if is_tighter := relaxation.tighten(master.used()[0]):
        master.keep(relaxation.admits(master.columns))
    return is_tighter


def _subset_rows(master: Master, size: int, remember_all: bool) -> list[SubsetRow]:
    """A cut that is there already, and is violated for want of memory, is taken out and comes back with more."""
    used, values = master.used()
    visits = used.visits(size)
    routes = used.routes()
    visits[0] = 0
    mean_length = size / max(1.0, values.sum())
    shortness = 1.0 if remember_all else min(1.0, _SHORT_ROUTE / mean_length)
    room = min(math.ceil(_NEW_SUBSET_ROWS * shortness**2), MOST_CUTS - len(master.subset_rows))
    subsets = violated_subsets(visits, values, room, _SUBSET_ROWS_A_CUSTOMER, with_fives=True)
    if remember_all:
        return [SubsetRow(members, np.broadcast_to(True, (size, size))) for members in subsets]
    memories = {row.members: row.memory for row in master.subset_rows}
    master.keep_cuts([not (isinstance(cut, SubsetRow) and cut.members in subsets) for cut in master.cuts])
    longest_for_nodes = max(_SHORT_ROUTE, min(_VERY_LONG_ROUTE, size / _FEWEST_LONG_ROUTES))
    rows = []
    for members in subsets:
        counted = [routes[index] for index in np.flatnonzero(visits[list(members)].sum(axis=0) > 1)]
        memory = memory_for(members, counted, size) | memories.get(members, False)
        if mean_length <= longest_for_nodes:
            memory = np.outer(memory.any(axis=0), memory.any(axis=0))
        rows.append(SubsetRow(members, memory))
    return rows
