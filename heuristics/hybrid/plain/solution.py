"""A solution under change: routes as rows of cells, with the times that make an insertion checkable at once.

Every route of a solution is feasible. Customers that fit nowhere wait in a list of unassigned ones.
"""

from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.jit import lean_inline_kernel, lean_kernel
from ....kernels.padding import giant_tour
from ....kernels.problem import Problem
from ....kernels.vectors import LANES, load, store

NOWHERE = 0
"""The cell of an unassigned customer. No customer can have it, since it is the first route's depot."""

_MOST_CELLS = 2**24  # It limits the length of a route only where many thousands of routes are allowed.
_SPARE_CELLS = 2 + LANES  # In a row: the depot at either end, and room for a vector to reach past them.
_CELL_TYPES = np.uint32, np.float32, np.float32, np.uint32, np.float64, np.float64  # Of the arrays of `Cells`.

_ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("load", "f8"),
        ("back", "f8"),  # The time of its return.
        ("waiting", "f8"),
        ("seen", "i8"),  # The last scan for an insertion that looked at it.
        ("start", "u4"),  # The first cell of its row.
        ("size", "u4"),
        ("changed", "u4"),
        ("is_used", "u1"),  # Whether it counts among the vehicles.
    ],
    align=True,
)
_PLACE = np.dtype([("route", "u4"), ("cell", "u4")], align=True)
_TOTALS = np.dtype(
    [
        ("cost", "f8"),
        ("vehicles", "i8"),
        ("slots", "i8"),  # The entries of `routes` that have ever been used.
        ("unassigned", "i8"),  # The lengths of the two lists.
        ("changed", "i8"),
        ("scans", "i8"),  # Counts the scans for an insertion. It is 0 before the first iteration.
    ],
    align=True,
)


class Cells(NamedTuple):
    """The stops of all routes. A route's row has the depot, its customers in order, and the depot again.

    Attributes:
        node: 0 for the depot, and for the gap that a removed customer leaves until `update_route`.
        price, minutes: Of the leg to the next stop.
        window: The one in use, where scans for a new time begin.
        departure: The earliest.
        latest: The latest arrival that keeps the rest of the route feasible.
    """

    node: np.ndarray
    price: np.ndarray
    minutes: np.ndarray
    window: np.ndarray
    departure: np.ndarray
    latest: np.ndarray


class Solution(NamedTuple):
    """The routes, and what a search needs to change them and to undo that.

    Attributes:
        places: Each customer's route and cell at the last `synchronise`. An unassigned one has some route near it.
        unassigned: A list of customers.
        changed: A list of the routes that have changed since the last `synchronise`.
        longest: The most customers that a row holds.
    """

    cells: Cells
    routes: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    unassigned: np.ndarray
    changed: np.ndarray
    longest: int


def solutions_of(problem: Problem, routes: Routes, fleet: int, longest: int) -> tuple[Solution, Solution]:
    """One with these routes and an empty one, with the same rows: for `fleet` routes of `longest` customers.

    Times and totals are valid only after `update_route`.
    """
    size = len(problem.sites)
    rows = max(1, len(routes), min(fleet, size - 1))
    longest = max([min(longest, _MOST_CELLS // rows), *map(len, routes)])
    solution = _empty_solution(size, rows, longest)
    _read_tour(problem.sites, giant_tour(routes), solution)
    return solution, _empty_solution(size, rows, longest)


def _empty_solution(size: int, rows: int, longest: int) -> Solution:
    width = longest + _SPARE_CELLS
    cells = Cells(*[np.zeros(rows * width, kind) for kind in _CELL_TYPES])
    lists = np.zeros(size, np.uint32), np.zeros(rows, np.uint32)
    solution = Solution(cells, np.zeros(rows, _ROUTE), np.zeros(size, _PLACE), np.zeros(1, _TOTALS), *lists, longest)
    solution.routes["start"] = np.arange(0, rows * width, width)
    return solution


@lean_kernel
def _read_tour(sites: np.ndarray, tour: np.ndarray, solution: Solution) -> None:
    """A `giant_tour` into an empty solution. The customers that it lacks are unassigned."""
    route, totals = 0, solution.totals[0]
    for customer in tour:
        if customer:
            cell, place = end_of(solution, route), solution.places[customer]
            solution.cells.node[cell], solution.cells.window[cell] = customer, sites[customer].first
            place.route, place.cell = route, cell
            solution.routes[route].size += 1
        else:
            mark_changed(solution, route)
            route += 1
    for customer in range(1, len(solution.places)):
        if solution.places[customer].cell == NOWHERE:
            solution.unassigned[totals.unassigned] = customer
            totals.unassigned += 1


@lean_inline_kernel
def end_of(solution: Solution, route: int) -> int:
    """The cell of the route's return to the depot."""
    return solution.routes[route].start + solution.routes[route].size + 1


@lean_inline_kernel
def mark_changed(solution: Solution, route: int) -> None:
    if not solution.routes[route].changed:
        solution.routes[route].changed = 1
        solution.changed[solution.totals[0].changed] = route
        solution.totals[0].changed += 1
        solution.totals[0].slots = max(solution.totals[0].slots, route + 1)


@lean_inline_kernel
def empty_route(solution: Solution) -> int:
    """There must be one."""
    route = 0
    while solution.routes[route].size:
        route += 1
    return route


@lean_inline_kernel
def unassign(solution: Solution, cell: int) -> None:
    """Take the customer out. Its route needs `update_route` afterwards."""
    solution.unassigned[solution.totals[0].unassigned] = solution.cells.node[cell]
    solution.totals[0].unassigned += 1
    solution.cells.node[cell] = 0


@lean_inline_kernel
def copy_cells(source: Cells, origin: int, target: Cells, cell: int, timed: bool) -> None:
    """A vector's worth, from `origin` on to `cell` on."""
    store(target.node, cell, load(source.node, origin))
    store(target.price, cell, load(source.price, origin))
    if timed:
        store(target.minutes, cell, load(source.minutes, origin))
        store(target.window, cell, load(source.window, origin))
        store(target.departure, cell, load(source.departure, origin))
        store(target.latest, cell, load(source.latest, origin))


@lean_inline_kernel
def synchronise(candidate: Solution, current: Solution, accepted: bool, timed: bool) -> None:
    """Make the solutions equal again, by keeping or by undoing the changes to `candidate`, which has the `places`."""
    current.totals[0].scans = candidate.totals[0].scans  # It must go on counting, even if the candidate is undone.
    if accepted:
        _note_places(candidate)
        _copy_changes(candidate, candidate, current, timed)
    else:
        _copy_changes(candidate, current, candidate, timed)


@lean_inline_kernel
def _copy_changes(candidate: Solution, source: Solution, target: Solution, timed: bool) -> None:
    for index in range(candidate.totals[0].changed):
        route = candidate.changed[index]
        candidate.routes[route].changed = 0
        target.routes[route] = source.routes[route]
        for cell in range(source.routes[route].start, end_of(source, route) + 1, LANES):
            copy_cells(source.cells, cell, target.cells, cell, timed)
    for index in range(source.totals[0].unassigned):
        target.unassigned[index] = source.unassigned[index]
    candidate.totals[0].changed = 0
    target.totals[0] = source.totals[0]


@lean_inline_kernel
def _note_places(solution: Solution) -> None:
    for index in range(solution.totals[0].changed):
        route = solution.changed[index]
        for cell in range(solution.routes[route].start + 1, end_of(solution, route)):
            place = solution.places[solution.cells.node[cell]]
            place.route, place.cell = route, cell
    for index in range(solution.totals[0].unassigned):
        solution.places[solution.unassigned[index]].cell = NOWHERE


@lean_kernel
def write_tour(solution: Solution, tour: np.ndarray) -> int:
    """Write all routes to `tour`, each followed by a 0. Returns the length."""
    length = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].size:
            for cell in range(solution.routes[route].start + 1, end_of(solution, route) + 1):
                tour[length] = solution.cells.node[cell]
                length += 1
    return length
