"""The state that the solutions of both engines have: route costs, totals, unassigned customers and changed routes.

A solution has the arrays `routes` and `totals`, whose records begin with the fields below, and two lists: `unassigned`
for customers, and `changed` for the routes that have changed since it was last synchronised.
"""

from typing import Any

import numpy as np

from ....kernels.jit import lean_inline_kernel

ROUTE_FIELDS = [
    ("cost", "f8"),
    ("length", "u4"),  # Stops, with reloads.
    ("changed", "u4"),
]
TOTALS_FIELDS = [
    ("cost", "f8"),
    ("vehicles", "i8"),
    ("slots", "i8"),  # The entries of `routes` that have ever been used.
    ("unassigned", "i8"),  # The lengths of the two lists.
    ("changed", "i8"),
    ("scans", "i8"),  # Counts the scans for an insertion. It is 0 before the first iteration.
]


@lean_inline_kernel
def mark_changed(solution: Any, route: int) -> None:
    if not solution.routes[route].changed:
        solution.routes[route].changed = 1
        solution.changed[solution.totals[0].changed] = route
        solution.totals[0].changed += 1
        solution.totals[0].slots = max(solution.totals[0].slots, route + 1)


@lean_inline_kernel
def empty_route(solution: Any) -> int:
    """Returns the first route without stops. There must be one."""
    route = 0
    while solution.routes[route].length:
        route += 1
    return route


@lean_inline_kernel
def add_unassigned(solution: Any, customer: int) -> None:
    solution.unassigned[solution.totals[0].unassigned] = customer
    solution.totals[0].unassigned += 1


@lean_inline_kernel
def penalties_of(solution: Any, penalty: np.ndarray) -> float:
    total = 0.0
    for index in range(solution.totals[0].unassigned):
        total += penalty[solution.unassigned[index]]
    return total


@lean_inline_kernel
def copy_totals(candidate: Any, source: Any, target: Any) -> None:
    """Copies the totals and the unassigned customers from `source` to `target`. The `candidate` is one of the two."""
    for index in range(source.totals[0].unassigned):
        target.unassigned[index] = source.unassigned[index]
    candidate.totals[0].changed = 0
    source.totals[0].scans = candidate.totals[0].scans  # It must go on counting, even if the candidate is undone.
    target.totals[0] = source.totals[0]
