"""What an exact method has established, and when it has to stop."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import psutil

from ..core import Routes
from ..core.budget import Budget

MEMORY_CAP = 2 * 2**30
"""Bytes by which a proof may grow the process."""

MARGIN = 1e-9
"""The share of its cost by which an optimal plan may lie above the bound, for rounding in the linear programs."""


class GaveUp(Exception):
    """A node cannot be finished. The message says why, for when it is not the budget."""


@dataclass
class Proof:
    """The best plan known, and a bound below the cost of every plan: infinite if there provably is none.

    A plan can be cheaper only by more than `slack`. A search on another thread may offer plans at any time.
    Without one, a search can take its turn in `between_rounds`, which a long proof calls now and then.
    """

    routes: Routes = ()
    cost: float = math.inf
    bound: float = 0.0
    note: str = ""
    slack: float = 0.0
    between_rounds: Callable[[], None] = lambda: None
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False, compare=False)

    @property
    def cutoff(self) -> float:
        """A bound from here up proves the plan optimal."""
        return self.cost * (1 - MARGIN) - self.slack

    @property
    def closed(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, routes: Routes, cost: float) -> None:
        with self._lock:
            if cost < self.cost:
                self.routes = routes
                self.cost = cost


class MemoryBudget(Budget):
    """The rest of a budget, which also ends once the process has grown by nine tenths of `MEMORY_CAP`."""

    def __init__(self, parent: Budget) -> None:
        super().__init__(parent.left, parent=parent)
        self._baseline = psutil.Process().memory_info().rss
        self._checked = 0.0
        self.out_of_memory = False

    @property
    def cancelled(self) -> bool:
        if time.perf_counter() > self._checked + 0.1:
            self._checked = time.perf_counter()
            self.out_of_memory |= psutil.Process().memory_info().rss - self._baseline > 0.9 * MEMORY_CAP
        return self.out_of_memory or super().cancelled
