"""A solution under change. Each stop keeps the prefix up to it and the suffix after it, and each route is feasible.

The two stops of a pair are in one route, or both pending, or both left out.

A move reads a route into a list of stops, edits that, and writes it back. Only an insertion is spliced in directly.

Costs here leave out the credit that a service gives against waiting, which is the same however a customer is served.
An insertion then hardly ever lowers the cost, so a recreate that is already too dear can stop.
"""

from typing import Any, NamedTuple

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel, kernel
from ....kernels.moves import position_of
from ....kernels.rules.access import USAGE
from ....kernels.rules.cost import service_credit
from ....kernels.rules.duration import room_for_pieces
from ....kernels.rules.load import load_record
from ....kernels.rules.pairs import partner_of
from ....kernels.rules.segments import prefix_record, suffix_record
from ....kernels.rules.time import PIECE
from ....kernels.tours import RELOAD, mark_of
from ..annealing.parameters import RECREATE
from ..annealing.solution_state import ROUTE_FIELDS, TOTALS_FIELDS, add_unassigned, copy_totals

LEFT_OUT = -1
PENDING = -2
END = 0  # The `next` of a route's last stop.
_MOST_PIECES = 8

_TOTALS = np.dtype(
    [
        *TOTALS_FIELDS,
        ("penalties", "f8"),  # Of the optional customers that are left out. They are part of the cost.
        ("stops", "i8"),
        ("pending", "i8"),  # The length of that list.
    ],
    align=True,
)
_DETOURS = np.dtype(
    [
        ("entry", "i8"),  # The stop that the leg leaves.
        ("pickup", "f8"),  # The price of the detour to either stop of a pair, and to both in a row.
        ("delivery", "f8"),
        ("both", "f8"),
        ("later", "f8"),  # The least price of the delivery on any later leg.
    ],
    align=True,
)


class Solution(NamedTuple):
    """`stops` has the customers, then the reload before each customer, and then the start of each route.

    Attributes:
        used: The number of routes of each vehicle type.
        unassigned, changed: See `annealing.solution_state`. Only customers that must be served count as unassigned.
        pending: The customers that this iteration is to insert. An ejected one may be there twice.
        timings, piece_counts: By stop, the pieces of `timings.py` and their numbers.
        lists, nearby, pieces: Working space: three lists of stops, one of routes, and that of `shortest_duration`.
        detours: Working space for the insertion of a pair, by leg of one route. It is None without pairs.
    """

    stops: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    used: np.ndarray
    unassigned: np.ndarray
    changed: np.ndarray
    pending: np.ndarray
    timings: np.ndarray
    piece_counts: np.ndarray
    lists: np.ndarray
    nearby: np.ndarray
    pieces: np.ndarray
    detours: Any


def _stop_record(problem: FleetProblem) -> np.dtype:
    """A stop with the leg that leaves it, which is where a customer can be inserted."""
    segments = [("prefix", prefix_record(problem)), ("leg", USAGE), ("suffix", suffix_record(problem))]
    return np.dtype([*segments, ("next", "u4"), ("route", "i4")], align=True)


def _route_record(problem: FleetProblem) -> np.dtype:
    fields = [
        *ROUTE_FIELDS,
        ("seen", "i8"),  # The last scan for an insertion that looked at it.
        ("usage", USAGE),
        ("duration", "f8"),
        ("credit", "f8"),  # What `cost` has on top of the true cost.
        ("lightest", load_record(problem)),  # No trip has less than the first, or more than the second.
        ("heaviest", load_record(problem)),
        ("trips", "i8"),
        ("type_index", "i8"),
        ("is_timed", "i8"),  # Whether `timings` is up to date.
    ]
    return np.dtype(fields, align=True)


def empty_solution(problem: FleetProblem) -> Solution:
    size = len(problem.penalty)
    return Solution(
        stops=np.zeros(3 * size, _stop_record(problem)),
        routes=np.zeros(size, _route_record(problem)),
        totals=np.zeros(1, _TOTALS),
        used=np.zeros(len(problem.vehicles), np.int64),
        unassigned=np.zeros(size, np.int64),
        changed=np.zeros(size, np.int64),
        pending=np.zeros(size + RECREATE.most_ejections, np.int64),
        timings=np.empty((3 * size, 2, _MOST_PIECES), PIECE),
        piece_counts=np.zeros((3 * size, 2), np.int32),
        lists=np.zeros((3, 2 * size + 4), np.int64),
        nearby=np.zeros(size, np.int64),
        pieces=room_for_pieces(problem),
        detours=None if problem.pairs is None else np.zeros(2 * size, _DETOURS),
    )


@inline_kernel
def start_of(solution: Solution, route: int) -> int:
    return 2 * len(solution.routes) + route


@inline_kernel
def is_customer(solution: Solution, entry: int) -> bool:
    return 0 < entry < len(solution.routes)


@inline_kernel
def stop_of(solution: Solution, entry: int) -> int:
    """The entry of `solution.stops` as a route would list it."""
    return entry if entry < len(solution.routes) else RELOAD


@inline_kernel
def is_available(problem: FleetProblem, solution: Solution, type_index: int) -> bool:
    return solution.used[type_index] < problem.vehicles[type_index].count


@inline_kernel
def price_of_leaving_out(problem: FleetProblem, customer: int) -> float:
    return problem.penalty[customer] + service_credit(problem, customer)


@inline_kernel
def make_pending(problem: FleetProblem, solution: Solution, customer: int) -> None:
    """Its partner too. The caller has to take both off their route."""
    partner = partner_of(problem, customer)
    if partner:
        if solution.stops[customer]["route"] == PENDING:
            return
        _add_pending(solution, partner)
    _add_pending(solution, customer)


@inline_kernel
def leave_out(solution: Solution, customer: int, price: float) -> None:
    solution.stops[customer].route = LEFT_OUT
    if price < np.inf:
        solution.totals[0].cost += price
        solution.totals[0].penalties += price
    else:
        add_unassigned(solution, customer)


@inline_kernel
def reconsider(problem: FleetProblem, solution: Solution, customer: int) -> None:
    """Give a customer that is left out another chance in this iteration, with its partner."""
    _refund(problem, solution, customer)
    partner = partner_of(problem, customer)
    if partner:
        _refund(problem, solution, partner)
    make_pending(problem, solution, customer)


@inline_kernel
def read_route(solution: Solution, route: int, stops: np.ndarray) -> int:
    """Write the route's stops to `stops`. Returns their number."""
    entry = np.uint32(start_of(solution, route))
    length = as_index(solution.routes[route].length)
    for position in range(length):
        entry = solution.stops[entry].next
        stops[position] = stop_of(solution, as_index(entry))
    return length


@kernel
def synchronise(candidate: Solution, current: Solution, accepted: bool) -> None:
    """Make the solutions equal again, by keeping or by undoing the changes to `candidate`."""
    source, target = (candidate, current) if accepted else (current, candidate)
    totals = candidate.totals[0]
    for customer in candidate.pending[: totals.pending]:
        target.stops[customer].route = source.stops[customer].route
    for route in candidate.changed[: totals.changed]:
        candidate.routes[route].changed = 0
        target.routes[route] = source.routes[route]
        current.routes[route].is_timed = 0  # Only the candidate has timings.
        entry = as_index(start_of(source, route))
        for _ in range(source.routes[route].length + 1):
            target.stops[entry] = source.stops[entry]
            entry = as_index(source.stops[entry].next)
    for type_index in range(len(source.used)):
        target.used[type_index] = source.used[type_index]
    totals.pending = 0
    copy_totals(candidate, source, target)


@kernel
def write_tour(solution: Solution, tour: np.ndarray) -> int:
    """Write all routes to `tour`. Returns the length."""
    length = 0
    for route in range(solution.totals[0].slots):
        if solution.routes[route].length:
            tour[length] = mark_of(solution.routes[route].type_index)
            length += 1 + read_route(solution, route, tour[length + 1 :])
    return length


@inline_kernel
def _add_pending(solution: Solution, customer: int) -> None:
    solution.stops[customer]["route"] = PENDING
    solution.pending[solution.totals[0]["pending"]] = customer
    solution.totals[0]["pending"] += 1


@inline_kernel
def _refund(problem: FleetProblem, solution: Solution, customer: int) -> None:
    """Undo what `leave_out` has done to the totals."""
    totals = solution.totals[0]
    price = price_of_leaving_out(problem, customer)
    if price < np.inf:
        totals.cost -= price
        totals.penalties -= price
    else:
        totals.unassigned -= 1
        solution.unassigned[position_of(solution.unassigned, customer)] = solution.unassigned[totals.unassigned]
