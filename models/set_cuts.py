"""Rounded capacity cuts for a Pyomo model: a set of customers needs so many vehicles, so few arcs lie inside it.

With no weights they only forbid subtours. HiGHS cannot be given cuts while it branches, so they are found beforehand.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.budget import Budget
from .model_data import Arc
from .program import Program
from .routes.cuts import SetRow, capacity_cuts

_ROUNDS = 20
_NEW_CUTS = 12


class SetCuts:
    """The cuts found so far. `weight` is by node, and `arcs` give a model's variable or expression for each arc."""

    def __init__(self, weight: np.ndarray, capacity: float) -> None:
        self._weight = weight
        self._capacity = capacity
        self._found: list[SetRow] = []

    def separate(self, program: Program, constraints: Any, arcs: Mapping[Arc, Any], budget: Budget) -> None:
        """Cut the program's relaxation until none is violated. `constraints` is the model's list for them."""
        for _ in range(_ROUNDS):
            if not budget.left or not program.relax(budget) or not self.cut_off(program, constraints, arcs):
                return

    def cut_off(self, program: Program, constraints: Any, arcs: Mapping[Arc, Any]) -> bool:
        """One round, on the solution that the model holds. Whether it violated any cut."""
        flows = np.zeros((len(self._weight), len(self._weight)))
        for arc, use in arcs.items():
            flows[arc] = pyo.value(use)
        violated = capacity_cuts(self._weight, self._capacity, flows, _NEW_CUTS)
        for cut in violated:
            program.add(constraints.add(_inside(cut, arcs) <= cut.upper))
        self._found += violated
        return bool(violated)

    def add_all(self, constraints: Any, arcs: Mapping[Arc, Any]) -> None:
        """To another model of the same customers, which may lack some arcs."""
        for cut in self._found:
            if any(cut.inside[i] and cut.inside[j] for i, j in arcs):
                constraints.add(_inside(cut, arcs) <= cut.upper)


def _inside(cut: SetRow, arcs: Mapping[Arc, Any]) -> Any:
    return sum(use for (i, j), use in arcs.items() if cut.inside[i] and cut.inside[j])
