"""Finding the cheapest position for a customer: between two stops, or in place of another customer.

A vector of positions at a time gets a lower bound on its cost, with no branch to mispredict. Only the most promising
positions are then timed exactly, until no bound is left below the best cost.
"""

from typing import NamedTuple

import numpy as np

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
from ..annealing.arcs import Arcs
from ..annealing.parameters import LARGE_ABOVE, PLAIN, RECREATE
from .solution import Solution, end_of
from .updates import delay_from

NO_ROUTE = -1

_BLOCK = np.dtype(
    [("bounds", "f4", LANES), ("least", "f4"), ("route", "u4"), ("cell", "u4"), ("has_fit", "u4")], align=True
)


class Scratch(NamedTuple):
    """Working space.

    Attributes:
        routes, blocks, kept: For one scan: the routes to try, the blocks of positions from some cell on, and which
            blocks have a fit.
        left_out: For one recreate: the customers that have found no position.
    """

    routes: np.ndarray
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
    return Scratch(np.zeros(routes, np.uint32), np.zeros(blocks, _BLOCK), kept, left_out)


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
    nearby_only = len(solution.places) - 1 > LARGE_ABOVE
    while True:
        blocks = 0
        for index in range(_list_routes(problem, arcs, solution, scratch, request, nearby_only)):
            blocks = _bound_route(problem, arcs, solution, scratch, blocks, request, scratch.routes[index])
        route, after = _cheapest(problem, arcs, solution, scratch, blocks, request, penalty, rng)
        if route != NO_ROUTE or not nearby_only or request.ejects:
            return route, after
        round_trip = arcs.out[0, request.customer] + arcs.out[request.customer, 0]
        would_open_route = request.most >= problem.vehicle_cost + round_trip  # Then all routes are tried first.
        if not would_open_route and below(rng, RECREATE.full_scan_odds):
            return route, after
        nearby_only = False


@lean_inline_kernel
def _list_routes(
    problem: Problem, arcs: Arcs, solution: Solution, scratch: Scratch, request: Request, nearby_only: bool
) -> int:
    """Those that may have room and that this scan has not seen yet. Returns how many."""
    count = 0
    scan = solution.totals[0].scans
    for index in range(PLAIN.neighbours if nearby_only else solution.totals[0].slots):
        route = solution.places[arcs.near[request.customer, index]].route if nearby_only else np.uint32(index)
        summary = solution.routes[route]
        has_room = has_room_for(problem, summary.load, request.customer) & (summary.length < solution.longest)
        if (has_room | request.ejects) & (summary.seen != scan) and summary.length:  # An ejection makes its own room.
            scratch.routes[count] = route
            summary.seen = scan
            count += 1
    return count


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
        if request.ejects:
            if _can_eject(problem, arcs, solution, request, block.route, cell):
                return as_index(block.route), cell
            continue
        added = _added(problem, arcs, solution, request.customer, block.route, cell) if arcs.timed else float(bound)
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
def _added(problem: Problem, arcs: Arcs, solution: Solution, customer: int, route: int, after: int) -> float:
    """The exact cost of an insertion, infinite if it breaks a window."""
    cells = solution.cells
    arrival = _arrival_by_way_of(problem, solution, after, customer, after + 1)
    if arrival > cells.latest[after + 1]:
        return np.inf
    added = arcs.into[customer, cells.node[after]] + arcs.out[customer, cells.node[after + 1]] - cells.price[after]
    if problem.waiting_cost:
        return added + waiting_cost(
            problem, delay_from(problem, cells, after + 1, arrival, solution.routes[route].back)
        )
    return added


@lean_inline_kernel
def _can_eject(problem: Problem, arcs: Arcs, solution: Solution, request: Request, route: int, after: int) -> bool:
    ejected = solution.cells.node[after + 1]
    load_without = solution.routes[route].load - problem.sites[ejected].weight
    if ejected == request.spared or not has_room_for(problem, load_without, request.customer):
        return False
    latest = solution.cells.latest[after + 2]
    return not arcs.timed or _arrival_by_way_of(problem, solution, after, request.customer, after + 2) <= latest
