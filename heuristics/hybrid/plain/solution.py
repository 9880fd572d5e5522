"""A solution under change: routes as rows of cells, with the times that make an insertion checkable at once.

Every route of a solution is feasible. Customers that fit nowhere wait in a list of unassigned ones.
"""

from typing import NamedTuple

import numpy as np

from ....core import Routes
from ....kernels.fleet.limits import Limits
from ....kernels.jit import lean_inline_kernel, lean_kernel
from ....kernels.problem import Problem
from ....kernels.rules.access import USAGE
from ....kernels.rules.further_loads import FURTHER
from ....kernels.tours import mark_of, tour_of
from ....kernels.vectors import LANES, load, store
from ..annealing.solution_state import ROUTE_FIELDS, TOTALS_FIELDS, add_unassigned, copy_totals, mark_changed

NOWHERE = 0
"""The cell of an unassigned customer. No customer can have it, since it is the first route's depot."""

_MOST_CELLS = 2**24  # It limits the length of a route only where many thousands of routes are allowed.
_SPARE_CELLS = 2 + LANES  # In a row: the depot at either end, and room for a vector to reach past them.
_CELL_TYPES = np.uint32, np.float32, np.float32, np.uint32, np.float64, np.float64  # Of the arrays of `Cells`.

_ROUTE = np.dtype(
    [
        *ROUTE_FIELDS,
        ("back", "f8"),  # The time of its return.
        ("waiting", "f8"),
        ("usage", USAGE),  # These two are kept only under such limits.
        ("further", FURTHER),
        ("start", "u4"),  # The first cell of its row.
        ("is_used", "u1"),  # Whether it counts among the vehicles.
    ],
    align=True,
)
_PLACE = np.dtype([("route", "u4"), ("cell", "u4")], align=True)
_TOTALS = np.dtype(TOTALS_FIELDS, align=True)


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
        loads: Of each route. They stand apart from `routes`, so that a scan can read a vector of them.
        places: Each customer's route and cell at the last `synchronise`. An unassigned one has some route near it.
        unassigned, changed: See `annealing.solution_state`.
        longest, most_stops: The most customers that a row holds, and that a feasible route has.
        vehicles, limits_range, further_loads: See `Limits`.
    """

    cells: Cells
    routes: np.ndarray
    loads: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    unassigned: np.ndarray
    changed: np.ndarray
    longest: int
    most_stops: int
    vehicles: np.ndarray
    limits_range: bool
    further_loads: np.ndarray


def solutions_of(
    problem: Problem, limits: Limits, routes: Routes, fleet: int, longest: int
) -> tuple[Solution, Solution]:
    """One with these routes and an empty one, with the same rows: for `fleet` routes of `longest` customers.

    Times and totals are valid only after `update_route`.
    """
    size = len(problem.sites)
    rows = max(1, len(routes), min(fleet, size - 1))
    longest = max([min(longest, _MOST_CELLS // rows), *(len(route) - 1 for route in routes)])
    solution = _empty_solution(size, rows, longest, limits)
    _read_tour(problem.sites, tour_of(routes), solution)
    return solution, _empty_solution(size, rows, longest, limits)


def _empty_solution(size: int, rows: int, longest: int, limits: Limits) -> Solution:
    width = longest + _SPARE_CELLS
    cells = Cells(*[np.zeros(rows * width, kind) for kind in _CELL_TYPES])
    routes = np.zeros(rows, _ROUTE)
    routes["start"] = np.arange(0, rows * width, width)
    return Solution(
        cells=cells,
        routes=routes,
        loads=np.zeros(rows + LANES),
        places=np.zeros(size, _PLACE),
        totals=np.zeros(1, _TOTALS),
        unassigned=np.zeros(size, np.uint32),
        changed=np.zeros(rows, np.uint32),
        longest=longest,
        most_stops=int(min(longest, limits.stops)),
        vehicles=limits.vehicles,
        limits_range=limits.limits_range,
        further_loads=limits.loads,
    )


@lean_kernel
def _read_tour(sites: np.ndarray, tour: np.ndarray, solution: Solution) -> None:
    """Into an empty solution. The customers that the tour lacks are unassigned."""
    route = -1
    for stop in tour:
        if stop < 0:
            route += 1
            mark_changed(solution, route)
            continue
        cell = end_of(solution, route)
        solution.cells.node[cell] = stop
        solution.cells.window[cell] = sites[stop].first
        solution.places[stop].route = route
        solution.places[stop].cell = cell
        solution.routes[route].length += 1
    for customer in range(1, len(solution.places)):
        if solution.places[customer].cell == NOWHERE:
            add_unassigned(solution, customer)


@lean_inline_kernel
def end_of(solution: Solution, route: int) -> int:
    """The cell of the route's return to the depot."""
    return solution.routes[route].start + solution.routes[route].length + 1


@lean_inline_kernel
def unassign(solution: Solution, cell: int) -> None:
    """Take the customer out. Its route needs `update_route` afterwards."""
    add_unassigned(solution, solution.cells.node[cell])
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
        target.loads[route] = source.loads[route]
        for cell in range(source.routes[route].start, end_of(source, route) + 1, LANES):
            copy_cells(source.cells, cell, target.cells, cell, timed)
    copy_totals(candidate, source, target)


@lean_inline_kernel
def _note_places(solution: Solution) -> None:
    for index in range(solution.totals[0].changed):
        route = solution.changed[index]
        for cell in range(solution.routes[route].start + 1, end_of(solution, route)):
            place = solution.places[solution.cells.node[cell]]
            place.route = route
            place.cell = cell
    for index in range(solution.totals[0].unassigned):
        solution.places[solution.unassigned[index]].cell = NOWHERE


@lean_kernel
def write_tour(solution: Solution, tour: np.ndarray) -> int:
    """Write all routes to `tour`. Returns the length."""
    length = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].length:
            tour[length] = mark_of(0)
            length += 1
            for cell in range(solution.routes[route].start + 1, end_of(solution, route)):
                tour[length] = solution.cells.node[cell]
                length += 1
    return length
