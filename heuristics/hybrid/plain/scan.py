"""Finding the cheapest position for a customer: between two stops, or in place of another customer.

A vector of positions at a time gets a lower bound on its cost, with no branch to mispredict. Only the most promising
positions are then timed exactly, until no bound is left below the best cost.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ....kernels.costing import waiting_cost
from ....kernels.jit import as_index, lean_inline_kernel
from ....kernels.loading import has_room_for
from ....kernels.problem import Problem
from ....kernels.random import below, uniform
from ....kernels.timing import arrival_at, last_chance, visit
from ....kernels.vectors import (
    LANES,
    bits_of,
    first_lanes,
    first_true,
    least,
    load,
    look_up,
    rotated,
    single,
    store,
    where,
)
from ..annealing.arcs import Arcs, is_large
from ..annealing.parameters import PLAIN, RECREATE
from .limits import has_room_for_further_loads, keeps_range_with
from .solution import Cells, Solution, end_of
from .updates import delay_from

NO_ROUTE = -1
_WORD = 64  # Routes that are taken at once, as the bits of an integer.

_BLOCK = np.dtype(
    [("bounds", "f4", LANES), ("least", "f4"), ("route", "u4"), ("cell", "u4"), ("has_fit", "u4")], align=True
)


class Scratch(NamedTuple):
    """Working space.

    Attributes:
        nearby_in: For each route, the last scan in which it had a neighbour of the customer.
        blocks, kept: For one scan: the blocks of positions from some cell on, and which blocks have a fit.
        left_out: For one recreate: the customers that have found no position.
    """

    nearby_in: np.ndarray
    blocks: np.ndarray
    kept: np.ndarray
    left_out: np.ndarray


class Request(NamedTuple):
    """A position is wanted where the customer adds less than `most`.

    With `ejects` at 1, it takes the place of another customer, but not of the one that is `spared`. Otherwise it is 0.
    """

    customer: int
    most: float
    ejects: int
    spared: int


def scratch_for(solution: Solution) -> Scratch:
    routes = len(solution.routes) + 1
    blocks = routes + len(solution.places) // (LANES - 2)
    kept = np.zeros(blocks, np.uint32)
    left_out = np.zeros(len(solution.places), np.uint32)
    return Scratch(np.zeros(routes + LANES, np.uint32), np.zeros(blocks, _BLOCK), kept, left_out)


@lean_inline_kernel
def best_position(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    scratch: Scratch,
    request: Request,
    penalty: np.ndarray,
    rng: np.ndarray,
) -> tuple[int, int]:
    """The route and the cell that the customer is to follow, or `NO_ROUTE`."""
    solution.totals[0].scans += 1
    nearby_only = is_large(arcs)
    if nearby_only:
        _mark_nearby_routes(arcs, solution, scratch, request.customer)
    while True:
        blocks = 0
        for first in range(0, solution.totals[0].slots, _WORD):
            routes = _routes_to_try(problem, solution, scratch, request, first, nearby_only)
            while routes:
                route = first + as_index(trailing_zeros(routes))
                routes &= routes - 1
                has_room = request.ejects or has_room_for_further_loads(solution, request.customer, route, 0)
                if has_room and 0 < solution.routes[route].length < solution.most_stops + request.ejects:
                    blocks = _bound_route(problem, arcs, solution, scratch, blocks, request, route)
        route, after = _cheapest(problem, arcs, solution, scratch, blocks, request, penalty, rng)
        if route != NO_ROUTE or not nearby_only or request.ejects:
            return route, after
        round_trip = arcs.out[0, request.customer] + arcs.out[request.customer, 0]
        would_open_route = request.most >= problem.vehicle_cost + round_trip  # Then all routes are tried first.
        if not would_open_route and below(rng, RECREATE.full_scan_odds):
            return route, after
        nearby_only = False


@lean_inline_kernel
def _mark_nearby_routes(arcs: Arcs, solution: Solution, scratch: Scratch, customer: int) -> None:
    """Those of its neighbours, and those that this iteration has changed, which are the likeliest to have room."""
    scan = solution.totals[0].scans
    for neighbour in arcs.near[customer, : PLAIN.neighbours]:
        scratch.nearby_in[solution.places[neighbour].route] = scan
    for route in solution.changed[: solution.totals[0].changed]:
        scratch.nearby_in[route] = scan


@lean_inline_kernel
def _routes_to_try(
    problem: Problem, solution: Solution, scratch: Scratch, request: Request, first: int, nearby: bool
) -> int:
    """Returns a bit for each route from `first` on that has room, and that is marked as `nearby` or else is not."""
    count = min(_WORD, solution.totals[0].slots - first)
    routes = 0
    for offset in range(0, count, LANES):
        marked = bits_of(load(scratch.nearby_in, first + offset) == solution.totals[0].scans)
        wanted = (marked if nearby else ~marked) & bits_of(first_lanes(count - offset))
        if not request.ejects:  # An ejection makes its own room.
            wanted &= bits_of(has_room_for(problem, load(solution.loads, first + offset), request.customer))
        routes |= wanted << offset
    return routes


@lean_inline_kernel
def _bound_route(
    problem: Problem, arcs: Arcs, solution: Solution, scratch: Scratch, blocks: int, request: Request, route: int
) -> int:
    """Add the route's blocks to the `blocks` so far. Returns how many there are now.

    Each lane is a position, from one stop to the next or, to eject, to the next but one. So the last lanes have none.
    """
    cells = solution.cells
    customer = request.customer
    onward = 1 + request.ejects
    positions = LANES - onward  # In a block.
    service = problem.sites[customer].service
    closes = last_chance(problem, customer)
    first_departure = problem.windows[problem.sites[customer].first].opens + service
    cell = as_index(solution.routes[route].start)
    end = end_of(solution, route) - request.ejects
    while arcs.timed and cell + LANES < end and cells.latest[cell + LANES - 1] < first_departure:
        cell += positions
    while cell < end and not (arcs.timed and cells.departure[cell] > closes):
        into = look_up(arcs.into[customer], cells.node, cell)
        saved = load(cells.price, cell)
        out = rotated(into)
        if request.ejects:
            out = rotated(out)
            saved = saved + load(cells.price, cell + 1)
        if not arcs.symmetric:
            out = look_up(arcs.out[customer], cells.node, cell + onward)
        bounds = into - saved + out
        fits = first_lanes(min(positions, end - cell))
        if arcs.timed:
            to = into * arcs.least_pace
            away = out * arcs.least_pace
            left = load(cells.departure, cell)
            due = load(cells.latest, cell + onward)
            fits = fits & (to + away <= single(due - left - service))
            fits = fits & (to <= single(closes - left)) & (away <= single(due - first_departure))
            if not request.ejects:  # The waiting on the route can absorb a delay.
                delay = to + away - (load(cells.minutes, cell) + (solution.routes[route].waiting - service))
                bounds = bounds + waiting_cost(problem, where(delay >= 0, delay, 0))
        fits = fits & (bounds < request.most)
        block = scratch.blocks[blocks]
        store(block.bounds, 0, where(fits, bounds, np.inf))
        block.route = route
        block.cell = cell
        block.has_fit = bits_of(fits) != 0
        blocks += 1
        cell += positions
    return blocks


@lean_inline_kernel
def _cheapest(
    problem: Problem,
    arcs: Arcs,
    solution: Solution,
    scratch: Scratch,
    blocks: int,
    request: Request,
    penalty: np.ndarray,
    rng: np.ndarray,
) -> tuple[int, int]:
    """As `best_position`, among the blocks."""
    kept = 0
    for index in range(blocks):
        scratch.kept[kept] = index
        kept += scratch.blocks[index].has_fit
    for index in range(kept):
        block = scratch.blocks[scratch.kept[index]]
        if request.ejects:
            ejected = single(look_up(penalty, solution.cells.node, block.cell + 1))
            store(block.bounds, 0, load(block.bounds, 0) + ejected * RECREATE.penalty_weight)
        block.least = least(load(block.bounds, 0))
    most = np.inf if request.ejects else request.most
    route = NO_ROUTE
    after = 0
    while True:
        chosen = 0
        bound = np.float32(np.inf)
        for index in scratch.kept[:kept]:
            chosen = index if scratch.blocks[index].least < bound else chosen
            bound = min(bound, scratch.blocks[index].least)
        if bound >= most:
            return route, after
        block = scratch.blocks[chosen]
        cell = block.cell + _take_least(block)
        if uniform(rng) < PLAIN.blink_chance:
            continue
        if not keeps_range_with(problem, solution, request.customer, block.route, cell, cell + 1 + request.ejects):
            continue
        if request.ejects:
            if _can_eject(problem, arcs, solution, request, block.route, cell):
                return as_index(block.route), cell
            continue
        delay = _delay_by(problem, solution, request.customer, block.route, cell) if arcs.timed else 0.0
        if delay == np.inf:
            continue
        if not problem.waiting_cost:  # The bound is then the cost.
            return as_index(block.route), cell
        added = _detour(arcs, solution.cells, request.customer, cell) + waiting_cost(problem, delay)
        if added < most:
            most = added
            route = as_index(block.route)
            after = cell


@lean_inline_kernel
def _take_least(block: np.void) -> int:
    """Returns its lane."""
    bounds = load(block["bounds"], 0)
    lane = first_true(bounds <= block["least"])
    bounds = where(first_lanes(lane + 1) & (bounds <= block["least"]), np.inf, bounds)
    store(block["bounds"], 0, bounds)
    block["least"] = least(bounds)
    return lane


@lean_inline_kernel
def _arrival_by_way_of(problem: Problem, solution: Solution, after: int, customer: int, cell: int) -> float:
    """At `cell`, if only the customer is served between the cell `after` and that one."""
    left = solution.cells.departure[after]
    served = visit(problem, customer, arrival_at(problem, customer, solution.cells.node[after], left))
    return arrival_at(problem, solution.cells.node[cell], customer, served.departure)


@lean_inline_kernel
def _delay_by(problem: Problem, solution: Solution, customer: int, route: int, after: int) -> float:
    """Returns how much later an insertion makes the vehicle return, if that has a price; infinity if it is too late."""
    cells = solution.cells
    arrival = _arrival_by_way_of(problem, solution, after, customer, after + 1)
    if arrival > cells.latest[after + 1]:
        return np.inf
    return delay_from(problem, cells, after + 1, arrival, solution.routes[route].back) if problem.waiting_cost else 0.0


@lean_inline_kernel
def _detour(arcs: Arcs, cells: Cells, customer: int, after: int) -> float:
    return arcs.into[customer, cells.node[after]] + arcs.out[customer, cells.node[after + 1]] - cells.price[after]


@lean_inline_kernel
def _can_eject(problem: Problem, arcs: Arcs, solution: Solution, request: Request, route: int, after: int) -> bool:
    ejected = solution.cells.node[after + 1]
    load_without = solution.loads[route] - problem.sites[ejected].weight
    if ejected == request.spared or not has_room_for(problem, load_without, request.customer):
        return False
    if not has_room_for_further_loads(solution, request.customer, route, ejected):
        return False
    latest = solution.cells.latest[after + 2]
    return not arcs.timed or _arrival_by_way_of(problem, solution, after, request.customer, after + 2) <= latest
