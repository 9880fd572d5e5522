"""The plan that is being annealed, and the drafts in which a move writes its new routes."""

from typing import NamedTuple

import numpy as np

from ...core import Routes
from ...kernels.fleet.problem import FleetProblem
from ...kernels.jit import as_index, inline_kernel, kernel, kernel_part
from ...kernels.moves import append_stops
from ...kernels.rules.duration import room_for_pieces
from ...kernels.rules.route import measure
from ...kernels.tours import RELOAD, customers_in, mark_of, type_index_of
from ...uncertainty.expectation.reordered import Reordering
from .estimate import Estimator, estimate
from .risk_prices import Lateness

FIRST, SECOND, STRING, TRIAL = range(4)
DRAFTS = 4
"""The first rows are drafts: two new routes, a string of stops on its way to one of them, and a trial insertion."""

UNSERVED = -1

_ROUTE = np.dtype([("length", "i8"), ("type_index", "i8"), ("planned", "f8"), ("value", "f8")], align=True)
_TOTALS = np.dtype([("value", "f8"), ("best", "f8"), ("best_length", "i8"), ("vehicles", "i8")], align=True)


class Solution(NamedTuple):
    """Route r is `stops[r, :routes[r].length]`, and is not in use if that is empty.

    Attributes:
        route_of: For each customer its row, or `UNSERVED`.
        penalty: For leaving out each customer.
        left: The vehicles of each type that are not in use. `totals[0].vehicles` is that for the whole fleet.
        best_tour: The best plan so far, as its routes in a row.
        longest: The most stops that a route may have.
        pieces: Working space for timing a route.
    """

    stops: np.ndarray
    routes: np.ndarray
    route_of: np.ndarray
    penalty: np.ndarray
    left: np.ndarray
    totals: np.ndarray
    best_tour: np.ndarray
    longest: int
    pieces: np.ndarray


def solution_of(
    estimator: Estimator, lateness: Lateness | None, reordering: Reordering | None, routes: Routes, fleet: int
) -> Solution:
    """The routes must be feasible."""
    problem = estimator.problem
    longest = len(estimator.table.stops) - 1
    rows = DRAFTS + min(fleet, len(routes) * 3 // 2 + 4)
    solution = Solution(
        np.zeros((rows, 2 * longest + 2), np.int64),
        np.zeros(rows, _ROUTE),
        np.full(len(problem.penalty), UNSERVED),
        np.minimum(problem.penalty, problem.last_resort),
        problem.vehicles["count"].copy(),
        np.zeros(1, _TOTALS),
        np.zeros(2 * len(problem.penalty) + rows, np.int64),
        longest,
        room_for_pieces(problem),
    )
    for row, route in enumerate(routes, DRAFTS):
        type_index = type_index_of(route)
        stops = np.array(route[1:], np.int64)
        planned = measure(problem, type_index, stops, len(stops), solution.pieces).cost
        solution.stops[row, : len(stops)] = stops
        value = estimate(estimator, lateness, reordering, type_index, stops, planned, np.inf)
        solution.routes[row] = len(stops), type_index, planned, value
        solution.route_of[customers_in(route)] = row
        solution.left[type_index] -= 1
    value = solution.routes["value"].sum() + solution.penalty[solution.route_of == UNSERVED].sum()
    solution.totals[0] = value, value, 0, fleet - len(routes)
    keep_as_best(solution)
    return solution


def valued_routes(solution: Solution) -> list[tuple[tuple[int, ...], float]]:
    """The routes in use, each with its value."""
    return [
        ((mark_of(type_index), *solution.stops[row, :length].tolist()), value)
        for row, (length, type_index, _, value) in enumerate(solution.routes[DRAFTS:].tolist(), DRAFTS)
        if length
    ]


@kernel
def keep_as_best(solution: Solution) -> None:
    totals = solution.totals[0]
    length = 0
    for row in range(DRAFTS, len(solution.routes)):
        route = solution.routes[row]
        if route.length:
            solution.best_tour[length] = mark_of(route.type_index)
            length = append_stops(solution.best_tour, length + 1, solution.stops[row], as_index(0), route.length)
    totals.best = totals.value
    totals.best_length = length


@kernel_part
def planned_cost(problem: FleetProblem, solution: Solution, row: int) -> float:
    """Infinite if the route breaks a rule, α among them."""
    return measure(
        problem, solution.routes[row].type_index, solution.stops[row], solution.routes[row].length, solution.pieces
    ).cost


@inline_kernel
def begin(solution: Solution, draft: int, type_index: int) -> None:
    solution.routes[draft].length = 0
    solution.routes[draft].type_index = type_index


@inline_kernel
def put(solution: Solution, draft: int, stop: int) -> None:
    solution.stops[draft, solution.routes[draft].length] = stop
    solution.routes[draft].length += 1


@inline_kernel
def append(solution: Solution, row: int, source: int, first: int, end: int) -> None:
    """Add the stops of `source` from position `first` to before `end`. If `end` is less, they go in backwards."""
    route = solution.routes[row]
    route.length = append_stops(
        solution.stops[row], route.length, solution.stops[source], as_index(first), as_index(end)
    )


@inline_kernel
def copy(solution: Solution, row: int, source: int) -> None:
    begin(solution, row, solution.routes[source].type_index)
    append(solution, row, source, 0, solution.routes[source].length)


@inline_kernel
def tidy(solution: Solution, draft: int) -> None:
    """Remove the reloads that do not lie between two customers."""
    stops = solution.stops[draft]
    length = 0
    for position in range(solution.routes[draft].length):
        if stops[position] != RELOAD or (length and stops[length - 1] != RELOAD):
            stops[length] = stops[position]
            length += 1
    solution.routes[draft].length = length - (length > 0 and stops[length - 1] == RELOAD)


@inline_kernel
def unused_row(solution: Solution) -> int:
    """`UNSERVED` if there is none."""
    for row in range(DRAFTS, len(solution.routes)):
        if not solution.routes[row].length:
            return row
    return UNSERVED
