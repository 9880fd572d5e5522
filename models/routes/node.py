"""A node of the search tree."""

import math
from dataclasses import dataclass

import numpy as np

from .columns import Columns
from .cuts import Cut
from .memories import Memories
from .model import Restriction


@dataclass(eq=False)
class Node:
    """No optimal plan in `part` costs less than `bound`.

    Attributes:
        columns, cuts: What its master program starts with.
        centre, radius: The box in which the customers' duals start.
        pool: Once they have been enumerated, all the routes that a better plan could use.
        gap: Between bound and cutoff, when arcs were last removed.
        memories: Of its pricing, below the root. Each branch has its own, since what one needs only slows the others.
    """

    bound: float
    part: Restriction
    columns: Columns
    cuts: list[Cut]
    centre: np.ndarray
    radius: float
    pool: Columns | None = None
    gap: float = math.inf
    memories: Memories | None = None

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound
